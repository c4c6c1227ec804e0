"""Aer's errors become the same channels, in their cheapest forms."""

import json

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Kraus, random_quantum_channel, random_unitary
from qiskit_aer import noise

from iquvm.vm.noise.aer.instructions import known_names
from iquvm.vm.noise.aer.model import AerModel

from ..superoperators import assert_does, leaves, operators, shape

# Aer writes relaxation as resets if T2 is under T1, and else as Kraus operators.
BY_RESETS = noise.thermal_relaxation_error(50, 30, 2)
BY_KRAUS = noise.thermal_relaxation_error(50, 70, 1)
WARM = noise.thermal_relaxation_error(40, 60, 3, 0.1)
HOT = noise.thermal_relaxation_error(40, 20, 3, 0.9)
DAMPING = noise.amplitude_damping_error(0.2)
ONE, TWO = noise.depolarizing_error(0.03, 1), noise.depolarizing_error(0.05, 2)
TURN = noise.coherent_unitary_error(random_unitary(2, seed=1).data)
TWIST = noise.coherent_unitary_error(random_unitary(4, seed=2).data)
ANY = noise.QuantumError(Kraus(random_quantum_channel(4, rank=3, seed=3)))
NOTHING = noise.pauli_error([("I", 1)])

# fmt: off
ERRORS = {
    "nothing": (NOTHING, []),
    "depolarising": (ONE, [("pauli", 0)]),
    "depolarising two": (TWO, [("pauli", 0, 1)]),
    "depolarising fully": (noise.depolarizing_error(16 / 15, 2), [("pauli", 0, 1)]),
    "depolarising three": (noise.depolarizing_error(0.1, 3), [("pauli", 0, 1, 2)]),
    "on four": (noise.pauli_error([("XYZX", 0.1), ("IIII", 0.9)]), [("pauli", 0, 1, 2, 3)]),
    "uneven": (noise.pauli_error([("XZ", 0.1), ("YI", 0.2), ("II", 0.7)]), [("pauli", 0, 1)]),
    "on one of three": (noise.pauli_error([("YII", 0.1), ("III", 0.9)]), [("pauli", 2)]),
    "on two of six": (noise.PauliError(["XIIIZI", "IIIIII"], [0.1, 0.9]), [("pauli", 1, 5)]),
    "certain": (noise.pauli_error([("X", 1)]), [("pauli", 0)]),
    "Pauli as Kraus": (noise.kraus_error(Kraus(TWO.to_quantumchannel()).data), [("pauli", 0, 1)]),
    "phase damping": (noise.phase_damping_error(0.3), [("pauli", 0)]),
    "rates": (noise.PauliLindbladError(["XZ", "YI", "ZZ"], [0.1, 0.02, 0.3]), [("pauli", 0, 1)]),
    "wide rates": (noise.PauliLindbladError(["XZI", "IIY"], [0.1, 0.2]), [("pauli", 1, 2), ("pauli", 0)]),
    "damping": (DAMPING, [(2, 0)]),
    "resets": (BY_RESETS, [("pauli", 0), (2, 0)]),
    "relaxation": (BY_KRAUS, [("pauli", 0), (2, 0)]),
    "warm": (WARM, [("pauli", 0), (2, 0)]),
    "hot": (HOT, [("pauli", 0), (2, 0)]),
    "some reset": (noise.reset_error(0.1, 0.03), [("pauli", 0), (2, 0)]),
    "certain reset": (noise.reset_error(1), [(2, 0)]),
    "device": (TWO.compose(BY_RESETS.expand(BY_KRAUS)), [("pauli", 0, 1), (2, 0), (2, 1)]),
    "warm device": (TWO.compose(WARM.expand(HOT)), [("pauli", 0, 1), (2, 0), (2, 1)]),
    "relaxation first": (WARM.expand(BY_RESETS).compose(TWO), [(2, 0), (2, 1), ("pauli", 0, 1)]),
    "one wire relaxes": (TWO.compose(DAMPING.tensor(NOTHING)), [("pauli", 0, 1), (2, 1)]),
    "tensor": (DAMPING.tensor(ONE), [("pauli", 0), (2, 1)]),
    "interleaved": (TURN.tensor(TURN).tensor(NOTHING).compose(ANY, qargs=[2, 0]), [(1, 1), (3, 0, 2)]),
    "unitary": (TWIST, [(1, 0, 1)]),
    "unitary last": (TWO.compose(TURN.tensor(TURN)), [("pauli", 0, 1), (1, 0), (1, 1)]),
    "unitary first": (TURN.compose(noise.pauli_error([("X", 0.1), ("I", 0.9)])), [(1, 0), ("pauli", 0)]),
    "all three": (TWIST.compose(TWO).compose(DAMPING.tensor(DAMPING)), [("pauli", 0, 1), (1, 0, 1), (2, 0), (2, 1)]),
    "unitaries": (noise.mixed_unitary_error([(random_unitary(4, seed=k).data, 0.5) for k in (4, 5)]), [(2, 0, 1)]),
    "any": (ANY, [(3, 0, 1)]),
    "redundant": (noise.kraus_error([each / 2 for each in Kraus(ANY.to_quantumchannel()).data] * 4), [(3, 0, 1)]),
}
# fmt: on


