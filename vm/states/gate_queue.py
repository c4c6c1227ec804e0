"""The form in which a state gets its gates: by number, with their angles and qubits.

A queue is an array of words, with a record for each gate:

    GATE | ANGLES | QUBITS | the bits of each angle | the controls around the gate, and then its own wires

`ANGLES` and `QUBITS` are counts. No gate is inverted: its adjoint stands in its place.

A channel has a negative number for its GATE, the values of its form for its angles, and no controls. It makes a state
mixed, unless it is a DRAWN_KRAUS. That has one more first angle: a uniform, from which the state picks an operator.
A DAMPING is a part of such an operator: where all its wires are 1 it scales by its angle, and then it renormalises.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..circuits.gates import GATES, Gate

GATE, ANGLES, QUBITS = range(3)
HEADER_WORDS = 3
PAULI_CHANNEL, KRAUS_CHANNEL, DRAWN_KRAUS, DAMPING = -1, -2, -3, -4

# What the loop knows of a gate. The adjoint's angles are the negated ones at the positions from ADJOINT_ANGLES on.
WIDTH, CONTROLS, ANGLE_COUNT, ADJOINT, ADJOINT_ANGLES = range(5)
MOST_ANGLES = max(gate.angles for gate in GATES)
MOST_WIRES = max(gate.width for gate in GATES)
FACT_WORDS = ADJOINT_ANGLES + MOST_ANGLES


def _facts(gate: Gate) -> list[int]:
    adjoint, _ = gate.adjoint([0.0] * gate.angles)
    positions = gate.inverse.angles_from(range(gate.angles), int)
    return [gate.width, gate.controls, gate.angles, adjoint.number, *positions, *[0] * FACT_WORDS][:FACT_WORDS]


GATE_FACTS = np.array([_facts(gate) for gate in GATES], np.int64).ravel()


class QueuedGate(NamedTuple):
    """`gate` acts on `qubits` where every one of `controls` is 1."""

    gate: Gate
    angles: Sequence[float]
    qubits: Sequence[int]
    controls: Sequence[int]


class QueuedChannel(NamedTuple):
    kind: int
    values: Sequence[float]
    qubits: Sequence[int]


class GateQueue:
    """`words` are only lent: a state that applies its gates later must copy them."""

    __slots__ = ("words", "count")

    def __init__(self, words: np.ndarray, count: int) -> None:
        self.words = words
        self.count = count

    @classmethod
    def of(cls, gates: Iterable[QueuedGate | QueuedChannel]) -> GateQueue:
        words: list[int] = []
        angles: dict[int, float] = {}
        count = 0
        for each in gates:
            number, own_angles, qubits, controls = (
                (each.gate.number, *each[1:]) if isinstance(each, QueuedGate) else (*each, ())
            )
            count += 1
            words += number, len(own_angles), len(controls) + len(qubits)
            angles.update(enumerate(own_angles, len(words)))
            words += *[0] * len(own_angles), *controls, *qubits
        array = np.array(words, np.int64)
        array.view(np.float64)[list(angles)] = list(angles.values())
        return cls(array, count)

    def cut(self, count: int) -> tuple[GateQueue, GateQueue]:
        """So many first records, and the rest."""
        end = 0
        for _ in range(count):
            end += HEADER_WORDS + int(self.words[end + ANGLES] + self.words[end + QUBITS])
        return GateQueue(self.words[:end], count), GateQueue(self.words[end:], self.count - count)

    def __iter__(self) -> Iterator[QueuedGate]:
        """It holds no channel."""
        words, reals = self.words.tolist(), self.words.view(np.float64).tolist()
        end = 0
        for _ in range(self.count):
            gate, first_angle = GATES[words[end + GATE]], end + HEADER_WORDS
            first_qubit = first_angle + words[end + ANGLES]
            end = first_qubit + words[end + QUBITS]
            own = end - gate.width
            yield QueuedGate(gate, reals[first_angle:first_qubit], words[own:end], words[first_qubit:own])
