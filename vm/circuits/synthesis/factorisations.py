"""Factorisations of unitary matrices, each on a whole stack at once.

Every basis comes from an SVD or a Hermitian eigenproblem, so it is orthonormal however close the eigenvalues lie.
Where the choice is free it is the standard basis, which costs no gates.
"""

from __future__ import annotations

import numpy as np

# An entry or an angle below this is taken for a zero with rounding error.
ROUNDING = 1e-13


def wires_of(array: np.ndarray) -> int:
    return int(array.shape[-1]).bit_length() - 1


def adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().mT


def argument(numbers: np.ndarray) -> np.ndarray:
    """As `np.angle`, but -1 gives π on whichever side of the axis rounding left it."""
    angles = np.angle(numbers)
    return np.where(angles < ROUNDING - np.pi, angles + 2 * np.pi, angles)


def vanishes(matrices: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(matrices).max(axis=(-2, -1)) < ROUNDING)


def polar(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A unitary and a positive semidefinite matrix, whose product each is."""
    left, values, right = np.linalg.svd(matrices)
    return left @ right, adjoint(right) * values[..., None, :] @ right


def _diagonal_in(basis: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    return np.asarray((basis.conj() * (matrices @ basis)).sum(axis=-2))


def _hermitian_basis(matrices: np.ndarray) -> np.ndarray:
    identity = np.eye(matrices.shape[-1])
    # Rounding error would choose a dense basis for a repeated eigenvalue.
    matrices = np.where(np.abs(matrices) < ROUNDING / len(identity), 0, matrices)
    basis = np.linalg.eigh(matrices).eigenvectors
    basis[vanishes(matrices * (1 - identity))] = identity
    return basis


def eigensystem(unitaries: np.ndarray, symmetric: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The arguments of the eigenvalues, and orthonormal eigenvectors, which are real for `symmetric` matrices.

    The Cayley transform is Hermitian, has the same eigenvectors, and keeps distinct eigenvalues apart. With its pole
    in the widest gap of the spectrum, its norm is at most about the size of the matrix.
    """
    # The Hermitian part gives each argument up to its sign, so the gap avoids both.
    halves = np.arccos(np.linalg.eigvalsh((unitaries + adjoint(unitaries)) / 2).clip(-1, 1))
    marks = np.concatenate([-halves, halves[:, ::-1], 2 * np.pi - halves[:, :1]], axis=1)
    gaps = np.diff(marks)
    poles = np.take_along_axis(marks[:, :-1] + gaps / 2, gaps.argmax(axis=1)[:, None], axis=1)
    turned = unitaries * np.exp(-1j * poles)[:, :, None]
    identity = np.eye(unitaries.shape[-1])
    cayley = 1j * np.linalg.solve(identity - turned, identity + turned)
    cayley = (cayley + adjoint(cayley)) / 2
    basis = _hermitian_basis(cayley.real if symmetric else cayley)
    return argument(_diagonal_in(basis, unitaries)), basis


def cosine_sine(
    unitaries: np.ndarray,
) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """L, θ and R, where each matrix is (L[0] ⊕ L[1]) [[cos θ, -sin θ], [sin θ, cos θ]] (R[0] ⊕ R[1]).

    The positive polar factors of the two left blocks commute, with eigenvalues cos θ and sin θ. Either alone is flat
    at one end of [0, π/2] and confuses close angles there. Their difference is steep throughout.
    """
    half = unitaries.shape[-1] // 2
    a, b = unitaries[:, :half, :half], unitaries[:, :half, half:]
    c, d = unitaries[:, half:, :half], unitaries[:, half:, half:]
    (upper, cosines), (lower, sines) = polar(a), polar(c)
    # Any unitary is a polar factor of zero. These leave R nothing to do.
    no_a, no_c = vanishes(a), vanishes(c)
    upper[no_a], lower[no_c] = -b[no_a], d[no_c]
    basis = _hermitian_basis(sines - cosines)
    angles = np.arctan2(_diagonal_in(basis, sines).real, _diagonal_in(basis, cosines).real)
    upper, lower = upper @ basis, lower @ basis
    rest = np.cos(angles)[:, :, None] * (adjoint(lower) @ d) - np.sin(angles)[:, :, None] * (adjoint(upper) @ b)
    return (upper, lower), angles, (adjoint(basis), rest)


def demultiplexed(upper: np.ndarray, lower: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """V, φ and W, where `upper` is V exp(-iφ/2) W and `lower` is V exp(iφ/2) W."""
    angles, basis = eigensystem(lower @ adjoint(upper))
    return basis, angles, np.exp(0.5j * angles)[:, :, None] * (adjoint(basis) @ upper)


def tensor_factors(unitaries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each that is a tensor product, its factors on the first wire and on the others."""
    count, half = len(unitaries), unitaries.shape[-1] // 2
    blocks = unitaries.reshape(count, 2, half, 2, half).swapaxes(2, 3).reshape(count, 4, half * half)
    norms = np.linalg.norm(blocks, axis=2)
    # Every block is a multiple of the second factor, and the largest shows it best.
    rest = blocks[np.arange(count), norms.argmax(axis=1)] * (np.sqrt(half) / norms.max(axis=1))[:, None]
    first = (blocks * rest.conj()[:, None, :]).sum(axis=2) / half
    return first.reshape(count, 2, 2), rest.reshape(count, half, half)