def in_each_form(error):
    model = noise.NoiseModel()
    model.add_all_qubit_quantum_error(error, "g")
    as_json = json.loads(json.dumps(model.to_dict(serializable=True)))
    forms = AerModel.from_object(model), AerModel.from_dict(model.to_dict()), AerModel.from_dict(as_json)
    return [each.after_gate("g", tuple(range(error.num_qubits))) for each in forms]


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_is_exact_and_cheap(name):
    error, expected = ERRORS[name]
    nodes = in_each_form(error)
    assert [shape(node) for node in nodes] == [expected] * 3
    if error.num_qubits < 4:
        for node in nodes:
            assert_does(node, error.to_quantumchannel())


@pytest.mark.parametrize("seed", range(25))
def test_random_products_of_errors(seed):
    random = np.random.default_rng(seed)
    narrow = [BY_RESETS, BY_KRAUS, WARM, DAMPING, ONE, TURN, NOTHING, noise.reset_error(1)]
    error = narrow[random.integers(8)].tensor(narrow[random.integers(8)])
    other = [TWO, TWIST, ANY, DAMPING.tensor(TURN)][random.integers(4)]
    error = error.compose(other, qargs=random.permutation(2).tolist()) if seed % 2 else other.compose(error)
    assert_does(in_each_form(error)[2], error.to_quantumchannel())


def test_the_heaviest_operator_is_first():
    ((channel, _),) = leaves(in_each_form(ANY)[0])
    weights = np.linalg.norm(operators(channel), axis=(1, 2))
    assert weights[0] > weights[1] > weights[2]


def test_a_small_probability_keeps_its_digits():
    ((channel, _),) = leaves(in_each_form(noise.pauli_error([("X", 1e-9), ("I", 1 - 1e-9)]))[0])
    assert channel.values[1:] == pytest.approx([1e-9, 0, 0], rel=1e-6, abs=0)


STANDARD = library.get_standard_gate_name_mapping()


@pytest.mark.parametrize("name", sorted(known_names() & STANDARD.keys() - {"delay"}))
def test_a_standard_instruction_in_an_error(name):
    gate = STANDARD[name]
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate.base_class(*[0.3, 1.1, -0.7][: len(gate.params)]), np.roll(range(gate.num_qubits), 1).tolist())
    error = noise.QuantumError([(circuit, 0.25), (QuantumCircuit(gate.num_qubits), 0.75)])
    assert_does(in_each_form(error)[2], error.to_quantumchannel())


def test_a_diagonal_in_an_error():
    error = noise.QuantumError([((library.DiagonalGate([1, 1j, -1, np.exp(0.3j)]), [1, 0]), 1.0)])
    assert_does(in_each_form(error)[2], error.to_quantumchannel())
