"""The Clifford C, as an inverse tableau: the rows of a wire are C†XC and C†ZC.

A gate on wires multiplies rows. A change of columns, from C to C·V, conjugates every row by V, and those of the queue
too. The Pauli frame is the rows' signs: a Pauli on either side of C changes nothing else.
"""

from __future__ import annotations

from ....jit.dialect import Array, inlined, one_bit, portable
from .anchor import add_phase, follow_turn
from .layout import (
    BITS,
    EIGHTH,
    HALF,
    KEEPS_PHASE,
    QUARTER,
    QUEUE,
    QUEUE_END,
    WIDTH,
    WORDS,
    WORK,
    anchor_bits,
    bit_at,
    flip_bit,
    magic_mask,
    put_bit,
    row_work,
    spare_row,
    stride,
    turned_wires,
    wire_list,
    x_row,
    z_row,
)
from .paulis import anticommute, assign, clear, exchange, multiply, scale, span_of, z_half

# Bit 0 is for an X and bit 1 for a Z.
X_AXIS, Z_AXIS, Y_AXIS = 1, 2, 3
# So many rows are passed over at once, if none has a bit.
_GROUP = 64


@portable
def pull_back(table: Array, row: int, wire: int, axis: int) -> None:
    """Sets the row to C†PC, for this Pauli on a wire."""
    assign(table, row, z_row(table, wire) if axis == Z_AXIS else x_row(table, wire))
    if axis == Y_AXIS:
        multiply(table, row, z_row(table, wire))
        scale(table, row, 1)


@portable
def _move_anchor(table: Array, wire: int, axis: int) -> None:
    if axis & Z_AXIS:
        add_phase(table, HALF * bit_at(table, anchor_bits(table), wire) + QUARTER * (axis & X_AXIS))
    if axis & X_AXIS:
        flip_bit(table, anchor_bits(table), wire)


@portable
def apply_pauli(table: Array, wire: int, axis: int) -> None:
    if table[KEEPS_PHASE]:
        _move_anchor(table, wire, axis)
    scale(table, x_row(table, wire), axis & Z_AXIS)
    scale(table, z_row(table, wire), 2 * (axis & X_AXIS))


@portable
def apply_root(table: Array, wire: int, axis: int, sense: int) -> None:
    """The square root of a Pauli, such as S, or with a `sense` of -1 its inverse."""
    x, z = x_row(table, wire), z_row(table, wire)
    if table[KEEPS_PHASE] and axis == Z_AXIS:
        add_phase(table, sense * QUARTER * bit_at(table, anchor_bits(table), wire))
    elif table[KEEPS_PHASE]:
        pull_back(table, spare_row(table, 0), wire, axis)
        scale(table, spare_row(table, 0), -sense)
        follow_turn(table, spare_row(table, 0))
        add_phase(table, sense * EIGHTH)
    if axis == Y_AXIS:
        exchange(table, x, z)
        scale(table, z if sense > 0 else x, 2)
    else:
        moved = x if axis == Z_AXIS else z
        multiply(table, moved, x + z - moved)
        scale(table, moved, -sense)
    if axis != Z_AXIS and table[QUEUE_END] > table[QUEUE]:
        put_bit(table, turned_wires(table), wire, 1)


@portable
def apply_controlled(table: Array, control: int, wire: int, axis: int) -> None:
    if table[KEEPS_PHASE] and bit_at(table, anchor_bits(table), control):
        _move_anchor(table, wire, axis)
    if axis & X_AXIS:
        multiply(table, x_row(table, control), x_row(table, wire))
    if axis & Z_AXIS:
        multiply(table, x_row(table, control), z_row(table, wire))
        scale(table, x_row(table, control), axis & X_AXIS)
        multiply(table, x_row(table, wire), z_row(table, control))
    if axis & X_AXIS:
        multiply(table, z_row(table, wire), z_row(table, control))
        if bit_at(table, turned_wires(table), control):
            put_bit(table, turned_wires(table), wire, 1)


