"""From steps to Clifford gates and queued rotations.

A step is a few *phase gates*. Each multiplies by e^(i·angle) the space on which some wires are 1 and, along an axis, a
last wire is too. With Euler's angles a matrix is a phase times such gates along Z, Y and Z.
"""

from __future__ import annotations

import math

from ....jit.dialect import Array, inlined, portable
from ...factors.steps import CONTROL_COUNT, FIRST_CONTROL, KIND, MATRIX_REALS, NOT, OTHER, ROW_WORDS, SWAP, TARGET
from .anchor import add_phase
from .layout import (
    ANGLE,
    CURSOR,
    DONE,
    DUE_MAGIC,
    EIGHTH,
    HALF,
    MAGIC,
    MARK,
    NEEDS_BACKUP,
    NEEDS_QUEUE,
    PAUSED,
    PHASE_WORK,
    POWER,
    QUARTER,
    QUEUE,
    QUEUE_END,
    QUEUED,
    SCRATCH,
    TERMS,
    TURN,
    WIDTH,
    WORK,
    WORK_BETWEEN_POLLS,
    pass_work,
    put_bit,
    row_work,
    stride,
    turned_wires,
    wire_list,
)
from .paulis import have_same_bits, scale
from .queue import GONE, IDLE, before, end_of, is_sure, remove, review, rotations_clash, set_terms
from .tableau import X_AXIS, Y_AXIS, Z_AXIS, apply_controlled, apply_pauli, apply_root, apply_swap, pull_back

# An entry of a matrix, or an angle in radians, that is this close to a Clifford's is taken for it.
_ROUNDING = 1e-15
_ANGLE_ROUNDING = int(4 * _ROUNDING / math.tau * TURN)
# How many rows back a rotation looks for one to merge with, and how many are queued between reviews.
_REACH = 4096

# Of a step: its phase, the angles of its three gates in order, and the axis of the middle one.
Angles = tuple[int, int, int, int, int]


@inlined
def _snapped(angle: int) -> int:
    nearest = angle + _ANGLE_ROUNDING & -EIGHTH
    return (nearest if angle - nearest <= _ANGLE_ROUNDING else angle) & TURN - 1


@portable
def _angle_of(real: float, imaginary: float) -> int:
    if imaginary == 0:
        return 0 if real > 0 else HALF
    if real == 0:
        return QUARTER if imaginary > 0 else -QUARTER
    if abs(real) == abs(imaginary):
        return (EIGHTH if real > 0 else 3 * EIGHTH) * (1 if imaginary > 0 else -1)
    return int(math.atan2(imaginary, real) / math.tau * TURN)


@portable
def _euler_angles(matrices: Array, at: int) -> Angles:
    kept = matrices[at] * matrices[at] + matrices[at + 1] * matrices[at + 1]
    moved = matrices[at + 4] * matrices[at + 4] + matrices[at + 5] * matrices[at + 5]
    if moved <= _ROUNDING * _ROUNDING:
        phase = _angle_of(matrices[at], matrices[at + 1])
        return _snapped(phase), 0, 0, _snapped(_angle_of(matrices[at + 6], matrices[at + 7]) - phase), X_AXIS
    lower = _angle_of(matrices[at + 4], matrices[at + 5])
    if kept <= _ROUNDING * _ROUNDING:
        phase = _angle_of(matrices[at + 2], matrices[at + 3])
        return _snapped(phase), 0, HALF, _snapped(lower - phase), X_AXIS
    phase = _angle_of(matrices[at], matrices[at + 1])
    # The angle of a small entry is uncertain, so the large ones must come out right whatever it is.
    if kept >= moved:
        first = _angle_of(matrices[at + 6], matrices[at + 7]) - lower & TURN - 1
    else:
        first = _angle_of(-matrices[at + 2], -matrices[at + 3]) - phase & TURN - 1
    last, half = lower - phase & TURN - 1, _angle_of(math.sqrt(kept), math.sqrt(moved))
    # Of the two solutions, that with the lesser turns about Z gives a matrix and its inverse gates that cancel.
    if abs(first - HALF) + abs(last - HALF) < HALF:
        first, half, last = first - HALF, -half, last - HALF
    return _snapped(phase - half), _snapped(first), _snapped(2 * half), _snapped(last), Y_AXIS


