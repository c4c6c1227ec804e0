"""The Pauli basis. A state is Tr(ρP) for each product P, whose letters IXYZ are the digits of an index in base 4."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce

import numpy as np

LETTERS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# From a wire's digit to its four entries of ρ, row by row; and to the two of its last row.
ENTRIES = LETTERS.reshape(4, 4).T / 2
LAST_ROW = ENTRIES[2:]

_WIRES_AT_A_TIME = 7


def kron_of(arrays: Sequence[np.ndarray]) -> np.ndarray:
    return reduce(np.kron, arrays)


@cache
def products(width: int) -> np.ndarray:
    """Each one's matrix, as a row."""
    stack = kron_of([LETTERS] * width)
    return stack.reshape(len(stack), -1)


def in_pairs(changes: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The same changes of basis, in half as many passes."""
    return [kron_of(changes[first : first + 2]) for first in range(0, len(changes), 2)]


def to_entries(reals: np.ndarray, changes: Sequence[np.ndarray]) -> np.ndarray:
    """Each change takes the first axis, and makes it the last."""
    first = np.ascontiguousarray(changes[0].T).view(np.float64)
    entries = (reals.reshape(len(first), -1).T @ first).view(np.complex128)
    for change in changes[1:]:
        entries = entries.reshape(change.shape[1], -1).T @ change.T
    return entries


def from_entries(entries: np.ndarray, changes: Sequence[np.ndarray]) -> np.ndarray:
    """The real part of the adjoint of `to_entries`, which undoes it but for a factor of 2 on each wire."""
    for change in changes[:0:-1]:
        entries = change.conj().T @ entries.reshape(-1, len(change)).T
    first = np.ascontiguousarray(changes[0].T).view(np.float64)
    return first @ np.ascontiguousarray(entries).view(np.float64).reshape(-1, first.shape[1]).T


def write_pure(reals: np.ndarray, vector: np.ndarray, poll: Callable[[], None]) -> None:
    """The state of these amplitudes, on one wire at least."""
    width = len(vector).bit_length() - 1
    low = min(width, _WIRES_AT_A_TIME)
    changes, rows = in_pairs([2 * ENTRIES] * low), vector.reshape(-1, 1 << low)
    by_wire = [start + wire for wire in range(low) for start in (0, low)]
    for part, turned in zip(reals.reshape(-1, 4**low), _under_each_product(vector, 0, width - low), strict=True):
        poll()
        matrix = (turned.reshape(rows.shape).T @ rows.conj()).reshape((2,) * 2 * low)
        part[:] = from_entries(matrix.transpose(by_wire), changes).ravel()
    reals /= reals[0]


def _under_each_product(vector: np.ndarray, wire: int, end: int) -> Iterator[np.ndarray]:
    if wire == end:
        yield vector
        return
    for letter in LETTERS:
        yield from _under_each_product(letter @ vector.reshape(1 << wire, 2, -1), wire + 1, end)