@portable
def apply_swap(table: Array, one: int, other: int) -> None:
    exchange(table, x_row(table, one), x_row(table, other))
    exchange(table, z_row(table, one), z_row(table, other))
    for bits in anchor_bits(table), turned_wires(table):
        if bit_at(table, bits, one) != bit_at(table, bits, other):
            flip_bit(table, bits, one)
            flip_bit(table, bits, other)


@inlined
def stretch_of(table: Array, part: int, queue_from: int) -> tuple[int, int]:
    """Part 0 is the tableau's rows, and part 1 the queue's."""
    return (queue_from, table[QUEUE_END]) if part else (x_row(table, 0), x_row(table, table[WIDTH]))


@portable
def turn_columns(table: Array, generator: int, queue_from: int) -> None:
    """V is (1 + generator) / √2, for a spare row whose square is -1. It stands in the queue just before this row."""
    if table[KEEPS_PHASE]:
        follow_turn(table, generator)
    span, step = span_of(table, generator), stride(table)
    for part in range(2):
        first, last = stretch_of(table, part, queue_from)
        table[WORK] += (last - first) // step * (3 + (span[1] - span[0]) // 2)
        for row in range(first, last, step):
            if anticommute(table, row, generator, span):
                multiply(table, row, generator)


@portable
def toss(table: Array, wire: int, column: int, bit: int, is_copied: bool) -> None:
    """Gives this bit to a wire whose Z row has an X on this dormant column, and commutes with the queue.

    It is `turn_columns` by the signed row times the column's Z. What anticommutes with the row is known beforehand.
    The scratch gets a copy of the column's word in each row, which later tosses on that word scan much faster.
    """
    generator, step, word, mask = spare_row(table, 0), stride(table), BITS + (column >> 6), one_bit(column & 63)
    assign(table, generator, z_row(table, wire))
    flip_bit(table, z_half(table, generator), column)
    scale(table, generator, 2 * bit)
    if table[KEEPS_PHASE]:
        follow_turn(table, generator)
    first, copies, count, products = x_row(table, 0), table[wire_list(table) :], 2 * table[WIDTH], 0
    if table[KEEPS_PHASE] or not is_copied:
        for number in range(count):
            copies[number] = table[first + number * step + word]
    copies[2 * wire] ^= mask
    for group in range(0, count, _GROUP):
        found, end = 0, min(group + _GROUP, count)
        for number in range(group, end):
            found |= copies[number]
        for number in range(group, end if found & mask else group):
            if copies[number] & mask:
                multiply(table, first + number * step, generator)
                copies[number] = table[first + number * step + word]
                products += 1
    copies[2 * wire] = table[x_row(table, wire) + word]
    for row in range(table[QUEUE], table[QUEUE_END], step):
        if table[row + word] & mask:
            multiply(table, row, generator)
    table[WORK] += count + products * row_work(table)


@portable
def gather_x(table: Array, source: int, column: int) -> None:
    """Leaves this row no dormant X but the one on this column. V is made of CNOTs from that, so it fixes the state."""
    fan = spare_row(table, 0)
    clear(table, fan)
    for word in range(table[WORDS]):
        table[fan + BITS + word] = table[source + BITS + word] & ~table[magic_mask(table) + word]
    flip_bit(table, fan + BITS, column)
    span, step = span_of(table, fan), stride(table)
    for part in range(2 if span[0] < span[1] else 0):
        first, last = stretch_of(table, part, table[QUEUE])
        table[WORK] += (last - first) // step * (3 + (span[1] - span[0]) // 2)
        for row in range(first, last, step):
            if anticommute(table, row, fan, span):
                flip_bit(table, z_half(table, row), column)
            if bit_at(table, row + BITS, column):
                for place in range(BITS + span[0], BITS + span[1]):
                    table[row + place] ^= table[fan + place]
