"""The gate table. A record here is all that a gate needs to be parsed, run, drawn, reversed and exported."""

from __future__ import annotations

from cmath import exp
from collections.abc import Callable, Sequence
from math import cos, pi, sin, sqrt
from typing import NamedTuple, TypeVar

Matrix = list[list[complex]]
T = TypeVar("T")


class Angle(NamedTuple):
    """One of a gate's own angles."""

    position: int


THETA, PHI, LAMBDA = map(Angle, range(3))


class Step(NamedTuple):
    """A gate on some of another gate's targets, which are counted from 0."""

    gate: str
    wires: tuple[int, ...]
    angles: tuple[Angle | float, ...]

    def angles_from(self, own: Sequence[T], constant: Callable[[float], T]) -> tuple[T, ...]:
        return tuple([own[each.position] if isinstance(each, Angle) else constant(each) for each in self.angles])


class Decomposition(NamedTuple):
    """`around`, then `inner`, then `around` undone, global phase included. Only `inner` needs a gate's controls.

    The angles of `around` are constants.
    """

    around: tuple[Step, ...]
    inner: tuple[Step, ...]

    @property
    def undone(self) -> list[Step]:
        steps = []
        for step in reversed(self.around):
            gate, angles = GATE_BY_NAME[step.gate].adjoint(step.angles_from((), float))
            steps.append(Step(gate.name, step.wires, angles))
        return steps


class Gate(NamedTuple):
    """`controls` wires come first; where all are 1, the gate acts on the `targets` wires after them."""

    number: int  # files name a gate by it, so a released one never changes
    names: tuple[str, ...]  # in IQu, the usual one first
    qasm: str
    symbol: str  # in drawings
    controls: int
    targets: int
    # What follows is about the targets alone.
    matrix: Callable[..., Matrix]
    inverse: Step  # once its angles are negated
    generator: dict[str, float] | None  # the weights of Pauli strings that add up to G, if the matrix is exp(-iθG)
    decomposition: Decomposition | None  # None for the few gates that export and the dense method know as they are

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def width(self) -> int:
        return self.controls + self.targets

    @property
    def angles(self) -> int:
        return len(self.inverse.angles)

    def adjoint(self, angles: Sequence[float]) -> tuple[Gate, tuple[float, ...]]:
        return GATE_BY_NAME[self.inverse.gate], tuple([-angle for angle in self.inverse.angles_from(angles, float)])


def _gate(
    number: int,
    names: str,
    qasm: str,
    symbol: str,
    *,
    controls: int,
    targets: int,
    matrix: Callable[..., Matrix],
    inverse: tuple[str, *tuple[Angle, ...]] | str,
    generator: dict[str, float] | None,
    decomposition: Decomposition | None,
) -> Gate:
    name, *angles = (inverse,) if isinstance(inverse, str) else inverse
    undoing = Step(name, tuple(range(targets)), tuple(angles))
    return Gate(
        number, tuple(names.split()), qasm, symbol, controls, targets, matrix, undoing, generator, decomposition
    )


def _on(wires: int | tuple[int, ...], gate: str, *angles: Angle | float) -> Step:
    return Step(gate, (wires,) if isinstance(wires, int) else wires, angles)


def _as(*inner: Step, within: Sequence[Step] = ()) -> Decomposition:
    return Decomposition(tuple(within), inner)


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


def _ryy(theta: float) -> Matrix:
    c, s = cos(theta / 2), 1j * sin(theta / 2)
    return [[c, 0, 0, s], [0, c, -s, 0], [0, -s, c, 0], [s, 0, 0, c]]


def _rzz(theta: float) -> Matrix:
    even, odd = exp(-0.5j * theta), exp(0.5j * theta)
    return [[even, 0, 0, 0], [0, odd, 0, 0], [0, 0, odd, 0], [0, 0, 0, even]]


_ROOT_HALF = sqrt(0.5)
_NOT = _fixed([0, 1], [1, 0])
_Y = _fixed([0, -1j], [1j, 0])
_Z = _fixed([1, 0], [0, -1])
_SWAP = _fixed([1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1])

