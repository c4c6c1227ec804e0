"""Exported circuits, as Qiskit and our own importer read them."""

from functools import reduce
from random import Random

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import iquvm
from iquvm import Circuit
from iquvm.compiler.export import messages
from iquvm.vm.circuits import graph as c
from iquvm.vm.circuits.gates import GATES

from .random_circuits import assert_same_operator, matrix, random_circuit, random_gate

both_versions = pytest.mark.parametrize("version", [2, 3])


def qiskit_matrix(text, version):
    return Operator(qasm3.loads(text) if version == 3 else qasm2.loads(text, strict=True)).reverse_qargs().data


def built(term):
    return iquvm.compile(term).run().value


def gates_in(text):
    return sum(Circuit.from_qasm(text).gate_counts().values())


@both_versions
@pytest.mark.parametrize(("controls", "spare"), [(0, 0), (1, 0), (2, 0), (3, 0), (3, 1)])
def test_qiskit_agrees_on_each_gate_under_controls(version, controls, spare):
    random = Random(controls)
    for gate in GATES:
        if 0 < gate.width + controls <= 4:
            node = reduce(lambda body, _: c.Control(body), range(controls), random_gate(random, gate))
            node = c.Parallel(node, c.Idle(spare))
            assert_same_operator(qiskit_matrix(Circuit(node).to_qasm(version), version), matrix(node), version == 3)


@both_versions
@pytest.mark.parametrize("seed", range(15))
def test_qiskit_agrees_on_random_circuits(version, seed):
    node = random_circuit(Random(seed), 1 + seed % 4, 4)
    assert_same_operator(qiskit_matrix(Circuit(node).to_qasm(version), version), matrix(node), version == 3)


@both_versions
def test_random_circuits_come_back_through_the_importer(version):
    for seed in range(100, 140):
        node = random_circuit(Random(seed), 1 + seed % 5, 5)
        assert_same_operator(Circuit.from_qasm(Circuit(node).to_qasm(version)).unitary(), matrix(node), version == 3)


@pytest.mark.parametrize(("controls", "spare"), [(4, 0), (4, 1), (4, 2), (5, 1), (5, 3), (6, 1), (7, 0)])
def test_a_not_under_many_controls_gives_back_what_it_borrows(controls, spare):
    circuit = built(f"{'control (' * controls}X{')' * controls} || idle {spare}")
    assert_same_operator(Circuit.from_qasm(circuit.to_qasm()).unitary(), matrix(circuit.node))


@pytest.mark.parametrize(("spare", "most"), [(0, 4 * 24**2), (1, 8 * 24), (22, 4 * 24)])
def test_many_controls_take_polynomially_many_gates(spare, most):
    assert gates_in(built(f"{'control (' * 24}X{')' * 24} || idle {spare}").to_qasm(2)) <= most


@pytest.mark.parametrize(
    "term",
    [
        r"phase_oracle 9 (\x. x * x % 67 < 5)",
        r"oracle 5 3 (\x. powmod 3 x 7)",
        r"reverse (permutation 6 (\x. when x < 55 then 7 * x % 55 else x))",
        r"control (phase_oracle 2 (\x. 1))",
        r"control (repeat 1000 (GlobalPhase 0.1 :: phase_oracle 0 (\x. 1)) :: copies 77 (GlobalPhase 2))",
    ],
)
def test_larger_tables_and_bare_phases(term):
    circuit = built(term)
    assert_same_operator(Circuit.from_qasm(circuit.to_qasm()).unitary(), circuit.unitary())


@pytest.mark.parametrize(
    ("term", "statements"),
    [
        (r"oracle 14 1 (\x. popcount x % 2)", 14),
        (r"phase_oracle 14 (\x. x == 16383)", 1),
        (r"phase_oracle 14 (\x. x != 0)", 2 + 2 * 14 + 1),
        (r"permutation 12 (\x. (x + 1) % 4096)", 3 * 12),
        (r"permutation 12 (\x. bxor x (x / 2))", 11),
    ],
)
def test_a_table_with_a_pattern_is_short(term, statements):
    definition = built(term).to_qasm().rpartition("gate ")[2].partition("}")[0]
    assert definition.count(";") <= statements


@both_versions
@pytest.mark.parametrize(
    "term",
    [
        "repeat (pow 10 15) (H || T :: CNOT)",
        "let rec f n c = when n then val d = c :: reverse (c :: T || S) in f (n - 1) d else c in f 30 CZ",
        "control (reverse (repeat 1000000 (copies 3 (repeat 1000000 (H :: T)))))",
    ],
)
def test_shared_and_repeated_parts_are_not_expanded(term, version):
    text = built(term).to_qasm(version)
    assert len(text) < 10_000
    assert gates_in(text) >= sum(built(term).gate_counts().values())


def test_a_long_chain_needs_no_recursion():
    node = reduce(c.Series, [c.Single(GATES[4])] * 20_000)
    assert Circuit(node).to_qasm(2).count("h q[0];") == 20_000


@both_versions
@pytest.mark.parametrize("angle", [1e-300, -1e22, 5e-324, 0.0, 3.0, -np.pi / 1024, 0.1 + 0.2])
def test_angles_are_exact(angle, version):
    text = iquvm.compile("Rx").run(angle).value.to_qasm(version)
    (instruction,) = qasm3.loads(text) if version == 3 else qasm2.loads(text, strict=True)
    assert instruction.operation.params == [angle]


def test_what_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(messages, "STATEMENTS", 100)
    with pytest.raises(iquvm.LimitError, match="more than 100 statements"):
        built("copies 1000 H").to_qasm()
    monkeypatch.setattr(messages, "PERMUTATION_WIRES", 2)
    with pytest.raises(iquvm.LimitError, match="permutation on 3 wires"):
        built(r"permutation 3 (\x. 7 - x)").to_qasm()


@pytest.mark.parametrize("version", [1, 4, "3", None])
def test_an_unknown_version_is_refused(version):
    with pytest.raises(iquvm.UsageError, match="2 or 3"):
        built("H").to_qasm(version)
