"""Linear algebra on flat arrays of complex numbers. NumPy does the inner loops, or in compiled code `vectors` does."""

from __future__ import annotations

import math
from importlib import import_module

import numpy as np

from ....jit.dialect import STAND_INS, Array, Function, portable
from ..layout import BASIS, MASSES, MATRIX, WEIGHTS

# What is left of a row of a normalised state is rounding error if it has no more mass than this.
NOISE_MASS = 1e-27
# Error that has built up may have more. It is known by lying this far below the last true row.
NOISE_GAP = 1e-8
# A row that has lost more of its mass than this is no longer orthogonal to the basis.
_CANCELLED = 0.1
# Rounding must not decide between equal pivots.
_CLEARLY_MORE = 1.001


def _vectorised(function: Function) -> Function:
    """Compiled code calls the function of the same name in `vectors`."""
    STAND_INS[function] = lambda: getattr(import_module(".vectors", __package__), function.__name__)
    return function


def _rows(items: Array, rows: int, columns: int, stride: int) -> np.ndarray:
    return np.ndarray((rows, columns), complex, items, 0, (stride * items.itemsize, items.itemsize))


@_vectorised
def multiply(product: Array, left: Array, right: Array, rows: int, inner: int, columns: int, stride: int) -> None:
    """The rows of `right` are `stride` apart."""
    product[: rows * columns] = (_rows(left, rows, inner, inner) @ _rows(right, inner, columns, stride)).ravel()


@_vectorised
def mass_of(items: Array, count: int) -> float:
    return float(np.vdot(items[:count], items[:count]).real)


@_vectorised
def scale(target: Array, source: Array, count: int, factor: float) -> None:
    target[:count] = source[:count] * factor


@_vectorised
def clear(items: Array, count: int) -> None:
    items[:count] = 0


@_vectorised
def reverse_axes(target: Array, source: Array, first: int, middle: int, last: int, stride: int) -> None:
    """Of a tensor of this shape, whose first axis has the `stride`."""
    count = first * middle * last
    target[:count] = _rows(source, first, middle * last, stride).reshape(first, middle, last).T.ravel()


@_vectorised
def turn(target: Array, source: Array, gate: Array, rows: int, columns: int, adds: bool) -> None:
    """Applies a 2×2 matrix to the middle axis of a tensor, which may be in place."""
    count = rows * 2 * columns
    turned = (gate[:4].reshape(2, 2) @ source[:count].reshape(rows, 2, columns)).ravel()
    target[:count] = target[:count] + turned if adds else turned


@_vectorised
def project_out(matrix: Array, rows: int, columns: int, unit: Array, weights: Array, masses: Array) -> None:
    """Takes a unit vector out of each row that has mass. Their weights make a column, and their masses are renewed."""
    live = np.flatnonzero(masses[:rows].real)
    block = _rows(matrix, rows, columns, columns)
    shares = block[live] @ unit[:columns].conj()
    weights[live * min(rows, columns)] = shares
    block[live] = rest = block[live] - shares[:, None] * unit[:columns]
    masses.real[live] = np.square(rest.view(float)).sum(1)


@_vectorised
def orthogonalise(row: Array, basis: Array, count: int, columns: int, weights: Array) -> None:
    """Takes the basis out of the row, and adds what it took to the row's weights."""
    units = _rows(basis, count, columns, columns)
    shares = units.conj() @ row[:columns]
    row[:columns] -= shares @ units
    weights[:count] += shares


@portable
def split(regions: Array, rows: int, columns: int, floor: float, doubt: float) -> tuple[int, float]:
    """MATRIX = WEIGHTS · BASIS, with as few orthonormal rows in BASIS as will do. Gives that rank, and the mass left.

    This is Gram-Schmidt with pivoting, which is several times quicker than singular values and keeps exact zeros.
    It leaves out masses up to `floor`, or after a gap up to `doubt`. A row of WEIGHTS has min(rows, columns) items.
    """
    matrix, basis, weights, masses = regions[MATRIX], regions[BASIS], regions[WEIGHTS], regions[MASSES]
    most = min(rows, columns)
    clear(weights, rows * most)
    for row in range(rows):
        mass = mass_of(matrix[row * columns :], columns)
        masses[row] = complex(mass, mass)  # now, and at first
    previous = 0.0
    for rank in range(most):
        pivot, mass, rest = 0, 0.0, 0.0
        for row in range(rows):
            rest += masses[row].real
            if masses[row].real > mass * _CLEARLY_MORE:
                pivot, mass = row, masses[row].real
        if rank and mass <= max(floor, min(doubt, previous * NOISE_GAP)):
            return rank, rest
        chosen = matrix[pivot * columns :]
        if mass < _CANCELLED * masses[pivot].imag:
            orthogonalise(chosen, basis, rank, columns, weights[pivot * most :])
            mass = mass_of(chosen, columns)
        previous, norm = mass, math.sqrt(mass)
        scale(basis[rank * columns :], chosen, columns, 1 / norm if norm else 0.0)
        weights[pivot * most + rank] = norm
        masses[pivot] = 0
        project_out(matrix, rows, columns, basis[rank * columns :], weights[rank:], masses)
    return most, 0.0


@portable
def product_work(rows: float, inner: float, columns: float) -> float:
    return 30 + rows * columns * (1.5 + 0.09 * inner)


@portable
def split_work(rows: float, columns: float, rank: float) -> float:
    return 60 + rows * columns + rank * (20 + rows * (5 + 0.3 * columns))


@portable
def site_work(left: float, right: float) -> float:
    """Of one split in a sweep, roughly, with the products around it."""
    bond = math.sqrt(left * right)
    return 250 + split_work(1.5 * bond, 2 * bond, bond) + product_work(2 * bond, bond, 2 * bond)
