"""The built-in gates, and those of `qelib1.inc` and `stdgates.inc`.

Version 2 cannot observe a global phase, so its gates have Qiskit's matrices, which are IQu's. Version 3 can, and
its specification gives `U`, `u2` and `u3` phases of their own.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import pi

from ....vm.bytecode.operands import ONE_GATE
from ....vm.circuits.gates import GATES
from ....vm.diagnostics.source import Span
from ... import core
from ...core import Const, Prim, Term
from ..code import gate, in_series, named
from ..numbers.terms import op
from .scope import Routine

Builder = Callable[[Sequence[Term]], Term]


@dataclass(slots=True, eq=False)
class Gate:
    """`circuit` and `phase` take the angles. An opaque gate has no circuit."""

    name: str
    angles: int
    wires: int
    circuit: Builder | None
    phase: Builder | None = None  # a global phase that `circuit` leaves out
    disputed: str = ""  # a gate in this one whose phase is not Qiskit's
    cost: int = 1  # how many gates are built to evaluate it
    span: Span | None = None  # of its name, if a file defines it
    binding: core.Val | core.Let | None = None
    is_pause: bool = False  # it only takes time, so its qubits need no wires
    routine: Routine | None = None  # stands for the circuit of a gate that resets
    uses: dict[Gate, None] = field(default_factory=dict)  # the defined gates in its body


def native(name: str) -> Builder:
    fixed = gate(name)
    return lambda angles: gate(name, angles) if angles else fixed


def controlled(count: int, target: Builder) -> Builder:
    return target if not count else lambda angles: Prim("control", (controlled(count - 1, target)(angles),))


def _u2(angles: Sequence[Term]) -> Term:
    return gate("U3", [Const(pi / 2), *angles])


def _phased_u3(angles: Sequence[Term]) -> Term:
    return Prim("parallel", (gate("GlobalPhase", angles[3:]), gate("U3", angles[:3])))


def _onto_last(wires: int, script: str) -> Builder:
    """A word is a gate on the last wire, and a number is the control of a `CNOT` onto it."""

    def step(word: str) -> Term:
        places = [Const(int(word)), Const(wires - 1)] if word.isdigit() else [Const(wires - 1)]
        return Prim(
            "place", (Const(wires), *places, gate("CNOT" if word.isdigit() else word)), None, (1,) * len(places)
        )

    return lambda _: in_series([step(word) for word in script.split()])


def _half_turn(angles: Sequence[Term]) -> Term:
    return op("rmul", angles[0], 0.5)


def _to_special_unitary(angles: Sequence[Term]) -> Term:
    return op("radd", op("rmul", angles[-2], -0.5), op("rmul", angles[-1], -0.5))


_NATIVE = {each.qasm: Gate(each.qasm, each.angles, each.width, native(each.name)) for each in GATES}
# A noise model knows these by the gate that they are. To IQu, `id` would be padding.
_SELF_NAMED = {*_NATIVE, "CX"} - {"id"}
_ALIASES = {"CX": "cx", "u": "U", "u3": "U", "u1": "p", "phase": "p", "cu1": "cp", "cphase": "cp"}
_DERIVED = (
    Gate("u0", 1, 1, lambda _: gate("Id")),
    Gate("u2", 2, 1, _u2),
    Gate("ch", 0, 2, controlled(1, native("H"))),
    Gate("csx", 0, 2, controlled(1, native("SX"))),
    *(Gate(f"cr{axis}", 1, 2, controlled(1, native(f"R{axis}"))) for axis in "xyz"),
    Gate("cu3", 3, 2, controlled(1, native("U3"))),
    Gate("cu", 4, 2, controlled(1, _phased_u3)),
    Gate("c3x", 0, 4, controlled(1, native("Toffoli"))),
    Gate("c4x", 0, 5, controlled(2, native("Toffoli"))),
    Gate("c3sqrtx", 0, 4, controlled(3, native("SX"))),
    Gate("rccx", 0, 3, _onto_last(3, "H T 1 Tdg 0 T 1 Tdg H")),
    Gate("rc3x", 0, 4, _onto_last(4, "H T 2 Tdg H 0 T 1 Tdg 0 T 1 Tdg H T 2 Tdg H")),
)
_AS_IN_QISKIT = _NATIVE | {alias: _NATIVE[name] for alias, name in _ALIASES.items()} | {g.name: g for g in _DERIVED}
_AS_SPECIFIED = (
    Gate("U", 3, 1, native("U3"), _half_turn, "U"),
    Gate("u3", 3, 1, native("U3"), _to_special_unitary, "u3"),
    Gate("u2", 2, 1, _u2, _to_special_unitary, "u2"),
)


def as_written(called: Gate, name: str, circuit: Term) -> Term:
    """The circuit of a call by this name, as one gate. A definition has named its own."""
    return circuit if called.span or called.is_pause or name in _SELF_NAMED else named(circuit, name, ONE_GATE)


def pause(name: str, angles: int, wires: int, span: Span | None = None) -> Gate:
    return Gate(name, angles, wires, lambda _: Prim("idle", (Const(wires),)), span=span, is_pause=True)


# Either include gives the gates of both, since Cirq writes `sxdg` against stdgates.inc, which lacks it.
LIBRARY = {2: _AS_IN_QISKIT, 3: _AS_IN_QISKIT | {each.name: each for each in _AS_SPECIFIED}}
BUILT_IN = {2: ("U", "CX"), 3: ("U", "gphase")}
GLOBAL_PHASE = _NATIVE["gphase"]