# fmt: off
GATES = (
    _gate(0, "Id", "id", "Id", controls=0, targets=1, matrix=_fixed([1, 0], [0, 1]),
          inverse="Id", generator=None, decomposition=_as()),
    _gate(1, "Not X PauliX", "x", "X", controls=0, targets=1, matrix=_NOT,
          inverse="Not", generator=None, decomposition=None),
    _gate(2, "PauliY", "y", "Y", controls=0, targets=1, matrix=_Y,
          inverse="PauliY", generator=None, decomposition=_as(_on(0, "Not"), within=[_on(0, "Sdg")])),
    _gate(3, "Z PauliZ", "z", "Z", controls=0, targets=1, matrix=_Z,
          inverse="Z", generator=None, decomposition=None),
    _gate(4, "H", "h", "H", controls=0, targets=1, matrix=_fixed([_ROOT_HALF, _ROOT_HALF], [_ROOT_HALF, -_ROOT_HALF]),
          inverse="H", generator=None, decomposition=_as(_on(0, "Z"), within=[_on(0, "Ry", -pi / 4)])),
    _gate(5, "S", "s", "S", controls=0, targets=1, matrix=_fixed([1, 0], [0, 1j]),
          inverse="Sdg", generator=None, decomposition=_as(_on(0, "Phase", pi / 2))),
    _gate(6, "Sdg", "sdg", "S†", controls=0, targets=1, matrix=_fixed([1, 0], [0, -1j]),
          inverse="S", generator=None, decomposition=_as(_on(0, "Phase", -pi / 2))),
    _gate(7, "T", "t", "T", controls=0, targets=1, matrix=_fixed([1, 0], [0, _ROOT_HALF * (1 + 1j)]),
          inverse="Tdg", generator=None, decomposition=_as(_on(0, "Phase", pi / 4))),
    _gate(8, "Tdg", "tdg", "T†", controls=0, targets=1, matrix=_fixed([1, 0], [0, _ROOT_HALF * (1 - 1j)]),
          inverse="T", generator=None, decomposition=_as(_on(0, "Phase", -pi / 4))),
    _gate(9, "SX", "sx", "√X", controls=0, targets=1, matrix=_fixed([0.5 + 0.5j, 0.5 - 0.5j], [0.5 - 0.5j, 0.5 + 0.5j]),
          inverse="SXdg", generator=None, decomposition=_as(_on(0, "S"), within=[_on(0, "H")])),
    _gate(10, "SXdg", "sxdg", "√X†", controls=0, targets=1,
          matrix=_fixed([0.5 - 0.5j, 0.5 + 0.5j], [0.5 + 0.5j, 0.5 - 0.5j]),
          inverse="SX", generator=None, decomposition=_as(_on(0, "Sdg"), within=[_on(0, "H")])),
    _gate(11, "Rx", "rx", "Rx", controls=0, targets=1, matrix=_rx,
          inverse=("Rx", THETA), generator={"X": 0.5}, decomposition=_as(_on(0, "Rz", THETA), within=[_on(0, "H")])),
    _gate(12, "Ry", "ry", "Ry", controls=0, targets=1, matrix=_ry,
          inverse=("Ry", THETA), generator={"Y": 0.5},
          decomposition=_as(_on(0, "Rz", THETA), within=[_on(0, "Sdg"), _on(0, "H")])),
    _gate(13, "Rz", "rz", "Rz", controls=0, targets=1, matrix=_rz,
          inverse=("Rz", THETA), generator={"Z": 0.5}, decomposition=None),
    _gate(14, "Phase", "p", "P", controls=0, targets=1, matrix=_phase,
          inverse=("Phase", THETA), generator={"I": -0.5, "Z": 0.5}, decomposition=None),
    _gate(15, "U3", "U", "U", controls=0, targets=1, matrix=_u3,
          inverse=("U3", THETA, LAMBDA, PHI), generator=None,
          decomposition=_as(_on(0, "Phase", LAMBDA), _on(0, "Ry", THETA), _on(0, "Phase", PHI))),
    _gate(16, "CNOT CX", "cx", "X", controls=1, targets=1, matrix=_NOT,
          inverse="CNOT", generator=None, decomposition=_as(_on(0, "Not"))),
    _gate(17, "CY", "cy", "Y", controls=1, targets=1, matrix=_Y,
          inverse="CY", generator=None, decomposition=_as(_on(0, "PauliY"))),
    _gate(18, "CZ", "cz", "Z", controls=1, targets=1, matrix=_Z,
          inverse="CZ", generator=None, decomposition=_as(_on(0, "Z"))),
    _gate(19, "SWAP", "swap", "×", controls=0, targets=2, matrix=_SWAP,
          inverse="SWAP", generator=None, decomposition=_as(_on((0, 1), "CNOT"), within=[_on((1, 0), "CNOT")])),
    _gate(20, "CPhase", "cp", "P", controls=1, targets=1, matrix=_phase,
          inverse=("CPhase", THETA), generator={"I": -0.5, "Z": 0.5}, decomposition=_as(_on(0, "Phase", THETA))),
    _gate(21, "Rxx", "rxx", "Rxx", controls=0, targets=2, matrix=_rxx,
          inverse=("Rxx", THETA), generator={"XX": 0.5},
          decomposition=_as(_on(0, "Rx", THETA), within=[_on((0, 1), "CNOT")])),
    _gate(22, "Rzz", "rzz", "Rzz", controls=0, targets=2, matrix=_rzz,
          inverse=("Rzz", THETA), generator={"ZZ": 0.5},
          decomposition=_as(_on(1, "Rz", THETA), within=[_on((0, 1), "CNOT")])),
    _gate(23, "Toffoli CCX", "ccx", "X", controls=2, targets=1, matrix=_NOT,
          inverse="Toffoli", generator=None, decomposition=_as(_on(0, "Not"))),
    _gate(24, "Fredkin CSWAP", "cswap", "×", controls=1, targets=2, matrix=_SWAP,
          inverse="Fredkin", generator=None, decomposition=_as(_on((0, 1), "SWAP"))),
    _gate(25, "GlobalPhase", "gphase", "P", controls=0, targets=0, matrix=lambda theta: [[exp(1j * theta)]],
          inverse=("GlobalPhase", THETA), generator={"": -1.0}, decomposition=None),
    _gate(26, "Ryy", "ryy", "Ryy", controls=0, targets=2, matrix=_ryy,
          inverse=("Ryy", THETA), generator={"YY": 0.5},
          decomposition=_as(_on(0, "Ry", THETA), within=[_on((0, 1), "CY")])),
)
# fmt: on
assert all(gate.number == place for place, gate in enumerate(GATES)), f"a new gate goes last, as {len(GATES) - 1}"

GATE_BY_NAME = {name: gate for gate in GATES for name in gate.names}
# Padding: it is not counted, drawn, exported or handed to a state.
IDENTITY = GATE_BY_NAME["Id"]
PAULI_GATES = {"I": "Id", "X": "Not", "Y": "PauliY", "Z": "Z"}
