"""The table: one array of words with all of a state but its amplitudes.

The state is C · R_m ⋯ R_1 · (φ ⊗ |0…0⟩). The Clifford C takes *columns*, which are virtual qubits, to wires. The k
*magic* columns hold φ, and the others are *dormant*. The R are the rotations in the queue.

    header | magic columns | masks and spare rows | tableau | queue … | scratch

A row is the Pauli string i^POWER · X^x · Z^z on the columns, and is known by the place of its first word:

    POWER ANGLE TERMS MARK | x, in WORDS words | z, in WORDS words
"""

from __future__ import annotations

from ....jit.dialect import Array, inlined, one_bit

(
    WORDS,
    WIDTH,
    MAGIC,  # k
    QUEUE,
    QUEUE_END,
    SCRATCH,
    WORK,
    PHASE_WORK,  # apart, since nothing but the time between polls may depend on it
    KEEPS_PHASE,
    PHASE,
    IS_LEAST,  # φ has not changed since it was searched for stabilisers
    IS_STALE,  # the next three need counting again
    DUE_MAGIC,  # a bound on k, once the due rotations are done
    DUE_ROWS,
    DUE_WORK,
    QUEUED,  # how many rotations the present steps have queued
    CURSOR,  # how far a kernel had come when it returned
    ORDERS,  # how many passes are left to the caller. The scratch starts with the flips, signs and angle of each
) = range(18)

MOST_MAGIC = 44
# From this k on, rotations of φ are left to the caller, who has tiles, threads and polls.
SHARED_MAGIC = 18
# The column of each bit of an index of φ.
COLUMNS = 18
FIRST_ROW = COLUMNS + MOST_MAGIC

# ANGLE, TERMS and MARK serve only in the queue.
POWER, ANGLE, TERMS, MARK, BITS = range(5)
SPARE_ROWS = 4
ROWS_BEFORE_TABLEAU = 2 + SPARE_ROWS
# The scratch has this many words, then two for each wire that a row has room for, and then its rows.
NOTE_WORDS = 12 * MOST_MAGIC

# Angles are whole numbers, so that they add and wrap without rounding.
TURN = 1 << 62
HALF, QUARTER, EIGHTH = TURN >> 1, TURN >> 2, TURN >> 3

# Why a kernel returned.
DONE, PAUSED, NEEDS_QUEUE, NEEDS_BACKUP, NEEDS_AMPLITUDES, NEEDS_PASSES, NEEDS_ROTATIONS, IMPOSSIBLE = range(8)
WORK_BETWEEN_POLLS = 4_000_000


@inlined
def stride(table: Array) -> int:
    return BITS + 2 * table[WORDS]


@inlined
def magic_mask(table: Array) -> int:
    return FIRST_ROW


@inlined
def anchor_bits(table: Array) -> int:
    return FIRST_ROW + stride(table)


@inlined
def turned_wires(table: Array) -> int:
    """A bit for each wire whose Z may have stopped commuting with an idle rotation."""
    return anchor_bits(table) + table[WORDS]


@inlined
def spare_row(table: Array, number: int) -> int:
    return FIRST_ROW + (2 + number) * stride(table)


@inlined
def x_row(table: Array, wire: int) -> int:
    return FIRST_ROW + (ROWS_BEFORE_TABLEAU + 2 * wire) * stride(table)


@inlined
def z_row(table: Array, wire: int) -> int:
    return x_row(table, wire) + stride(table)


@inlined
def wire_list(table: Array) -> int:
    return table[SCRATCH] + NOTE_WORDS


@inlined
def pivot_list(table: Array) -> int:
    return wire_list(table) + 64 * table[WORDS]


@inlined
def scratch_row(table: Array, number: int) -> int:
    return pivot_list(table) + 64 * table[WORDS] + number * stride(table)


@inlined
def bit_at(table: Array, start: int, place: int) -> int:
    return table[start + (place >> 6)] >> (place & 63) & 1


@inlined
def flip_bit(table: Array, start: int, place: int) -> None:
    table[start + (place >> 6)] ^= one_bit(place & 63)


@inlined
def put_bit(table: Array, start: int, place: int, bit: int) -> None:
    table[start + (place >> 6)] ^= one_bit(place & 63) & -(bit ^ bit_at(table, start, place))


@inlined
def row_work(table: Array) -> int:
    """Of one product of rows."""
    return 4 + table[WORDS] // 2


@inlined
def pass_work(magic: int) -> int:
    """Of one rotation of φ, which is slower once that outgrows the cache."""
    return 200 + (1 << min(magic, MOST_MAGIC)) * (2 if magic < SHARED_MAGIC else 4) // 5
