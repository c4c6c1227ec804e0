"""Steps that do not branch. A run of them goes over one tile of terms at a time, whose columns stay in the cache."""

from __future__ import annotations

from ....jit.dialect import Array, inlined, portable
from ...factors.steps import (
    ANTIDIAGONAL,
    CONTROL_COUNT,
    DIAGONAL,
    FIRST_CONTROL,
    MATRIX_REALS,
    NOT,
    OTHER,
    ROW_WORDS,
    SWAP,
    TARGET,
)
from .bulk import TILE_WORDS, flip, scale_marked
from .layout import COUNT, DONE, STOP, STRIDE, kind_at
from .passes import Order, parallel
from .words import ALL, live, words_of


@inlined
def mark_controlled(
    head: Array, columns: Array, marks: Array, controls: Array, start: int, count: int, first: int, last: int
) -> None:
    """Marks the terms of these words in which all of `count` controls are 1."""
    for word in range(first, last):
        marks[word] = ALL
    marks[last - 1] = live(head[COUNT], last - 1)
    for place in range(start, start + count):
        control = controls[place] * head[STRIDE]
        for word in range(first, last):
            marks[word] &= columns[control + word]


@portable
def _apply_any(
    head: Array,
    columns: Array,
    values: Array,
    marks: Array,
    rows: Array,
    controls: Array,
    matrices: Array,
    step: int,
    first: int,
    last: int,
) -> None:
    row, kind = step * ROW_WORDS, kind_at(rows, matrices, step)
    start, count, target = rows[row + FIRST_CONTROL], rows[row + CONTROL_COUNT], rows[row + TARGET] * head[STRIDE]
    if kind != DIAGONAL:
        mark_controlled(head, columns, marks, controls, start, count, first, last)
        if kind == SWAP:
            other = rows[row + OTHER] * head[STRIDE]
            for word in range(first, last):
                marks[word] &= columns[target + word] ^ columns[other + word]
                columns[other + word] ^= marks[word]
        for word in range(first, last):
            columns[target + word] ^= marks[word]
    if kind == NOT or kind == SWAP:
        return
    for bit in range(2):
        at = step * MATRIX_REALS + (2 + 2 * bit if kind == ANTIDIAGONAL else 6 * bit)
        if matrices[at] != 1 or matrices[at + 1] != 0:
            mark_controlled(head, columns, marks, controls, start, count, first, last)
            unwanted = 0 if bit else ALL
            for word in range(first, last):
                marks[word] &= columns[target + word] ^ unwanted
            scale_marked(values, marks, (matrices[at], matrices[at + 1]), first, last)


@parallel
def run_straight(
    _: Order,
    head: Array,
    columns: Array,
    values: Array,
    marks: Array,
    rows: Array,
    controls: Array,
    matrices: Array,
    first: int,
    last: int,
) -> None:
    """The steps from DONE to STOP. A job is a tile."""
    stride, words = head[STRIDE], words_of(head[COUNT])
    for low in range(first * TILE_WORDS, last * TILE_WORDS, TILE_WORDS):
        length = min(words - low, TILE_WORDS)
        for step in range(head[DONE], head[STOP]):
            row = step * ROW_WORDS
            start, count = rows[row + FIRST_CONTROL], rows[row + CONTROL_COUNT]
            if rows[row] == NOT and count <= 2:
                one = other = target = rows[row + TARGET] * stride + low
                if count:
                    one, other = controls[start] * stride + low, controls[start + count - 1] * stride + low
                flip(columns, target, one, other, 0 if count else ALL, length)
            else:
                _apply_any(head, columns, values, marks, rows, controls, matrices, step, low, low + length)
