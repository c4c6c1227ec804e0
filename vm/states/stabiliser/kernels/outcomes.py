"""All outcomes of some wires at once. They commute with every queued rotation.

A *basis* is rows of keys. An outcome is row 0, plus row 1 + j for each bit j of an index of φ, plus any of the later
rows, each of which is a fair coin.
"""

from __future__ import annotations

import math

from ....jit.dialect import Array, inlined, portable, random_word, trailing_zeros
from ...bits import WORD_BITS
from .anchor import prepare_ratios, ratio
from .echelon import forget_pivots, pivot_of, set_pivot
from .layout import (
    ANGLE,
    DONE,
    KEEPS_PHASE,
    MAGIC,
    MARK,
    NEEDS_PASSES,
    ORDERS,
    PHASE,
    QUARTER,
    QUEUE,
    QUEUE_END,
    TURN,
    WIDTH,
    anchor_bits,
    bit_at,
    put_bit,
    scratch_row,
    spare_row,
    stride,
    x_row,
    z_row,
)
from .magic import make_diagonal
from .passes import amplitude, put_amplitude, radians, unit
from .paulis import (
    anticommute,
    assign,
    clear,
    first_x,
    lengthen,
    multiply,
    put_short,
    short_at,
    shortened,
    span_of,
    turn_shorts,
)
from .queue import end_of

# Shots are made in batches that stay in the cache, from groups of rows whose sums are looked up.
BATCH, GROUP = 2048, 8
_COINS_IN_A_DRAW = 56


