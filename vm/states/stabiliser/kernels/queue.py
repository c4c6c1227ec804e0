"""The rotations that are put off.

A rotation is TERMS commuting rows. It multiplies by e^(i·ANGLE) the space on which all of them are +1. So one row is a
Pauli rotation, and a Toffoli is three. Each row has TERMS, and the first has the ANGLE and the MARK.

An *idle* rotation is diagonal on the wires, and commutes with each later one that is not idle. No measurement can see
it, so it costs nothing. The others are *due*.
"""

from __future__ import annotations

from ....jit.dialect import Array, inlined, one_bit, portable, trailing_zeros
from .anchor import add_phase
from .echelon import eliminate, forget_pivots, set_pivot
from .layout import (
    ANGLE,
    DUE_MAGIC,
    DUE_ROWS,
    DUE_WORK,
    IS_STALE,
    MAGIC,
    MARK,
    POWER,
    QUEUE,
    QUEUE_END,
    TERMS,
    WIDTH,
    WORDS,
    WORK,
    pass_work,
    put_bit,
    row_work,
    scratch_row,
    stride,
    turned_wires,
    z_row,
)
from .paulis import anticommute, assign, clear, is_dormant_z, span_of

# FOUND is on its way to DUE or to NEEDED, which is to be done now.
GONE, IDLE, DUE, NEEDED, FOUND = range(5)
# A rotation with several rows is not vectorised.
JOINT_PASSES = 8


@inlined
def end_of(table: Array, rotation: int) -> int:
    return rotation + table[rotation + TERMS] * stride(table)


@inlined
def before(table: Array, rotation: int) -> int:
    return rotation - table[rotation - stride(table) + TERMS] * stride(table)


@portable
def set_terms(table: Array, rotation: int, terms: int) -> None:
    for term in range(terms):
        table[rotation + term * stride(table) + TERMS] = terms


@portable
def _erase(table: Array, first: int, last: int) -> None:
    for row in range(first, last, stride(table)):
        clear(table, row)
        table[row + TERMS] = 1
    table[IS_STALE] = 1


@inlined
def remove(table: Array, rotation: int) -> None:
    _erase(table, rotation, end_of(table, rotation))


@portable
def resolve_term(table: Array, rotation: int, row: int) -> None:
    """Uses that this row is sure to be i^POWER. The rotation's last row takes its place, unless all of it goes."""
    terms, angle, mark = table[rotation + TERMS], table[rotation + ANGLE], table[rotation + MARK]
    if table[row + POWER] or terms == 1:
        add_phase(table, 0 if table[row + POWER] else angle)
        remove(table, rotation)
        return
    last = end_of(table, rotation) - stride(table)
    assign(table, row, last)
    _erase(table, last, last + stride(table))
    set_terms(table, rotation, terms - 1)
    table[rotation + ANGLE], table[rotation + MARK] = angle, mark


@portable
def clashes(table: Array, row: int, first: int, last: int) -> bool:
    """Whether it anticommutes with any of these rows."""
    span = span_of(table, row)
    for other in range(first, last, stride(table)):
        table[WORK] += 2 + (span[1] - span[0]) // 2
        if anticommute(table, row, other, span):
            return True
    return False


@portable
def rotations_clash(table: Array, one: int, other: int) -> bool:
    for row in range(one, end_of(table, one), stride(table)):
        if clashes(table, row, other, end_of(table, other)):
            return True
    return False


@portable
def is_sure(table: Array, row: int, place: int) -> bool:
    """Whether the row is plainly i^POWER on the state as it is at this place in the queue."""
    return is_dormant_z(table, row) and not clashes(table, row, table[QUEUE], place)


@portable
def _mark_found(table: Array, last: int, mark: int) -> None:
    """Gives the mark to those found, which end at `last`, and to all with the mark below it that must precede them."""
    rotation = last
    while rotation > table[QUEUE]:
        rotation = before(table, rotation)
        later = end_of(table, rotation)
        while later < last and table[rotation + MARK] == mark - 1:
            table[WORK] += 2
            if table[later + MARK] == FOUND and rotations_clash(table, rotation, later):
                table[rotation + MARK] = FOUND
            later = end_of(table, later)
    for row in range(table[QUEUE], last, stride(table)):
        if table[row + MARK] == FOUND:
            table[row + MARK] = mark


