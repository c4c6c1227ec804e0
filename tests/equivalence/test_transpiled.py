"""`iquvm equiv --operators` on what Qiskit's transpiler writes. Matrices and layouts come from Qiskit."""

import re
from random import Random

import numpy as np
import pytest

qiskit = pytest.importorskip("qiskit")
from qiskit import qasm2, qasm3  # noqa: E402
from qiskit.quantum_info import Operator  # noqa: E402
from qiskit.transpiler import CouplingMap  # noqa: E402

BASIS = ["rz", "sx", "cz"]


def source_circuit(width, seed, unmeasured=0):
    """It measures in a shuffled order."""
    random = Random(seed)
    circuit = qiskit.QuantumCircuit(width, width - unmeasured)
    for wire in [*range(width)] * 2:
        circuit.u(*(random.uniform(-3, 3) for _ in range(3)), wire)
        circuit.cx(wire, random.choice([other for other in range(width) if other != wire]))
    circuit.barrier()
    circuit.measure(random.sample(range(width), circuit.num_clbits), circuit.clbits)
    return circuit


def without_a_gate(circuit):
    broken = circuit.copy()
    broken.data.pop(next(at for at, each in enumerate(broken.data) if each.name == "cz"))
    return broken


def same_matrix(first, second):
    a, b = (Operator(each.remove_final_measurements(inplace=False)).data for each in (first, second))
    overlap = np.vdot(b, a)
    return np.linalg.norm(a * abs(overlap) - b * overlap, 2) < 1e-9 * abs(overlap)


@pytest.mark.parametrize(("width", "level"), [(4, 0), (4, 3), (12, 1)])
def test_a_change_of_basis(equiv_texts, width, level):
    source = source_circuit(width, 1)
    result = qiskit.transpile(source, basis_gates=BASIS, optimization_level=level, seed_transpiler=1)
    assert equiv_texts(qasm2.dumps(source), qasm3.dumps(result), "--operators").status == 0
    assert equiv_texts(qasm2.dumps(source), qasm3.dumps(without_a_gate(result)), "--operators").status == 1


def test_the_verdict_is_that_of_the_matrices(equiv_texts):
    verdicts = set()
    for seed in range(8):
        source = source_circuit(3, seed)
        coupling = CouplingMap.from_line(3) if seed % 2 else CouplingMap.from_full(3)
        layout = [0, 1, 2] if seed % 4 < 2 else [2, 0, 1]
        result = qiskit.transpile(
            source, basis_gates=BASIS, coupling_map=coupling, initial_layout=layout, seed_transpiler=seed
        )
        verdicts.add(same := same_matrix(source, result))
        for dumps in (qasm2.dumps, qasm3.dumps):
            assert equiv_texts(qasm2.dumps(source), dumps(result), "--operators").status == (0 if same else 1)
    assert verdicts == {False, True}


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("width", "unmeasured", "level", "device", "layout"),
    [
        (4, 0, 1, 4, [2, 0, 3, 1]),
        (4, 0, 2, 127, None),
        (5, 2, 3, 9, None),
        (4, 4, 1, 4, [3, 1, 0, 2]),
        # Routes lead through spare qubits.
        (3, 0, 0, 7, [6, 0, 3]),
        (3, 1, 1, 7, [1, 5, 3]),
        (11, 0, 2, 27, None),
    ],
)
def test_a_layout_is_found(equiv_texts, version, width, unmeasured, level, device, layout):
    source = source_circuit(width, level, unmeasured)
    result = qiskit.transpile(
        source,
        basis_gates=BASIS,
        coupling_map=CouplingMap.from_line(device),
        initial_layout=layout,
        optimization_level=level,
        seed_transpiler=1,
    )
    dumps = qasm2.dumps if version == 2 else qasm3.dumps
    outcome = equiv_texts(qasm2.dumps(source), dumps(result), "--operators")
    start, end = result.layout.initial_index_layout(filter_ancillas=True), result.layout.final_index_layout()
    assert outcome.status == 1
    assert f"A's wires {[*range(width)]} start on B's {start}, and end on {end}." in outcome.out
    assert ("probably" in outcome.out) == (width > 10)
    outcome = equiv_texts(dumps(without_a_gate(result)), qasm2.dumps(source), "--operators")
    assert outcome.status == 1 and "No layout" in outcome.out


def test_measurements_into_the_wrong_bits_have_no_layout(equiv_texts):
    source = source_circuit(4, 0)
    result = qiskit.transpile(source, basis_gates=BASIS, coupling_map=CouplingMap.from_line(4), seed_transpiler=1)
    text = qasm3.dumps(result)
    assert "equal under a layout" in equiv_texts(text, qasm2.dumps(source), "--operators").out
    crossed = re.sub(r"c\[([01])\] =", lambda bit: f"c[{1 - int(bit[1])}] =", text)
    assert "No layout" in equiv_texts(crossed, qasm2.dumps(source), "--operators").out
