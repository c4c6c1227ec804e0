"""The lists of `unitary` and `prepare` as arrays."""

from __future__ import annotations

import numpy as np

from ....vm.circuits.graph import TableKind
from ....vm.primitives.matrices import check_length, check_square
from .values import Data


def entries_of(kind: TableKind, listed: Data) -> np.ndarray:
    check_length(kind, listed.length)
    if kind == "prepare":
        return _row(listed)
    check_square([row.items for row in listed.items])
    return np.array([_row(row) for row in listed.items])


def _row(listed: Data) -> np.ndarray:
    return np.array([complex(*each.items) if isinstance(each, Data) else each for each in listed.items], np.complex128)