@portable
def _find_seen(table: Array, wire: int) -> int:
    """Finds the due rotations that do not commute with measuring it. Gives the end of the last, or 0."""
    rotation, last = table[QUEUE], 0
    while table[DUE_ROWS] and rotation < table[QUEUE_END]:
        if table[rotation + MARK] == DUE and clashes(table, z_row(table, wire), rotation, end_of(table, rotation)):
            table[rotation + MARK], last = FOUND, end_of(table, rotation)
        rotation = end_of(table, rotation)
    return last


@portable
def mark_seen(table: Array, wires: Array, first: int, count: int) -> bool:
    """Marks as needed what must be done before these wires are measured, and says whether there is any."""
    last = 0
    for place in range(first, first + count):
        last = max(last, _find_seen(table, wires[place]))
    _mark_found(table, last, NEEDED)
    return last > 0


@portable
def _is_turned(table: Array, row: int) -> bool:
    span = span_of(table, row)
    for word in range(table[WORDS]):
        wires = table[turned_wires(table) + word]
        while wires:
            place = trailing_zeros(wires)
            wires ^= one_bit(place)
            table[WORK] += 2 + (span[1] - span[0]) // 2
            if anticommute(table, row, z_row(table, 64 * word + place), span):
                return True
    return False


@portable
def _mark_due(table: Array) -> None:
    rotation, last = table[QUEUE], 0
    while rotation < table[QUEUE_END]:
        for row in range(rotation, end_of(table, rotation), stride(table)):
            if table[rotation + MARK] == IDLE and _is_turned(table, row):
                table[rotation + MARK], last = FOUND, end_of(table, rotation)
                table[IS_STALE] = 1
        rotation = end_of(table, rotation)
    _mark_found(table, last, DUE)


@portable
def _close_gaps(table: Array) -> None:
    rotation, kept = table[QUEUE], table[QUEUE]
    while rotation < table[QUEUE_END]:
        end = end_of(table, rotation)
        if table[rotation + MARK] != GONE:
            for place in range(end - rotation if kept < rotation else 0):
                table[kept + place] = table[rotation + place]
            kept += end - rotation
        rotation = end
    table[QUEUE_END] = kept


@portable
def _count_due(table: Array) -> None:
    """Each independent X on the dormant columns will add one to k."""
    rotation, rank, rows, work = table[QUEUE], 0, 0, 0
    while rotation < table[QUEUE_END]:
        if table[rotation + MARK] >= DUE:
            if not rows:
                forget_pivots(table)
            for row in range(rotation, end_of(table, rotation), stride(table)):
                assign(table, scratch_row(table, rank), row)
                column, products = eliminate(table, scratch_row(table, rank), True)
                table[WORK] += (products + 2) * row_work(table)
                rows += 1
                if column >= 0:
                    set_pivot(table, column, scratch_row(table, rank))
                    rank += 1
                    work += 4 * table[WIDTH] + 3 * pass_work(table[MAGIC] + rank)
            work += pass_work(table[MAGIC] + rank) * (1 if table[rotation + TERMS] == 1 else JOINT_PASSES)
            work = min(work, 1 << 60)
        rotation = end_of(table, rotation)
    table[DUE_MAGIC], table[DUE_ROWS], table[DUE_WORK] = table[MAGIC] + rank, rows, work


@portable
def review(table: Array) -> None:
    """Brings the marks and the counts of what is due up to date."""
    is_turned = 0
    for word in range(table[WORDS]):
        is_turned |= table[turned_wires(table) + word]
    if is_turned:
        _mark_due(table)
        for word in range(table[WORDS]):
            table[turned_wires(table) + word] = 0
    if table[IS_STALE]:
        _close_gaps(table)
        _count_due(table)
        table[IS_STALE] = 0


@portable
def doubt_marks(table: Array) -> None:
    """Has the next review start afresh. A rotation stays due otherwise, even if later gates make it diagonal."""
    for row in range(table[QUEUE], table[QUEUE_END], stride(table)):
        table[row + MARK] = min(table[row + MARK], IDLE)
    for wire in range(table[WIDTH]):
        put_bit(table, turned_wires(table), wire, 1)
    table[IS_STALE] = 1
