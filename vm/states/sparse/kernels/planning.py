"""Choosing the next stretch of steps: a straight run, or a layer of branching steps on several wires.

A wire pairs the terms at a distance `d` if they come in runs of `d`, and each second run is the one before it with
that wire flipped. A layer needs all its wires to do so, and acts on the amplitudes alone.
"""

from __future__ import annotations

from ....jit.dialect import Array, portable, trailing_zeros
from ...factors.steps import CONTROL_COUNT, FIRST_CONTROL, MATRIX, MATRIX_REALS, NOT, ROW_WORDS, SWAP, TARGET
from .arithmetic import mixed
from .layout import (
    COST,
    COUNT,
    DONE,
    IS_COMPLEX,
    LAYER_WIRES,
    NEXT,
    OTHER_WIRES,
    ROUNDED,
    STOP,
    STRIDE,
    WIDTH,
    distances_in,
    entry_at,
    kind_at,
    others_in,
)
from .passes import Order, in_order
from .words import ALL, filled, is_constant, live, where_all, window, words_of

# What comes NEXT. For the last three it is a layer: whose wires pair the terms already, or whose one wire is the same
# in all of them, or for which partners must be found.
STRAIGHT, IDLE, PAIRED, CONSTANT, SCATTERED = range(5)

# The rows of a longer run would not stay in the cache from one tile to the next.
_LONGEST_RUN = 4096
_CACHED_WORDS = 1 << 12


@portable
def _note_matrix(head: Array, matrices: Array, at: int) -> None:
    for imaginary in range(at + 1, at + MATRIX_REALS, 2):
        if matrices[imaginary] != 0:
            head[IS_COMPLEX] = 1


