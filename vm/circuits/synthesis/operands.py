"""Checks of the matrices and states that come from outside."""

from __future__ import annotations

from math import inf
from typing import SupportsComplex, SupportsFloat

import numpy as np

from . import messages
from .factorisations import ROUNDING, adjoint, wires_of

UNITARY_WIRES = 10
STATE_WIRES = 20
UNITARY_TOLERANCE = 1e-6
_NORM_ROUNDING = 1e-14


def as_unitary(given: object) -> np.ndarray:
    matrix, distance = nearest_unitary(_array(given, "matrix", 2, UNITARY_WIRES))
    if distance > UNITARY_TOLERANCE:
        raise messages.NOT_UNITARY.error(None, distance=distance, tolerance=UNITARY_TOLERANCE)
    return matrix


def as_state(given: object) -> np.ndarray:
    amplitudes = _array(given, "state", 1, STATE_WIRES)
    if not amplitudes.any():
        raise messages.ZERO_STATE.error(None)
    return normalised(amplitudes)


def nearest_unitary(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """With the largest entry of U†U - I for the matrix given. One that is past the tolerance is left as it is.

    So is any result of this function, which therefore comes back unchanged from its text.
    """
    identity = np.eye(len(matrix))
    with np.errstate(all="ignore"):
        excess = adjoint(matrix) @ matrix - identity
        distance = float(np.abs(excess).max())
    # Each step of the Newton-Schulz iteration squares the error.
    while distance <= UNITARY_TOLERANCE and np.abs(excess).max() >= ROUNDING:
        matrix = matrix - matrix @ excess / 2
        excess = adjoint(matrix) @ matrix - identity
    # Finite entries give NaN only by overflow.
    return matrix, inf if np.isnan(distance) else distance


def normalised(amplitudes: np.ndarray) -> np.ndarray:
    """Not all may be 0. As with `nearest_unitary`, a result would come back unchanged."""
    parts = amplitudes.view(np.float64)
    largest = np.abs(parts).max()
    if largest <= 1 and abs(np.square(parts).sum() - 1) < _NORM_ROUNDING:
        return amplitudes
    # Scaled first, or the squares in the norm could overflow or vanish.
    parts = parts / largest
    return (parts / np.sqrt(np.square(parts).sum())).view(np.complex128)


def _array(given: object, what: str, dimensions: int, most_wires: int) -> np.ndarray:
    """A complex copy."""
    try:
        array = np.asarray(given)
    except (ValueError, TypeError):
        raise messages.NOT_NUMBERS.error(None, what=what, fault="its rows are not all alike") from None
    if array.ndim == 0:
        raise messages.NOT_NUMBERS.error(None, what=what, fault=f"this has type {type(given).__name__}")
    size = len(array)
    if array.shape != (size,) * dimensions:
        wanted = "a flat vector" if dimensions == 1 else "square, with two dimensions"
        raise messages.WRONG_SHAPE.error(None, what=what, wanted=wanted, shape=array.shape)
    if size.bit_count() != 1:
        raise messages.NOT_A_POWER_OF_TWO.error(None, what=what, size=size)
    if wires_of(array) > most_wires:
        raise messages.TOO_LARGE.error(None, what=what, wires=wires_of(array), limit=most_wires)
    if array.dtype.kind not in "biufc":
        array = np.reshape([_complex(entry, what) for entry in array.flat], array.shape)
    with np.errstate(all="ignore"):
        array = np.array(array, np.complex128, order="C")
    if not (finite := np.isfinite(array)).all():
        raise messages.NOT_FINITE.error(None, what=what, index=np.argwhere(~finite)[0].tolist())
    return array


def _complex(entry: object, what: str) -> complex:
    # NumPy would parse text, count dates, and take `None` for NaN.
    if isinstance(entry, SupportsComplex | SupportsFloat) and np.asarray(entry).dtype.kind in "biufcO":
        try:
            return complex(entry)
        except (OverflowError, ValueError):
            return inf
        except TypeError:
            pass
    raise messages.NOT_NUMBERS.error(None, what=what, fault=f"an entry has type {type(entry).__name__.rstrip('_')}")