@inlined
def _is_clifford(angle: int, wires: int) -> bool:
    return wires == 0 or angle == 0 or wires == 1 and angle & QUARTER - 1 == 0 or wires == 2 and angle == HALF


@portable
def _apply_clifford(table: Array, angle: int, count: int, control: int, wire: int, axis: int) -> None:
    if count == 0:
        add_phase(table, angle)
    elif angle and count == 2:
        apply_controlled(table, control, wire, axis)
        table[WORK] += 2 * row_work(table)
    elif angle == HALF:
        apply_pauli(table, wire, axis)
    elif angle:
        apply_root(table, wire, axis, 1 if angle == QUARTER else -1)
        table[WORK] += row_work(table)


@portable
def _likeness(table: Array, new: int, old: int) -> int:
    """1 if they have the same rows, -1 if only the sign of the new one's last row differs, and otherwise 0."""
    likeness, step = 1, stride(table)
    for row in range(new, end_of(table, new), step):
        twin = old
        while twin < end_of(table, old) and not have_same_bits(table, row, twin):
            twin += step
        if twin == end_of(table, old) or likeness < 0:
            return 0
        if table[row + POWER] != table[twin + POWER]:
            likeness = -1
    return likeness


@portable
def _find_twin(table: Array, new: int) -> tuple[int, int]:
    """A queued rotation with which this one can merge, and their likeness."""
    old, first = new, max(table[QUEUE], new - _REACH * stride(table))
    while old > first:
        old = before(table, old)
        table[WORK] += 6
        if table[old + MARK] != GONE:
            likeness = _likeness(table, new, old) if table[old + TERMS] == table[new + TERMS] else 0
            if likeness or rotations_clash(table, new, old):
                return old, likeness
    return 0, 0


@portable
def _pull_back_unsure(table: Array, count: int, axis: int) -> tuple[int, int]:
    """Writes rows after the queue for the listed wires, and strikes out those that are sure to be 1.

    Gives how many are left, or -1 if one is sure to be 0; and the axis of the last.
    """
    wires, kept, last_axis = wire_list(table), 0, Z_AXIS
    for place in range(count):
        row, own_axis = table[QUEUE_END] + kept * stride(table), axis if place == count - 1 else Z_AXIS
        pull_back(table, row, table[wires + place], own_axis)
        scale(table, row, 2)
        table[WORK] += 3 * row_work(table)
        if not is_sure(table, row, table[QUEUE_END]):
            table[wires + kept], last_axis = table[wires + place], own_axis
            kept += 1
        elif table[row + POWER]:
            return -1, last_axis
    return kept, last_axis


@portable
def _apply_listed(table: Array, angle: int, count: int, axis: int) -> None:
    """Any phase gate, on the wires in the scratch's list."""
    wires = wire_list(table)
    while angle:
        count, axis = _pull_back_unsure(table, count, axis)
        if count < 0:
            return
        control, wire, new = table[wires], table[wires + max(count - 1, 0)], table[QUEUE_END]
        if _is_clifford(angle, count):
            _apply_clifford(table, angle, count, control, wire, axis)
            return
        set_terms(table, new, count)
        old, likeness = _find_twin(table, new)
        if not likeness:
            table[new + ANGLE], table[new + MARK], table[QUEUE_END] = angle, IDLE, end_of(table, new)
            table[QUEUED] += 1
            table[WORK] += 100
            if axis != Z_AXIS:
                put_bit(table, turned_wires(table), wire, 1)
            return
        merged = table[old + ANGLE] = _snapped(table[old + ANGLE] + likeness * angle & TURN - 1)
        if _is_clifford(merged, count):
            remove(table, old)
            while table[QUEUE_END] > table[QUEUE] and table[before(table, table[QUEUE_END]) + MARK] == GONE:
                table[QUEUE_END] -= stride(table)
            # It is applied to the new rotation's half of the last wire.
            _apply_clifford(table, likeness * merged & TURN - 1, count, control, wire, axis)
            angle = _snapped(angle + merged & TURN - 1)
        if likeness > 0:
            return
        # A phase on one half of the last wire is that phase on all of it, and its inverse on the other half.
        count, axis = count - 1, Z_AXIS


