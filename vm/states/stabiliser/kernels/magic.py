"""Doing queued rotations on φ, and moving columns between the magic and the dormant."""

from __future__ import annotations

from ....jit.dialect import Array, count_ones, portable, trailing_zeros
from .anchor import add_phase
from .layout import (
    ANGLE,
    BITS,
    COLUMNS,
    DONE,
    EIGHTH,
    HALF,
    IS_LEAST,
    IS_STALE,
    MAGIC,
    MARK,
    MOST_MAGIC,
    NEEDS_AMPLITUDES,
    NEEDS_PASSES,
    NOTE_WORDS,
    ORDERS,
    PAUSED,
    PHASE_WORK,
    QUARTER,
    QUEUE,
    QUEUE_END,
    SCRATCH,
    SHARED_MAGIC,
    TERMS,
    TURN,
    WORK,
    WORK_BETWEEN_POLLS,
    bit_at,
    flip_bit,
    magic_mask,
    pass_work,
    spare_row,
    stride,
)
from .passes import masses_of, on_reals, pivot_bit, project, rotate, rotate_jointly
from .paulis import (
    Short,
    assign,
    first_magic_z,
    first_x,
    lengthen,
    multiply,
    put_short,
    scale,
    short_product,
    shortened,
    z_half,
)
from .queue import GONE, JOINT_PASSES, end_of, is_sure, remove, resolve_term, review
from .symmetry import find_stabiliser
from .tableau import gather_x, turn_columns

# The most mass that making a column dormant may discard.
_ROUNDING = 1e-26


@portable
def rotate_or_order(table: Array, reals: Array, generator: Short, angle: int) -> bool:
    """Multiplies φ by cos + sin · generator, or orders the caller to. Says whether there is no room for more orders."""
    flips, signs, sense = on_reals(generator)
    if table[MAGIC] < SHARED_MAGIC:
        rotate(reals, flips, signs, sense * angle, 1 << table[MAGIC])
        table[WORK] += pass_work(table[MAGIC])
        return False
    put_short(table[table[SCRATCH] :], table[ORDERS], (flips, signs, sense * angle))
    table[ORDERS] += 1
    return table[ORDERS] == NOTE_WORDS // 3


@portable
def _turn_by_short(table: Array, generator: Short) -> None:
    lengthen(table, spare_row(table, 0), generator)
    turn_columns(table, spare_row(table, 0), table[QUEUE])


@portable
def make_diagonal(table: Array, reals: Array, short: Short) -> Short:
    """Changes the magic columns so that a string with an X becomes a Z, and gives the generator of that."""
    generator = short_product(short, (0, pivot_bit(short), 0))
    _turn_by_short(table, generator)
    rotate_or_order(table, reals, generator, -EIGHTH)
    return generator


@portable
def collapse(table: Array, reals: Array, short: Short, mass: float) -> None:
    """Keeps the part of φ where the string is +1, and makes the string the Z of a column, which goes dormant."""
    magic, pivot = table[MAGIC], pivot_bit(short)
    project(reals, magic, short, mass)
    if short[0]:
        _turn_by_short(table, short_product(short, (0, pivot, 0)))
    elif short[1] != pivot or short[2]:
        _turn_by_short(table, short_product(short, (pivot, 0, 0)))
        _turn_by_short(table, (pivot, pivot, 0))
    flip_bit(table, magic_mask(table), table[COLUMNS + trailing_zeros(pivot)])
    for place in range(COLUMNS + trailing_zeros(pivot), COLUMNS + magic - 1):
        table[place] = table[place + 1]
    table[MAGIC], table[IS_LEAST], table[IS_STALE] = magic - 1, 0, 1
    table[WORK] += 4 * pass_work(magic)


@portable
def _shed_stabilisers(table: Array, reals: Array) -> None:
    while table[MAGIC]:
        short = find_stabiliser(table, reals)
        table[WORK] += 3 * pass_work(table[MAGIC])
        if not short[0] | short[1]:
            break
        kept, lost = masses_of(reals, table[MAGIC], short)
        if lost > _ROUNDING:
            break
        collapse(table, reals, short, kept)
    table[IS_LEAST] = 1


@portable
def _wake(table: Array, reals: Array, row: int, column: int) -> None:
    magic = table[MAGIC]
    gather_x(table, row, column)
    flip_bit(table, magic_mask(table), column)
    table[COLUMNS + magic], table[MAGIC] = column, magic + 1
    for place in range(2 << magic, 4 << magic):
        reals[place] = 0.0


@portable
def _make_independent(table: Array, rotation: int) -> None:
    """Of a rotation that acts directly on φ ⊗ |0…0⟩."""
    row = rotation
    while table[rotation + MARK] != GONE and row < end_of(table, rotation):
        half, column = BITS, first_x(table, row, False, 0)
        if column < 0:
            half, column = z_half(table, 0), first_magic_z(table, row)
        if column < 0:
            resolve_term(table, rotation, row)
            continue
        for later in range(row + stride(table), end_of(table, rotation), stride(table)):
            if bit_at(table, later + half, column):
                multiply(table, later, row)
        row += stride(table)


