"""What Qiskit and Cirq really write, against what they say it means."""

import random

import pytest

from ...expectations import assert_same_distribution
from .support import V2, V3, assert_close, certain, distribution, unitary

qiskit = pytest.importorskip("qiskit")
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile  # noqa: E402
from qiskit.circuit import Parameter, ParameterVector  # noqa: E402
from qiskit.circuit.classical import expr, types  # noqa: E402
from qiskit.circuit.random import random_circuit  # noqa: E402
from qiskit.quantum_info import Operator, Statevector, random_unitary  # noqa: E402
from qiskit.transpiler import CouplingMap  # noqa: E402

WRITERS = pytest.mark.parametrize("write", [qasm2.dumps, qasm3.dumps], ids=["2", "3"])
QELIB1 = [each for each in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if each.name != "delay"]


def matrix(circuit):
    return Operator(circuit).reverse_qargs().data


def probabilities(circuit):
    return dict(enumerate(Statevector(circuit).probabilities()))


@pytest.mark.parametrize("gate", QELIB1, ids=lambda gate: gate.name)
def test_qelib1_has_qiskits_matrices_and_phases(gate):
    angles = ", ".join(["3", "-1.9", "8.3", "0.4"][: gate.num_params])
    wires = ", ".join(f"q[{wire}]" for wire in reversed(range(gate.num_qubits)))
    text = f"{V2}qreg q[{gate.num_qubits}]; {gate.name}({angles}) {wires};"
    assert_close(unitary(text), matrix(qasm2.loads(text, custom_instructions=QELIB1)))


@WRITERS
@pytest.mark.parametrize("seed", range(12))
def test_random_unitary_circuits(write, seed):
    circuit = random_circuit(5, 6, max_operands=4, seed=seed)
    assert_close(unitary(write(circuit)), matrix(circuit), up_to_phase=True)


@WRITERS
@pytest.mark.parametrize("seed", range(4))
def test_random_measured_circuits_count_bits_as_qiskit_does(write, seed):
    body = random_circuit(5, 4, seed=seed)
    circuit = QuantumCircuit(*(QuantumRegister(n) for n in (2, 3)), *(ClassicalRegister(n) for n in (3, 2)))
    circuit.compose(body, inplace=True)
    order = random.Random(seed).sample(range(5), 5)
    circuit.measure(order, range(5))
    assert_same_distribution(distribution(write(circuit)), dict(enumerate(Statevector(body).probabilities(order))))


@WRITERS
def test_custom_gates(write):
    inner = QuantumCircuit(2, name="my gate")
    inner.ry(0.3, 0)
    inner.iswap(0, 1)
    circuit = QuantumCircuit(4)
    circuit.append(inner.to_gate(), [2, 0])
    circuit.append(inner.to_gate().inverse().control(2, ctrl_state=1, annotated=False), [3, 1, 0, 2])
    circuit.unitary(random_unitary(4, seed=1), [1, 3])
    circuit.mcx([0, 1, 2], 3, ctrl_state=5)
    circuit.mcp(0.4, [3, 1], 0)
    circuit.delay(10, 0)
    circuit.barrier()
    assert_close(unitary(write(circuit)), matrix(circuit), up_to_phase=True)


@pytest.mark.parametrize("seed", range(6))
def test_modifiers_agree_with_qiskits_reader(seed):
    pytest.importorskip("qiskit_qasm3_import")
    generator = random.Random(seed)
    text = f"{V3}gate g(t) a {{ rz(t) a; sx a; gphase(t / 3); }} qubit[4] q; h q;"
    for _ in range(5):
        modifiers = generator.sample(["ctrl", "negctrl", "inv", "pow(2)"], generator.randint(1, 3))
        gate = generator.choice(["g(0.7)", "rz(1.1)", "p(0.4)", "y", "t", "sx", "rx(-2.0)"])
        wires = generator.sample(range(4), 1 + sum("ctrl" in each for each in modifiers))
        text += f"{' @ '.join(modifiers)} @ {gate} {', '.join(f'q[{wire}]' for wire in wires)};"
    assert_close(unitary(text), matrix(qasm3.loads(text)))


