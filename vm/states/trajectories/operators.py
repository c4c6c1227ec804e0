"""A channel as the gates of its Kraus operators: one that most often acts, and the others, which are its jumps.

A uniform picks one, by thinning. At or above the channel's `bound` no state could jump. Below it come first the jumps
that are multiples of unitaries, and so have fixed chances, and last a stretch in which the state must be looked at.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from ...circuits.channels import KRAUS, kraus_operators
from ...circuits.gates import GATE_BY_NAME, PAULI_GATES
from ...circuits.graph import Table
from ...circuits.matrices import standard_operations
from ..gate_queue import DAMPING, HEADER_WORDS, GateQueue, QueuedChannel, QueuedGate
from ..state import queued

NO_JUMP, LOOK = -1, -2

_ROUNDING = 1e-14
_NOT, _U3, _PHASE = (GATE_BY_NAME[name] for name in ("Not", "U3", "GlobalPhase"))

Record = QueuedGate | QueuedChannel


class Pure(Protocol):
    """A state that takes gates and dampings, and keeps its norm."""

    def run(self, gates: GateQueue) -> None: ...

    def chances(self, wires: np.ndarray) -> np.ndarray:
        """Of each outcome of a few wires, the first most significant."""


class Template:
    """Gates on a channel's own wires."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.gates = GateQueue.of(records)
        places: list[int] = []
        end = 0
        for each in records:
            first = end + HEADER_WORDS + len(each[1])
            end = first + sum(map(len, each[2:]))
            places += range(first, end)
        self._places = np.array(places, np.int64)
        self._wires = self.gates.words[self._places]

    def on(self, wires: np.ndarray) -> GateQueue:
        words = self.gates.words.copy()
        words[self._places] = wires[self._wires]
        return GateQueue(words, self.gates.count)


class _Effect(NamedTuple):
    """K†K, as its eigenvalues; and the gates into its eigenbasis and back, unless it is diagonal."""

    weights: np.ndarray
    turns: tuple[Template, Template] | None


class Operators:
    """`ends` are the running sums of the fixed chances. A Pauli channel's jump `k` is its product `k + 1`."""

    def __init__(self, is_pauli: bool, width: int, values: np.ndarray) -> None:
        self.is_pauli = is_pauli
        self._width = width
        self._templates: dict[int, Template] = {}
        if is_pauli:
            self.ends = np.minimum(values[1:].cumsum(), 1.0)
            self.bound = float(self.ends[-1])
            return
        stack = kraus_operators(KRAUS, width, values)
        sizes = np.linalg.svd(stack, compute_uv=False)
        usual = max(range(len(stack)), key=lambda each: (round(sizes[each, -1], 12), round(sizes[each].sum(), 12)))
        jumps = [each for each in range(len(stack)) if each != usual and sizes[each, 0]]
        fixed = [each for each in jumps if np.ptp(sizes[each]) <= _ROUNDING * sizes[each, 0]]
        others = [each for each in jumps if each not in fixed]
        self._matrices = stack[[*fixed, *others, usual]]
        self._unsure = [stack[each].conj().T @ stack[each] for each in others]
        self.ends = np.square(sizes[fixed, 0]).cumsum()
        self._fixed = float(self.ends[-1]) if fixed else 0.0
        self.bound = min(self._fixed + (float(np.linalg.eigvalsh(sum(self._unsure))[-1]) if others else 0.0), 1.0)

    def template(self, pick: int) -> Template:
        """Of a jump or NO_JUMP, up to a positive factor."""
        if pick not in self._templates:
            wires = tuple(range(self._width))
            records = _pauli(pick + 1, wires) if self.is_pauli else _operator(self._matrices[pick], wires)
            self._templates[pick] = Template(list(records))
        return self._templates[pick]

    @cached_property
    def _effects(self) -> list[_Effect]:
        effects, wires = [], tuple(range(self._width))
        for effect in self._unsure:
            if _is_diagonal(effect):
                effects.append(_Effect(effect.diagonal().real, None))
                continue
            weights, basis = np.linalg.eigh(effect)
            into, back = (Template(list(_unitary(each, wires))) for each in (basis.conj().T, basis))
            effects.append(_Effect(weights, (into, back)))
        return effects

    def look(self, state: Pure, wires: np.ndarray, uniforms: Sequence[float]) -> list[int]:
        """What each of these uniforms, which are past the fixed chances, picks in this state."""
        ends, plain, largest = [self._fixed], None, max(uniforms)
        for weights, turns in self._effects:
            if ends[-1] > largest:
                break
            if turns:
                state.run(turns[0].on(wires))
                chances = state.chances(wires)
                state.run(turns[1].on(wires))
            else:
                chances = plain = state.chances(wires) if plain is None else plain
            ends.append(ends[-1] + max(float(weights @ chances), 0.0))
        found = np.searchsorted(ends, uniforms, "right").tolist()
        return [len(self.ends) + place - 1 if place < len(ends) else NO_JUMP for place in found]


