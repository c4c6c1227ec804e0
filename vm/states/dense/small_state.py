"""A small register as a `State`. The loop keeps such amplitudes in its own arrays, and runs the same `scalar` code."""

from __future__ import annotations

import hashlib
from functools import lru_cache
from typing import Any

import numpy as np

from ...circuits.graph import Table
from ..bits import bits_of, deposit, gather
from ..gate_queue import GateQueue
from ..kets import Terms
from ..rounding import faint_key
from ..state import Qubits, State
from . import numpy_vector
from .recipes import RECIPES
from .row_format import MATRIX_REALS
from .scalar.amplitudes import ROUNDING_MASS, apply_steps, project, weigh

# Amplitudes that differ by more than one part in this many are never taken as equal.
_GRID = 2.0**40
# Some amplitude always reaches this share of an even spread, and no simple state lies on the line.
_REFERENCE_SHARE = 0.37
_REMEMBERED_BYTES = 1 << 10


class SmallState(State):
    """Its qubits are consecutive. `reals` is a memoryview of doubles, real and imaginary parts in turn."""

    def __init__(self, qubits: Qubits, reals: Any) -> None:
        self.qubits = qubits
        self.reals = reals

    @property
    def amplitudes(self) -> np.ndarray:
        return np.frombuffer(self.reals, np.complex128)

    @property
    def size(self) -> int:
        return self.reals.nbytes

    def _bits(self, qubits: Qubits) -> list[int]:
        return [self.qubits[-1] - qubit for qubit in qubits]

    def _mask(self, qubits: Qubits) -> int:
        return sum([1 << bit for bit in self._bits(qubits)])

    def apply(self, gates: GateQueue) -> None:
        place = self.reals, 0, 1 << len(self.qubits), self.qubits[-1] if self.qubits else 0
        tables = RECIPES.data, RECIPES.view(np.float64).data, [0.0] * MATRIX_REALS
        for gate, angles, qubits, controls in gates:
            apply_steps(*place, gate.number, angles, 0, qubits, 0, self._mask(controls), *tables)

    def apply_table(self, table: Table, qubits: Qubits, controls: Qubits, inverse: bool) -> None:
        numpy_vector.apply_table(self.amplitudes, table, self._bits(qubits), self._mask(controls), inverse)

    def masses(self, qubits: Qubits) -> np.ndarray:
        squares = np.square(self.reals)
        masses = squares[::2] + squares[1::2]
        if len(qubits) < len(self.qubits):
            masses = np.bincount(gather(np.arange(len(masses)), bits_of(self._mask(qubits))), masses)
        return masses

    def erase(self, unwanted: np.ndarray) -> None:
        amplitudes = self.amplitudes
        amplitudes[unwanted] = 0
        amplitudes /= np.sqrt(self.masses(self.qubits).sum())

    def marginal(self, qubits: Qubits, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        masses = self.masses(qubits)
        (outcomes,) = (masses > ROUNDING_MASS).nonzero()
        return outcomes, masses[outcomes] / masses.sum()

    def sample(self, qubits: Qubits, shots: int, random: np.random.Generator) -> np.ndarray:
        masses = self.masses(qubits)
        masses[masses <= ROUNDING_MASS] = 0
        ends, points = masses.cumsum(), random.random(shots)
        points.sort()
        points *= ends[-1] * (1 - 2.0**-50)
        return ends.searchsorted(points, "right").reshape(-1, 1)

    def collapse(self, qubits: Qubits, outcome: int) -> float:
        mask, size, masses = self._mask(qubits), 1 << len(self.qubits), [0.0] * (1 << len(qubits))
        weigh(self.reals, 0, size, mask, masses)
        if masses[outcome]:
            project(self.reals, 0, size, mask, deposit(outcome, mask), masses[outcome])
        return masses[outcome]

    def copy(self) -> SmallState:
        return SmallState(self.qubits, np.array(self.reals).data)

    def largest(self, count: int) -> Terms:
        amplitudes = self.amplitudes
        masses = np.abs(amplitudes) ** 2
        present = int(np.count_nonzero(masses > ROUNDING_MASS))
        indices = np.sort(np.argsort(-masses.astype(np.float32), kind="stable")[: min(present, count)])
        return Terms(len(self.qubits), list(zip(indices.tolist(), amplitudes[indices].tolist(), strict=True)), present)

    def as_vector(self) -> np.ndarray:
        return self.amplitudes.copy()

    def fingerprint(self) -> bytes:
        """Equal only for equal rays, so that a saved state need not be kept to compare with."""
        raw = self.reals.tobytes()
        return _remembered_ray(raw) if len(raw) <= _REMEMBERED_BYTES else _ray(raw)

    def same_ray(self, other: State) -> bool:
        return isinstance(other, SmallState) and self.fingerprint() == other.fingerprint()


def _ray(raw: bytes) -> bytes:
    amplitudes = np.frombuffer(raw, np.complex128)
    masses = np.abs(amplitudes) ** 2
    reference = amplitudes[np.argmax(masses > _REFERENCE_SHARE / len(amplitudes))]
    with np.errstate(all="ignore"):
        points = np.rint((amplitudes * (_GRID * abs(reference) / reference)).view(np.float64)) + 0.0
    return hashlib.sha256(points.tobytes() + faint_key(masses)).digest()


_remembered_ray = lru_cache(1 << 10)(_ray)
