"""The loops on vectors give the very numbers that the plain ones give."""

from itertools import permutations

import numpy as np
import pytest

from iquvm.vm.states.dense.scalar import amplitudes, quads

from ...jit.support import compiled

BASE = 2
SIZES = [quads._FEWEST // 2, quads._FEWEST, 2 * quads._FEWEST]
MATRICES = {
    "general": [0.1 + 0.2j, 0.3 - 0.4j, -0.5 + 0.6j, 0.7 + 0.8j],
    "real": [0.6, -0.8, 0.3, 0.7],
    "diagonal": [0.6 + 0.8j, 0, 0, 0.28 - 0.96j],
    "phase on one": [1, 0, 0, 0.6 + 0.8j],
    "phase on zero": [1j, 0, 0, 1],
    "off the diagonal": [0, -1j, 1j, 0],
    "triangle": [1, 0, 0.5j, 1],
}


def exchange(reals, size, controls, zero, one):
    amplitudes.exchange(reals, BASE, size, controls, zero, one)


def multiply(reals, size, controls, bit, matrix):
    amplitudes.multiply(reals, BASE, size, controls, bit, matrix, 0)


def multiply_by_reals(reals, size, controls, bit, matrix):
    amplitudes.multiply_by_reals(reals, BASE, size, controls, bit, matrix, 0)


def bits(size):
    return [1 << place for place in range(size.bit_length() - 1)]


def as_reals(entries):
    return np.array(entries, np.complex128).view(np.float64)


def assert_alike(function, cases):
    """Each case is a size, the bits that are no controls, and the last arguments."""
    start = np.random.default_rng(1).normal(size=2 * (SIZES[-1] + BASE))
    fast = compiled(function, start, 0, 0, *cases[0][2:])
    for size, taken, *rest in cases:
        for controls in (mask for mask in range(size) if not mask & taken):
            expected, found = start.copy(), start.copy()
            function(expected, size, controls, *rest)
            fast(found, size, controls, *rest)
            assert np.array_equal(found, expected), (size, controls, rest)


def test_nots_and_swaps():
    assert_alike(exchange, [(size, a | b, a, b) for size in SIZES for a, b in permutations([0, *bits(size)], 2) if b])


@pytest.mark.parametrize(("function", "names"), [(multiply, MATRICES), (multiply_by_reals, ["real"])])
def test_matrices(function, names):
    cases = [(size, bit, bit, as_reals(MATRICES[name])) for size in SIZES for bit in bits(size) for name in names]
    if function is multiply:
        cases += [(size, 0, 0, as_reals([0.6 - 0.8j, 0, 0, 0])) for size in SIZES]
    assert_alike(function, cases)
