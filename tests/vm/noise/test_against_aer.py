"""Whole runs under a model, exactly against Aer's density method and by shots against its statevector method."""

import json
from functools import reduce

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import CXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator, noise
from scipy.stats import chi2_contingency, chisquare

import iquvm

from ...expectations import assert_same_distribution
from .aer.test_errors import ANY, BY_KRAUS, BY_RESETS, DAMPING, HOT, ONE, TURN, TWIST, TWO, WARM

SHOTS = 4000


def aers_distribution(circuit, model):
    """Of a circuit that measures only at its end. Aer applies what goes with a measurement only in shots."""
    bare, read = circuit.copy_empty_like(), {}
    for each in circuit.data:
        if each.name == "measure":
            read[circuit.find_bit(each.clbits[0]).index] = circuit.find_bit(each.qubits[0]).index
        elif each.name != "barrier":
            bare.append(each)
    qubits = [read[bit] for bit in sorted(read)]
    bare.save_probabilities(qubits)
    simulator = AerSimulator(method="density_matrix", noise_model=model, max_parallel_threads=1, n_qubits=200)
    true = simulator.run(bare, shots=1).result().data()["probabilities"]
    errors = [model._local_readout_errors.get((qubit,), model._default_readout_error) for qubit in qubits[::-1]]
    return dict(enumerate(true @ reduce(np.kron, [each.probabilities if each else np.eye(2) for each in errors])))


def assert_shots_follow(program, model, expected, **options):
    counts = program.sample(shots=SHOTS, seed=1, noise=model, **options)
    assert chisquare([counts.get(value, 0) for value in expected], [SHOTS * p for p in expected.values()]).pvalue > 1e-4


def model_of(*errors, readout=()):
    model = noise.NoiseModel()
    # Qiskit's files define these two, and the body of a gate that the model does not name would get noise.
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.01, 2), ["ecr", "rzz"])
    for error, names, *qubits in errors:
        if qubits:
            model.add_quantum_error(error, names.split(), qubits, warnings=False)
        else:
            model.add_all_qubit_quantum_error(error, names.split(), warnings=False)
    for rows, *qubits in readout:
        if qubits:
            model.add_readout_error(rows, qubits, warnings=False)
        else:
            model.add_all_qubit_readout_error(rows)
    return model


def mixed_circuit():
    circuit = QuantumCircuit(3)
    circuit.h(0), circuit.ry(0.7, 1), circuit.x(2), circuit.cx(0, 1), circuit.id(1), circuit.cx(2, 0)
    circuit.u(0.3, 0.9, 1.4, 2), circuit.ecr(1, 2), circuit.reset(0), circuit.sx(0), circuit.rzz(0.8, 0, 2)
    circuit.ccx(2, 0, 1), circuit.h(0), circuit.h(0), circuit.sdg(2), circuit.swap(1, 2), circuit.cp(0.6, 1, 0)
    circuit.rz(0, 1), circuit.cx(0, 1), circuit.cz(1, 2), circuit.rx(1.2, 0)
    circuit.measure_all()
    return circuit