@inlined
def _flip_wire(basis: Array, words: int, row: int, place: int) -> None:
    basis[row * words + place // WORD_BITS] ^= 1 << place % WORD_BITS


@portable
def _add_diagonals(basis: Array, words: int, shorts: Array) -> None:
    for place in range(len(shorts) // 3):
        rows = shorts[3 * place + 1] << 1 | shorts[3 * place + 2] >> 1
        while rows:
            _flip_wire(basis, words, trailing_zeros(rows), place)
            rows &= rows - 1


@portable
def find_coins(table: Array, wires: Array, basis: Array, words: int, shorts: Array) -> int:
    """Writes the coins' rows and says how many there are. The rest of each wire's Z is a short string on φ."""
    forget_pivots(table)
    coins = 0
    for number in range(len(wires)):
        row, place = scratch_row(table, coins), len(wires) - 1 - number
        assign(table, row, z_row(table, wires[number]))
        column = first_x(table, row, True, 0)
        while column >= 0 and pivot_of(table, column):
            _flip_wire(basis, words, table[pivot_of(table, column) + MARK], place)
            multiply(table, row, pivot_of(table, column))
            column = first_x(table, row, True, column)
        if column >= 0:
            set_pivot(table, column, row)
            coins += 1
            table[row + MARK] = table[MAGIC] + coins
            _flip_wire(basis, words, table[MAGIC] + coins, place)
        put_short(shorts, place, (0, 0, 0) if column >= 0 else shortened(table, row))
    if not table[MAGIC]:
        _add_diagonals(basis, words, shorts)
    return coins


@portable
def diagonalise(table: Array, reals: Array, basis: Array, words: int, shorts: Array) -> int:
    """Changes the magic columns until the strings are diagonal, and writes the rest of the basis, unless k is 0."""
    for place in range(len(shorts) // 3):
        short = short_at(shorts, place)
        if short[0]:
            turn_shorts(shorts, make_diagonal(table, reals, short))
    if table[ORDERS]:
        return NEEDS_PASSES
    _add_diagonals(basis, words, shorts)
    return DONE


@portable
def _add_rows(basis: Array, words: int, first: int, last: int, keys: Array, count: int, notes: Array) -> None:
    """Adds to each key those of these rows that the bits of its note select. The sums of a group follow the notes."""
    sums = notes[BATCH:]
    for group in range(first, last, GROUP):
        size = min(GROUP, last - group)
        for word in range(words):
            used = 0
            for row in range(size):
                used |= basis[(group + row) * words + word]
            if used:
                sums[0] = 0
                for row in range(size):
                    added = basis[(group + row) * words + word]
                    for lower in range(1 << row):
                        sums[(1 << row) + lower] = sums[lower] ^ added
                shift, mask = group - first, (1 << size) - 1
                for shot in range(count):
                    keys[shot * words + word] ^= sums[notes[shot] >> shift & mask]


@portable
def draw_keys(basis: Array, words: int, magic: int, picks: Array, seed: int, keys: Array, notes: Array) -> None:
    """The method of the four Russians. There is a pick, an index of φ, for each key unless k is 0."""
    rows, shots, draws = len(basis) // words, len(keys) // words, 0
    for start in range(0, shots, BATCH):
        count, batch = min(BATCH, shots - start), keys[start * words :]
        for word in range(words):
            offset = basis[word]
            for shot in range(count):
                batch[shot * words + word] = offset
        for shot in range(count if magic else 0):
            notes[shot] = picks[start + shot]
        _add_rows(basis, words, 1, 1 + magic, batch, count, notes)
        for first in range(1 + magic, rows, _COINS_IN_A_DRAW):
            for shot in range(count):
                notes[shot] = random_word(seed, draws + shot)
            draws += count
            _add_rows(basis, words, first, min(first + _COINS_IN_A_DRAW, rows), batch, count, notes)


@portable
def list_keys(basis: Array, words: int, magic: int, bits: Array, subsets: Array, coins: int, keys: Array) -> None:
    for number in range(len(subsets)):
        start = (number << coins) * words
        for word in range(words):
            key = basis[word]
            for place in range(len(bits)):
                key ^= basis[(1 + bits[place]) * words + word] & -(subsets[number] >> place & 1)
            keys[start + word] = key
            for visit in range(1, 1 << coins):
                key ^= basis[(1 + magic + trailing_zeros(visit)) * words + word]
                keys[start + visit * words + word] = key


@inlined
def _wire_of(table: Array, keys: Array, start: int, wire: int) -> int:
    place = table[WIDTH] - 1 - wire
    return keys[start + place // WORD_BITS] >> place % WORD_BITS & 1


@portable
def _idle_angle(table: Array, flips: int, sure_powers: Array) -> int:
    """What the queue does to the basis state that these X rows take the anchor to."""
    rotation, angle, span = table[QUEUE], 0, span_of(table, flips)
    while rotation < table[QUEUE_END]:
        misses = 0
        for row in range(rotation, end_of(table, rotation), stride(table)):
            misses |= anticommute(table, row, flips, span) ^ sure_powers[(row - table[QUEUE]) // stride(table)] >> 1
        if not misses:
            angle = angle + table[rotation + ANGLE] & TURN - 1
        rotation = end_of(table, rotation)
    return angle


@portable
def find_values(
    table: Array, reals: Array, basis: Array, words: int, keys: Array, picks: Array, sure_powers: Array, values: Array
) -> None:
    """The amplitude of each key of all the wires, given its index of φ, but for the coins' factor."""
    if not table[KEEPS_PHASE]:
        for wire in range(table[WIDTH]):
            put_bit(table, anchor_bits(table), wire, _wire_of(table, basis, 0, wire))
    prepare_ratios(table)
    flips, index = spare_row(table, 0), spare_row(table, 1)
    for number in range(len(sure_powers)):
        assign(table, flips, table[QUEUE] + number * stride(table))
        sure_powers[number] = ratio(table, flips)
    for number in range(len(picks)):
        clear(table, flips)
        for wire in range(table[WIDTH]):
            if _wire_of(table, keys, number * words, wire) != bit_at(table, anchor_bits(table), wire):
                multiply(table, flips, x_row(table, wire))
        angle = _idle_angle(table, flips, sure_powers) + table[PHASE] * table[KEEPS_PHASE] & TURN - 1
        lengthen(table, index, (picks[number], 0, 0))
        multiply(table, flips, index)
        rest = radians(angle % QUARTER)
        factor = unit(ratio(table, flips) + angle // QUARTER) * complex(math.cos(rest), math.sin(rest))
        put_amplitude(values, number, amplitude(reals, picks[number]) * factor)
