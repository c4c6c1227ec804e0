"""The factorisations stay accurate on degenerate matrices, at sizes whose circuits are too long to multiply out."""

import numpy as np
import pytest

from iquvm.vm.circuits.synthesis.factorisations import adjoint, cosine_sine, eigensystem

from .inputs import UNITARIES, direct_sum

pytestmark = [pytest.mark.parametrize("kind", UNITARIES), pytest.mark.parametrize("size", [8, 64])]


def stack(kind, size):
    random = np.random.default_rng(size)
    return np.array([UNITARIES[kind](random, size) for _ in range(3)], complex)


def assert_unitary(matrices):
    assert np.abs(adjoint(matrices) @ matrices - np.eye(matrices.shape[-1])).max() < 1e-12


def test_eigenvectors(kind, size):
    given = stack(kind, size)
    angles, basis = eigensystem(given)
    assert_unitary(basis)
    assert np.abs(basis * np.exp(1j * angles)[:, None] @ adjoint(basis) - given).max() < 1e-12


def test_cosine_sine(kind, size):
    given = stack(kind, size)
    left, angles, right = cosine_sine(given)
    assert_unitary(np.array([*left, *right]))
    for index, expected in enumerate(given):
        cos, sin = np.diag(np.cos(angles[index])), np.diag(np.sin(angles[index]))
        after, before = (direct_sum(upper[index], lower[index]) for upper, lower in (left, right))
        assert np.abs(after @ np.block([[cos, -sin], [sin, cos]]) @ before - expected).max() < 1e-12