@portable
def _plan_straight(head: Array, rows: Array, matrices: Array, allowance: int) -> None:
    """Its costs are in sixteenths of a nanosecond."""
    step, cost, words = head[DONE], 0, words_of(head[COUNT])
    stop = min(len(rows) // ROW_WORDS, step + _LONGEST_RUN)
    while step < stop and (cost == 0 or cost < 16 * allowance):
        kind, controls = kind_at(rows, matrices, step), rows[step * ROW_WORDS + CONTROL_COUNT]
        if kind == MATRIX:
            break
        if kind == NOT and controls <= 2:
            cost += 80 + 2 * words
        else:
            cost += (80 + 2 * words) * (2 + controls)
            if kind != NOT and kind != SWAP:
                cost += 2 * head[COUNT] >> min(controls // 2, 8)
                head[ROUNDED] += 1
                _note_matrix(head, matrices, step * MATRIX_REALS)
        if words > _CACHED_WORDS and step - head[DONE] < head[WIDTH]:
            cost += 8 * words  # to fetch a column
        step += 1
    head[NEXT], head[STOP], head[COST] = STRAIGHT, step, cost >> 4


@portable
def _selects_any(head: Array, columns: Array, controls: Array, start: int, count: int) -> bool:
    for word in range(words_of(head[COUNT])):
        if where_all(columns, head[STRIDE], controls, start, count, word) & live(head[COUNT], word):
            return True
    return False


@portable
def _fuse(layer: Array, at: int, rows: Array, matrices: Array, step: int) -> None:
    """Multiplies the step into the matrix at `layer[at]`."""
    start = step * MATRIX_REALS
    a, b = entry_at(matrices, start), entry_at(matrices, start + 2)
    c, d = entry_at(matrices, start + 4), entry_at(matrices, start + 6)
    for top in range(at, at + 4, 2):
        x, y = (layer[top], layer[top + 1]), (layer[top + 4], layer[top + 5])
        layer[top], layer[top + 1] = mixed(a, x, b, y, 0.0)
        layer[top + 4], layer[top + 5] = mixed(c, x, d, y, 0.0)


@portable
def _gather_layer(
    head: Array, columns: Array, lists: Array, layer: Array, rows: Array, matrices: Array, most: int
) -> None:
    """The first step, and if that has no controls, those on one wire that follow it. Each wire gets one matrix."""
    step, wires = head[DONE], 0
    stop = step + (1 if rows[step * ROW_WORDS + CONTROL_COUNT] else _LONGEST_RUN)
    while step < min(stop, len(rows) // ROW_WORDS):
        kind, wire = kind_at(rows, matrices, step), rows[step * ROW_WORDS + TARGET]
        if kind == SWAP or wires and rows[step * ROW_WORDS + CONTROL_COUNT]:
            break
        place = 0
        while place < wires and lists[place] != wire:
            place += 1
        if place < wires:
            _fuse(layer, place * MATRIX_REALS, rows, matrices, step)
        elif wires == most or kind != MATRIX:
            break
        else:
            if is_constant(columns, wire * head[STRIDE], head[COUNT]):
                if wires:
                    break
                head[NEXT], most = CONSTANT, 1
            lists[wires] = wire
            for real in range(MATRIX_REALS):
                layer[wires * MATRIX_REALS + real] = matrices[step * MATRIX_REALS + real]
            wires += 1
        step += 1
    head[STOP], head[LAYER_WIRES] = step, wires
    for place in range(wires):
        _note_matrix(head, layer, place * MATRIX_REALS)


@portable
def _first_run(columns: Array, base: int) -> int:
    """Its length, in a column that varies."""
    same, word = filled(columns[base] & 1), 0
    while columns[base + word] == same:
        word += 1
    return 64 * word + trailing_zeros(columns[base + word] ^ same)


@portable
def _repeats(head: Array, columns: Array, base: int, pairing: int, distance: int) -> bool:
    """Whether a column is equal within the pairs of the one at `pairing`. That one itself must alternate."""
    count, far, shift = head[COUNT] - distance, base + (distance >> 6), distance & 63
    own, second = ALL if base == pairing else 0, filled(columns[pairing] & 1 ^ 1)
    whole, changes = (count - 1) >> 6, 0
    for word in range(whole):
        changes |= (columns[base + word] ^ window(columns, far + word, shift) ^ own) & (
            columns[pairing + word] ^ second | own
        )
    last = columns[base + whole] ^ window(columns, far + whole, shift) ^ own
    return not changes | last & (columns[pairing + whole] ^ second | own) & live(count, whole)


@portable
def _is_paired(head: Array, columns: Array, lists: Array) -> bool:
    stride, distances, others = head[STRIDE], distances_in(lists), others_in(head, lists)
    for place in range(head[LAYER_WIRES]):
        base = lists[place] * stride
        distance = distances[lists[place]] = _first_run(columns, base)
        if head[COUNT] % (2 * distance) or not _repeats(head, columns, base, base, distance):
            return False
        # Columns that alternate are equal within each other's pairs just if their runs nest.
        for earlier in range(place):
            before = distances[lists[earlier]]
            if max(before, distance) % (2 * min(before, distance)):
                return False
        for other in range(head[OTHER_WIRES]):
            if not _repeats(head, columns, others[other] * stride, base, distance):
                return False
    return True


@in_order
def plan(
    _: Order,
    head: Array,
    columns: Array,
    lists: Array,
    layer: Array,
    rows: Array,
    controls: Array,
    matrices: Array,
    allowance: int,
    most_wires: int,
    first: int,
    last: int,
) -> None:
    """Finds the stretch from DONE on: its STOP, what it is, and the COST of a straight run or of this search."""
    if first == last:
        return
    row, words = head[DONE] * ROW_WORDS, words_of(head[COUNT])
    if kind_at(rows, matrices, head[DONE]) != MATRIX:
        _plan_straight(head, rows, matrices, allowance)
        return
    head[COST] = 20 + words // 8
    if not _selects_any(head, columns, controls, rows[row + FIRST_CONTROL], rows[row + CONTROL_COUNT]):
        head[NEXT], head[STOP] = IDLE, head[DONE] + 1
        return
    head[NEXT] = SCATTERED
    _gather_layer(head, columns, lists, layer, rows, matrices, most_wires)
    distances, others, varying = distances_in(lists), others_in(head, lists), 0
    for wire in range(head[WIDTH]):
        distances[wire] = 0
    for place in range(head[LAYER_WIRES]):
        distances[lists[place]] = head[COUNT]
    if head[NEXT] == CONSTANT:
        return
    for wire in range(head[WIDTH]):
        if not distances[wire] and not is_constant(columns, wire * head[STRIDE], head[COUNT]):
            others[varying] = wire
            varying += 1
    head[OTHER_WIRES] = varying
    head[COST] += (head[WIDTH] + varying) * (16 + words) // 8
    if _is_paired(head, columns, lists):
        head[NEXT] = PAIRED
        head[COST] += head[LAYER_WIRES] * (varying + 1) * words // 8
