"""Measuring wires one by one."""

from __future__ import annotations

from ....jit.dialect import Array, portable
from ...dense.scalar.amplitudes import ROUNDING_MASS
from .layout import (
    CURSOR,
    DONE,
    DUE_ROWS,
    IMPOSSIBLE,
    IS_STALE,
    MAGIC,
    NEEDS_PASSES,
    NEEDS_ROTATIONS,
    PAUSED,
    PHASE_WORK,
    POWER,
    QUEUE_END,
    SHARED_MAGIC,
    WORK,
    WORK_BETWEEN_POLLS,
    z_row,
)
from .magic import collapse, make_diagonal
from .passes import masses_of
from .paulis import first_x, shortened
from .queue import is_sure, mark_seen
from .tableau import X_AXIS, apply_pauli, toss


@portable
def take_wires(table: Array, reals: Array, wires: Array, bits: Array, uniforms: Array, probability: Array) -> int:
    """Goes on from CURSOR, and multiplies `probability[0]`. The bits are given if there are no uniforms."""
    pause, is_drawn = table[WORK] + table[PHASE_WORK] + WORK_BETWEEN_POLLS, len(uniforms) > 0
    copied_word = -1
    for place in range(table[CURSOR], len(wires)):
        table[CURSOR] = place
        row = z_row(table, wires[place])
        if table[WORK] + table[PHASE_WORK] > pause:
            return PAUSED
        if mark_seen(table, wires, place, 1):
            return NEEDS_ROTATIONS
        column = first_x(table, row, True, 0)
        x, z, power = shortened(table, row)
        if column < 0 and x and table[MAGIC] >= SHARED_MAGIC:
            # Amplitudes in scattered pairs are slow to fetch, except in tiles.
            make_diagonal(table, reals, (x, z, power))
            return NEEDS_PASSES
        if column >= 0:
            zero, one = 0.5, 0.5
        elif x | z:
            zero, one = masses_of(reals, table[MAGIC], (x, z, power))
            zero, one = zero * (zero > ROUNDING_MASS), one * (one > ROUNDING_MASS)
        else:
            zero, one = 1 - power / 2, power / 2
        if is_drawn:
            bits[place] = int(one > 0 and uniforms[place] * (zero + one) >= zero)
        bit = bits[place]
        mass = one if bit else zero
        if mass == 0:
            return IMPOSSIBLE
        probability[0] *= mass / (zero + one)
        if column >= 0:
            toss(table, wires[place], column, bit, column >> 6 == copied_word)
            copied_word = column >> 6
            table[IS_STALE] |= table[DUE_ROWS] > 0
        elif x | z:
            collapse(table, reals, (x, z, power + 2 * bit & 3), mass)
            copied_word = -1
        if bit:
            apply_pauli(table, wires[place], X_AXIS)
    return DONE


@portable
def find_sure_bits(table: Array, wires: Array, bits: Array) -> None:
    for place in range(len(wires)):
        row = z_row(table, wires[place])
        bits[place] = table[row + POWER] >> 1 if is_sure(table, row, table[QUEUE_END]) else -1
