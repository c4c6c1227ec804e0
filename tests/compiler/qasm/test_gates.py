"""Matrices, global phases and modifiers, against the specification's formulas."""

import cmath
import math
import random
from functools import reduce

import numpy as np
import pytest

from iquvm.compiler.terms import subterms

from .support import V2, V3, assert_close, program, underlined, unit, unitary

THETA, PHI, LAMBDA, GAMMA = 0.7, -1.9, 8.3, 0.4
ANGLES = f"({THETA}, {PHI}, {LAMBDA})"
ID, X, Y, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
SWAP = np.eye(4)[[0, 2, 1, 3]]


def turn(angle):
    return cmath.exp(1j * angle)


def u(theta, phi, lam):
    plus, minus = 1 + turn(theta), 1 - turn(theta)
    return np.array([[plus, -1j * turn(lam) * minus], [1j * turn(phi) * minus, turn(phi + lam) * plus]]) / 2


def u3(theta, phi, lam):
    return turn(-(theta + phi + lam) / 2) * u(theta, phi, lam)


def phase(angle):
    return np.diag([1, turn(angle)])


def rotation(pauli, angle=THETA):
    return math.cos(angle / 2) * ID - 1j * math.sin(angle / 2) * pauli


def block_diag(*blocks):
    matrix = np.zeros((sum(map(len, blocks)),) * 2, complex)
    at = 0
    for block in blocks:
        matrix[at : at + len(block), at : at + len(block)] = block
        at += len(block)
    return matrix


def controlled(matrix):
    return block_diag(np.eye(len(matrix)), matrix)


SPECIFIED = {
    f"U{ANGLES}": u(THETA, PHI, LAMBDA),
    f"u3{ANGLES}": u3(THETA, PHI, LAMBDA),
    f"u2({PHI}, {LAMBDA})": u3(math.pi / 2, PHI, LAMBDA),
    **{f"{name}({THETA})": phase(THETA) for name in ("p", "phase", "u1")},
    **{f"{name}({THETA})": controlled(phase(THETA)) for name in ("cp", "cphase")},
    **{"id": ID, "x": X, "y": Y, "z": Z, "h": (X + Z) / math.sqrt(2)},
    **{"s": phase(math.pi / 2), "sdg": phase(-math.pi / 2), "t": phase(math.pi / 4), "tdg": phase(-math.pi / 4)},
    "sx": turn(math.pi / 4) * rotation(X, math.pi / 2),
    **{f"r{axis}({THETA})": rotation(pauli) for axis, pauli in zip("xyz", (X, Y, Z), strict=True)},
    **{f"cr{axis}({THETA})": controlled(rotation(pauli)) for axis, pauli in zip("xyz", (X, Y, Z), strict=True)},
    **{"cx": controlled(X), "CX": controlled(X), "cy": controlled(Y), "cz": controlled(Z)},
    "ch": controlled((X + Z) / math.sqrt(2)),
    f"cu({THETA}, {PHI}, {LAMBDA}, {GAMMA})": controlled(turn(GAMMA - THETA / 2) * u(THETA, PHI, LAMBDA)),
    **{"swap": SWAP, "ccx": controlled(controlled(X)), "cswap": controlled(SWAP)},
}


def on_all(call, matrix, before=""):
    wires = len(matrix).bit_length() - 1
    return f"{V3}{before} qubit[{wires}] q; {call} {', '.join(f'q[{wire}]' for wire in range(wires))};"


@pytest.mark.parametrize(("call", "matrix"), SPECIFIED.items(), ids=SPECIFIED)
def test_standard_gate_alone_and_under_control(call, matrix):
    assert_close(unitary(on_all(call, matrix)), matrix)
    assert_close(unitary(on_all(f"ctrl @ {call}", controlled(matrix))), controlled(matrix))


BASE = turn(GAMMA) * u(THETA, PHI, LAMBDA) @ rotation(Y)
MODIFIED = {
    "": BASE,
    "inv @": BASE.conj().T,
    "inv @ inv @": BASE,
    "pow(3) @": np.linalg.matrix_power(BASE, 3),
    "pow(0) @": ID,
    "pow(-2) @": np.linalg.matrix_power(BASE, -2),
    "pow(2.0) @ inv @ pow(n) @": np.linalg.matrix_power(BASE, 6),
    "ctrl @": controlled(BASE),
    "negctrl @": block_diag(BASE, ID),
    "ctrl(2) @ inv @": block_diag(np.eye(6), BASE.conj().T),
    "negctrl @ pow(2) @ ctrl @": block_diag(ID, BASE @ BASE, ID, ID),
    "ctrl @ negctrl(2) @": block_diag(np.eye(8), BASE, np.eye(6)),
}


