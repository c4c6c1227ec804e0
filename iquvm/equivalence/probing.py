"""Compares the two sides of one piece by simulation, through W = (second reversed) after (first).

They are equal up to a phase just when W is that phase times the identity. A difference is claimed only for an input
that has been simulated and shows it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..vm.states.simulation import require_memory
from .arcs import Arc, around, spectrum, unit
from .criteria import Criteria
from .kets import state_text
from .reduction import Piece
from .scratch import most_borrowed, transformed

WHOLE_MATRIX_WIRES = 10
ROUNDING_PER_GATE = 1e-15

_WHOLE_MATRIX_WORK = 1 << 33
_STATES_HELD, _STATES_HELD_CLOSELY = 8, 24
# How often W is applied to the random input, at most: for a glance, and in each pass of a close look.
_GLANCE_ROUNDS, _CLOSE_ROUNDS = 24, (8, 24, 96)


class Ends(NamedTuple):
    """Two inputs that W turns by the least and the greatest phase, or nearly. `turns[i, j]` is ⟨i|W|j⟩.

    `basis` has their numbers, if they are basis states.
    """

    turns: np.ndarray
    texts: tuple[str, ...]
    basis: tuple[int, ...]


class Close(NamedTuple):
    """No input was found on which this piece alone exceeds the tolerance. Only a close look finds `ends`."""

    arc: Arc
    ends: Ends | None = None


class Apart(NamedTuple):
    """No phase brings the outputs nearer than `distance`. The input is the even sum of `basis`, or else random."""

    basis: tuple[int, ...]
    distance: float


def _gates(piece: Piece) -> int:
    return sum(step.node.size for step in piece.first + piece.second)


def rounding(piece: Piece) -> float:
    return ROUNDING_PER_GATE * (1 + _gates(piece))


def is_randomised(piece: Piece) -> bool:
    qubits = 2 * len(piece.wires) + most_borrowed(step.node for step in piece.first + piece.second)
    return bool(piece.wires) and (qubits > 2 * WHOLE_MATRIX_WIRES or _gates(piece) << qubits > _WHOLE_MATRIX_WORK)


def _largest(numbers: np.ndarray) -> int:
    """The first of those that are largest but for rounding."""
    sizes = np.abs(numbers)
    return int(np.argmax(sizes >= sizes.max() * (1 - 1e-6)))


def basis_sum(wires: int, basis: tuple[int, ...]) -> np.ndarray:
    state = np.zeros(1 << wires, np.complex128)
    state[list(basis)] = len(basis) ** -0.5
    return state


def _phase_between(state: np.ndarray, image: np.ndarray) -> complex:
    """The phase that brings `state` nearest to `image`. The second sum mends the rounding of the first."""
    mass = np.vdot(state, state).real
    rough = np.vdot(state, image) / mass
    return unit(rough + np.vdot(state, image - rough * state) / mass)


def _overlaps(left: list[np.ndarray], right: list[np.ndarray]) -> np.ndarray:
    return np.array([[np.vdot(one, other) for other in right] for one in left])


class Probe:
    """Work on a random input ends once it bounds the distance by `goal`. `number` tells the pieces' inputs apart."""

    def __init__(self, piece: Piece, number: int, goal: float, criteria: Criteria) -> None:
        self._wires = len(piece.wires)
        self._steps = piece.first + [step.adjoint() for step in reversed(piece.second)]
        self._randomised = is_randomised(piece)
        self._number = number
        self._goal = goal
        self._criteria = criteria
        self._rounding = rounding(piece)
        self._allowed = criteria.failing(self._rounding)

    def glance(self) -> Close | Apart:
        """Quick, but the arc may be much too long."""
        self._require(_STATES_HELD)
        return self._glance_at_random() if self._randomised else self._glance_at_matrix()

    def look_closely(self) -> Close:
        self._require(_STATES_HELD_CLOSELY if self._randomised else _STATES_HELD)
        return self._look_at_random() if self._randomised else self._look_at_matrix()

    def _require(self, states: int) -> None:
        qubits = self._wires if self._randomised else 2 * self._wires
        require_memory("the comparison", self._wires, qubits, states, self._criteria.options)

    def _image(self, state: np.ndarray) -> np.ndarray:
        return transformed(state, self._steps, self._criteria.options)

    def _apart(self, state: np.ndarray, basis: tuple[int, ...] = ()) -> Apart | None:
        image = self._image(state)
        distance = float(np.linalg.norm(image - _phase_between(state, image) * state))
        return Apart(basis, distance) if distance > self._allowed else None

    def _simple_witness(self, candidates: Iterator[tuple[int, ...]]) -> Apart | None:
        return next(filter(None, (self._apart(basis_sum(self._wires, basis), basis) for basis in candidates)), None)

    def _ends(self, states: list[np.ndarray], images: list[np.ndarray]) -> Ends:
        # Summing only what W changes keeps the digits of small angles.
        phase = _phase_between(states[0], images[0])
        errors = [image - phase * state for state, image in zip(states, images, strict=True)]
        turns = phase * np.eye(2) + _overlaps(states, errors)
        tops = tuple(_largest(state) for state in states)
        texts = tuple(state_text(state / unit(state[at]), self._wires) for state, at in zip(states, tops, strict=True))
        return Ends(turns, texts, tops if all(np.count_nonzero(state) == 1 for state in states) else ())

    def _matrix(self) -> np.ndarray:
        return self._image(np.eye(1 << self._wires, dtype=np.complex128))

    def _glance_at_matrix(self) -> Close | Apart:
        matrix = self._matrix()
        diagonal = matrix.diagonal().copy()
        phase = unit(diagonal.sum())
        np.fill_diagonal(matrix, 0)
        leaks = np.linalg.norm(matrix, axis=0)
        bound = float(np.hypot(np.linalg.norm(leaks), np.linalg.norm(diagonal - phase)))

        def candidates() -> Iterator[tuple[int, ...]]:
            yield (_largest(leaks),)
            odd = _largest(diagonal - phase)
            yield tuple(sorted({odd, _largest(diagonal - diagonal[odd])}))

        witness = self._simple_witness(candidates()) if bound > self._allowed else None
        return witness or Close(around(phase, bound))

    def _look_at_matrix(self) -> Close:
        matrix = self._matrix()
        arc, *states = spectrum(matrix)
        if not self._wires:
            return Close(arc, Ends(np.eye(2) * matrix[0, 0], (), (0, 0)))
        # Basis states are easier to read, where they do as well.
        angles = np.angle(matrix.diagonal() / arc.middle)
        if np.ptp(angles) > 2 * arc.reach * (1 - 1e-6):
            states = [basis_sum(self._wires, (int(at),)) for at in (angles.argmin(), angles.argmax())]
        return Close(arc, self._ends(states, [matrix @ state for state in states]))

    def _random_state(self) -> np.ndarray:
        """Independent standard complex normal entries, the same each time."""
        generator = np.random.default_rng([self._criteria.seed, self._number])
        return generator.standard_normal(2 << self._wires).view(np.complex128) * 0.5**0.5

    def _powers(self, state: np.ndarray, image: np.ndarray, phase: complex, rounds: int) -> tuple[Arc, np.ndarray]:
        """Applies M = W - phase to the random state g over and over. Gives an arc, and the last state, normalised.

        An eigenvector v, whose eigenvalue is s from `phase`, has |M^k g| >= s^k |⟨v|g⟩|, and |⟨v|g⟩|² is below p with
        probability at most p. Three eigenvectors fix the arc, so one event covers every k and every phase.
        """
        size = float(np.linalg.norm(state))
        logarithm = math.log(size) - math.log(self._criteria.miss_chance / 3) / 2
        state, image, bound = state / size, image / size, 2.0
        for count in range(1, rounds + 1):
            image -= phase * state
            if not (size := float(np.linalg.norm(image))):
                return Arc(phase, 0), state
            image /= size
            state = image
            logarithm += math.log(size)
            bound = min(bound, math.exp(logarithm / count))
            if bound <= self._goal or count == rounds:
                break
            image = self._image(state)
        return around(phase, bound), state

    def _glance_at_random(self) -> Close | Apart:
        state = self._random_state()
        image = self._image(state)
        phase = _phase_between(state, image)
        if np.linalg.norm(image - phase * state) > self._rounding * np.linalg.norm(state):
            if witness := self._witness_from(state, image, image - phase * state):
                return witness
        return Close(self._powers(state, image, phase, _GLANCE_ROUNDS)[0])

    def _look_at_random(self) -> Close:
        """Each pass finds the eigenvalues furthest from a phase, and the next starts midway between the ends."""
        state = self._random_state()
        image = self._image(state)
        phase, arcs, states = _phase_between(state, image), [], [state]
        for rounds in _CLOSE_ROUNDS:
            arc, far = self._powers(state, image, phase, rounds)
            arcs.append(arc)
            states = self._extremes([*states, far, self._image(far) - phase * far], phase)
            ends = self._ends(states, [self._image(each) for each in states])
            low, high = (float(np.angle(turn / phase)) for turn in ends.turns.diagonal())
            phase *= np.exp(0.5j * (low + high))
            if arc.distance <= self._goal or math.sin((high - low) / 2) > self._allowed:
                break
        return Close(min(arcs, key=lambda arc: arc.reach), ends)

    def _extremes(self, spanning: list[np.ndarray], phase: complex) -> list[np.ndarray]:
        """The two states in a span that W turns furthest to each side of `phase`."""
        frame = np.linalg.qr(np.array(spanning).T)[0]
        columns = list(frame.T)
        offset = _overlaps(columns, [self._image(each) / phase - each for each in columns])
        vectors = np.linalg.eigh((offset - offset.conj().T) / 2j)[1]
        return [frame @ vectors[:, 0], frame @ vectors[:, -1]]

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
