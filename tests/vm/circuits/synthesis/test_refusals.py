"""What is not a unitary, a state or a Pauli string gets a clear error, and no warning from NumPy."""

import numpy as np
import pytest

import iquvm
from iquvm import Circuit
from iquvm.vm.circuits.synthesis import paulis

pytestmark = pytest.mark.filterwarnings("error")

UNITARY, STATE, PAULI = Circuit.from_unitary, Circuit.from_state, Circuit.from_pauli
CASES = [
    (UNITARY, None, "E1070", "type NoneType"),
    (UNITARY, [[1, 0], [0]], "E1070", "rows"),
    (UNITARY, [["1", "0"], ["0", "1"]], "E1070", "an entry has type str"),
    (STATE, "01", "E1070", "type str"),
    (STATE, {0: 1, 1: 0}, "E1070", "type dict"),
    (STATE, [1, None], "E1070", "an entry has type NoneType"),
    (STATE, np.array([1, 2], "timedelta64[s]"), "E1070", "timedelta64"),
    (UNITARY, [1, 0], "E1071", "shape (2,)"),
    (UNITARY, np.ones((2, 4)), "E1071", "shape (2, 4)"),
    (STATE, [[1], [0]], "E1071", "shape (2, 1)"),
    (UNITARY, np.eye(3), "E1072", "not 3"),
    (STATE, [], "E1072", "not 0"),
    (UNITARY, [[1, 0], [np.nan, 1]], "E1073", "entry [1, 0]"),
    (STATE, [1, complex(0, np.inf)], "E1073", "entry [1]"),
    (STATE, [10**400, 1], "E1073", "entry [0]"),
    (UNITARY, [[1, 1], [1, -1]], "E1074", "by 1,"),
    (UNITARY, [[1, 2e-6], [0, 1]], "E1074", "by 2e-06"),
    (UNITARY, np.full((2, 2), 1e200 + 1e200j), "E1074", "by inf"),
    (STATE, [0, 0], "E1075", "every amplitude"),
    (PAULI, "Xz", "E1076", "'z' for wire 1"),
    (PAULI, "X\n", "E1076", r"'\n' for wire 1"),
    (PAULI, ["X"], "E1076", "type list"),
    (UNITARY, np.broadcast_to(0, (1 << 11, 1 << 11)), "E1077", "11 wires, and the limit is 10"),
    (STATE, np.broadcast_to(1, 1 << 21), "E1077", "21 wires, and the limit is 20"),
]


@pytest.mark.parametrize(("make", "given", "code", "words"), CASES, ids=[case[2] for case in CASES])
def test_refusal(make, given, code, words):
    with pytest.raises(iquvm.LimitError if code == "E1077" else iquvm.UsageError, match=code) as caught:
        make(given)
    assert words in str(caught.value)


def test_a_pauli_product_is_no_wider_than_any_circuit(monkeypatch):
    monkeypatch.setattr(paulis, "CIRCUIT_WIRES", 3)
    assert PAULI("XYZ").wires == 3
    with pytest.raises(iquvm.LimitError, match="E1077"):
        PAULI("XYZI")
