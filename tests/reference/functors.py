"""What `adjoint`, `controlled`, `within` and `circuit` make of the gates and registers of a command."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from . import circuits
from .outcomes import require


class Gates(NamedTuple):
    circuit: circuits.Circuit
    qubits: list

    def undone(self):
        return Gates(circuits.reverse(self.circuit), self.qubits)


class Scratch(NamedTuple):
    """One end of a scratch register's life."""

    qubits: list
    is_last: bool

    def undone(self):
        return Scratch(self.qubits, not self.is_last)


def undone(events):
    return [event.undone() for event in reversed(events)]


@dataclass(frozen=True)
class Setting:
    """What the functors around a command ask of it."""

    is_unitary: bool = False  # it may not measure, and its registers are scratch
    events: list | None = None  # takes its `Gates` and `Scratch`, if they are not to happen yet
    controls: tuple = ()
    spared: tuple = ()  # the qubits that it may not touch
    wires: list | None = None  # the only qubits that it may touch, in a `circuit`

    def check(self, qubits):
        require(self.wires is None or all(qubit in self.wires for qubit in qubits), "other register")
        require(not any(qubit in self.spared for qubit in qubits), "touches a control")

    def gates(self, circuit, qubits):
        self.check(qubits)
        return Gates(circuits.under(len(self.controls), circuit), [*self.controls, *qubits])

    def controlled_by(self, qubits):
        self.check(qubits)
        return replace(self, is_unitary=True, controls=(*self.controls, *qubits), spared=(*self.spared, *qubits))

    def recording(self, **changes):
        return replace(self, is_unitary=True, events=[], **changes)


def as_circuit(events, wires):
    placed = (
        circuits.compound("place", len(wires), event.circuit, detail=[wires.index(qubit) for qubit in event.qubits])
        for event in events
        if isinstance(event, Gates)
    )
    return reduce(circuits.series, placed, circuits.idle(len(wires)))