@portable
def _absorb_if_clifford(table: Array, rotation: int) -> None:
    """Moves it past the later rotations, into C."""
    terms, angle, generator = table[rotation + TERMS], table[rotation + ANGLE], spare_row(table, 1)
    if not (terms == 1 and angle & QUARTER - 1 == 0 or terms == 2 and angle == HALF):
        return
    # A controlled Pauli is a quarter turn about each row and about their product.
    for number in range(angle // QUARTER if terms == 1 else 3):
        assign(table, generator, rotation + stride(table) * (terms == 2 and number > 0))
        if terms == 2 and number == 2:
            multiply(table, generator, rotation)
        scale(table, generator, 1)
        turn_columns(table, generator, end_of(table, rotation))
    add_phase(table, angle >> terms)
    remove(table, rotation)


@portable
def _rotate_jointly(table: Array, reals: Array, rotation: int, angle: int) -> None:
    shorts, reduced = table[table[SCRATCH] :], table[SCRATCH] + 3 * MOST_MAGIC
    count, movers, pivots = table[rotation + TERMS], 0, 0
    others = count
    for row in range(rotation, end_of(table, rotation), stride(table)):
        short = shortened(table, row)
        x = short[0]
        for earlier in range(reduced, reduced + movers):
            x = min(x, x ^ table[earlier])
        if x:
            put_short(shorts, movers, short)
            table[reduced + movers] = x
            movers, pivots = movers + 1, pivots | pivot_bit((x, 0, 0))
        else:
            others -= 1
            put_short(shorts, others, short)
    rotate_jointly(reals, table[MAGIC], shorts, count_ones(pivots), count, pivots, angle)
    table[WORK] += JOINT_PASSES * pass_work(table[MAGIC])


@portable
def _waking_rows(table: Array, rotation: int) -> int:
    count = 0
    for row in range(rotation, end_of(table, rotation), stride(table)):
        count += first_x(table, row, True, 0) >= 0
    return count


@portable
def _perform(table: Array, reals: Array, rotation: int) -> int:
    for row in range(rotation, end_of(table, rotation), stride(table)):
        column = first_x(table, row, True, 0)
        if column >= 0 and len(reals) < 4 << table[MAGIC]:
            return NEEDS_AMPLITUDES
        if column >= 0:
            _wake(table, reals, row, column)
    angle, is_full = table[rotation + ANGLE], False
    if angle > HALF:
        angle -= TURN
    if table[rotation + TERMS] > 1:
        _rotate_jointly(table, reals, rotation, angle)
    else:
        x, z, power = shortened(table, rotation)
        add_phase(table, angle >> 1)
        is_full = rotate_or_order(table, reals, (x, z, power + 1 & 3), angle >> 1)
    remove(table, rotation)
    table[IS_LEAST] = 0
    return NEEDS_PASSES if is_full else DONE


@portable
def _simplify_queue(table: Array) -> None:
    """Measurements make rows sure, and rotations may then be phases or Clifford gates."""
    rotation = table[QUEUE]
    while rotation < table[QUEUE_END]:
        row = rotation
        while table[rotation + MARK] != GONE and row < end_of(table, rotation):
            if is_sure(table, row, rotation):
                resolve_term(table, rotation, row)
            else:
                row += stride(table)
        if table[rotation + MARK] != GONE:
            _absorb_if_clifford(table, rotation)
        rotation = end_of(table, rotation)


@portable
def perform_rotations(table: Array, reals: Array, least_mark: int, most_magic: int, is_last: bool) -> int:
    """Does those with at least this mark, up to the first that might take k above `most_magic`.

    If no more are about to follow, it then makes k and the queue as small as it can.
    """
    rotation, pause = table[QUEUE], table[WORK] + table[PHASE_WORK] + WORK_BETWEEN_POLLS
    while rotation < table[QUEUE_END]:
        if table[rotation + MARK] < least_mark:
            rotation = end_of(table, rotation)
            continue
        if table[WORK] + table[PHASE_WORK] > pause:
            return PAUSED
        _make_independent(table, rotation)
        if table[rotation + MARK] != GONE:
            _absorb_if_clifford(table, rotation)
        if table[rotation + MARK] == GONE:
            continue
        waking = _waking_rows(table, rotation)
        if table[ORDERS] and (waking or table[rotation + TERMS] > 1):
            return NEEDS_PASSES
        if waking and not table[IS_LEAST]:
            _shed_stabilisers(table, reals)
        elif table[MAGIC] + waking > most_magic:
            break
        else:
            status = _perform(table, reals, rotation)
            if status != DONE:
                return status
    if table[ORDERS]:
        return NEEDS_PASSES
    if is_last:
        if not table[IS_LEAST]:
            _shed_stabilisers(table, reals)
        _simplify_queue(table)
        review(table)
    return DONE
