"""States whose amplitudes are spread over the ranks, and the choice of which ones are."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..machine.copy_on_write import ALWAYS_WHOLE_QUBITS, Keeper
from ..options import Options, Precision
from ..resources.budget import Budget
from ..states.dense.state import State
from . import messages
from .link import Link
from .shard import Shard, buffer_bytes
from .vector import ShardedVector, on_every_rank

# A register whose shards would be smaller is quicker kept whole on every rank.
_SMALLEST_SHARD_QUBITS = 12
_CHUNK_BITS = 17


class ShardedState(State):
    """`options.jit` may not be "auto", under which each rank would go by its own clock."""

    _vector: ShardedVector

    def __init__(
        self, qubits: int, options: Options, link: Link, budget: Budget, *, fuse: bool, poll: Callable[[], None]
    ) -> None:
        near_bits = qubits - link.bits
        part = on_every_rank(link, lambda: State(near_bits, options, fuse=fuse, poll=poll).settled())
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
        finalists = State(len(order).bit_length(), self.options._replace(jit="never"))
        # Scaled so that none is taken for noise there.
        finalists.load(np.pad(amplitudes[order] * 2.0 ** (self.qubits // 2), (0, 2**finalists.qubits - len(order))))
        best = order[finalists.largest(count)[0]]
        return indices[best], amplitudes[best], sum(each[2] for each in found)


class ShardKeeper(Keeper):
    too_large = messages.SHARD_TOO_LARGE

    def __init__(self, link: Link, budget: Budget) -> None:
        self._link = link
        self._budget = budget

    def _is_sharded(self, qubits: int) -> bool:
        bits = self._link.bits
        return qubits > ALWAYS_WHOLE_QUBITS and qubits - bits >= max(_SMALLEST_SHARD_QUBITS, bits)

    def bytes_needed(self, qubits: int, precision: Precision) -> int:
        if not self._is_sharded(qubits):
            return super().bytes_needed(qubits, precision)
        size = State.bytes_needed(qubits - self._link.bits, precision)
        return size + 2 * buffer_bytes(size)

    def new_state(self, qubits: int, options: Options, fuse: bool, poll: Callable[[], None]) -> State:
        if not self._is_sharded(qubits):
            return super().new_state(qubits, options, fuse, poll)
        return ShardedState(qubits, options, self._link, self._budget, fuse=fuse, poll=poll)
