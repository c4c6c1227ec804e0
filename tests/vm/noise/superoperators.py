"""What a model's circuit does, by Qiskit's arithmetic. Wire k is Qiskit's qubit k."""

import numpy as np
from qiskit.quantum_info import Kraus, SuperOp

from iquvm.vm.circuits.channels import PAULI, kraus_operators
from iquvm.vm.circuits.graph import Channel, Place


def leaves(node, wires=None):
    if node is None:
        return []
    wires = tuple(range(node.width)) if wires is None else wires
    if isinstance(node, Channel):
        return [(node, wires)]
    if isinstance(node, Place):
        wires = tuple(wires[each] for each in node.wires)
    return [leaf for part in node.parts for leaf in leaves(part, wires)]


def operators(channel):
    return kraus_operators(channel.form, channel.width, channel.values)


def shape(node):
    """Each channel's wires, after "pauli" or the number of its Kraus operators."""
    return [("pauli" if each.form == PAULI else len(operators(each)), *wires) for each, wires in leaves(node)]


def assert_does(node, expected, tolerance=1e-12):
    expected = SuperOp(expected)
    found = SuperOp(np.eye(4**expected.num_qubits))
    for channel, wires in leaves(node):
        assert (each := Kraus(list(operators(channel)))).is_cptp(atol=1e-12, rtol=0)
        found = found.compose(SuperOp(each), qargs=list(wires[::-1]))
    np.testing.assert_allclose(found.data, expected.data, atol=tolerance, rtol=0)
