"""The global phase, which a tableau does not fix. PHASE is the angle of ⟨b|C|0⟩, for an *anchor* b where that is not 0.

Every other entry of C follows from this one, since ⟨b|C is an eigenvector of each Z row.
"""

from __future__ import annotations

from ....jit.dialect import Array, inlined, portable
from .echelon import eliminate, forget_pivots, set_pivot
from .layout import (
    EIGHTH,
    PHASE,
    PHASE_WORK,
    POWER,
    QUARTER,
    TURN,
    WIDTH,
    anchor_bits,
    bit_at,
    flip_bit,
    row_work,
    scratch_row,
    spare_row,
    x_row,
    z_row,
)
from .paulis import anticommute, assign, scale, set_product, span_of


@inlined
def add_phase(table: Array, angle: int) -> None:
    table[PHASE] = table[PHASE] + (angle & TURN - 1) & TURN - 1


@portable
def prepare_ratios(table: Array) -> None:
    """Makes pivots that leave ⟨b|C as it is."""
    forget_pivots(table)
    rank = 0
    for wire in range(table[WIDTH]):
        row = scratch_row(table, rank)
        assign(table, row, z_row(table, wire))
        scale(table, row, 2 * bit_at(table, anchor_bits(table), wire))
        column, products = eliminate(table, row, False)
        table[PHASE_WORK] += (products + 2) * row_work(table)
        if column >= 0:
            set_pivot(table, column, row)
            rank += 1


@portable
def ratio(table: Array, row: int) -> int:
    """⟨b|C·row|0⟩ / ⟨b|C|0⟩ as a power of i, or -1 if it is 0. The row is spoilt."""
    return table[row + POWER] if eliminate(table, row, False)[0] < 0 else -1


@portable
def follow_turn(table: Array, generator: int) -> None:
    """To be called before C becomes C · (1 + generator) / √2."""
    prepare_ratios(table)
    row = spare_row(table, 3)
    assign(table, row, generator)
    power = ratio(table, row)
    if power == 2:
        # The two terms cancel at b, so they add up where the generator takes b.
        assign(table, row, generator)
        span = span_of(table, generator)
        for wire in range(table[WIDTH]):
            if anticommute(table, z_row(table, wire), generator, span):
                flip_bit(table, anchor_bits(table), wire)
                set_product(table, row, x_row(table, wire), row)
        add_phase(table, ratio(table, row) * QUARTER)
    elif power > 0:
        add_phase(table, (2 - power) * EIGHTH)
