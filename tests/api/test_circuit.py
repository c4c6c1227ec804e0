"""`iquvm.Circuit`: its text, matrix, counts and depth."""

import pickle
from collections import Counter
from random import Random

import numpy as np
import pytest

import iquvm
from iquvm import Circuit
from iquvm.vm.circuits import depth as circuit_depth
from iquvm.vm.circuits.flattening import operations
from iquvm.vm.circuits.graph import Rotation

from ..compiler.export.random_circuits import assert_same_operator, matrix, random_circuit


def built(term):
    return iquvm.compile(term).run().value


def name_of(leaf):
    return "rotation" if isinstance(leaf, Rotation) else getattr(leaf, "kind", None) or leaf.gate.name


def plain_depth(node):
    levels = Counter()
    for step in operations(node):
        wires = step.wires + step.controls
        level = 1 + max((levels[wire] for wire in wires), default=0)
        for wire in wires:
            levels[wire] = level
    return max(levels.values(), default=0)


@pytest.mark.parametrize("seed", range(30))
def test_matrix_state_and_text_of_random_circuits(seed):
    circuit = Circuit(random_circuit(Random(seed), seed % 5, 5))
    expected = matrix(circuit.node)
    assert_same_operator(circuit.unitary(), expected)
    assert_same_operator(circuit.statevector(), expected[:, 0])
    again = built(str(circuit))
    assert_same_operator(again.unitary(), expected)
    assert again == circuit


def test_counts_and_depth_agree_with_the_flat_list():
    summed = 0
    for seed in range(300):
        node = random_circuit(Random(seed), 1 + seed % 6, 8)
        names = Counter((len(step.controls), name_of(step.node)) for step in operations(node))
        labels = {0: "{1}", 1: "control {1}"}
        expected = {labels.get(key[0], "control^{} {}").format(*key): count for key, count in names.items()}
        assert Circuit(node).gate_counts() == expected
        assert Circuit(node).depth() == plain_depth(node)
        summed += node.size > 300
    assert summed > 10


@pytest.mark.parametrize(
    ("term", "counts", "depth"),
    [
        ("H || Id :: CNOT", {"H": 1, "CNOT": 1}, 2),
        ("idle 3", {}, 0),
        ("repeat (pow 2 60) Id", {}, 0),
        ("reverse (T || S)", {"Tdg": 1, "Sdg": 1}, 1),
        ("control (H || H)", {"control H": 2}, 2),
        ("repeat (pow 10 12) (H || (T :: T) :: CNOT)", {"T": 2 * 10**12, "H": 10**12, "CNOT": 10**12}, 3 * 10**12),
        ("repeat (pow 10 9) (copies 50 H)", {"H": 50 * 10**9}, 10**9),
        ("let rec f n c = when n then val d = c :: c in f (n - 1) d else c in f 100 CZ", {"CZ": 2**100}, 2**100),
    ],
)
def test_counts_and_depth(term, counts, depth):
    assert built(term).gate_counts() == counts
    assert built(term).depth() == depth


def test_a_depth_that_costs_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(circuit_depth, "DEPTH_STEPS", 100)
    with pytest.raises(iquvm.LimitError, match="depth"):
        built("qft 20").depth()


def test_what_is_too_large_to_simulate_is_refused():
    with pytest.raises(iquvm.LimitError, match="unitary of 30 wires"):
        built("copies 30 H").unitary()
    with pytest.raises(iquvm.LimitError, match="statevector of 1000 wires"):
        built("copies 1000 H").statevector()
    with pytest.raises(iquvm.LimitError, match="1,000,000,000 gates"):
        built("repeat 1000000000 H").statevector()


def test_from_qasm_takes_only_a_circuit():
    start = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; x q[0];'
    np.testing.assert_allclose(Circuit.from_qasm(start).statevector(), [0, 0, 1, 0])
    with pytest.raises(iquvm.InputError, match="not a circuit"):
        Circuit.from_qasm(start + "measure q -> c;")


def test_a_long_circuit_pickles():
    circuit = built(r"chain 1200 (\i. Rz (real i))")
    assert pickle.loads(pickle.dumps(circuit)).gate_counts() == {"Rz": 1200}