@lru_cache(1 << 12)
def operators_of(is_pauli: bool, width: int, values: bytes) -> Operators:
    return Operators(is_pauli, width, np.frombuffer(values))


def _pauli(number: int, wires: tuple[int, ...]) -> Iterator[Record]:
    for wire in wires:
        if letter := number >> 2 * (wires[-1] - wire) & 3:
            yield QueuedGate(GATE_BY_NAME[PAULI_GATES["IXYZ"[letter]]], (), (wire,), ())


def _is_diagonal(matrix: np.ndarray) -> bool:
    return bool(abs(matrix - np.diag(matrix.diagonal())).max() <= _ROUNDING * abs(matrix).max())


def _operator(matrix: np.ndarray, wires: tuple[int, ...]) -> Iterator[Record]:
    """By its singular values, as dampings between two unitaries. Wires that it does not entangle go alone."""
    count = len(wires)
    for place in range(count if count > 1 else 0):
        tensor = np.moveaxis(matrix.reshape([2] * 2 * count), (place, count + place), (0, 1))
        left, sizes, right = np.linalg.svd(tensor.reshape(4, -1), full_matrices=False)
        if sizes[1] <= _ROUNDING * sizes[0]:
            yield from _operator(left[:, 0].reshape(2, 2), wires[place : place + 1])
            yield from _operator(right[0].reshape(len(matrix) // 2, -1), wires[:place] + wires[place + 1 :])
            return
    after, sizes, before = _singular_values(matrix)
    sizes = sizes / sizes.max()
    if sizes.min() > 1 - _ROUNDING:
        yield from _unitary(after @ before, wires)
        return
    yield from _unitary(before, wires)
    for bits, size in zip(product((0, 1), repeat=count), sizes.tolist(), strict=True):
        if size < 1 - _ROUNDING:
            around = [QueuedGate(_NOT, (), (wire,), ()) for wire, bit in zip(wires, bits, strict=True) if not bit]
            yield from around
            yield QueuedChannel(DAMPING, (size * (size > _ROUNDING),), wires)
            yield from around
    yield from _unitary(after, wires)


def _singular_values(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In any order. Where the columns are orthogonal already, nothing need come before."""
    if not _is_diagonal(matrix.conj().T @ matrix):
        return np.linalg.svd(matrix)
    sizes = np.linalg.norm(matrix, axis=0)
    is_kept = sizes > _ROUNDING * sizes.max()
    after = np.zeros_like(matrix)
    after[:, is_kept] = matrix[:, is_kept] / sizes[is_kept]
    if not is_kept.all():
        after[:, ~is_kept] = np.linalg.svd(after)[0][:, np.count_nonzero(is_kept) :]
    return after, sizes, np.eye(len(matrix), dtype=np.complex128)


def _unitary(matrix: np.ndarray, wires: tuple[int, ...]) -> Iterator[Record]:
    if abs(matrix - matrix[0, 0] * np.eye(len(matrix))).max() <= _ROUNDING:
        phase = float(np.angle(matrix[0, 0]))
    elif len(wires) > 1:
        yield from map(queued, standard_operations(Table("unitary", len(wires), 0, matrix), wires, (), False))
        return
    else:
        # An entry that is 0 has no phase, so only those of the first column are trusted to have one.
        top, bottom = matrix[:, 0] * (abs(matrix[:, 0]) > _ROUNDING)
        phase, lower = float(np.angle(top or 1)), float(np.angle(bottom or 1))
        last = float(np.angle(np.linalg.det(matrix))) - phase - lower
        yield QueuedGate(_U3, (2 * float(np.arctan2(abs(bottom), abs(top))), lower - phase, last), wires, ())
    if abs(phase) > _ROUNDING:
        yield QueuedGate(_PHASE, (phase,), (), ())
