"""Amplification, estimation and evolution against their matrices."""

import math
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import expm

import iquvm

from .test_numbers import circuit

START = "U3 1.1 0.4 2.3 || Ry 0.8 || H :: CNOT || T :: Id || CY"
PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
TERMS = [(0.7, "XYI"), (-0.4, "ZIZ"), (0.25, "III"), (1.1, "IXX"), (0.3, "YZX")]


def assert_is(width, procedure, matrix):
    """Also undone, and under a control."""
    controlled = np.block([[np.eye(len(matrix)), 0 * matrix], [0 * matrix, matrix.conj().T]])
    undone = rf"\all. controlled all[0] (adjoint (({procedure}) all[1..{width + 1}]))"
    np.testing.assert_allclose(circuit(width, procedure).unitary(), matrix, atol=1e-12)
    np.testing.assert_allclose(circuit(width + 1, undone).unitary(), controlled, atol=1e-12)


def test_reflection_and_amplification():
    start = iquvm.compile(START).run().value.unitary()
    reflection = 2 * np.outer(start[:, 0], start[:, 0].conj()) - np.eye(8)
    assert_is(3, rf"\r. reflect (r <| {START}) r", reflection)
    one_round = reflection @ np.diag([1, 1, 1, 1, 1, -1, 1, 1])
    for rounds in (0, 1, 3):
        expected = np.linalg.matrix_power(one_round, rounds) @ start
        assert_is(3, rf"\r. amplify {rounds} (r <| {START}) (mark 5 r) r", expected)


def test_a_start_may_borrow_scratch():
    program = """import "std"
        def main = qnew r[3] in
          amplify 1 (r[1, 2] <| H || H; add_constant_mod 3 5 r) (mark 4 r) r;
          measure r"""
    assert dict(iquvm.compile(program).exact()) == pytest.approx({4: 1})


@pytest.mark.parametrize("p", [1.0, 0.7, 0.4, 0.25, 0.1, 1 / 256, 1e-6])
def test_best_rounds_reach_the_first_peak(p):
    rounds = iquvm.compile('import "std/amplification"\ndef main = best_rounds').run(p).value
    turns = (2 * np.arange(1000) + 1) * math.asin(math.sqrt(p))
    assert rounds == np.argmin(abs(turns - math.pi / 2))


@pytest.mark.parametrize("n", range(4))
def test_phase_estimation(n):
    size, u = 2**n, iquvm.compile("U3 1.1 0.4 2.3").run().value.unitary()
    powers = sum(np.kron(np.diag(np.arange(size) == k), np.linalg.matrix_power(u, k)) for k in range(size))
    hadamards = reduce(np.kron, [np.array([[1, 1], [1, -1]]) / math.sqrt(2)] * n, np.eye(1))
    expected = np.kron(np.fft.fft(np.eye(size), norm="ortho"), np.eye(2)) @ powers @ np.kron(hadamards, np.eye(2))
    assert_is(n + 1, rf"\r. estimate_phase (\k. r[{n}] <| repeat k (U3 1.1 0.4 2.3)) r[0..{n}]", expected)


def listed(terms):
    return "{" + ", ".join(f'({weight}, pauli "{letters}")' for weight, letters in terms) + "}"


def hamiltonian(terms):
    return sum(weight * reduce(np.kron, map(PAULIS.get, letters)) for weight, letters in terms)


def in_turn(terms, t):
    return reduce(lambda sofar, term: expm(-1j * t * hamiltonian([term])) @ sofar, terms, np.eye(8))


@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_trotter_steps_are_their_products(count):
    terms = TERMS[:count]
    assert_is(3, f"trotter1 {listed(terms)} 0.3", in_turn(terms, 0.3))
    assert_is(3, f"trotter2 {listed(terms)} 0.3", in_turn(terms + terms[::-1], 0.15))


@pytest.mark.parametrize("order", [1, 2])
def test_the_error_of_a_trotter_step_has_its_order(order):
    def error(t):
        step = circuit(3, f"trotter{order} {listed(TERMS)} {t}").unitary()
        return np.linalg.norm(step - expm(-1j * t * hamiltonian(TERMS)), 2)

    assert error(0.02) / error(0.01) == pytest.approx(2 ** (order + 1), rel=0.02)


def test_best_rounds_of_a_half_is_not_lost_to_rounding():
    assert iquvm.compile('import "std" def main = best_rounds 0.5').run().value == 1
