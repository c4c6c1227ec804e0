"""Rotations about Pauli products, as Python sees them."""

import pickle

import numpy as np
import pytest

import iquvm
from iquvm import Circuit
from iquvm.vm.circuits import graph as c


def built(term):
    return iquvm.compile(term).run().value


def test_the_state_of_a_rotation():
    state = built("rotation 1 (X || Id || PauliY)").statevector()
    np.testing.assert_allclose(state, [np.cos(0.5), 0, 0, 0, 0, np.sin(0.5), 0, 0], atol=1e-12)


@pytest.mark.parametrize(
    ("term", "depth"),
    [
        ("rotation 1 (X || Id) :: Id || H", 1),
        ("rotation 1 (X || Z) :: Id || H", 2),
        ("repeat 1000 (rotation 1 (Id || Id))", 0),
        ("repeat 1000 (control (rotation 1 Id))", 1000),
        ("repeat 1000 (rotation 1 (X || Id) :: rotation 1 (Id || Z))", 1000),
    ],
)
def test_depth_leaves_out_the_idle_wires(term, depth):
    assert built(term).depth() == depth


def test_a_rotation_is_pickled():
    circuit = built("reverse (control (rotation (-0.25) (Z || Id || X)))")
    again = pickle.loads(pickle.dumps(circuit))
    np.testing.assert_allclose(again.unitary(), circuit.unitary(), atol=1e-12)
    assert Circuit(pickle.loads(pickle.dumps(circuit.node))) == circuit == again


def test_a_repeated_rotation_without_wires_exports_its_phase():
    circuit = Circuit(c.Control(c.Repeat(1000, c.Rotation(0.001, ""))))
    np.testing.assert_allclose(Circuit.from_qasm(circuit.to_qasm()).unitary(), np.diag([1, np.exp(-0.5j)]), atol=1e-9)
