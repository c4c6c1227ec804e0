"""The gates that tools apply without defining them. Each has its tool's matrix, global phase included."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import pi

from ...core import Const, Prim, Term
from ..code import gate, in_series
from ..numbers.terms import Operand, op, shared, term
from .standard import LIBRARY, Gate, controlled, native, pause

# One of IQu's gates, its wires as digits, and its angles.
_Step = tuple[str, str, *tuple[Operand, ...]]


def _composed(name: str, angles: int, wires: int, steps: Callable[..., Sequence[_Step]]) -> Gate:
    def placed(step: _Step) -> Term:
        kind, on, *turns = step
        circuit = gate(kind, [term(each) for each in turns])
        if not on:
            return Prim("parallel", (circuit, Prim("idle", (Const(wires),))))
        if on == "01"[:wires]:
            return circuit
        return Prim("place", (Const(wires), *(Const(int(wire)) for wire in on), circuit), None, (1,) * len(on))

    def circuit(*given: Term) -> Term:
        return in_series([placed(step) for step in steps(*given)])

    return Gate(name, angles, wires, lambda given: shared(circuit, *given))


def _times(factor: float, angle: Operand) -> Term:
    return op("rmul", angle, factor)


def _about(theta: Operand, phi: Term) -> list[_Step]:
    """A rotation about an axis in the XY plane."""
    return [("U3", "0", theta, op("rsub", phi, pi / 2), op("rsub", pi / 2, phi))]


def _xx_yy(xx: Term, yy: Term) -> list[_Step]:
    return [("Rxx", "01", xx), ("Ryy", "01", yy)]


def _turned(wire: str, angle: Term, steps: Sequence[_Step]) -> list[_Step]:
    return [("Rz", wire, _times(-1.0, angle)), *steps, ("Rz", wire, angle)]


def _flipped(wires: str) -> Callable[[Term], list[_Step]]:
    flips: list[_Step] = [("Not", wire) for wire in wires]
    return lambda angle: [*flips, ("CPhase", "01", angle), *flips]


def _renamed(gates: dict[str, Gate], **names: str) -> list[Gate]:
    return [replace(gates[old], name=new) for new, old in names.items()]


def _by_name(*gates: Gate) -> dict[str, Gate]:
    return {each.name: each for each in gates}


# Qiskit's standard gates that neither library has.
_WELL_KNOWN = _by_name(
    *_renamed(LIBRARY[2], c3sx="c3sqrtx", rcccx="rc3x", cnot="cx"),
    Gate("ccz", 0, 3, controlled(1, native("CZ"))),
    *(Gate(f"c{name.lower()}", 0, 2, controlled(1, native(name))) for name in ("S", "Sdg", "SXdg")),
    _composed("r", 2, 1, _about),
    _composed("rzx", 1, 2, lambda theta: [("H", "1"), ("Rzz", "01", theta), ("H", "1")]),
    _composed("dcx", 0, 2, lambda: [("CNOT", "01"), ("CNOT", "10")]),
    _composed("iswap", 0, 2, lambda: [("S", "0"), ("S", "1"), ("CZ", "01"), ("SWAP", "01")]),
    _composed("ecr", 0, 2, lambda: [("S", "0"), ("Rx", "1", pi / 2), ("CNOT", "01"), ("Not", "0")]),
    _composed(
        "xx_plus_yy",
        2,
        2,
        lambda theta, beta: _turned("0", _times(-1.0, beta), _xx_yy(_times(0.5, theta), _times(0.5, theta))),
    ),
    _composed(
        "xx_minus_yy", 2, 2, lambda theta, beta: _turned("1", beta, _xx_yy(_times(0.5, theta), _times(-0.5, theta)))
    ),
    pause("delay", 1, 1),
)
_BRAKET = _by_name(
    *_renamed(LIBRARY[2], i="id", si="sdg", ti="tdg", v="sx", vi="sxdg", cv="csx", ccnot="ccx"),
    *_renamed(LIBRARY[2], phaseshift="p", cphaseshift="cp", xx="rxx", yy="ryy", zz="rzz"),
    *_renamed(_WELL_KNOWN, prx="r"),
    *(_composed(f"cphaseshift{bits}", 1, 2, _flipped(on)) for bits, on in (("00", "01"), ("01", "0"), ("10", "1"))),
    _composed("xy", 1, 2, lambda theta: _xx_yy(_times(-0.5, theta), _times(-0.5, theta))),
    _composed("pswap", 1, 2, lambda theta: [("CNOT", "01"), ("Phase", "1", theta), ("CNOT", "10"), ("CNOT", "01")]),
    _composed("gpi", 1, 1, lambda phi: _turned("0", phi, [("Not", "0")])),
    _composed("gpi2", 1, 1, lambda phi: _about(pi / 2, phi)),
    _composed("ms", 3, 2, lambda one, other, theta: _turned("0", one, _turned("1", other, [("Rxx", "01", theta)]))),
)
# What tket's `hqslib1.inc` and `hqslib1_dev.inc` add to `qelib1.inc`.
QUANTINUUM = _by_name(
    *_renamed(LIBRARY[2], Rz="rz", RZZ="rzz"),
    *_renamed(_WELL_KNOWN, U1q="r"),
    _composed("ZZ", 0, 2, lambda: [("Rzz", "01", pi / 2)]),
    _composed("Rxxyyzz", 3, 2, lambda xx, yy, zz: [*_xx_yy(xx, yy), ("Rzz", "01", zz)]),
    Gate("Rxxyyzz_zphase", 5, 2, None),
    pause("sleep", 1, 1),
    *(pause(f"{word}{wires}", 0, wires) for word in ("order", "group") for wires in range(2, 21)),
)
# What a name means where the file has not defined it. Version 2 must have included a library.
UNDEFINED = {2: _WELL_KNOWN, 3: LIBRARY[3] | _WELL_KNOWN | _BRAKET}
