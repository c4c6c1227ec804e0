"""Compares two lists of gates by simulation, through W = (second reversed) after (first).

They are equal up to a phase just when W is that phase times the identity. A difference is claimed only for an input
that has been simulated and shows it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..vm.options import Options
from ..vm.states.simulation import require_memory, transformed
from .reduction import Piece

WHOLE_MATRIX_WIRES = 10
TRIALS = 3
# If W - phase has norm s, and g has independent standard complex normal entries, then |(W - phase) g| is below
# s / _MARGIN with probability at most 1 / _MARGIN^2.
_MARGIN = 100
MISS_CHANCE = _MARGIN ** (-2.0 * TRIALS)

_WHOLE_MATRIX_WORK = 1 << 33
_ROUNDING_PER_GATE = 1e-15
_STATES_HELD = 8


class Close(NamedTuple):
    """For each input, the first's output is within `bound` of `phase` times the second's."""

    phase: complex
    phase_error: float
    bound: float
    randomised: bool


class Apart(NamedTuple):
    """No phase brings the outputs nearer than `distance`. The input is the even sum of `basis`, or else random."""

    basis: tuple[int, ...]
    distance: float


def _unit(number: complex) -> complex:
    return complex(number / abs(number)) if abs(number) > 1e-9 else 1


def _largest(numbers: np.ndarray) -> int:
    """The first of those that are largest but for rounding."""
    sizes = np.abs(numbers)
    return int(np.argmax(sizes >= sizes.max() * (1 - 1e-6)))


def basis_sum(wires: int, basis: tuple[int, ...]) -> np.ndarray:
    state = np.zeros(1 << wires, np.complex128)
    state[list(basis)] = len(basis) ** -0.5
    return state


class Probe:
    def __init__(self, piece: Piece, tolerance: float, options: Options) -> None:
        self._wires = len(piece.wires)
        self._steps = piece.first + [step.adjoint() for step in reversed(piece.second)]
        self._options = options
        self._rounding = _ROUNDING_PER_GATE * (1 + len(self._steps))
        self._allowed = tolerance + self._rounding

    def compare(self, generator: np.random.Generator) -> Close | Apart:
        whole = self._wires <= WHOLE_MATRIX_WIRES and len(self._steps) << 2 * self._wires <= _WHOLE_MATRIX_WORK
        qubits = 2 * self._wires if whole else self._wires
        require_memory("the comparison", self._wires, qubits, _STATES_HELD, self._options)
        return self._by_matrix() if whole else self._by_trials(generator)

    def _image(self, state: np.ndarray) -> np.ndarray:
        return transformed(state, self._steps, self._options)

    def _apart(self, state: np.ndarray, basis: tuple[int, ...] = ()) -> Apart | None:
        image = self._image(state)
        distance = float(np.linalg.norm(image - _unit(np.vdot(state, image)) * state))
        return Apart(basis, distance) if distance > self._allowed else None

    def _simple_witness(self, candidates: Iterator[tuple[int, ...]]) -> Apart | None:
        return next(filter(None, (self._apart(basis_sum(self._wires, basis), basis) for basis in candidates)), None)

    def _by_matrix(self) -> Close | Apart:
        matrix = self._image(np.eye(1 << self._wires, dtype=np.complex128))
        diagonal = matrix.diagonal().copy()
        phase = _unit(diagonal.sum())
        np.fill_diagonal(matrix, 0)
        leaks = np.linalg.norm(matrix, axis=0)
        bound = float(np.hypot(np.linalg.norm(leaks), np.linalg.norm(diagonal - phase)))

        def candidates() -> Iterator[tuple[int, ...]]:
            yield (_largest(leaks),)
            odd = _largest(diagonal - phase)
            yield tuple(sorted({odd, _largest(diagonal - diagonal[odd])}))

        witness = self._simple_witness(candidates()) if bound > self._allowed else None
        return witness or Close(phase, self._rounding, bound + self._rounding, False)

    def _by_trials(self, generator: np.random.Generator) -> Close | Apart:
        phase, largest = 1 + 0j, 0.0
        # The first state only fixes the phase, which must not depend on the trials that test it.
        for trial in range(1 + TRIALS):
            state = generator.standard_normal(2 << self._wires).view(np.complex128)
            state *= 0.5**0.5
            image = self._image(state)
            phase = phase if trial else _unit(np.vdot(state, image))
            error = image - phase * state
            size, noise = float(np.linalg.norm(error)), self._rounding * float(np.linalg.norm(state))
            if size > noise and (witness := self._witness_from(state, image, error)):
                return witness
            largest = max(largest, size + noise)
        return Close(phase, self._rounding, _MARGIN * largest, True)

    def _witness_from(self, state: np.ndarray, image: np.ndarray, error: np.ndarray) -> Apart | None:
        """`error` lies where the circuits differ, however small a part of the space that is."""

        def candidates() -> Iterator[tuple[int, ...]]:
            odd = _largest(error)
            yield (odd,)
            yield tuple(sorted({odd, _largest(image - image[odd] / state[odd] * state)}))

        if witness := self._simple_witness(candidates()):
            return witness
        mixed = state / np.linalg.norm(state)
        mixed += error / np.linalg.norm(error)
        return self._apart(mixed / np.linalg.norm(mixed)) or self._apart(state / np.linalg.norm(state))