@pytest.mark.parametrize(("modifiers", "matrix"), MODIFIED.items(), ids=MODIFIED)
def test_modifiers_keep_the_phase_of_a_defined_gate(modifiers, matrix):
    before = f"gate g(t) a {{ ry(t) a; U(t, {PHI}, {LAMBDA}) a; gphase({GAMMA}); }} int n; n = -3;"
    assert_close(unitary(on_all(f"{modifiers} g({THETA})", matrix, before)), matrix)


@pytest.mark.parametrize(
    ("statements", "matrix"),
    [
        ("gphase(0.3);", turn(0.3) * np.eye(4)),
        ("gphase(0.3) q;", turn(0.3) * np.eye(4)),
        ("inv @ gphase(0.3);", turn(-0.3) * np.eye(4)),
        ("ctrl @ gphase(0.3) q[0];", np.kron(phase(0.3), ID)),
        ("ctrl @ gphase(0.3) q[1], q[0];", np.kron(ID, phase(0.3))),
        ("negctrl @ gphase(0.3) q[1];", np.kron(ID, np.diag([turn(0.3), 1]))),
        ("for int i in [1:3] gphase(i);", turn(6) * np.eye(4)),
        ("for int i in [1:3] { gphase(1); if (i == 2) break; gphase(10); }", turn(12) * np.eye(4)),
        ("U(1, 2, 3) q;", np.kron(u(1, 2, 3), u(1, 2, 3))),
        ("gate e { gphase(1); } e; e();", turn(2) * np.eye(4)),
    ],
)
def test_global_phase(statements, matrix):
    assert_close(unitary(f"{V3}qubit[2] q; {statements}"), matrix)


def test_first_qubit_of_the_first_register_is_wire_0():
    assert_close(unitary(f"{V2}qreg a[1]; x a; qreg b[2]; z b[1];"), np.kron(np.kron(X, ID), Z))


def test_a_long_circuit_keeps_its_order_and_phase():
    generator = random.Random(1)
    gates = {"h q[0];": np.kron(SPECIFIED["h"], ID), "t q[1];": np.kron(ID, SPECIFIED["t"]), "n += 1;": np.eye(4)}
    gates |= {"cx q[0], q[1];": controlled(X), "cx q[1], q[0];": SWAP @ controlled(X) @ SWAP}
    gates |= {f"U{ANGLES} q[1];": np.kron(ID, u(THETA, PHI, LAMBDA))}
    chosen = generator.choices(list(gates), k=3000)
    expected = reduce(np.matmul, [gates[each] for each in reversed(chosen)])
    assert_close(unitary(f"{V3}qubit[2] q; int n; {''.join(chosen)}"), expected)


def test_angles_of_a_gate_are_not_wrapped():
    assert_close(unitary(f"{V3}gate g(t) a {{ rx(t / 2) a; }} qubit q; g(-4 * pi) q;"), -ID)


def test_a_library_gate_may_be_defined_again_and_share_its_name_with_a_register():
    assert_close(unitary(f"{V2}gate sx a {{ x a; }} qreg x[1]; sx x;"), X)


@pytest.mark.parametrize(("call", "warns"), [("U(1,2,3)", 1), ("U(0,2,3)", 0), ("g", 1), ("u2(0,1)", 1), ("rx(1)", 0)])
def test_control_of_a_phase_that_qiskit_disputes_warns(call, warns):
    warnings = unit(f"{V3}gate g a {{ u3(1,2,3) a; }} qubit[2] q; {call} q[0]; ctrl @ {call} q[0], q[1];").warnings
    assert [(each.code, underlined(each)) for each in warnings] == [("W0861", f"ctrl @ {call} q[0], q[1]")] * warns


@pytest.mark.parametrize("angle", ["", "(t)"])
def test_gates_that_double_are_not_expanded(angle):
    levels = "".join(f"gate g{n + 1}{angle} a {{ g{n}{angle} a; g{n}{angle} a; }}\n" for n in range(30))
    text = f"{V2}gate g0{angle} a {{ x a; }}\n{levels} qreg q[1]; g30{angle and '(1)'} q[0];"
    assert sum(1 for _ in subterms(unit(text).term)) < 1000
    assert sum(program(text).run().value.gate_counts().values()) == 2**30
