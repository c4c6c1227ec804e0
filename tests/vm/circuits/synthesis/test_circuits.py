"""`Circuit.from_unitary`, `from_state` and `from_pauli`, against plain NumPy and Qiskit."""

import pickle
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator, Pauli, Statevector

import iquvm
from iquvm import Circuit
from iquvm.vm.circuits.gates import GATES
from iquvm.vm.circuits.graph import Place
from iquvm.vm.circuits.matrices import in_standard_gates
from tests.compiler.export.random_circuits import assert_same_operator, matrix, random_gate

from .inputs import STATES, UNITARIES, H, dense, gaussian


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11)


def normalised(vector):
    return vector / np.linalg.norm(vector)


def gates_of(circuit):
    return Circuit(in_standard_gates(circuit.node))


def unitary_gates(given):
    return gates_of(Circuit.from_unitary(given))


def state_gates(given):
    return gates_of(Circuit.from_state(given))


def in_qiskit(circuit, version=3):
    return (qasm3 if version == 3 else qasm2).loads(circuit.to_qasm(version)).reverse_bits()


@pytest.mark.parametrize("kind", UNITARIES)
def test_a_matrix_comes_back(kind):
    random = np.random.default_rng(1)
    for wires in 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 4:
        given = UNITARIES[kind](random, 1 << wires)
        assert_close(matrix(unitary_gates(given).node), given)


@pytest.mark.parametrize("kind", STATES)
def test_a_state_comes_back(kind):
    random = np.random.default_rng(2)
    for wires in 1, 1, 2, 2, 2, 3, 3, 3, 4, 5, 6:
        given = STATES[kind](random, 1 << wires)
        circuit = Circuit.from_state(given)
        expected = matrix(gates_of(circuit).node)
        assert_close(expected[:, 0], normalised(given))
        assert_close(circuit.unitary(), expected)


@pytest.mark.parametrize("kind", UNITARIES)
def test_qiskit_reads_back_the_matrix(kind):
    given = UNITARIES[kind](np.random.default_rng(3), 8) * np.exp(0.7j)
    circuit = Circuit.from_unitary(given)
    assert_close(Operator(in_qiskit(circuit)).data, given)
    assert_same_operator(Operator(in_qiskit(circuit, 2)).data, given, phase=False)


@pytest.mark.parametrize("kind", STATES)
def test_qiskit_reads_back_the_state(kind):
    given = STATES[kind](np.random.default_rng(4), 16) * np.exp(0.7j)
    circuit = Circuit.from_state(given)
    assert_close(Statevector(in_qiskit(circuit)).data, normalised(given))
    assert_same_operator(Statevector(in_qiskit(circuit, 2)).data, normalised(given), phase=False)


@pytest.mark.parametrize("letters", ["I", "Y", "XZ", "ZIYXI"])
def test_pauli_products(letters):
    circuit = Circuit.from_pauli(letters)
    assert_close(circuit.unitary(), Pauli(letters).to_matrix())
    assert_close(Operator(in_qiskit(circuit)).data, Pauli(letters).to_matrix())
    assert circuit == iquvm.compile(" || ".join(letters).replace("I", "Id").replace("Y", "PauliY")).run().value


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: gate.name)
def test_each_gate_among_idle_wires(gate):
    random = np.random.default_rng(gate.number)
    given = matrix(Place(4, tuple(random.permutation(4)[: gate.width].tolist()), random_gate(random, gate)))
    circuit = unitary_gates(given)
    assert_close(matrix(circuit.node), given)
    if not gate.angles:
        assert circuit.gate_counts() == ({} if gate.name == "Id" else {gate.name: 1})


@pytest.mark.parametrize("wires", range(2, 7))
def test_the_documented_counts(wires):
    random, size = np.random.default_rng(wires), 1 << wires
    counts = unitary_gates(dense(random, size)).gate_counts()
    assert counts.pop("GlobalPhase") == 1
    assert counts.pop("CNOT") == 9 * size**2 // 16 - 3 * size // 2
    assert sum(counts.values()) == 13 * size**2 // 16 - 3 * size // 2
    counts = state_gates(gaussian(random, size)).gate_counts()
    assert counts == {"CNOT": 2 * size - 2 * wires - 2, "Ry": size - 1, "Rz": size - 1, "GlobalPhase": 1}


def test_simple_input_gives_short_circuits():
    random = np.random.default_rng(5)
    assert str(unitary_gates(np.eye(64))) == "idle 6"
    assert unitary_gates(reduce(np.kron, [H] * 6)).gate_counts() == {"H": 6}
    assert sum(unitary_gates(UNITARIES["diagonal"](random, 64)).gate_counts().values()) <= 2 * 64
    assert str(state_gates([1, 0, 0, 0])) == "idle 2"
    assert state_gates(np.arange(64) == 0b101001).gate_counts() == {"Not": 3}
    assert state_gates(np.ones(64)).gate_counts() == {"Ry": 6}
    assert state_gates(STATES["ghz"](random, 64)).gate_counts() == {"CNOT": 5, "Ry": 1}
    assert state_gates(STATES["product"](random, 64)).gate_counts() == {"Ry": 6, "Rz": 6, "GlobalPhase": 1}
    assert "Rz" not in state_gates(random.normal(size=64)).gate_counts()


@pytest.mark.parametrize(
    "make",
    [
        lambda random: Circuit.from_unitary(dense(random, 8)),
        lambda random: Circuit.from_unitary([[1j]]),
        lambda random: Circuit.from_state(gaussian(random, 8)),
        lambda random: Circuit.from_state([-2]),
        lambda random: Circuit.from_pauli("XIY"),
        lambda random: Circuit.from_pauli(""),
    ],
)
def test_they_are_ordinary_circuits(make):
    circuit = make(np.random.default_rng(6))
    expected = circuit.unitary()
    assert iquvm.compile(str(circuit)).run().value == circuit
    assert_close(pickle.loads(pickle.dumps(circuit)).unitary(), expected)
    assert_close(Circuit.from_qasm(circuit.to_qasm()).unitary(), expected)
    controlled = iquvm.compile(r"\c. control c").run(circuit).value
    assert_close(controlled.unitary()[len(expected) :, len(expected) :], expected)
    assert circuit.draw() and "<svg" in circuit._repr_svg_()


def test_a_nearly_unitary_matrix_gives_the_nearest_unitary():
    given = dense(np.random.default_rng(7), 8).round(7)
    left, _, right = np.linalg.svd(given)
    assert_close(Circuit.from_unitary(given).unitary(), left @ right)


@pytest.mark.parametrize("scale", [1, 5e-324, 1e-200, 4e307, 10**30, Fraction(1, 3)])
def test_a_state_is_normalised_at_any_scale(scale):
    assert_close(Circuit.from_state([3 * scale, -4 * scale]).statevector(), [0.6, -0.8])


def test_any_array_is_taken_and_left_unchanged():
    given = dense(np.random.default_rng(8), 4)
    given.flags.writeable = False
    assert_close(Circuit.from_unitary(given.T).unitary(), given.T)
    assert_close(Circuit.from_unitary(Operator(given)).unitary(), given)
    assert_close(Circuit.from_state(given[:, 1]).statevector(), given[:, 1])