UNEVEN = noise.pauli_error([("IX", 0.2), ("ZY", 0.05), ("II", 0.75)])
MODELS = {
    "Pauli": model_of((ONE, "h ry x id u sx sdg rz"), (UNEVEN, "cx ecr rzz swap cp cz")),
    "named qubits win": model_of((ONE, "h x"), (DAMPING, "x", 2), (TWO, "cx"), (UNEVEN, "cx", 2, 0), (ANY, "cx", 1, 0)),
    "added twice": model_of((DAMPING, "h"), (TURN, "h"), (TWIST, "cx", 0, 1), (UNEVEN, "cx", 0, 1)),
    "relaxation": model_of((WARM, "h u"), (BY_RESETS, "x id"), (TWO.compose(HOT.expand(BY_KRAUS)), "cx ecr")),
    "Kraus": model_of((ANY, "ecr swap"), (DAMPING.tensor(TURN).tensor(ONE), "ccx")),
    "resets": model_of((noise.reset_error(0.1, 0.3), "reset sx"), (noise.reset_error(1), "id")),
    "rates": model_of((noise.PauliLindbladError(["XZ", "IY"], [0.1, 0.05]), "cx")),
    "readout": model_of(readout=[([[0.9, 0.1], [0.3, 0.7]],), ([[1, 0], [0.05, 0.95]], 1)]),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_that_is_built_from_errors(name):
    circuit, model = mixed_circuit(), MODELS[name]
    expected = aers_distribution(circuit, model)
    for text, optimise in (qasm2.dumps(circuit), True), (qasm3.dumps(circuit), False), (qasm3.dumps(circuit), True):
        program = iquvm.compile(text, optimise=optimise)
        assert_same_distribution(program.exact(noise=model), expected)
    assert_shots_follow(program, model, expected, method="dense")


@pytest.mark.parametrize("pair_gate", ["cx", "ecr", "cz"])
def test_a_device_with_a_circuit_transpiled_for_it(pair_gate, tmp_path):
    line = [[qubit, qubit + 1] for qubit in range(11)]
    backend = GenericBackendV2(12, [pair_gate, "id", "rz", "sx", "x"], coupling_map=line, seed=5)
    circuit = transpile(mixed_circuit(), backend, initial_layout=[9, 7, 8], seed_transpiler=1)
    model = noise.NoiseModel.from_backend(backend)
    (path := tmp_path / "model.json").write_text(json.dumps(model.to_dict(serializable=True)))
    expected = aers_distribution(circuit, model)
    assert "$9" in qasm3.dumps(circuit)
    for text, given in (qasm2.dumps(circuit), path), (qasm3.dumps(circuit), model):
        program = iquvm.compile(text)
        assert_same_distribution(program.exact(noise=given), expected, tolerance=1e-8)
    assert_shots_follow(program, model, expected)


def test_a_label_is_the_name_of_a_files_own_gate_and_a_narrow_error_is_on_its_first_qubit():
    circuit = QuantumCircuit(2)
    circuit.h(0), circuit.append(CXGate(label="slow"), [1, 0]), circuit.cx(0, 1)
    circuit.measure_all()
    model = model_of((TURN, "slow"), (UNEVEN, "cx"))
    program = iquvm.compile(
        'OPENQASM 3; include "stdgates.inc"; gate slow a, b { cx a, b; } qubit[2] q; bit[2] c;'
        "h q[0]; slow q[1], q[0]; cx q[0], q[1]; c = measure q;"
    )
    assert_same_distribution(program.exact(noise=model), aers_distribution(circuit, model))


def test_errors_of_measurements_with_feedback():
    circuit = QuantumCircuit(2)
    circuit.add_register(bits := ClassicalRegister(4, "c"))
    circuit.ry(2.0, 0), circuit.measure(0, 0), circuit.measure(0, 1)
    with circuit.if_test((bits[0], 1)):
        circuit.x(1)
    circuit.reset(0), circuit.cx(1, 0), circuit.measure([0, 1], [2, 3])
    flip = noise.pauli_error([("X", 0.2), ("I", 0.8)])
    errors = (DAMPING, "measure"), (flip, "measure", 1), (flip, "reset x")
    model = model_of(*errors, readout=[([[0.85, 0.15], [0.3, 0.7]], 0)])
    simulator = AerSimulator(method="statevector", noise_model=model, max_parallel_threads=1)
    theirs = simulator.run(circuit, shots=20_000, seed_simulator=1).result().get_counts().int_outcomes()
    program = iquvm.compile(qasm3.dumps(circuit))
    ours, exact = program.sample(shots=20_000, seed=1, noise=model), program.exact(noise=model)
    assert chi2_contingency([[each.get(value, 0) for value in exact] for each in (ours, theirs)]).pvalue > 1e-4
    assert chisquare([theirs.get(value, 0) for value in exact], [20_000 * p for p in exact.values()]).pvalue > 1e-4
