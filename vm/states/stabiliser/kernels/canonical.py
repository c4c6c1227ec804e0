"""A form of the state that does not depend on the choice of columns, once the queue is empty and k is least."""

from __future__ import annotations

from ....jit.dialect import Array, one_bit, portable, trailing_zeros
from .echelon import eliminate, forget_pivots, set_pivot
from .layout import EIGHTH, MAGIC, WIDTH, WORDS, flip_bit, scratch_row, spare_row, stride, wire_list, x_row
from .magic import rotate_or_order
from .paulis import (
    Short,
    assign,
    multiply,
    parity,
    put_short,
    short_at,
    short_product,
    shortened,
    turn_shorts,
    z_half,
)


@portable
def _find_relations(table: Array, relations: Array, shorts: Array) -> None:
    """A row either has a new dormant X, or makes with some earlier such rows a string that acts on φ alone.

    Which rows those are depends only on the stabilisers. A scratch row keeps the set of them in its Z half.
    """
    forget_pivots(table)
    rank, words, product = 0, table[WORDS], spare_row(table, 0)
    for number in range(2 * table[WIDTH]):
        own, row = x_row(table, 0) + number * stride(table), scratch_row(table, rank)
        assign(table, row, own)
        for word in range(words):
            table[z_half(table, row) + word] = 0
        column = eliminate(table, row, True)[0]
        if column >= 0:
            set_pivot(table, column, row)
            flip_bit(table, z_half(table, row), rank)
            table[wire_list(table) + rank] = own
            flip_bit(relations, number * words, rank)
            rank += 1
            continue
        assign(table, product, own)
        for word in range(words):
            members = relations[number * words + word] = table[z_half(table, row) + word]
            while members:
                place = trailing_zeros(members)
                members ^= one_bit(place)
                multiply(table, product, table[wire_list(table) + 64 * word + place])
        put_short(shorts, number, shortened(table, product))


@portable
def _carry(table: Array, reals: Array, shorts: Array, source: Short, target: Short) -> None:
    """Changes the basis of φ so that one string becomes another, with which it anticommutes."""
    generator = short_product(source, target)
    turn_shorts(shorts, generator)
    rotate_or_order(table, reals, generator, -EIGHTH)


@portable
def _first_with(shorts: Array, bit: int, x_mask: int, z_mask: int) -> Short:
    """Of the first string that meets these masks, the Hermitian part from this bit up."""
    number = 0
    while not shorts[3 * number] & x_mask | shorts[3 * number + 1] & z_mask:
        number += 1
    x, z, power = short_at(shorts, number)
    x, z = x & -bit, z & -bit
    return x, z, power - (power + parity(x & z) & 1) & 3


@portable
def make_canonical(table: Array, reals: Array, relations: Array, shorts: Array) -> None:
    """The first strings become Z and X of each bit in turn. It changes φ but not C, and may leave orders."""
    _find_relations(table, relations, shorts)
    for place in range(table[MAGIC]):
        bit = 1 << place
        short = _first_with(shorts, bit, -bit, -bit)
        if not short[0] & bit:
            lowest = (short[0] | short[1]) & -(short[0] | short[1])
            between = (bit | lowest, 0, 0) if short[1] & lowest else (bit, lowest, 0)
            _carry(table, reals, shorts, short, between)
            short = between
        _carry(table, reals, shorts, short, (0, bit, 0))
        short = _first_with(shorts, bit, bit, 0)
        if not short[1] & bit:
            _carry(table, reals, shorts, short, (bit, bit, 1))
            short = bit, bit, 1
        _carry(table, reals, shorts, short, (bit, 0, 0))
