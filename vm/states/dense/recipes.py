"""Each gate as steps on one wire, or swaps, worked out from its record. `scalar.steps` has the layout of RECIPES."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...circuits.gates import GATE_BY_NAME, GATES, IDENTITY, Angle, Gate, Matrix
from .scalar import steps as layout

_PAULIS: dict[str, Sequence[complex]] = {
    "": (1, 0, 0, 0),
    "I": (1, 0, 0, 1),
    "X": (0, 1, 1, 0),
    "Y": (0, -1j, 1j, 0),
    "Z": (1, 0, 0, -1),
}
_NOT, _SWAP = (GATE_BY_NAME[name].matrix() for name in ("Not", "SWAP"))


class _Step(NamedTuple):
    """Wires are the gate's. `rotations` multiply, the first rightmost; without any, `entries` are the matrix."""

    kind: int
    is_controlled: bool
    controls: tuple[int, ...]
    targets: tuple[int, ...]
    entries: Sequence[complex]
    rotations: tuple[tuple[Angle, dict[str, float]], ...]


def _entries(matrix: Matrix) -> list[complex]:
    return [*(entry for row in matrix for entry in row), 0, 0, 0][:4]


def _steps(
    gate: Gate, angles: Sequence[Angle | float], wires: tuple[int, ...], controls: tuple[int, ...], is_controlled: bool
) -> Iterator[_Step]:
    controls, targets = controls + wires[: gate.controls], wires[gate.controls :]
    kind = layout.MATRIX if targets else layout.PHASE
    matrix = None if any(isinstance(angle, Angle) for angle in angles) else gate.matrix(*angles)
    if gate is IDENTITY:
        return
    if matrix is not None and (len(targets) < 2 or matrix == _SWAP):
        if matrix in (_NOT, _SWAP):
            kind = layout.NOT if matrix == _NOT else layout.SWAP
        elif targets and not any(entry.imag for entry in _entries(matrix)):
            kind = layout.REAL_MATRIX
        yield _Step(kind, is_controlled, controls, targets, _entries(_NOT if kind == layout.SWAP else matrix), ())
    elif gate.generator and len(targets) < 2 and isinstance(angles[0], Angle):
        yield _Step(kind, is_controlled, controls, targets, _PAULIS["I"], ((angles[0], gate.generator),))
    else:
        parts = gate.decomposition
        assert parts is not None, f"{gate.name} needs a decomposition"
        for steps, is_inner in (parts.around, False), (parts.inner, True), (parts.undone, False):
            for step in steps:
                on, its_angles = tuple([targets[wire] for wire in step.wires]), step.angles_from(angles, float)
                yield from _steps(
                    GATE_BY_NAME[step.gate], its_angles, on, controls * is_inner, is_controlled and is_inner
                )


def _recipe(gate: Gate) -> list[_Step]:
    """Rotations in a row on one wire are one step, and so one pass over the state."""
    found: list[_Step] = []
    for step in _steps(gate, [Angle(each) for each in range(gate.angles)], tuple(range(gate.width)), (), True):
        if found and found[-1][:4] == step[:4] and found[-1].rotations and step.rotations:
            step = step._replace(rotations=found.pop().rotations + step.rotations)
        found.append(step)
    return found


def _reals(entries: Sequence[complex]) -> bytes:
    return struct.pack("8d", *[part for entry in entries for part in (entry.real, entry.imag)])


def _rotation(angle: Angle, generator: dict[str, float]) -> bytes:
    """Where G/k has the eigenvalues 0 and ±1, exp(-iθG) = 1 - (G/k)² + (G/k)² cos kθ - i(G/k) sin kθ."""
    rate = sum(map(abs, generator.values()))
    a, b, c, d = unit = [sum([w / rate * _PAULIS[pauli][at] for pauli, w in generator.items()]) for at in range(4)]
    square = [a * a + b * c, a * b + b * d, c * a + d * c, c * b + d * d]
    rest = [one - entry for one, entry in zip(_PAULIS["" if "" in generator else "I"], square, strict=True)]
    parts = _reals(rest), _reals(square), _reals([-1j * entry for entry in unit])
    return struct.pack("qd", angle.position, rate) + b"".join(parts)


def _table(recipes: list[list[_Step]]) -> np.ndarray:
    starts, body = [len(recipes) + 1], bytearray()
    for gate, recipe in zip(GATES, recipes, strict=True):
        body += struct.pack("q", gate.width)
        for step in recipe:
            rotations = b"".join([_rotation(*each) for each in step.rotations])
            first, last = (step.targets[0], step.targets[-1]) if step.targets else (-1, -1)
            controls, length = sum([1 << wire for wire in step.controls]), layout.ROTATIONS + len(rotations) // 8
            body += struct.pack("6q", step.kind, step.is_controlled, controls, first, last, length)
            body += _reals(step.entries) + rotations
        starts.append(starts[0] + len(body) // 8)
    return np.frombuffer(bytearray(struct.pack(f"{len(starts)}q", *starts)) + body, np.int64)


_RECIPES = [_recipe(gate) for gate in GATES]
RECIPES = _table(_RECIPES)
MOST_STEPS = max(map(len, _RECIPES))
