"""The innermost loops as NumPy has them. Compiled code calls those of the same names in `vectors`.

A range of terms is given in words of 64. A matrix is four pairs, row by row, and the floor for `mixed`.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

import numpy as np

from ....jit.dialect import STAND_INS, Array, Function
from .arithmetic import Pair, mixed, times

Matrix = tuple[Pair, Pair, Pair, Pair, float]

TILE_WORDS = 64


def _vectorised(function: Function) -> Function:
    def compiled() -> Callable[..., object]:
        return getattr(import_module(".vectors", __package__), function.__name__)

    STAND_INS[function] = compiled
    return function


def _bits(words: Array) -> np.ndarray:
    return np.unpackbits(np.asarray(words, "<u8").view(np.uint8), bitorder="little").view(np.bool_)


def _words(bits: np.ndarray) -> np.ndarray:
    return np.packbits(bits, bitorder="little").view("<u8")


def _parts(values: Array) -> np.ndarray:
    return np.asarray(values).reshape(2, -1)


def _turn(values: Array, low: np.ndarray, distance: int, matrix: Matrix) -> None:
    real, imaginary = _parts(values)
    high = low + distance
    x, y = (real[low], imaginary[low]), (real[high], imaginary[high])
    real[low], imaginary[low] = mixed(matrix[0], x, matrix[1], y, matrix[4])
    real[high], imaginary[high] = mixed(matrix[2], x, matrix[3], y, matrix[4])


@_vectorised
def flip(columns: Array, target: int, one: int, other: int, anyway: int, words: int) -> None:
    """Up to a tile of words from `target` on, where the two other columns or the word `anyway` have ones."""
    for word in range(words):
        columns[target + word] ^= columns[one + word] & columns[other + word] | anyway


@_vectorised
def turn_pairs(values: Array, distance: int, matrix: Matrix, is_real: bool, first: int, last: int) -> None:
    """Terms come in runs of `distance`, and every other run is paired with the next. Those pairs are numbered.

    `is_real` promises that the matrix and the amplitudes are.
    """
    pairs = np.arange(first, last)
    _turn(values, pairs + pairs // distance * distance, distance, matrix)


@_vectorised
def turn_marked(values: Array, marks: Array, distance: int, matrix: Matrix, first: int, last: int) -> None:
    _turn(values, 64 * first + _bits(marks[first:last]).nonzero()[0], distance, matrix)


@_vectorised
def scale_marked(values: Array, marks: Array, factor: Pair, first: int, last: int) -> None:
    real, imaginary = _parts(values)
    terms = 64 * first + _bits(marks[first:last]).nonzero()[0]
    real[terms], imaginary[terms] = times(factor, (real[terms], imaginary[terms]))


@_vectorised
def mark_nonzero(values: Array, marks: Array, first: int, last: int) -> None:
    real, imaginary = _parts(values)[:, 64 * first : 64 * last] != 0
    np.asarray(marks)[first:last] = _words(real | imaginary)


@_vectorised
def move_marked(values: Array, marks: Array, to: int, scale: float, first: int, last: int) -> int:
    """Scales those amplitudes and packs them from `to` on, which is no later than they start. Gives their end."""
    moved = _parts(values)[:, 64 * first + _bits(marks[first:last]).nonzero()[0]]
    _parts(values)[:, to : to + moved.shape[1]] = moved * scale
    return to + moved.shape[1]


@_vectorised
def keep_marked_bits(column: Array, marks: Array, words: int) -> None:
    bits = _bits(column[:words])
    kept = bits[_bits(marks[:words])]
    bits[: len(kept)] = kept
    np.asarray(column)[:words] = _words(bits)


@_vectorised
def clear(array: Array, first: int, last: int) -> None:
    """Items, not words."""
    np.asarray(array)[first:last] = 0


@_vectorised
def transpose(block: Array) -> None:
    """Of the first 64 words, as a square of bits."""
    np.asarray(block)[:64] = _words(_bits(block[:64]).reshape(64, 64).T)


@_vectorised
def prefetch(array: Array, place: int) -> None:
    """Only a hint."""
