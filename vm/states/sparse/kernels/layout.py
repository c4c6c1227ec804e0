"""The arrays that hold terms.

`columns` (uint64) has `head[STRIDE]` words for each wire, at least one more than the terms need. Bit `i` of a column
is that wire's bit in term `i`. The first half of `values` has the real parts of the amplitudes, and the second half
the imaginary parts. Whatever lies past `head[COUNT]` terms is undefined.
"""

from __future__ import annotations

from ....jit.dialect import Array, inlined, portable
from ...factors.steps import ANTIDIAGONAL, DIAGONAL, KIND, MATRIX, MATRIX_REALS, ROW_WORDS

# The words of `head`. First those that last.
WIDTH, COUNT, STRIDE = range(3)
ROUNDED = 3  # steps that did arithmetic since the norm was last set
IS_COMPLEX = 4  # if not, every imaginary part is 0
# For each sort of step, its work so far, and the sum of the terms that each such step met.
STRAIGHT_WORK, STRAIGHT_TERMS, BRANCHING_WORK, BRANCHING_TERMS = range(5, 9)
# Then what a driver tells Python,
DONE, WORK, WANTED_TERMS, WANTED_TABLE = range(9, 13)
# and what a pass tells its driver.
NEXT, STOP, COST, LAYER_WIRES, OTHER_WIRES, GROUPS, HASHED, KEPT, HAS_ZEROS, SEEN = range(13, 23)
HEAD_WORDS = 23

# `lists` (int64) describes a layer: its wires, then for each wire of the state the distance between the terms that it
# pairs, or 0, and then the other wires that vary.
MOST_LAYER_WIRES = 40

# A smaller entry of a matrix is rounding error, like the cosine of π/2.
_LEAST_ENTRY = 2.0**-48


@inlined
def distances_in(lists: Array) -> Array:
    return lists[MOST_LAYER_WIRES:]


@inlined
def others_in(head: Array, lists: Array) -> Array:
    return lists[MOST_LAYER_WIRES + head[WIDTH] :]


@inlined
def entry_at(matrices: Array, at: int) -> tuple[float, float]:
    real, imaginary = matrices[at], matrices[at + 1]
    return (real, imaginary) if abs(real) + abs(imaginary) >= _LEAST_ENTRY else (0.0, 0.0)


@portable
def _is_nothing(matrices: Array, at: int) -> bool:
    return abs(matrices[at]) + abs(matrices[at + 1]) < _LEAST_ENTRY


@inlined
def kind_at(rows: Array, matrices: Array, step: int) -> int:
    """A step that branches only by rounding error is of a kind that does not."""
    kind = rows[step * ROW_WORDS + KIND]
    if kind != MATRIX:
        return kind
    if _is_nothing(matrices, step * MATRIX_REALS + 2):
        return DIAGONAL
    return ANTIDIAGONAL if _is_nothing(matrices, step * MATRIX_REALS) else MATRIX
