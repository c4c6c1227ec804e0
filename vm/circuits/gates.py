"""The gate table. Everything that knows a gate by name reads it from here."""

from __future__ import annotations

from cmath import exp
from collections.abc import Callable
from math import cos, sin, sqrt
from typing import NamedTuple

Matrix = list[list[complex]]


class Gate(NamedTuple):
    """`controls` wires come first; where all are 1, `target_matrix(*angles)` acts on the `targets` wires after them."""

    name: str
    controls: int
    targets: int
    angles: int
    target_matrix: Callable[..., Matrix]
    adjoint_name: str
    qasm: str
    aliases: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return self.controls + self.targets

    def adjoint(self, angles: tuple[float, ...]) -> tuple[Gate, tuple[float, ...]]:
        # U3 alone has three angles, and its adjoint swaps the last two.
        reordered = angles[:1] + angles[:0:-1]
        return GATE_BY_NAME[self.adjoint_name], tuple(-angle for angle in reordered)


def _fixed(*rows: list[complex]) -> Callable[[], Matrix]:
    return lambda: [list(row) for row in rows]


def _rx(theta: float) -> Matrix:
    return [[cos(theta / 2), -1j * sin(theta / 2)], [-1j * sin(theta / 2), cos(theta / 2)]]


def _ry(theta: float) -> Matrix:
    return [[cos(theta / 2), -sin(theta / 2)], [sin(theta / 2), cos(theta / 2)]]


def _rz(theta: float) -> Matrix:
    return [[exp(-0.5j * theta), 0], [0, exp(0.5j * theta)]]


def _phase(theta: float) -> Matrix:
    return [[1, 0], [0, exp(1j * theta)]]


def _u3(theta: float, phi: float, lam: float) -> Matrix:
    c, s = cos(theta / 2), sin(theta / 2)
    return [[c, -exp(1j * lam) * s], [exp(1j * phi) * s, exp(1j * phi) * exp(1j * lam) * c]]


def _rxx(theta: float) -> Matrix:
    c, s = cos(theta / 2), -1j * sin(theta / 2)
    return [[c, 0, 0, s], [0, c, s, 0], [0, s, c, 0], [s, 0, 0, c]]


def _rzz(theta: float) -> Matrix:
    even, odd = exp(-0.5j * theta), exp(0.5j * theta)
    return [[even, 0, 0, 0], [0, odd, 0, 0], [0, 0, odd, 0], [0, 0, 0, even]]


_ROOT_HALF = sqrt(0.5)
_NOT = _fixed([0, 1], [1, 0])
_Y = _fixed([0, -1j], [1j, 0])
_Z = _fixed([1, 0], [0, -1])
_SWAP = _fixed([1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1])

# Bytecode names a gate by its position, so a new gate goes at the end.
GATES = (
    Gate("Id", 0, 1, 0, _fixed([1, 0], [0, 1]), "Id", "id"),
    Gate("Not", 0, 1, 0, _NOT, "Not", "x", ("X", "PauliX")),
    Gate("PauliY", 0, 1, 0, _Y, "PauliY", "y"),
    Gate("Z", 0, 1, 0, _Z, "Z", "z", ("PauliZ",)),
    Gate("H", 0, 1, 0, _fixed([_ROOT_HALF, _ROOT_HALF], [_ROOT_HALF, -_ROOT_HALF]), "H", "h"),
    Gate("S", 0, 1, 0, _fixed([1, 0], [0, 1j]), "Sdg", "s"),
    Gate("Sdg", 0, 1, 0, _fixed([1, 0], [0, -1j]), "S", "sdg"),
    Gate("T", 0, 1, 0, _fixed([1, 0], [0, _ROOT_HALF * (1 + 1j)]), "Tdg", "t"),
    Gate("Tdg", 0, 1, 0, _fixed([1, 0], [0, _ROOT_HALF * (1 - 1j)]), "T", "tdg"),
    Gate("SX", 0, 1, 0, _fixed([0.5 + 0.5j, 0.5 - 0.5j], [0.5 - 0.5j, 0.5 + 0.5j]), "SXdg", "sx"),
    Gate("SXdg", 0, 1, 0, _fixed([0.5 - 0.5j, 0.5 + 0.5j], [0.5 + 0.5j, 0.5 - 0.5j]), "SX", "sxdg"),
    Gate("Rx", 0, 1, 1, _rx, "Rx", "rx"),
    Gate("Ry", 0, 1, 1, _ry, "Ry", "ry"),
    Gate("Rz", 0, 1, 1, _rz, "Rz", "rz"),
    Gate("Phase", 0, 1, 1, _phase, "Phase", "p"),
    Gate("U3", 0, 1, 3, _u3, "U3", "U"),
    Gate("CNOT", 1, 1, 0, _NOT, "CNOT", "cx", ("CX",)),
    Gate("CY", 1, 1, 0, _Y, "CY", "cy"),
    Gate("CZ", 1, 1, 0, _Z, "CZ", "cz"),
    Gate("SWAP", 0, 2, 0, _SWAP, "SWAP", "swap"),
    Gate("CPhase", 1, 1, 1, _phase, "CPhase", "cp"),
    Gate("Rxx", 0, 2, 1, _rxx, "Rxx", "rxx"),
    Gate("Rzz", 0, 2, 1, _rzz, "Rzz", "rzz"),
    Gate("Toffoli", 2, 1, 0, _NOT, "Toffoli", "ccx", ("CCX",)),
    Gate("Fredkin", 1, 2, 0, _SWAP, "Fredkin", "cswap", ("CSWAP",)),
    Gate("GlobalPhase", 0, 0, 1, lambda theta: [[exp(1j * theta)]], "GlobalPhase", "gphase"),
)

GATE_BY_NAME = {name: gate for gate in GATES for name in (gate.name, *gate.aliases)}
GATE_NUMBER = {gate.name: number for number, gate in enumerate(GATES)}
