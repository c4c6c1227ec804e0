"""Braket's noise pragmas."""

import numpy as np
import pytest

import iquvm

from ...vm.circuits.test_channels import ONE, OPERATORS, X, Z, as_matrix, matrix_of
from .support import V2, V3, distribution, program, refusal, underlined

NOISE = "\n#pragma braket noise "
DOWN, UP = OPERATORS["AmplitudeDamping 0.36"], [np.diag([0.8, 1]), np.array([[0, 0], [0.6, 0]])]
PRAGMAS = {
    "bit_flip(0.36)": OPERATORS["BitFlip 0.36"],
    "phase_flip(.36)": OPERATORS["PhaseFlip 0.36"],
    "pauli_channel(0.04, 0.16, 0.64)": OPERATORS["PauliChannel 0.04 0.16 0.64"],
    "depolarizing(1.2e-1)": OPERATORS["Depolarize 0.12"],
    "two_qubit_depolarizing(0.15)": OPERATORS["Depolarize2 0.15"],
    "two_qubit_dephasing(0.12)": [0.88**0.5 * np.eye(4), *(0.2 * np.kron(*p) for p in [(ONE, Z), (Z, ONE), (Z, Z)])],
    "amplitude_damping(0.36)": DOWN,
    "generalized_amplitude_damping(0.36, 0.9)": [*(0.9**0.5 * k for k in DOWN), *(0.1**0.5 * k for k in UP)],
    "phase_damping(0.36)": OPERATORS["PhaseDamping 0.36"],
    "kraus([[0.9486833im, 0], [0, 0.9486833im]], [[0, 0.31622777], [0.31622777, 0]])": [0.9**0.5 * ONE, 0.1**0.5 * X],
}


@pytest.mark.parametrize("pragma", PRAGMAS)
def test_a_pragma_has_brakets_operators(pragma):
    width = len(PRAGMAS[pragma][0]) // 2
    (leaf,) = iquvm.Circuit.from_qasm(f"OPENQASM 3.0; qubit[{width}] q;{NOISE}{pragma} q").node.parts
    np.testing.assert_allclose(matrix_of(iquvm.Circuit(leaf)), as_matrix(PRAGMAS[pragma]), atol=1e-8)


FLIP = f"{NOISE}bit_flip(0.25) "
FLIP_SECOND = f"{NOISE}kraus([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]) "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{V3}qubit q; bit[2] c; c[0] = measure q;{FLIP}q\nc[1] = measure q;", {0: 0.75, 2: 0.25}),
        (f"{V3}qubit q; bit c; c = measure q;{FLIP}q", {0: 1}),
        (f"{V3}qubit q; bit c;{FLIP}q\nreset q;{FLIP}q; // why not\nc = measure q;", {0: 0.75, 1: 0.25}),
        (f"{V3}qubit[40] q; bit c;{FLIP}q[30]{FLIP_SECOND}q[20], q[7]\nc = measure q[7];", {1: 1}),
        (f"bit[2] c;{FLIP_SECOND}$9, $4\nc[0] = measure $4; c[1] = measure $9;{FLIP}$70", {1: 1}),
        (f"{V3}qubit[2] q; bit[2] c; for int i in [0:1] {{{FLIP}q[i]\n}} c[0] = measure q[1];", {0: 0.75, 1: 0.25}),
        (f"{V3}qubit q; bit c; x q; c = measure q; if (c) {{{FLIP}q\n}} c = measure q;", {0: 0.25, 1: 0.75}),
        (f"{V3}def f(qubit a) {{{FLIP}a\n}} qubit q; bit c; measure q; f(q); c = measure q;", {0: 0.75, 1: 0.25}),
        (f"{V2}qreg q[1]; creg c[1];{FLIP}q[0]\nmeasure q -> c;".replace("\n", "\r\n"), {0: 0.75, 1: 0.25}),
    ],
)
def test_noise_keeps_its_place_and_its_qubits(text, expected):
    assert distribution(text) == pytest.approx(expected)


def test_a_probability_may_be_an_input():
    text = f"{V3}input float p; qubit q; bit c;{NOISE}generalized_amplitude_damping(1, p / 2) q\nc = measure q;"
    assert distribution(text, 0.5) == pytest.approx({0: 0.25, 1: 0.75})
    with pytest.raises(iquvm.RunError, match="`generalized_amplitude_damping` has a probability outside 0 to 1"):
        program(text).run(3.0)


@pytest.mark.parametrize(
    ("pragma", "code", "words"),
    [
        ("bitflip(0.1) q[0]", "E0842", "bit_flip"),
        ("bit_flip(1.1) q[0]", "E0842", "outside 0 to 1"),
        ("two_qubit_dephasing(-0.1) q[0], q[1]", "E0842", "outside 0 to 1"),
        ("pauli_channel(0.5, 0.5, 0.1) q[0]", "E0842", "add up to more than 1"),
        ("pauli_channel(0.5) q[0]", None, "3 parameters"),
        ("bit_flip(0.1) q", None, "1 qubit"),
        ("two_qubit_depolarizing(0.1) q[0], q[0]", None, "qubit"),
        ("kraus() q[0]", "E0842", "2 by 2"),
        ("kraus([[1, 0], [0, 1]], [[0, 0], [0]]) q[0]", "E0842", "2 by 2"),
        ("kraus([[1, 0], [0, 0.5]]) q[0]", "E0842", "by 0.75"),
        ("kraus([[1]]) q", "E0850", "4"),
        ("bit_flip(0.1)", None, "the end of the line"),
        ("", None, "the name of a channel"),
    ],
)
def test_refusals(pragma, code, words):
    found = refusal(f"{V3}qubit[5] q;{NOISE}{pragma}\nx q[0];", iquvm.Error)
    assert code in (None, found.code) and words in f"{found.message} {found.hint}"


def test_a_gate_holds_no_noise():
    found = refusal(f"{V3}gate g a {{{FLIP}a\n}}")
    assert "in a gate" in found.message and underlined(found) == "#pragma braket noise bit_flip"
