"""One rank's part of a register, and how amplitudes change ranks."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence

import numpy as np

from ..options import Precision
from ..states.bits import bits_of, deposit
from ..states.dense import row_format
from ..states.dense.allocation import allocate
from ..states.dense.numpy_vector import COMPLEX_TYPES, NumpyVector
from ..states.dense.vector import Vector
from .link import Link
from .planner import NOT, Gate, Matrix, moved

# A buffer is small beside the shard, and small enough to stay in the cache between a read and a write.
_BUFFER_BYTES, _BUFFERS_IN_A_SHARD = 1 << 20, 16
# `packing` copies groups of 16 amplitudes.
_PACKED_FROM_BITS, _SHORTEST_MESSAGE = 4, 16

# Copies amplitudes, from a place on, out to a message or in from one.
Copier = Callable[[int, np.ndarray, bool], None]


def buffer_bytes(shard_bytes: int) -> int:
    """The size of each of the two buffers that an exchange takes."""
    return min(shard_bytes // _BUFFERS_IN_A_SHARD, _BUFFER_BYTES)


class Shard:
    """Bit `b` of the register is bit `places[b]` of `rank ^ flips` and an index into `vector`, written side by side.

    `places` and `flips` are the same on every rank, and every rank must make the same calls.
    """

    exchanges = 0  # by this process, in all its runs

    def __init__(self, link: Link, vector: Vector, near_bits: int, precision: Precision) -> None:
        self.link = link
        self.vector = vector
        self.near_bits = near_bits
        self.kind = np.dtype(COMPLEX_TYPES[precision])
        self.places = list(range(near_bits + link.bits))
        self.flips = 0
        self.is_blank = True
        if link.rank:
            vector.project(0, 0, 0.0)

    def copy(self, vector: Vector) -> Shard:
        twin = copy.copy(self)
        twin.vector, twin.places = vector, self.places.copy()
        return twin

    @property
    def order(self) -> list[int]:
        """The bit at each place."""
        return sorted(range(len(self.places)), key=self.places.__getitem__)

    @property
    def far(self) -> int:
        return sum([1 << bit for bit, place in enumerate(self.places) if place >= self.near_bits])

    @property
    def setting(self) -> int:
        """What the far bits are in each of this rank's amplitudes."""
        return moved(self.link.rank ^ self.flips, self.order[self.near_bits :])

    def near(self, mask: int) -> int:
        """The near bits of a mask, as bits of the vector."""
        return moved(mask, self.places) & (1 << self.near_bits) - 1

    def holds(self, given: int, value: int) -> bool:
        """Whether any amplitude with `index & given == value` is here."""
        return not (self.setting ^ value) & given & self.far

    def rename(self, names: Sequence[int]) -> None:
        self.places = [place for _, place in sorted(zip(names, self.places, strict=True))]

    def run(self, gates: Sequence[Gate]) -> None:
        """The bits that each gate needs must be near."""
        self.is_blank = False
        places, far, setting = self.places, self.far, self.setting
        rows, matrices = [], []
        for kind, controls, target, other, matrix, moves, _, _ in gates:
            if controls & far & ~setting:
                continue
            if kind == row_format.MATRIX and far >> target & 1:
                before = setting >> target & 1
                if moves:
                    setting ^= moves
                    self.flips ^= 1 << places[target] - self.near_bits
                factor = matrix[2 * (setting >> target & 1) + before]
                if factor == 1:
                    continue
                kind, matrix = row_format.PHASE, (factor, 0, 0, factor)
            wires = places[target] * (kind != row_format.PHASE), places[other] * (kind == row_format.SWAP)
            rows.append((kind, moved(controls & ~far, places), *wires))
            matrices.append(matrix)
        self._run_rows(rows, matrices)

    def _run_rows(self, rows: Sequence[Sequence[int]], matrices: Sequence[Matrix]) -> None:
        if rows:
            self.vector.run(np.array(rows, np.int64), np.array(matrices, np.complex128).view(np.float64))

    def put_in_order(self, bits: Sequence[int] | None = None) -> None:
        """Gives the near bits the places of their order in `bits`, or of rising order. The kernels only rename."""
        order, swaps = self.order, []
        for place, bit in enumerate(sorted(order[: self.near_bits]) if bits is None else bits):
            if (old := self.places[bit]) != place:
                swaps.append((row_format.SWAP, 0, place, old))
                order[place], order[old] = bit, order[place]
                self.places[bit], self.places[order[old]] = place, old
        self._run_rows(swaps, [NOT] * len(swaps))

    def make_far(self, far: int) -> None:
        now = self.far
        self._exchange(bits_of(far & ~now), bits_of(now & ~far))

    def make_top_far(self) -> None:
        """Each rank then holds one stretch of the amplitudes, in order."""
        self.make_far(self.link.size - 1 << self.near_bits)
        self.put_in_order()

    def make_standard(self) -> None:
        """The stretches are then in the order of the ranks, as at the start."""
        top = range(self.near_bits, len(self.places))
        astray = [bit for bit in top if self.places[bit] != bit or self.flips >> bit - self.near_bits & 1]
        in_the_way = [bit for bit in astray if self.places[bit] >= self.near_bits]
        self._exchange(bits_of((1 << self.near_bits) - 1 & ~self.far)[: len(in_the_way)], in_the_way)
        order = self.order
        self._exchange(astray, [order[place] for place in astray])
        self.put_in_order()

    def _exchange(self, leaving: list[int], coming: list[int]) -> None:
        """Each near bit of `leaving` changes places with a far bit of `coming`, all in one go."""
        if leaving and not self.is_blank:
            self.link.note(leaving, coming)
            self._follow_memory()
            inner = [self.places[bit] for bit in leaving]
            outer = [self.places[bit] - self.near_bits for bit in coming]
            self._trade_blocks(inner, outer)
            flipped = [near for near, far in zip(inner, outer, strict=True) if self.flips >> far & 1]
            self._run_rows([(row_format.MATRIX, 0, place, 0) for place in flipped], [NOT] * len(flipped))
            self.flips &= ~sum([1 << far for far in outer])
            Shard.exchanges += 1
        for one, other in zip(leaving, coming, strict=True):
            self.places[one], self.places[other] = self.places[other], self.places[one]

    def _follow_memory(self) -> None:
        """Orders the near bits as rank 0 has them in memory, where the others' are much the same."""
        if isinstance(self.vector, NumpyVector):
            self.link.meet()
            return
        from .packing import memory_order

        bits, places = self.order, memory_order(self.vector)  # type: ignore[arg-type]
        self.put_in_order([bits[place] for place in self.link.total(places * (self.link.rank == 0))])

    def _trade_blocks(self, inner: list[int], outer: list[int]) -> None:
        given, rank = sum([1 << place for place in inner]), self.link.rank
        for step in range(1, 1 << len(inner)):
            partner = rank ^ deposit(step, sum([1 << place for place in outer]))
            value = sum([(partner >> far & 1) << near for near, far in zip(inner, outer, strict=True)])
            self._pass_through(partner, self._copier(given, value), range(1 << self.near_bits - len(inner)))

    def _copier(self, given: int, value: int) -> Copier:
        if not isinstance(self.vector, NumpyVector) and self.near_bits - given.bit_count() >= _PACKED_FROM_BITS:
            from .packing import Block

            return Block(self.vector, given, value).copy  # type: ignore[arg-type]
        return self._plain_copier(given, value)

    def _plain_copier(self, given: int, value: int) -> Copier:
        ways = self.vector.read, self.vector.write
        return lambda start, message, inward: ways[inward](given, value, start, message)

    def trade(self, partner: int, stretch: range) -> None:
        """A stretch of the vector changes places with an equally long one of the partner's."""
        self._pass_through(partner, self._plain_copier(0, 0), stretch)

    def _pass_through(self, partner: int, copier: Copier, stretch: range) -> None:
        length = max(buffer_bytes(self.kind.itemsize << self.near_bits) // self.kind.itemsize, _SHORTEST_MESSAGE)
        buffers = allocate(2 * length, self.kind).reshape(2, length)
        for start in stretch[::length]:
            outgoing, incoming = buffers[:, : stretch.stop - start]
            copier(start, outgoing, False)
            self.link.trade(partner, outgoing, incoming)
            copier(start, incoming, True)
