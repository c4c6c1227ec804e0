"""What `adjoint`, `controlled`, `within` and `circuit` make of the gates and registers of a command."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from . import circuits
from .outcomes import afford, require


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
    own: object = None  # in a `circuit`, the only register that it may touch

    def qubits_of(self, view):
        if self.own and view.scopes != self.own.scopes:
            afford(view.wires)  # whether an empty view uses its register, the language leaves open
            require(set(view.wires) <= set(self.own.wires), "other register")
        require(set(view.wires).isdisjoint(self.spared), "touches a control")
        return view.wires

    def gates(self, circuit, view):
        require(not (self.is_unitary and circuit.is_noisy), "noise in a functor")
        return Gates(circuits.under(len(self.controls), circuit), [*self.controls, *self.qubits_of(view)])

    def controlled_by(self, view):
        qubits = self.qubits_of(view)
        controls, spared = (*self.controls, *qubits), (*self.spared, *qubits)
        return replace(self, is_unitary=True, controls=controls, spared=spared)

    def recording(self, **changes):
        return replace(self, is_unitary=True, events=[], **changes)


def as_circuit(events, wires):
    placed = (
        circuits.compound("place", len(wires), event.circuit, detail=[wires.index(qubit) for qubit in event.qubits])
        for event in events
        if isinstance(event, Gates)
    )
    return reduce(circuits.series, placed, circuits.idle(len(wires)))
