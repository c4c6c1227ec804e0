"""What BLAS and LAPACK do for a sweep: they split large matrices, and truncate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit.dialect import Array
from ...jit.routines import Routine
from ..state import Context
from .kernels.algebra import NOISE_GAP, NOISE_MASS, split, split_work
from .layout import BASIS, KERNELS, MATRIX, REGION_COUNT

# The memory that a split takes, as a multiple of its matrix.
COPIES = 4

_PANEL_ROWS = 48
# A pivot must have this share of the heaviest row's mass, or its rounding error would grow in that row.
_LEAST_PIVOT = 1e-3
# NumPy is about this many times nearer to compiled code than plain Python is.
NUMPY_GAIN = 20


class Split(NamedTuple):
    """The matrix is `weights @ basis`, and the rows of `basis` are orthonormal."""

    weights: np.ndarray
    basis: np.ndarray
    work: float
    lost: float = 0.0  # the mass that was left out as rounding error
    kept: float = 1.0  # the share of the mass that truncation left


def _rank_of_panel(regions: Array, rows: int, columns: int, floor: float) -> int:
    return split(regions, rows, columns, floor, 0.0)[0]


_RANK_OF_PANEL = Routine(_rank_of_panel, KERNELS)


def _masses(rows: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", rows.view(float), rows.view(float))


def by_panels(matrix: np.ndarray, doubt: float, context: Context) -> Split:
    """As `algebra.split`, which finds the pivots among the heaviest rows. They are then taken out of all at once."""
    (rows, columns), most = matrix.shape, min(matrix.shape)
    weights, basis = np.zeros((rows, most), complex), np.empty((most, columns), complex)
    regions = np.empty((REGION_COUNT, min(rows, _PANEL_ROWS) * max(columns, 2)), complex)
    live, masses, rank, lost, previous, work = np.arange(rows), _masses(matrix), 0, 0.0, 0.0, 0.0
    while rank < most and len(live):
        heaviest, old = np.argsort(-masses, kind="stable")[: min(_PANEL_ROWS, most - rank)], basis[:rank]
        top = masses[heaviest[0]]
        if rank and top <= min(doubt, previous * NOISE_GAP):
            break
        panel = matrix[heaviest]
        regions[MATRIX, : panel.size] = (panel - (panel.conj() @ old.T).conj() @ old).ravel()
        floor, panel_work = max(NOISE_MASS, top * _LEAST_PIVOT), split_work(len(panel), columns, len(panel) / 2)
        count = _RANK_OF_PANEL(context.options.jit, panel_work / NUMPY_GAIN, regions, len(panel), columns, floor)
        units = regions[BASIS, : count * columns].reshape(count, columns)
        basis[rank : rank + count] = units = units - (units.conj() @ old.T).conj() @ old
        weights[live, rank : rank + count] = shares = matrix @ units.conj().T
        matrix -= shares @ units
        work += 40_000 + panel_work + matrix.size * (6 + 0.25 * count) + 0.25 * rank * (panel.size + units.size)
        rank, previous, masses = rank + count, top, _masses(matrix)
        is_live = masses > NOISE_MASS
        lost += masses[~is_live].sum()
        live, matrix, masses = live[is_live], matrix[is_live], masses[is_live]
        context.poll()
    return Split(weights[:, :rank], basis[:rank], work, float(lost))


def _singular(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The squares of the singular values, falling, and the right singular vectors as rows."""
    try:
        _, values, vectors = np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        # Divide and conquer can fail to converge. This is another algorithm, though a less accurate one.
        masses, vectors = np.linalg.eigh(matrix.conj().T @ matrix)
        return np.maximum(masses[::-1], 0), vectors[:, ::-1].conj().T
    return np.square(values), vectors


def truncated(whole: Split, max_bond: int) -> Split:
    """The best of that rank, normalised."""
    rows, rank = whole.weights.shape
    if rank <= max_bond:
        return whole
    masses, vectors = _singular(whole.weights)
    vectors, mass = vectors[:max_bond], masses[:max_bond].sum()
    weights = whole.weights @ vectors.conj().T / np.sqrt(mass)
    work = whole.work + 25_000 + rows * rank * (100 + 1.2 * rank)
    return Split(weights, vectors @ whole.basis, work, whole.lost, min(float(mass / masses.sum()), 1.0))
