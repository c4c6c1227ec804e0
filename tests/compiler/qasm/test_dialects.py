"""What Qiskit, tket and Braket write beyond the specification. `cases/` has files that the last two wrote."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import DiagonalGate, StatePreparation, get_standard_gate_name_mapping
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector, random_statevector, random_unitary

import iquvm
from iquvm.compiler.qasm.numbers.functions import CONSTANTS, FUNCTIONS
from iquvm.compiler.qasm.syntax.lexer import KEYWORDS

from ...expectations import assert_same_distribution
from .support import V2, V3, assert_close, certain, distribution, program, underlined, unit, unitary

WRITERS = pytest.mark.parametrize("write", [qasm2.dumps, qasm3.dumps], ids=["2", "3"])
HQS = 'OPENQASM 2.0;\ninclude "hqslib1.inc";\n'
STANDARD = {name: gate for name, gate in get_standard_gate_name_mapping().items() if hasattr(gate, "to_matrix")}
del STANDARD["global_phase"], STANDARD["delay"]


@pytest.mark.parametrize("name", STANDARD)
def test_each_standard_gate_of_qiskit_needs_no_definition(name):
    gate = STANDARD[name]
    angles = [3, -1.9, 8.3, 0.4][: len(gate.params)]
    wires = ", ".join(f"q[{wire}]" for wire in reversed(range(gate.num_qubits)))
    text = f"{V2}qreg q[{gate.num_qubits}]; {name}({', '.join(map(str, angles))}) {wires};"
    assert_close(unitary(text), Operator(gate.base_class(*angles)).data)


@pytest.mark.parametrize("head", [V2, V3, "OPENQASM 3;"])
def test_a_files_own_definition_wins(head):
    assert (
        certain(f"{head} gate ecr a, b {{ U(pi, 0, 0) b; }} qreg q[2]; creg c[2]; ecr q[0], q[1]; measure q -> c;") == 2
    )


WORDS = sorted((KEYWORDS[3] - KEYWORDS[2]) | {*FUNCTIONS, *CONSTANTS, "pragma", "nop", "gphase", "sizeof", "im", "s"})


@pytest.mark.parametrize("word", WORDS)
def test_a_gate_of_version_2_may_have_any_word_of_version_3_as_its_name(word):
    ending = "\nmeasure q -> c;"
    assert certain(f"{V2}gate {word} a {{ U(pi, 0, 0) a; }}\nqreg q[1]; creg c[1];\n{word} q[0];{ending}") == 1
    assert (
        certain(f"{V2}gate {word}(t) a {{ U(t, 0, 0) a; }}\nqreg q[1]; creg c[1];\n{word} (2 * acos(0)) q;{ending}")
        == 1
    )


def test_a_gate_named_pragma_may_come_from_an_included_file(tmp_path):
    (tmp_path / "own.inc").write_text("gate pragma a { x a; }")
    (tmp_path / "main.qasm").write_text(f'{V2}include "own.inc";\nqreg q[1]; creg c[1];\npragma q;\nmeasure q -> c;')
    assert iquvm.load(tmp_path / "main.qasm").run().value == 1


def measured(circuit, write):
    circuit = circuit.copy()
    circuit.measure_all()
    return distribution(write(circuit))


STATES = ["+l-", "r01", "---", 5, random_statevector(8, seed=1).data, [0, 1e-7j, 0, -0.6, 0, 0, -0.8j, 0]]


@pytest.mark.parametrize("state", STATES, ids=range(len(STATES)))
def test_states_are_prepared_and_initialised(state):
    prepared, again, turns = QuantumCircuit(3), QuantumCircuit(3), QuantumCircuit(3)
    turns.rx(0.7, range(3))
    turns.ry(0.4, range(3))
    prepared.prepare_state(state, range(3))
    again.h(range(3))
    again.initialize(state, range(3))
    expected = dict(enumerate(Statevector(prepared.compose(turns)).probabilities()))
    for circuit, write in ((prepared, qasm2.dumps), (prepared, qasm3.dumps), (again, qasm2.dumps)):
        assert_same_distribution(measured(circuit.compose(turns), write), expected)


def test_pauli_strings_and_diagonals_are_arguments():
    circuit = QuantumCircuit(3)
    circuit.pauli("XY", [0, 2])
    circuit.pauli("IZ", [1, 0])
    circuit.append(DiagonalGate([1, 1j, -1, np.exp(-2.3j)]), [2, 1])
    circuit.append(StatePreparation("-r").inverse(), [0, 1])
    assert_close(unitary(qasm2.dumps(circuit)), Operator(circuit).reverse_qargs().data, up_to_phase=True)


def test_a_gate_that_resets_is_nested_broadcast_and_conditioned():
    gates = "gate zero a { reset a; } gate set(t) a, b { zero a; zero b; rx(t) b; }"
    body = "qreg q[2]; qreg r[2]; creg c[2]; creg d[2]; h q; h r; if (c == 0) set(pi) q, r; if (c == 1) zero r;"
    assert certain(f"{V2}{gates} {body} measure q -> c; measure r -> d;") == 0b1100


@WRITERS
def test_a_circuit_that_is_scheduled_for_a_large_device(write):
    circuit = QuantumCircuit(3)
    circuit.ry(1, 0)
    circuit.cx(0, [1, 2])
    circuit.x(2)
    circuit.measure_all()
    device = GenericBackendV2(127, coupling_map=[[n, n + 1] for n in range(126)], noise_info=True, seed=1)
    scheduled = transpile(circuit, device, scheduling_method="alap", initial_layout=[101, 100, 99], seed_transpiler=1)
    assert_same_distribution(distribution(write(scheduled)), {4: np.cos(0.5) ** 2, 3: np.sin(0.5) ** 2})


@pytest.mark.parametrize(
    ("use", "idle"),
    [
        ("barrier q; delay[1ns] q[3:5];", 11),
        ("if (c) { reset q[3]; } switch (1) { case 1 { h q[4]; } }", 9),
        ("def f(qubit a) -> float { x a; return 0; } rx(f(q[2])) q[7]; delay[1ns] q[int(f(q[3]))];", 0),
        ("bit d = measure q[5];\n#pragma braket unitary([[0, 1], [1, 0]]) q[6]\n", 9),
        ("rx(measure q[4]) q[7];", 10),
        ("x q[2 + 1];", 0),
        ("let a = q[1:2];", 0),
    ],
)
def test_only_qubits_that_nothing_uses_are_left_out(use, idle):
    text = f"{V3}qubit[12] q; qubit[2] r; bit c; x q[7]; cx q[7], r[1]; c = measure r[1]; {use}"
    assert [len(each.idle) for each in unit(text).signature.qubits] == [idle, 0]
    assert certain(text) == 1


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("b = a ^ 3;", 6),
        ("b = (a << 1);", 10),
        ("b = ((a + a) / 3);", 3),
        ("b = (a ** 2);", 9),
        ("b = (1 - a);", 12),
        ("b = a; b[3] = ~a[1]; b[0] = a[0] & a[1];", 12),
        ("if(a[2]==1) b[1] = 1; if(a<=4) b = 0; if(a!=3) b[0] = 1;", 3),
        ("barrier q[0],a[0]; sleep(2) q[0]; order2 q[0],q[1]; U1q(pi/2^0, 1/2) q[0]; measure q[0] -> b[2];", 4),
    ],
)
def test_tket_computes_on_registers_as_integers(statements, expected):
    assert certain(f"{HQS}qreg q[2]; creg b[4]; creg a[3]; a = 5; reset q; {statements}") == expected + 16 * 5


def pragma(matrix, qubits):
    rows = ", ".join(f"[{', '.join(f'{each.real} + {each.imag}im' for each in row)}]" for row in matrix.tolist())
    return f"#pragma braket unitary([{rows}]) {qubits}"


def test_the_unitary_pragma_has_its_first_qubit_most_significant():
    matrix = random_unitary(4, seed=2).data
    assert_close(unitary(f"OPENQASM 3; qubit[2] q; {pragma(matrix, 'q')}"), matrix)
    swap = np.eye(4)[[0, 2, 1, 3]]
    assert_close(unitary(f"OPENQASM 3;\n{pragma(matrix, '$1, $0 // why')}\ni $0;"), swap @ matrix @ swap)


def test_the_unitary_pragma_is_a_statement_like_any_other():
    flip = "#pragma braket unitary([[0, -1im], [1.0im, 0]])"
    text = (
        f"qubit[3] q; bit[3] c; c[0] = measure q[0];\n{flip} q[0]\r\nfor int k in [1:2] {{ if (k > 1) {flip} q[k]\n}}"
    )
    assert certain(f"OPENQASM 3; {text} c[1:2] = measure q[1:2];") == 4


def test_brakets_u_has_no_extra_phase():
    circuit = "qubit[2] q; i q[0]; ctrl @ U(1, 2, 3) q[0], q[1];"
    assert not unit(f"OPENQASM 3; {circuit}").warnings
    assert_close(unitary(f"OPENQASM 3; {circuit}"), unitary(f"{V3}qubit[2] q; cu(1, 2, 3, 0) q[0], q[1];"))
    assert [each.code for each in unit(V3 + circuit).warnings] == ["W0861"]


def test_a_result_pragma_is_named_in_a_warning():
    text = "OPENQASM 3;\n#pragma braket verbatim\nbox{\nv $1;\n}\n#pragma braket result expectation x($1) @ z($7)"
    (warning,) = unit(text).warnings
    assert (warning.code, "`braket result expectation`" in warning.message) == ("W0864", True)
    assert program(text).run().value.gate_counts() == {"SX": 1}


@pytest.mark.parametrize(
    ("statements", "place"),
    [
        ("h q; measure q;", "measure q"),
        ("bit[2] c; h q; { bit[2] d = measure q; }", "measure q"),
        ("reset q; h q;", "h q"),
        *((each, None) for each in ("reset q;", "h q;", "bit c = 1; measure q;", "output int n; n = measure q;")),
    ],
)
def test_a_file_that_records_nothing_warns(statements, place):
    text = f"{V3}qubit[2] q; {statements}"
    assert [(each.code, underlined(each)) for each in unit(text).warnings] == [("W0863", place)] * bool(place)


def test_strict_lets_the_newer_warnings_pass(cli):
    outcome = cli("run", "--strict", "-e", f"{V3}qubit q; measure q;")
    assert (outcome.status, outcome.out, "W0863" in outcome.err) == (0, "0\n", True)
