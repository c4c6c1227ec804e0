"""The lists of `unitary`, `prepare` and `kraus` as arrays."""

from __future__ import annotations

import numpy as np

from ....vm.circuits.graph import TableKind
from ....vm.primitives.matrices import check_length, check_square
from ....vm.primitives.noise import check_rows, operator_size
from .values import Data


def entries_of(kind: TableKind, listed: Data) -> np.ndarray:
    check_length(kind, listed.length)
    if kind == "prepare":
        return _row(listed)
    check_square([row.items for row in listed.items])
    return np.array([_row(row) for row in listed.items])


def operators_of(listed: Data) -> np.ndarray:
    operator_size(matrix.length for matrix in listed.items)
    for number, matrix in enumerate(listed.items):
        check_rows(number, [row.items for row in matrix.items])
    return np.array([[_row(row) for row in matrix.items] for matrix in listed.items])


def _row(listed: Data) -> np.ndarray:
    return np.array([complex(*each.items) if isinstance(each, Data) else each for each in listed.items], np.complex128)
