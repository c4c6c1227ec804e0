"""A `Vector` over the shards of all ranks. Each method gives every rank the same answer, to the last bit."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..circuits.graph import Table
from ..resources.budget import Budget
from ..states.bits import bits_of, gather, scatter
from ..states.dense.vector import Vector
from . import planner, tables
from .link import Link
from .shard import Shard


def on_every_rank(link: Link, allocate: Callable[[], Vector]) -> Vector:
    """Raises MemoryError on all ranks if the system refuses any of them."""
    try:
        vector = allocate()
    except MemoryError:
        vector = None
    if link.total(np.array([vector is None], np.int64))[0] or vector is None:
        raise MemoryError
    return vector


class ShardedVector:
    def __init__(self, shard: Shard, budget: Budget) -> None:
        self.shard = shard
        self.qubits = len(shard.places)
        self._link = shard.link
        self._budget = budget

    def copy(self) -> ShardedVector:
        return ShardedVector(self.shard.copy(on_every_rank(self._link, self.shard.vector.copy)), self._budget)

    def run(self, rows: np.ndarray, matrices: np.ndarray) -> None:
        shard = self.shard
        self._link.note(rows, matrices)
        names, gates = planner.read_gates(self.qubits, rows, matrices)
        shard.rename(names)
        for stage in planner.stages(gates, self.qubits, shard.far, is_blank=shard.is_blank):
            shard.make_far(stage.far)
            shard.run(stage.gates)

    def run_table(self, table: Table, bits: Sequence[int], controls: int, inverse: bool) -> None:
        self._link.note(table.kind, bits, controls, inverse)
        is_wide = table.kind == "permutation" and table.width > self.shard.near_bits
        size = is_wide * tables.WIDE_PERMUTATION_BYTES << self.shard.near_bits
        with self._budget.room_for(size, what=f"a table over {table.width} wires"):
            tables.apply_table(self.shard, table, bits, controls, inverse)

    def masses(self, mask: int, given: int, value: int, floor: float) -> np.ndarray:
        self._link.note(mask, given, value)
        return self._link.total(self._own_masses(mask, given, value, floor))

    def _own_masses(self, mask: int, given: int, value: int, floor: float) -> np.ndarray:
        shard, bits = self.shard, bits_of(mask)
        masses = np.zeros(1 << len(bits))
        if shard.holds(given, value):
            own = shard.vector.masses(shard.near(mask), shard.near(given), shard.near(value), floor)
            near = [bits.index(bit) for bit in shard.order[: shard.near_bits] if mask >> bit & 1]
            masses[scatter(np.arange(len(own)), near) | gather(np.array([shard.setting]), bits)] = own
        return masses

    def locate(self, uniforms: np.ndarray, floor: float) -> np.ndarray:
        """Each block of indices below the far bits is on one rank, which finds the points that fall in it."""
        shard = self.shard
        shard.make_far(planner.far_for_sampling(self.qubits, shard.far))
        shard.put_in_order()
        low = bits_of(shard.far)[0]
        own = self._own_masses((1 << self.qubits) - (1 << low), 0, 0, floor)
        masses = self._link.total(own.copy())
        ends, own_ends = masses.cumsum(), own.cumsum()
        points = np.minimum(uniforms * ends[-1], np.nextafter(ends[-1], 0))
        blocks = ends.searchsorted(points, "right")
        here = np.flatnonzero(own[blocks])
        found = np.zeros(len(points), np.int64)
        if len(here):
            shares = (points[here] - (ends - own_ends)[blocks[here]]) / own_ends[-1]
            indices = shard.vector.locate(np.maximum.accumulate(shares.clip(0, 1)), floor)
            found[here] = scatter(indices, shard.order[: shard.near_bits]) | shard.setting
        return self._link.total(found)

    def project(self, mask: int, outcome: int, scale: float) -> None:
        shard = self.shard
        self._link.note(mask, outcome)
        shard.vector.project(shard.near(mask), shard.near(outcome), scale if shard.holds(mask, outcome) else 0.0)

    def digest(self, high: int) -> complex:
        self.shard.make_top_far()
        return complex(self._link.total(np.array([self.shard.vector.digest(high | self.shard.setting)]))[0])

    def compare(self, other: ShardedVector, phase: complex) -> tuple[complex, float]:
        if (self.shard.places, self.shard.flips) != (other.shard.places, other.shard.flips):
            self.shard.make_standard()
            other.shard.make_standard()
        parts = np.array(self.shard.vector.compare(other.shard.vector, phase), np.complex128)
        overlap, distance = self._link.total(parts).tolist()
        return overlap, distance.real

    def read(self, given: int, value: int, start: int, out: np.ndarray) -> None:
        out[:] = 0
        self._transfer(self.shard.vector.read, given, value, start, out)
        self._link.total(out)

    def write(self, given: int, value: int, start: int, amplitudes: np.ndarray) -> None:
        self._transfer(self.shard.vector.write, given, value, start, amplitudes)
        self.shard.is_blank = False

    def _transfer(
        self, move: Callable[[int, int, int, np.ndarray], None], given: int, value: int, start: int, array: np.ndarray
    ) -> None:
        """Reads or writes as much of the stretch as this rank holds."""
        shard = self.shard
        shard.make_top_far()
        length = 1 << shard.near_bits - shard.near(given).bit_count()
        offset = start - length * int(gather(np.array([shard.setting]), bits_of(shard.far & ~given))[0])
        first, last = max(-offset, 0), min(length - offset, len(array))
        if shard.holds(given, value) and first < last:
            move(shard.near(given), shard.near(value), offset + first, array[first:last])
