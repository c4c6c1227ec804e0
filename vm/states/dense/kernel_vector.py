"""A statevector on the compiled kernels. Importing this module imports numba."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence

import numpy as np

from ...circuits.graph import Table
from ...options import Precision
from ...resources.threads import Crew
from ..bits import bits_of, scatter
from . import row_format
from .allocation import allocate
from .kernels import readout, transfers
from .kernels.rotations import rotate_units
from .kernels.simd import VECTOR_BYTES
from .kernels.walks import walk
from .layout import Layout, Tiling
from .passes import run_batch
from .planner.workspace import BATCH_ROWS
from .tables import oracles
from .tables.blocks import apply_blocks

_REAL_TYPES: dict[Precision, np.dtype] = {"double": np.dtype(np.float64), "single": np.dtype(np.float32)}
_NO_ROWS = np.empty((0, row_format.ROW_WORDS), np.int64), np.empty((0, row_format.MATRIX_REALS))

# Rough costs in processor cycles, which decide on threads and on how often to poll.
_UNIT_COST, _AMPLITUDE_COST = 12, 6
# Sums are made in jobs whose sizes follow from the state alone. These are bits of numbers of jobs, units, amplitudes.
_ENOUGH_JOBS, _SHORTEST_JOB, _LONGEST_JOB, _SCALAR_JOB = 6, 11, 18, 14
_LARGEST_SCALE = 2.0**12


class KernelVector:
    """See `Vector`. Without `fuse`, each gate is planned and run alone."""

    def __init__(self, qubits: int, precision: Precision, crew: Crew, tiling: Tiling, fuse: bool = True) -> None:
        kind = _REAL_TYPES[precision]
        lanes = VECTOR_BYTES // kind.itemsize
        self.qubits = qubits
        self.crew = crew
        self.tiling = tiling
        self.batch = BATCH_ROWS if fuse else 1
        self.reals = allocate(2 * max(1 << qubits, lanes), kind)
        self.reals[: 2 * lanes] = 0
        self.reals[0] = 1
        self.layout = Layout(qubits, lanes, kind.itemsize)

    def copy(self) -> KernelVector:
        twin = copy.copy(self)
        twin.layout, twin.reals = self.layout.copy(), allocate(len(self.reals), self.reals.dtype)
        self._scale_into(twin.reals, [1.0] * self.layout.lanes)
        return twin

    def extend(self, narrow: KernelVector) -> None:
        """From |0...0>: its highest bits take the state of a narrower vector, which keeps its addresses."""
        layout, more = narrow.layout.copy(), self.qubits - narrow.qubits
        layout.addresses[:0] = self.layout.addresses[narrow.qubits :]
        layout.placed <<= more
        layout.ones <<= more
        narrow._scale_into(self.reals, [1.0] * layout.lanes)
        self.layout = layout

    def _scale_into(self, target: np.ndarray, factors: list[float]) -> None:
        layout = self.layout
        addresses = sorted(address for address in layout.of(bits_of(layout.placed)) if address >= layout.lanes)
        if 2 * layout.lanes << len(addresses) == len(target):
            addresses = [2 * layout.lanes << place for place in range(len(addresses))]
        arguments = target, self.reals, np.array(factors, target.dtype), walk(addresses), layout.origin
        self.crew.share(transfers.scale_units, arguments, 1 << len(addresses), _UNIT_COST)

    def _run_batch(self, rows: np.ndarray, matrices: np.ndarray, needed: int) -> None:
        rows, matrices = np.ascontiguousarray(rows, np.int64), np.ascontiguousarray(matrices, np.float64)
        run_batch(self.reals, self.layout, self.tiling, self.crew, rows, matrices.view(np.complex128), needed)

    def _place(self, bits: int) -> None:
        if bits & ~self.layout.placed:
            self._run_batch(*_NO_ROWS, bits)

    def run(self, rows: np.ndarray, matrices: np.ndarray) -> None:
        for start in range(0, len(rows), self.batch):
            self._run_batch(rows[start : start + self.batch], matrices[start : start + self.batch], 0)

    def run_table(self, table: Table, bits: Sequence[int], controls: int, inverse: bool) -> None:
        if not self.layout.excludes(controls, controls):
            self._place(sum(1 << bit for bit in bits))
            if table.kind == "blocks":
                apply_blocks(self.reals, self.layout, self.crew, table, bits, controls)
            else:
                oracles.apply_table(self.reals, self.layout, self.crew, table, bits, controls, inverse)

    def rotate(self, angle: float, flips: int, signs: int, controls: int) -> None:
        layout = self.layout
        if layout.excludes(controls, controls):
            return
        self._place(flips)
        lanes, in_lanes = np.arange(layout.lanes), layout.below(layout.lanes)
        flipped, signed, needed = (layout.offset(mask & in_lanes) for mask in (flips, signs, controls))
        phase = (-1j, 1, 1j, -1)[(flips & signs).bit_count() % 4] * (-1) ** (signs & layout.ones).bit_count()
        is_turned, lane_signs = lanes & needed == needed, (-1.0) ** np.bitwise_count((lanes ^ flipped) & signed)
        cosines = np.where(is_turned, math.cos(angle / 2), 1)
        sines = is_turned * lane_signs * phase * math.sin(angle / 2)
        factors = np.concatenate([lanes ^ flipped, cosines, sines.real, sines.imag, -sines.real, -sines.imag])
        flips, controls = flips & ~in_lanes, controls & ~in_lanes
        # Of each two units that the flips exchange, the walk takes the one whose farthest flipped bit is 0.
        farthest = sum([1 << bit for bit in layout.near_first(flips)[-1:]])
        others = layout.near_first(~(in_lanes | controls | farthest))
        walks = walk(layout.of(others)), walk(signs >> bit & 1 for bit in others)
        places = layout.origin ^ layout.offset(controls), layout.offset(flips), (flips & signs).bit_count() % 2
        arguments = self.reals, factors.astype(self.reals.dtype), *walks, *places
        self.crew.share(rotate_units, arguments, 1 << len(others), 2 * _UNIT_COST)

    def _stored_masses(self, mask: int, given: int, value: int, floor: float) -> np.ndarray:
        layout, lanes = self.layout, self.layout.lanes
        keys = {bit: 1 << place for place, bit in enumerate(bits_of(mask))}
        size = 1 << len(keys)
        lane_keys, lane_mask, units = [0] * (lanes.bit_length() - 1), 0, []
        for bit in layout.near_first(-1):
            address = layout.addresses[bit]
            if address < lanes:
                lane_keys[address.bit_length() - 1] = keys.get(bit, 0)
                lane_mask |= address if given >> bit & 1 else 0
            elif not given >> bit & 1:
                units.append(bit)
        near, far = units[: readout.NEAR_BITS], units[readout.NEAR_BITS :]
        inner, outer = near + [bit for bit in far if bit not in keys], [bit for bit in far if bit in keys]
        # Where outcomes are too few to make jobs of, further bits split each sum into parts.
        splits = max(min(len(inner) - _SHORTEST_JOB, _ENOUGH_JOBS - len(outer)), len(inner) - _LONGEST_JOB, 0)
        job_keys = [keys[bit] for bit in outer] + [size << split for split in range(splits)]
        order = inner[: len(inner) - splits] + outer + inner[len(inner) - splits :]
        masses, offset, length = np.zeros(size << splits), layout.offset(value), 1 << len(inner) - splits
        walks = walk(layout.of(order)), walk(job_keys), walk(lane_keys + [keys.get(bit, 0) for bit in near])
        origin, key = layout.origin ^ offset & -lanes, sum([keys[bit] for bit in bits_of(mask & layout.ones)])
        arguments = self.reals, masses, *walks, origin, key, length, lane_mask, offset & lanes - 1, floor
        self.crew.share(readout.sum_masses, arguments, 1 << len(job_keys), (length + 32) * _UNIT_COST)
        return masses.reshape(-1, size).sum(0) if splits else masses

    def masses(self, mask: int, given: int, value: int, floor: float) -> np.ndarray:
        if self.layout.excludes(given, value):
            return np.zeros(1 << mask.bit_count())
        weight = abs(self.layout.scale) ** 2
        masses = self._stored_masses(mask, given, value, floor / weight)
        masses *= weight
        return masses

    def locate(self, uniforms: np.ndarray, floor: float) -> np.ndarray:
        """One pass finds the mass of each stretch of indices. Only stretches with a point are read again."""
        layout, lanes = self.layout, self.layout.lanes
        floor /= abs(layout.scale) ** 2
        bits = bits_of(layout.placed)
        split = min(len(bits) // 2, readout.STRETCH_BITS)
        low, stretches = bits[:split], {bit: 1 << place for place, bit in enumerate(bits[split:])}
        mask, in_lanes = layout.placed & -1 << bits[split] if bits else 0, layout.below(lanes)
        ends = self._stored_masses(mask, 0, 0, floor).cumsum()
        jobs, units = layout.near_first(mask & ~in_lanes), layout.near_first(~mask & ~in_lanes)
        beside = bits_of(mask & in_lanes)
        places = [lanes << units.index(bit) if bit in units else layout.addresses[bit] for bit in low]
        walks = walk(layout.of(jobs)), walk([stretches[bit] for bit in jobs]), walk(layout.of(units))
        lane_walks = walk([stretches[bit] for bit in beside]), walk(layout.of(beside)), walk(places)
        found, stops = np.empty(len(uniforms), np.int64), uniforms.searchsorted(ends / ends[-1])
        stops[ends.searchsorted(ends[-1]) :] = len(uniforms)
        sizes = 1 << len(units), 1 << split
        arguments = self.reals, uniforms, found, ends, stops, *walks, *lane_walks, layout.origin, *sizes, floor
        cost = (min(len(uniforms), len(ends)) * _AMPLITUDE_COST << split) + 30 * len(uniforms) + 4 * len(ends)
        self.crew.share(readout.locate_points, arguments, 1 << len(jobs), (cost >> len(jobs)) + 1)
        return found if len(bits) == self.qubits else scatter(found, bits) | layout.ones

    def project(self, mask: int, outcome: int, scale: float) -> None:
        """A measured bit stops being stored, which takes no pass. One in the lanes needs its other half cleared."""
        layout = self.layout
        if layout.excludes(mask, outcome):
            scale = 0.0
        in_lanes = mask & layout.below(layout.lanes)
        dropped = mask & layout.placed & ~in_lanes
        layout.origin ^= layout.offset(outcome & dropped)
        layout.placed ^= dropped
        layout.ones |= outcome & dropped
        layout.scale *= scale
        size = abs(layout.scale)
        if in_lanes or not 0 < size <= _LARGEST_SCALE:
            lane_mask, lane_value = layout.offset(in_lanes), layout.offset(outcome & in_lanes)
            self._scale_into(self.reals, [size * (lane & lane_mask == lane_value) for lane in range(layout.lanes)])
            layout.scale = layout.scale / size if size else 1 + 0j

    def digest(self, high: int) -> complex:
        layout = self.layout
        bits = layout.near_first(-1)
        length = 1 << min(len(bits), _SCALAR_JOB)
        sums = np.empty((1 << len(bits)) // length, np.complex128)
        walks = walk(layout.of(bits)), walk([1 << bit for bit in bits])
        arguments = self.reals, sums, *walks, layout.origin, high | layout.ones, length
        self.crew.share(readout.sum_digests, arguments, len(sums), length * _AMPLITUDE_COST)
        return complex(sums.sum()) * layout.scale

    def compare(self, other: KernelVector, phase: complex) -> tuple[complex, float]:
        own, theirs = self.layout, other.layout
        stored = own.placed | theirs.placed | own.ones ^ theirs.ones
        self._place(stored)
        other._place(stored)
        bits = own.near_first(-1)
        length = 1 << min(len(bits), _SCALAR_JOB)
        sums = np.empty(((1 << len(bits)) // length, 2), np.complex128)
        walks = walk(own.of(bits)), walk(theirs.of(bits))
        factor = complex(phase * own.scale / theirs.scale)
        arguments = self.reals, other.reals, sums, *walks, own.origin, theirs.origin, factor, length
        self.crew.share(readout.sum_differences, arguments, len(sums), length * _AMPLITUDE_COST)
        overlap, distance = sums.sum(0).tolist()
        return overlap * own.scale.conjugate() * theirs.scale, distance.real * abs(theirs.scale) ** 2

    def _transfer(self, given: int, value: int, start: int, amplitudes: np.ndarray, inward: bool) -> None:
        layout = self.layout
        bits = bits_of((1 << self.qubits) - 1 & ~given)
        if amplitudes.itemsize != 2 * self.reals.itemsize or not amplitudes.flags.c_contiguous:
            raise TypeError("amplitudes must be contiguous, and of the vector's own precision")
        if not 0 <= start <= (1 << len(bits)) - len(amplitudes):
            raise IndexError("more amplitudes than the selection has")
        known = sum([1 << place for place, bit in enumerate(bits) if not layout.placed >> bit & 1])
        ones = sum([1 << place for place, bit in enumerate(bits) if layout.ones >> bit & 1])
        addresses = walk([layout.addresses[bit] * (layout.placed >> bit & 1) for bit in bits])
        origin, factor = layout.origin ^ layout.offset(value), 1 / layout.scale if inward else layout.scale
        arguments = self.reals, amplitudes, addresses, origin, start, known, ones, factor, inward
        self.crew.share(transfers.transfer, arguments, len(amplitudes), 4 * _AMPLITUDE_COST)

    def read(self, given: int, value: int, start: int, out: np.ndarray) -> None:
        if self.layout.excludes(given, value):
            out[:] = 0
        else:
            self._transfer(given, value, start, out, False)

    def write(self, given: int, value: int, start: int, amplitudes: np.ndarray) -> None:
        self._place((1 << self.qubits) - 1)
        self._transfer(given, value, start, np.require(amplitudes, requirements="W"), True)
