"""The dense method with its amplitudes spread over the ranks, and the choice of which states are."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..options import Options, Precision
from ..resources.budget import Budget
from ..states.dense.state import ALWAYS_WHOLE_QUBITS, DenseMethod
from ..states.dense.statevector import Statevector
from ..states.state import Context
from . import messages
from .link import Link
from .shard import Shard, buffer_bytes
from .vector import ShardedVector, on_every_rank

# A register whose shards would be smaller is quicker kept whole on every rank.
_SMALLEST_SHARD_QUBITS = 12
_CHUNK_BITS = 17


class ShardedStatevector(Statevector):
    """`options.jit` may not be "auto", under which each rank would go by its own clock."""

    _vector: ShardedVector

    def __init__(
        self, qubits: int, options: Options, link: Link, budget: Budget, *, fuse: bool, poll: Callable[[], None]
    ) -> None:
        near_bits = qubits - link.bits
        part = on_every_rank(link, lambda: Statevector(near_bits, options, fuse=fuse, poll=poll).settled())
        self._first = ShardedVector(Shard(link, part, near_bits, options.precision), budget)
        super().__init__(qubits, options, fuse=fuse, poll=poll)

    def _first_vector(self) -> ShardedVector:
        return self.__dict__.pop("_first")

    def _chunks(self) -> Iterator[tuple[int, np.ndarray]]:
        """Only this rank's."""
        self.settled()
        shard = self._vector.shard
        shard.make_top_far()
        chunk = np.empty(1 << min(shard.near_bits, _CHUNK_BITS), shard.kind)
        for start in range(0, 1 << shard.near_bits, len(chunk)):
            self._poll()
            shard.vector.read(0, 0, start, chunk)
            yield shard.setting | start, chunk.astype(np.complex128, copy=False)

    def largest(self, count: int) -> tuple[np.ndarray, np.ndarray, int]:
        """Each rank finds its own largest, and these then meet in a small state, under the same rule for ties."""
        found = self._vector.shard.link.gather(super().largest(count))
        indices, amplitudes = (np.concatenate([each[which] for each in found]) for which in (0, 1))
        order = np.argsort(indices)
        finalists = Statevector(len(order).bit_length(), self.options._replace(jit="never"))
        # Scaled so that none is taken for rounding error there.
        finalists.load(np.pad(amplitudes[order] * 2.0 ** (self.qubits // 2), (0, 2**finalists.qubits - len(order))))
        best = order[finalists.largest(count)[0]]
        return indices[best], amplitudes[best], sum(each[2] for each in found)


class ShardedMethod(DenseMethod):
    too_large = messages.SHARD_TOO_LARGE

    def __init__(self, link: Link) -> None:
        self._link = link

    def for_one_process(self) -> DenseMethod:
        return DenseMethod()

    def is_sharded(self, count: int) -> bool:
        bits = self._link.bits
        return count > ALWAYS_WHOLE_QUBITS and count - bits >= max(_SMALLEST_SHARD_QUBITS, bits)

    def bytes_needed(self, count: int, precision: Precision) -> int:
        if not self.is_sharded(count):
            return super().bytes_needed(count, precision)
        size = Statevector.bytes_needed(count - self._link.bits, precision)
        return size + 2 * buffer_bytes(size)

    def new_vector(self, count: int, context: Context) -> Statevector:
        if not self.is_sharded(count):
            return super().new_vector(count, context)
        options, budget, fuse, poll, *_ = context
        return ShardedStatevector(count, options, self._link, budget, fuse=fuse, poll=poll)