def test_parameters_become_inputs():
    theta, vector = Parameter("θ"), ParameterVector("v", 2)
    circuit = QuantumCircuit(2)
    circuit.rx(2 * theta + vector[0].sin() - abs(theta) / 3, 0)
    circuit.rzx(vector[1] ** 2, 0, 1)
    values = [0.3, -1.2, -0.8]
    assert_close(unitary(qasm3.dumps(circuit), *values), matrix(circuit.assign_parameters(values)), up_to_phase=True)


def test_a_circuit_laid_out_on_a_large_device():
    body = random_circuit(3, 4, seed=5)
    circuit = body.measure_all(inplace=False)
    laid_out = transpile(
        circuit,
        coupling_map=CouplingMap.from_line(100),
        basis_gates=["rz", "sx", "x", "ecr"],
        initial_layout=[97, 98, 99],
        optimization_level=1,
        seed_transpiler=1,
    )
    text = qasm3.dumps(laid_out)
    assert "$99" in text
    assert_same_distribution(distribution(text), probabilities(body))


def test_control_flow_and_classical_expressions():
    c, out = ClassicalRegister(3, "c"), ClassicalRegister(5, "out")
    circuit = QuantumCircuit(QuantumRegister(5), c, out)
    wanted = circuit.add_input("wanted", types.Bool())
    a = circuit.add_var("a", expr.lift(3, types.Uint(3)))
    with circuit.while_loop(expr.logic_not(c[1])):
        circuit.h(0)
        circuit.measure(0, c[1])
    with circuit.if_test(expr.logic_and(expr.less(c, a), wanted)) as otherwise:
        circuit.x(1)
    with otherwise:
        circuit.store(a, expr.bit_xor(expr.shift_left(a, 1), expr.bit_not(c)))  # 6 ^ 5
    with circuit.switch(c) as case:
        with case(0, 2):
            circuit.x(2)
        with case(case.DEFAULT):
            circuit.x(3)
    with circuit.for_loop(range(0, 6, 2)):
        circuit.x(3)
        with circuit.if_test((c, 7)):
            circuit.break_loop()
    with circuit.if_test(expr.equal(expr.cast(a, types.Uint(8)), 3)), circuit.box():
        circuit.x(4)
    circuit.measure(range(5), out)
    text = qasm3.dumps(circuit)
    assert [certain(text, flag) for flag in (0, 1)] == [0b11101_010, 0b11111_010]


@pytest.mark.parametrize("version", ["2.0", "3.0"])
class TestCirq:
    @pytest.fixture
    def cirq(self):
        return pytest.importorskip("cirq")

    @pytest.mark.parametrize("seed", range(3))
    def test_random_circuits(self, cirq, version, seed):
        qubits = cirq.LineQubit.range(4)
        gates = [cirq.X**-0.5, cirq.Y**0.3, cirq.H**0.2, cirq.T, cirq.ISWAP, cirq.CZ**0.3, cirq.CCZ, cirq.CSWAP]
        gates += [cirq.PhasedXZGate(x_exponent=0.1, z_exponent=0.2, axis_phase_exponent=0.3), cirq.FSimGate(0.2, 0.9)]
        domain = {gate: cirq.num_qubits(gate) for gate in gates}
        circuit = cirq.testing.random_circuit(qubits, 8, 1, domain, random_state=seed)
        assert_close(unitary(circuit.to_qasm(version=version)), circuit.unitary(), up_to_phase=True, tolerance=1e-7)

    def test_feedback(self, cirq, version):
        a, b = cirq.LineQubit.range(2)
        circuit = cirq.Circuit(cirq.H(a), cirq.measure(a, key="m"), cirq.X(b).with_classical_controls("m"))
        circuit += [cirq.reset(a), cirq.measure(a, b, key="x y", invert_mask=(True, False))]
        assert_same_distribution(distribution(circuit.to_qasm(version=version)), {0b01_0: 0.5, 0b11_1: 0.5})
