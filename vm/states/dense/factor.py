"""The dense method, for one cluster of a wide state."""

from __future__ import annotations

import copy
import math
from typing import ClassVar, Self

import numpy as np

from ...circuits.graph import Table
from ...resources.limits import REGISTER_QUBITS
from ...resources.system import format_bytes
from ..bits import gather
from ..factors import steps as layout
from ..factors.factor import Amplitudes, Factor, Outgrown, Outlook, Wires
from ..factors.steps import Mix, Steps
from ..state import Context
from . import products, row_format
from .state import DenseMethod, DenseState

_CHUNK_BITS = 17
_LEAST_FUSED = 0.05
# Planning and calling; then, for each amplitude, a pass through memory and a fused step.
_WORK_PER_RUN, _WORK_PER_STEP, _PASS_WORK, _STEP_WORK = 2e5, 500, 0.7, 0.025


class DenseFactor(Factor):
    """`dense` makes its vectors, and so says how they are spread over processes."""

    method = "dense"
    unit = "amplitudes"
    least_damping = 0.0
    dense: ClassVar[DenseMethod] = DenseMethod()
    keeps_norm = True  # an owner that asks only for marginals and samples can save a pass after dampings
    _least_norm = 1.0

    def __init__(self, width: int, context: Context, room: int) -> None:
        super().__init__(width, context, room)
        self._state = self._new_state(width, room)

    def _new_state(self, width: int, room: float) -> DenseState:
        if (size := self.bytes_for(width, self.context)) > room:
            raise Outgrown(width, size)
        try:
            return DenseState(range(width), self.dense.new_vector(width, self.context), int(size))
        except MemoryError:
            raise self.dense.too_large.error(None, qubits=width, needed=format_bytes(int(size)), free="less") from None

    @staticmethod
    def made_by(method: DenseMethod) -> type[DenseFactor]:
        class Spread(DenseFactor):
            dense = method

        return Spread

    @classmethod
    def bytes_for(cls, width: int, context: Context) -> float:
        return cls.dense.bytes_needed(width, context.options.precision) if width <= REGISTER_QUBITS else math.inf

    @staticmethod
    def work_for(width: int, mix: Mix) -> float:
        passes = math.ldexp(_PASS_WORK + _STEP_WORK * mix.steps, width) if width <= REGISTER_QUBITS else math.inf
        return _WORK_PER_RUN + _WORK_PER_STEP * mix.steps + passes

    @classmethod
    def from_amplitudes(cls, width: int, amplitudes: Amplitudes, context: Context, room: int) -> Self:
        factor = cls(width, context, room)
        order = amplitudes.keys[:, 0].argsort()
        indices, step = amplitudes.keys[order, 0], 1 << min(width, _CHUNK_BITS)
        edges = indices.searchsorted(np.arange(0, (1 << width) + 1, step)).tolist()
        for start, first, last in zip(range(0, 1 << width, step), edges, edges[1:], strict=False):
            if first < last or not start:
                context.poll()
                chunk = np.zeros(step, np.complex128)
                chunk[indices[first:last] - start] = amplitudes.values[order[first:last]]
                factor._state.vector.write(0, 0, start, chunk)
        return factor

    @property
    def size(self) -> int:
        return self._state.size

    @property
    def whole_size(self) -> int:
        return self._state.whole_size

    @property
    def extent(self) -> int:
        return 1 << self.width

    def forecast(self, mix: Mix) -> float:
        return self.work_for(self.width, mix)

    def worst_case(self, steps: Steps) -> Outlook:
        return Outlook(self.forecast(steps.mix()), self.size)

    def run(self, steps: Steps, allowance: float, room: int) -> int:
        given, top = steps.rows.reshape(-1, layout.ROW_WORDS), self.width - 1
        # A step's controls lie in a row, so its mask is a difference of running sums.
        sums = np.zeros(len(steps.controls) + 1, np.int64)
        np.cumsum(1 << (top - steps.controls & 63), out=sums[1:])
        first, is_swap = given[:, layout.FIRST_CONTROL], given[:, layout.KIND] == layout.SWAP
        rows = np.empty((len(given), row_format.ROW_WORDS), np.int64)
        rows[:, row_format.KIND] = np.where(is_swap, row_format.SWAP, row_format.MATRIX)
        rows[:, row_format.CONTROLS] = sums[first + given[:, layout.CONTROL_COUNT]] - sums[first]
        rows[:, row_format.TARGET] = top - given[:, layout.TARGET]
        rows[:, row_format.OTHER] = (top - given[:, layout.OTHER]) * is_swap
        if len(dampings := (given[:, layout.KIND] == layout.DAMPING).nonzero()[0]):
            self._run_damped(rows, steps.matrices.reshape(len(rows), -1), dampings)
        else:
            self._state.vector.apply(rows, steps.matrices)
        self.work += self.forecast(Mix(len(rows), 0, 0))
        return len(rows)

    def _run_damped(self, rows: np.ndarray, matrices: np.ndarray, dampings: np.ndarray) -> None:
        """The planner divides by what it fuses, so the norm is put right before that can come near to singular."""
        vector, start = self._state.vector, 0
        for row, scale in zip(dampings.tolist(), matrices[dampings, layout.SCALE].tolist(), strict=True):
            self._least_norm *= scale
            if self._least_norm < _LEAST_FUSED:
                vector.apply(rows[start:row], matrices[start:row])
                start, self._least_norm = row + 1, 1.0
                if scale or rows[row, row_format.CONTROLS]:
                    vector.settled()
                    vector.apply(rows[row], matrices[row])
                    vector.collapse(0, 0)
                else:
                    vector.collapse(1 << int(rows[row, row_format.TARGET]), 0)
        vector.apply(rows[start:], matrices[start:])
        if self.keeps_norm and self._least_norm < 1:
            self._least_norm = 1.0
            vector.collapse(0, 0)

    def run_table(self, table: Table, wires: Wires, controls: Wires, inverse: bool) -> None:
        self._state.apply_table(table, wires.tolist(), controls.tolist(), inverse)
        self.work += self.forecast(layout.NO_STEPS)

    def settle(self) -> None:
        self._state.settle()

    def _resize(self, width: int, room: float) -> None:
        """The new vector's pages are touched only as it fills, by which time the old one has gone."""
        state = self._new_state(width, room)
        state.vector.take(self._state.vector)
        self._state, self.width = state, width

    def extend(self, count: int, room: int) -> None:
        self._resize(self.width + count, room)

    def join(self, other: Self, room: int) -> None:
        self.extend(other.width, room - other.whole_size)
        products.prepare(self._state.vector, 0, other._state.as_vector())

    def drop(self, wires: Wires) -> None:
        width = self.width - len(wires)
        with self.context.budget.room_for(int(self.bytes_for(width, self.context)), what=f"a state of {width} qubits"):
            products.make_lowest(self._state.vector, self._state.mask(wires.tolist()), 0)
            self._resize(width, math.inf)

    def _bits(self, wires: Wires) -> list[int]:
        return (self.width - 1 - wires).tolist()

    def take(self, wires: Wires, bits: np.ndarray, uniforms: np.ndarray | None) -> float:
        vector, places, probability = self._state.vector, self._bits(wires), 1.0
        for start in range(0, len(places), _CHUNK_BITS):
            part = slice(start, start + _CHUNK_BITS)
            if uniforms is not None:
                bits[part], likelihood = vector.measure_in_turn(places[part], uniforms[part].tolist())
            ones = sum([bit << place for bit, place in zip(bits[part].tolist(), places[part], strict=True)])
            if uniforms is None:
                likelihood = vector.collapse(sum([1 << place for place in places[part]]), ones)
            probability *= likelihood
            if not likelihood:
                break
            products.clear(vector, ones)
        return probability

    def _keys(self, indices: np.ndarray, wires: Wires) -> np.ndarray:
        return gather(indices, self._bits(wires)[::-1]).reshape(-1, 1)

    def marginal(self, wires: Wires, most: int) -> tuple[np.ndarray, np.ndarray]:
        indices, probabilities = self._state.vector.marginal(self._state.mask(wires.tolist()), most)
        return self._keys(indices, wires), probabilities

    def sample(self, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
        return self._keys(self._state.sample(self._state.qubits, shots, random)[:, 0], wires)

    def term_count(self) -> int:
        return 1 << self.width

    def amplitudes(self, most: int) -> Amplitudes:
        indices, values = self._state.vector.present(most)
        return Amplitudes(indices.reshape(-1, 1), values)

    def largest(self, count: int) -> tuple[Amplitudes, int | None]:
        indices, values, present = self._state.vector.largest(count)
        return Amplitudes(indices.reshape(-1, 1), values), present

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._state = self._state.copy()
        return twin

    def fingerprint(self) -> bytes:
        return self._state.fingerprint()

    def same_ray(self, other: Self) -> bool:
        return self._state.same_ray(other._state)
