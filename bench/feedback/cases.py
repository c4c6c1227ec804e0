"""Each case is one list of steps, from which every simulator's program is written."""

from __future__ import annotations

import math
import random
from typing import NamedTuple


class Gate(NamedTuple):
    """It acts only if the classical `bits`, the first least significant, have this `value`."""

    name: str
    wires: tuple[int, ...]
    angle: float | None = None
    bits: tuple[int, ...] = ()
    value: int = 0


class Measure(NamedTuple):
    wire: int
    bit: int


class Reset(NamedTuple):
    wire: int


Step = Gate | Measure | Reset


class Case(NamedTuple):
    """`steps` run `rounds` times. The result is then a measurement of the wires `read`, the first most significant."""

    qubits: int
    steps: list[Step]
    read: tuple[int, ...]
    rounds: int = 1

    @property
    def bits(self) -> int:
        return 1 + max(step.bit for step in self.steps if isinstance(step, Measure))


def adaptive(qubits: int, rng: random.Random) -> Case:
    """Four times: rotations, a ring of CNOTs, a measurement, and a gate that depends on it."""
    steps: list[Step] = []
    for turn in range(4):
        steps += [Gate(name, (wire,), rng.uniform(0, math.tau)) for wire in range(qubits) for name in ("ry", "rz")]
        steps += [Gate("cx", (wire, (wire + 1) % qubits)) for wire in range(qubits)]
        steps += [Measure(turn, turn), Gate("h", (turn + 1,), None, (turn,), 1)]
    return Case(qubits, steps, tuple(range(qubits)))


def teleportation() -> Case:
    steps: list[Step] = [
        Gate("ry", (0,), 1.0),
        Gate("h", (1,)),
        Gate("cx", (1, 2)),
        Gate("cx", (0, 1)),
        Gate("h", (0,)),
    ]
    steps += [Measure(0, 0), Measure(1, 1), Gate("x", (2,), None, (1,), 1), Gate("z", (2,), None, (0,), 1)]
    return Case(3, steps, (2,))


def repetition_code(rounds: int, error: float = 0.05) -> Case:
    """Three data qubits and two for the syndrome. Wire 3 is first a coin, tossed for an error on each data qubit."""
    steps: list[Step] = []
    for wire in range(3):
        steps += [Gate("ry", (3,), 2 * math.asin(math.sqrt(error))), Gate("cx", (3, wire)), Reset(3)]
    steps += [Gate("cx", pair) for pair in ((0, 3), (1, 3), (1, 4), (2, 4))]
    steps += [Measure(3, 0), Measure(4, 1), Reset(3), Reset(4)]
    steps += [Gate("x", (wire,), None, (0, 1), syndrome) for wire, syndrome in enumerate((1, 3, 2))]
    return Case(5, steps, (0, 1, 2), rounds)
