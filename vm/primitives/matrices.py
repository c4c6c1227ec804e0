"""What `unitary` and `prepare` make of a program's lists, in the machine and in the export."""

from __future__ import annotations

from collections.abc import Sequence, Sized

import numpy as np

from ..circuits.graph import Node, TableKind
from ..circuits.matrices import matrix_leaf
from ..circuits.synthesis import operands
from ..diagnostics import faults
from .record import Undefined


def check_length(kind: TableKind, length: int) -> None:
    """Of the list of rows or amplitudes. Rows may be shared, so this comes before any is read."""
    parts, limit = ("rows", operands.UNITARY_WIRES) if kind == "unitary" else ("amplitudes", operands.STATE_WIRES)
    if length.bit_count() != 1:
        raise Undefined(faults.NOT_A_POWER_OF_TWO, kind=kind, parts=parts, length=length)
    if length > 1 << limit:
        raise Undefined(faults.MATRIX_TOO_WIDE, kind=kind, wires=length.bit_length() - 1, limit=limit)


def check_square(rows: Sequence[Sized]) -> None:
    for number, row in enumerate(rows):
        if len(row) != len(rows):
            raise Undefined(faults.NOT_SQUARE, rows=len(rows), row=number, length=len(row))


def checked_leaf(kind: TableKind, entries: np.ndarray) -> Node:
    """The complex `entries` are finite, and of the right shape."""
    if kind == "prepare":
        if not entries.any():
            raise Undefined(faults.ZERO_AMPLITUDES)
        return matrix_leaf(kind, operands.normalised(entries))
    matrix, distance = operands.nearest_unitary(entries)
    if distance > operands.UNITARY_TOLERANCE:
        raise Undefined(faults.NOT_UNITARY, distance=distance, tolerance=operands.UNITARY_TOLERANCE)
    return matrix_leaf(kind, matrix)
