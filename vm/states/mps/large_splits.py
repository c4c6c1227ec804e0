"""Splits by LAPACK and BLAS: of large matrices, and of those that may be truncated."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .algebra import NOISE_GAP, NOISE_MASS

# The memory that a split takes, as a multiple of its matrix.
COPIES = 8


class Split(NamedTuple):
    """The matrix is `weights @ basis`, and the rows of `basis` are orthonormal."""

    weights: np.ndarray
    basis: np.ndarray
    kept: float  # the share of the mass, which only truncation lowers
    lost: float  # the mass that was left out as rounding error
    work: float


def _singular(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The singular values, and the right singular vectors as rows."""
    try:
        return np.linalg.svd(matrix, full_matrices=False)[1:]
    except np.linalg.LinAlgError:
        # Divide and conquer can fail to converge. The eigenvalues of this matrix are ± the singular values.
        rows, columns = matrix.shape
        joined = np.zeros((rows + columns, rows + columns), complex)
        joined[rows:, :rows] = matrix.conj().T
        values, vectors = np.linalg.eigh(joined)
        largest = slice(-1, -1 - min(rows, columns), -1)
        return np.abs(values[largest]), np.linalg.qr(vectors[rows:, largest])[0].conj().T


def by_singular_values(matrix: np.ndarray, doubt: float, max_bond: int) -> Split:
    """If it truncates, what it keeps is normalised."""
    values, basis = _singular(matrix)
    masses = np.square(values)
    is_noise = masses[1:] <= np.maximum(NOISE_MASS, np.minimum(doubt, masses[:-1] * NOISE_GAP))
    rank = 1 + int(is_noise.argmax()) if is_noise.any() else len(masses)
    basis = basis[: min(rank, max_bond)]
    weights, kept = matrix @ basis.conj().T, 1.0
    if rank > max_bond:
        mass = masses[:max_bond].sum()
        weights, kept = weights / np.sqrt(mass), float(mass / masses.sum())
    work = 30_000 + matrix.size * (100 + 1.2 * len(masses))
    return Split(weights, basis, kept, float(masses[rank:].sum()), work)
