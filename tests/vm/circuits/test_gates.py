"""Each gate's record against itself: its matrix is the judge of every other field, and of all that they feed."""

from functools import reduce

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import iquvm
from iquvm.vm.circuits.gates import GATE_BY_NAME, GATES

PAULIS = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
ANGLES = 0.4, -1.3, 2.2, 0.9


def whole(gate, angles, controls=0):
    side = 1 << gate.width + controls
    return block_diag(np.eye(side - (1 << gate.targets)), gate.matrix(*angles))


def product(steps, angles, width):
    total = np.eye(1 << width, dtype=complex).reshape([2] * width + [-1])
    for step in steps:
        front = np.moveaxis(total, step.wires, range(len(step.wires)))
        matrix = whole(GATE_BY_NAME[step.gate], step.angles_from(angles, float))
        front = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
        total = np.moveaxis(front, range(len(step.wires)), step.wires)
    return total.reshape(1 << width, -1)


def close(one, other):
    return np.abs(np.subtract(one, other)).max() < 1e-13


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: gate.name)
def test_record(gate):
    angles = ANGLES[: gate.angles]
    matrix = np.array(gate.matrix(*angles))
    assert close(matrix @ matrix.conj().T, np.eye(1 << gate.targets))

    adjoint, its_angles = gate.adjoint(angles)
    assert close(whole(adjoint, its_angles), whole(gate, angles).conj().T)

    if gate.generator:
        terms = [weight * reduce(np.kron, map(PAULIS.get, word), np.eye(1)) for word, weight in gate.generator.items()]
        assert gate.angles == 1 and close(expm(-1j * angles[0] * sum(terms)), matrix)

    if parts := gate.decomposition:
        assert close(product([*parts.around, *parts.inner, *parts.undone], angles, gate.targets), matrix)

    # The dense method, the text of a circuit, and both versions of OpenQASM in both directions.
    for name in gate.names:
        for controls in range(4):
            term = " ".join([name, *[f"({angle})" for angle in angles]])
            circuit = iquvm.compile("control (" * controls + term + ")" * controls).run().value
            expected = whole(gate, angles, controls)
            assert close(circuit.unitary(), expected)
            assert close(iquvm.compile(f"reverse ({circuit})").run().value.unitary(), expected.conj().T)
            if circuit.wires:
                assert close(iquvm.Circuit.from_qasm(circuit.to_qasm(3)).unitary(), expected)
                second = iquvm.Circuit.from_qasm(circuit.to_qasm(2)).unitary()
                assert abs(np.vdot(second, expected)) == pytest.approx(len(expected))

    if gate.width:
        call = gate.qasm + f"({', '.join(map(str, angles))})" * bool(angles)
        qubits = ", ".join(f"q[{wire}]" for wire in range(gate.width))
        text = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{gate.width}]; {call} {qubits};'
        assert close(iquvm.Circuit.from_qasm(text).unitary(), whole(gate, angles))

    # A drawing gives these symbols shapes of their own.
    for symbol, name in ("X", "Not"), ("Z", "Z"), ("×", "SWAP"):
        assert (gate.symbol == symbol) == (matrix.tolist() == GATE_BY_NAME[name].matrix())


def test_no_name_is_taken_twice():
    assert len(GATE_BY_NAME) == sum(len(gate.names) for gate in GATES)
    assert len({gate.qasm for gate in GATES}) == len(GATES)
