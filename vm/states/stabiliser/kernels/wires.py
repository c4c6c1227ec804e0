"""Gaining and losing wires. There is always a column for each."""

from __future__ import annotations

from ....jit.dialect import Array, one_bit, portable, trailing_zeros
from .anchor import add_phase
from .layout import (
    BITS,
    COLUMNS,
    IS_LEAST,
    IS_STALE,
    MAGIC,
    PHASE,
    QUEUE,
    QUEUE_END,
    WIDTH,
    WORDS,
    anchor_bits,
    bit_at,
    flip_bit,
    magic_mask,
    put_bit,
    spare_row,
    stride,
    x_row,
    z_row,
)
from .paulis import assign, clear, multiply, z_half
from .tableau import stretch_of


@portable
def add_wires(table: Array, count: int) -> None:
    for wire in range(table[WIDTH], table[WIDTH] + count):
        clear(table, x_row(table, wire))
        clear(table, z_row(table, wire))
        flip_bit(table, x_row(table, wire) + BITS, wire)
        flip_bit(table, z_half(table, z_row(table, wire)), wire)
    table[WIDTH] += count


@portable
def _add_bits(table: Array, start: int, guest: Array, source: int) -> None:
    """The guest's bits come after one for each of the table's wires."""
    for word in range(guest[WORDS]):
        bits = guest[source + word]
        while bits:
            place = trailing_zeros(bits)
            bits ^= one_bit(place)
            flip_bit(table, start, table[WIDTH] + 64 * word + place)


@portable
def add_guest(table: Array, guest: Array) -> None:
    """The guest's magic columns become the high bits of an index."""
    for part in range(2):
        first, last = stretch_of(guest, part, guest[QUEUE])
        row = table[QUEUE_END] if part else x_row(table, table[WIDTH])
        for source in range(first, last, stride(guest)):
            clear(table, row)
            for field in range(BITS):
                table[row + field] = guest[source + field]
            _add_bits(table, row + BITS, guest, source + BITS)
            _add_bits(table, z_half(table, row), guest, z_half(guest, source))
            row += stride(table)
        if part:
            table[QUEUE_END] = row
    _add_bits(table, magic_mask(table), guest, magic_mask(guest))
    _add_bits(table, anchor_bits(table), guest, anchor_bits(guest))
    for bit in range(guest[MAGIC]):
        table[COLUMNS + table[MAGIC] + bit] = table[WIDTH] + guest[COLUMNS + bit]
    add_phase(table, guest[PHASE])
    table[MAGIC] += guest[MAGIC]
    table[WIDTH] += guest[WIDTH]
    table[IS_LEAST] &= guest[IS_LEAST]
    table[IS_STALE] = 1


@portable
def _move_bit(table: Array, start: int, source: int, target: int) -> None:
    put_bit(table, start, target, bit_at(table, start, source))
    put_bit(table, start, source, 0)


@portable
def _drop_column(table: Array, wire: int, last_column: int) -> None:
    """The wire's Z row is a stabiliser of dormant Zs, with which the other rows can be rid of one of those."""
    stabiliser, word = spare_row(table, 0), table[WORDS] - 1
    assign(table, stabiliser, z_row(table, wire))
    while not table[z_half(table, stabiliser) + word]:
        word -= 1
    column = 64 * word + trailing_zeros(table[z_half(table, stabiliser) + word])
    for part in range(2):
        first, last = stretch_of(table, part, table[QUEUE])
        for row in range(first, last, stride(table)):
            if bit_at(table, z_half(table, row), column):
                multiply(table, row, stabiliser)
            _move_bit(table, row + BITS, last_column, column)
            _move_bit(table, z_half(table, row), last_column, column)
    _move_bit(table, magic_mask(table), last_column, column)
    for place in range(COLUMNS, COLUMNS + table[MAGIC]):
        if table[place] == last_column:
            table[place] = column


@portable
def drop_wires(table: Array, wires: Array) -> None:
    width = table[WIDTH]
    for number in range(len(wires)):
        _drop_column(table, wires[len(wires) - 1 - number], width - 1 - number)
    dropped = 0
    for wire in range(width):
        if dropped < len(wires) and wires[dropped] == wire:
            put_bit(table, anchor_bits(table), wire, 0)
            dropped += 1
        elif dropped:
            assign(table, x_row(table, wire - dropped), x_row(table, wire))
            assign(table, z_row(table, wire - dropped), z_row(table, wire))
            _move_bit(table, anchor_bits(table), wire, wire - dropped)
    table[WIDTH] = width - dropped