@portable
def _apply_phase(table: Array, angle: int, controls: Array, count: int, other: int, wire: int, axis: int) -> None:
    """On the first `count` controls, and then on `other` and `wire` unless they are -1."""
    wires = wire_list(table)
    for place in range(count):
        table[wires + place] = controls[place]
    for extra in other, wire:
        if extra >= 0:
            table[wires + count] = extra
            count += 1
    if _is_clifford(angle, count):
        _apply_clifford(table, angle, count, table[wires], table[wires + max(count - 1, 0)], axis)
    else:
        _apply_listed(table, angle, count, axis)


@inlined
def _apply_clifford_step(table: Array, angles: Angles, count: int, control: int, wire: int) -> None:
    if angles[0]:
        _apply_clifford(table, angles[0], count, -1, control, Z_AXIS)
    for angle, axis in (angles[1], Z_AXIS), (angles[2], angles[4]), (angles[3], Z_AXIS):
        if angle:
            _apply_clifford(table, angle, count + 1, control, wire, axis)


@inlined
def _angles_of_step(rows: Array, matrices: Array, step: int) -> Angles:
    if rows[step * ROW_WORDS + KIND] in (NOT, SWAP):
        return 0, 0, HALF, 0, X_AXIS
    return _euler_angles(matrices, step * MATRIX_REALS)


@inlined
def _most_rows(rows: Array, step: int, angles: Angles) -> int:
    """That a step can add to the queue."""
    count = rows[step * ROW_WORDS + CONTROL_COUNT]
    wires = count + 1 + (rows[step * ROW_WORDS + KIND] == SWAP)
    most = 0 if _is_clifford(angles[0], count) else count
    for angle in angles[1], angles[2], angles[3]:
        most += 0 if _is_clifford(angle, wires) else wires
    return most


@portable
def count_rows(rows: Array, matrices: Array) -> int:
    total = 0
    for step in range(len(rows) // ROW_WORDS):
        total += _most_rows(rows, step, _angles_of_step(rows, matrices, step))
    return total


@portable
def apply_steps(table: Array, rows: Array, controls: Array, matrices: Array, allowance: int, safe_magic: int) -> int:
    """Goes on from CURSOR until WORK, with a guess for what it queues, reaches `allowance`.

    It stops before any step after which k could be above `safe_magic`.
    """
    pause = table[WORK] + table[PHASE_WORK] + WORK_BETWEEN_POLLS
    is_safe, rotation_work = table[WIDTH] <= safe_magic, pass_work(table[DUE_MAGIC])
    for step in range(table[CURSOR], len(rows) // ROW_WORDS):
        if step and (table[WORK] + table[QUEUED] * rotation_work >= allowance or table[QUEUED] >= _REACH):
            break
        if table[WORK] + table[PHASE_WORK] > pause:
            return PAUSED
        angles = _angles_of_step(rows, matrices, step)
        most = _most_rows(rows, step, angles)
        if most or table[QUEUE_END] > table[QUEUE]:
            queued = (table[QUEUE_END] - table[QUEUE]) // stride(table)
            if not is_safe and table[MAGIC] + queued + most > safe_magic:
                return NEEDS_BACKUP
            if table[QUEUE_END] + most * stride(table) > table[SCRATCH]:
                return NEEDS_QUEUE
        at = step * ROW_WORDS
        wire, count, own = rows[at + TARGET], rows[at + CONTROL_COUNT], controls[rows[at + FIRST_CONTROL] :]
        other = rows[at + OTHER] if rows[at + KIND] == SWAP else -1
        table[WORK] += 24
        table[CURSOR] = step + 1
        if other >= 0 and not count:
            apply_swap(table, wire, other)
            continue
        if not most and other < 0 and count < 2:
            _apply_clifford_step(table, angles, count, own[0] if count else -1, wire)
            continue
        if other >= 0:
            apply_controlled(table, wire, other, X_AXIS)
        if angles[0]:
            _apply_phase(table, angles[0], own, count, -1, -1, Z_AXIS)
        for angle, axis in (angles[1], Z_AXIS), (angles[2], angles[4]), (angles[3], Z_AXIS):
            if angle:
                _apply_phase(table, angle, own, count, other, wire, axis)
        if other >= 0:
            apply_controlled(table, wire, other, X_AXIS)
    review(table)
    return DONE
