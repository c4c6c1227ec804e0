"""Running gates on lone qubits, and sorting the steps that are left by the cluster that they make.

A lone qubit is entangled with nothing. It is `a|0⟩ + b|1⟩` with `a` real, as the three numbers a, Re b and Im b.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...circuits.channels import KRAUS, PAULI
from ...jit.dialect import Array, inlined, portable, same_words
from ...jit.routines import Routine
from ...options import JitMode
from ..dense.recipes import MOST_STEPS, RECIPES
from ..dense.scalar import steps as recipe
from ..factors import steps as layout
from ..factors.steps import MATRIX_REALS, ROW_WORDS, Steps
from ..gate_queue import ANGLES, DAMPING, GATE, HEADER_WORDS, PAULI_CHANNEL, QUBITS, GateQueue
from .tier import PASSES

LONE = -1
LONE_REALS = 3

_ROUNDING = 1e-15
# What many gates leave where they cancel. Such a control is taken for a bit, or it would entangle everything.
_LEFT_OVER = 3e-14
_ROOT_HALF = math.sqrt(0.5)
_NO_TARGET = -1
_NANOSECONDS_PER_GATE = 40
_NUMBERS = RECIPES.view(np.float64)


@inlined
def _is_near(one: complex, other: complex) -> bool:
    return abs(one.real - other.real) + abs(one.imag - other.imag) < _ROUNDING


@inlined
def _is_one(number: complex) -> bool:
    return number.real == 1.0 and number.imag == 0.0


@inlined
def _mass(number: complex) -> float:
    return number.real * number.real + number.imag * number.imag


@inlined
def _nearest_whole(number: complex) -> complex:
    return complex(float(round(number.real)), float(round(number.imag)))


@portable
def _snapped(number: complex) -> complex:
    whole = _nearest_whole(number)
    return whole if _is_near(number, whole) else number


@portable
def _set_lone(lone: Array, wire: int, zero: complex, one: complex) -> complex:
    """Gives the phase that it takes out. A state within rounding of one on an axis is put there, so none drifts."""
    if _mass(zero) < _ROUNDING * _ROUNDING:
        a, b, phase = 0.0, 1 + 0j, one / math.sqrt(_mass(one))
    else:
        phase = zero / math.sqrt(_mass(zero))
        ratio = _snapped(one * zero.conjugate() / _mass(zero))
        a = _ROOT_HALF if _mass(ratio) == 1.0 else 1 / math.sqrt(1 + _mass(ratio))
        b = ratio * a
    lone[LONE_REALS * wire], lone[LONE_REALS * wire + 1], lone[LONE_REALS * wire + 2] = a, b.real, b.imag
    return phase


@inlined
def _one_of(lone: Array, wire: int) -> complex:
    return complex(lone[LONE_REALS * wire + 1], lone[LONE_REALS * wire + 2])


@portable
def _damp_lone(lone: Array, wire: int, scale: complex) -> complex:
    zero, one = complex(lone[LONE_REALS * wire], 0.0), _one_of(lone, wire) * scale
    norm = math.sqrt(_mass(zero) + _mass(one))
    return _set_lone(lone, wire, zero / norm, one / norm)


@portable
def _root(parents: Array, group: int) -> int:
    """Union-find, with path halving."""
    while parents[group] != group:
        parents[group] = parents[parents[group]]
        group = parents[group]
    return group


@portable
def _is_clifford(kind: int, controls: int, m00: complex, m01: complex, m10: complex, m11: complex) -> bool:
    if kind == layout.SWAP or kind == layout.MATRIX:
        if controls or kind == layout.SWAP:
            return controls == 0
        top, left = 2 * m01 * m00.conjugate(), 2 * m10 * m00.conjugate()
        return _is_near(top, _nearest_whole(top)) and _is_near(left, _nearest_whole(left)) and _mass(top) > 0.5
    first, ratio = m00 + m01, (m10 + m11) * (m00 + m01).conjugate()
    if controls == 0:
        return _is_near(ratio, _nearest_whole(ratio))
    return controls == 1 and _is_near(first, _nearest_whole(first)) and _is_near(ratio * ratio, 1 + 0j)


@portable
def _write_step(rows: Array, matrices: Array, row: int, kind: int, target: int, entries: tuple[complex, ...]) -> None:
    place = row * ROW_WORDS
    rows[place + layout.KIND], rows[place + layout.TARGET], rows[place + layout.OTHER] = kind, target, _NO_TARGET
    rows[place + layout.FIRST_CONTROL] = rows[place + layout.CONTROL_COUNT] = 0
    place = row * MATRIX_REALS
    for entry in entries:
        matrices[place], matrices[place + 1] = entry.real, entry.imag
        place += 2


@inlined
def _write_channel(rows: Array, matrices: Array, row: int, number: int, target: int, first: int, end: int) -> None:
    _write_step(rows, matrices, row, layout.CHANNEL, target, (0j, 0j, 0j, 0j))
    place = row * MATRIX_REALS
    matrices[place + layout.FORM] = float(PAULI if number == PAULI_CHANNEL else KRAUS)
    matrices[place + layout.FIRST_VALUE], matrices[place + layout.END_OF_VALUES] = float(first), float(end)


@portable
def _bind(
    lone: Array, groups: Array, parents: Array, rows: Array, matrices: Array, magic: Array, row: int, wire: int, to: int
) -> int:
    """Puts a wire in the group of wire `to`, with a step that prepares it if it was lone. Gives the next row."""
    if groups[wire] == LONE:
        groups[wire] = len(groups) + wire
        a, b = complex(lone[LONE_REALS * wire], 0.0), _one_of(lone, wire)
        if _mass(b):
            kind, corner = (layout.MATRIX, -b.conjugate()) if a.real else (layout.NOT, b)
            _write_step(rows, matrices, row, kind, wire, (a, corner, b, a))
            magic[row] = not _is_clifford(kind, 0, a, corner, b, a)
            row += 1
    if groups[wire] != groups[to]:
        parents[_root(parents, groups[wire])] = _root(parents, groups[to])
    return row


@inlined
def _bit_of(lone: Array, groups: Array, wire: int) -> int:
    """Or -1 if it is not sure of one."""
    if groups[wire] != LONE:
        return -1
    if _mass(_one_of(lone, wire)) < _LEFT_OVER * _LEFT_OVER:
        return 0
    return 1 if lone[LONE_REALS * wire] < _LEFT_OVER else -1


@inlined
def _list_controls(
    queue: Array, first: int, own: int, mask: int, lone: Array, groups: Array, controls: Array, top: int
) -> int:
    """Those from `first` up to `own`, and the masked ones after, unless known. Gives the new top, or -1 for a 0."""
    place = first
    while place < own or mask:
        if place < own or mask & 1:
            bit = _bit_of(lone, groups, queue[place])
            if bit == 0:
                return -1
            if bit < 0:
                controls[top] = queue[place]
                top += 1
        mask >>= place >= own
        place += 1
    return top


@inlined
def _swaps_alone(lone: Array, groups: Array, one: int, other: int, is_controlled: bool) -> bool:
    """Whether the swap has been done with no cluster."""
    if groups[one] != LONE or groups[other] != LONE:
        return False
    is_same = True
    for part in range(LONE_REALS):
        left, right = lone[LONE_REALS * one + part], lone[LONE_REALS * other + part]
        is_same = is_same and left == right
        if not is_controlled:
            lone[LONE_REALS * one + part], lone[LONE_REALS * other + part] = right, left
    return is_same or not is_controlled


@portable
def _comes_again(queue: Array, first_angle: int, end: int) -> bool:
    """Whether the gate comes again after a rotation of its target, as CNOT does in Rzz.

    The three are then one diagonal gate, which every method runs more cheaply than the last two alone.
    """
    start = first_angle - HEADER_WORDS
    again = end + HEADER_WORDS + 2
    if again + end - start > len(queue) or queue[end + ANGLES] != 1 or queue[end + QUBITS] != 1:
        return False
    return queue[again - 1] == queue[end - 1] and same_words(queue, start, again, end - start)


@inlined
def _entry(numbers: Array, place: int) -> complex:
    return complex(numbers[place], numbers[place + 1])


@inlined
def _kind_of(m00: complex, m01: complex, m10: complex) -> int:
    if not _mass(m01):
        return layout.DIAGONAL
    if _mass(m00):
        return layout.MATRIX
    return layout.NOT if _is_one(m01) and _is_one(m10) else layout.ANTIDIAGONAL


def _sift(
    queue: Array,
    angles: Array,
    recipes: Array,
    numbers: Array,
    together: Array,
    lone: Array,
    groups: Array,
    parents: Array,
    rows: Array,
    controls: Array,
    matrices: Array,
    magic: Array,
    totals: Array,
) -> int:
    """Gives the number of steps. `totals` gets that of their controls, and the global phase."""
    row = top = end = 0
    phase = 1 + 0j
    while end < len(queue):
        gate, first_angle = queue[end + GATE], end + HEADER_WORDS
        first = first_angle + queue[end + ANGLES]
        end = first + queue[end + QUBITS]
        if gate == DAMPING:
            target, scale = queue[end - 1], complex(angles[first_angle], 0.0)
            last = _list_controls(queue, first, end - 1, 0, lone, groups, controls, top)
            if last == top and groups[target] == LONE:
                phase *= _damp_lone(lone, target, scale)
            elif last >= 0:
                for place in range(top - 1, last):
                    wire = controls[place] if place >= top else target
                    row = _bind(lone, groups, parents, rows, matrices, magic, row, wire, target)
                _write_step(rows, matrices, row, layout.DAMPING, target, (1 + 0j, 0j, 0j, scale))
                rows[row * ROW_WORDS + layout.FIRST_CONTROL] = top
                rows[row * ROW_WORDS + layout.CONTROL_COUNT] = last - top
                magic[row] = scale.real > 0 or last > top
                row, top = row + 1, last
            continue
        if gate < 0:
            for place in range(first, end):
                row = _bind(lone, groups, parents, rows, matrices, magic, row, queue[place], queue[first])
                controls[top + place - first] = queue[place]
            _write_channel(rows, matrices, row, gate, queue[first], first_angle, first)
            rows[row * ROW_WORDS + layout.FIRST_CONTROL] = top + 1
            rows[row * ROW_WORDS + layout.CONTROL_COUNT] = end - first - 1
            magic[row] = 1
            row, top = row + 1, top + end - first
            continue
        own, following = end - recipes[recipes[gate]], recipes[gate] + 1
        while following < recipes[gate + 1]:
            step = following
            following += recipes[step + recipe.LENGTH]
            outer = first if recipes[step + recipe.IS_CONTROLLED] else own
            last = _list_controls(queue, outer, own, recipes[step + recipe.CONTROLS], lone, groups, controls, top)
            if last < 0:
                continue
            kind = recipes[step + recipe.KIND]
            target = _NO_TARGET if kind == recipe.PHASE else queue[own + recipes[step + recipe.TARGET]]
            other = queue[own + recipes[step + recipe.OTHER]] if kind == recipe.SWAP else _NO_TARGET
            if recipes[step + recipe.LENGTH] > recipe.ROTATIONS:
                at = row * MATRIX_REALS
                recipe.write_matrix(recipes, numbers, step, angles, first_angle, matrices, at)
                m00, m01 = _snapped(_entry(matrices, at)), _snapped(_entry(matrices, at + 2))
                m10, m11 = _snapped(_entry(matrices, at + 4)), _snapped(_entry(matrices, at + 6))
                # Rounding may have put only one of two equal sizes under the line.
                if not (_mass(m00) and _mass(m11)) and target != _NO_TARGET:
                    m00 = m11 = 0j
                if not (_mass(m01) and _mass(m10)):
                    m01 = m10 = 0j
            else:
                at = step + recipe.ENTRIES
                m00, m01 = _entry(numbers, at), _entry(numbers, at + 2)
                m10, m11 = _entry(numbers, at + 4), _entry(numbers, at + 6)

            if other != _NO_TARGET:
                if _swaps_alone(lone, groups, target, other, last > top):
                    continue
            elif target != _NO_TARGET and last > top and groups[target] == LONE:
                # On an eigenstate, a gate only kicks a phase back to its controls.
                a, b = lone[LONE_REALS * target], _one_of(lone, target)
                zero, one = m00 * a + m01 * b, m10 * a + m11 * b
                opens_a_pair = not recipes[step + recipe.IS_CONTROLLED] or _comes_again(queue, first_angle, end)
                if _is_near(zero * b, one * a) and (_bit_of(lone, groups, target) >= 0 or not opens_a_pair):
                    m00, target = zero * a + one * b.conjugate(), _NO_TARGET
                    m00 = _snapped(m00 / math.sqrt(_mass(m00)))
            if target == _NO_TARGET:
                if last == top:
                    phase *= m00
                    continue
                last -= 1
                target, m00, m01, m10, m11 = controls[last], 1 + 0j, 0j, 0j, m00
            if _is_one(m00) and _is_one(m11) and not _mass(m01):
                continue
            if other == _NO_TARGET and last == top and groups[target] == LONE:
                a, b = lone[LONE_REALS * target], _one_of(lone, target)
                phase *= _set_lone(lone, target, m00 * a + m01 * b, m10 * a + m11 * b)
                continue

            row = _bind(lone, groups, parents, rows, matrices, magic, row, target, target)
            for place in range(top, last):
                row = _bind(lone, groups, parents, rows, matrices, magic, row, controls[place], target)
            if other != _NO_TARGET:
                row = _bind(lone, groups, parents, rows, matrices, magic, row, other, target)
            kind = _kind_of(m00, m01, m10) if other == _NO_TARGET else layout.SWAP
            _write_step(rows, matrices, row, kind, target, (m00, m01, m10, m11))
            at = row * ROW_WORDS
            rows[at + layout.OTHER], rows[at + layout.FIRST_CONTROL] = other, top
            rows[at + layout.CONTROL_COUNT] = last - top
            magic[row] = last - top > 1 or (
                kind != layout.NOT and not _is_clifford(kind, last - top, m00, m01, m10, m11)
            )
            row, top = row + 1, last
    for place in range(len(together)):
        row = _bind(lone, groups, parents, rows, matrices, magic, row, together[place], together[0])
    for wire in range(len(groups)):
        if groups[wire] != LONE:
            groups[wire] = _root(parents, groups[wire])
    totals[0], totals[1], totals[2] = top, phase.real, phase.imag
    return row


_SIFT = Routine(_sift, PASSES)


class Sifted(NamedTuple):
    """`groups` has a number for each wire that is not lone any more, the same for those that must share a cluster.

    `magic` is 1 for each step that is no Clifford gate.
    """

    steps: Steps
    magic: np.ndarray
    groups: np.ndarray
    phase: complex


def sift(gates: GateQueue, together: np.ndarray, lone: np.ndarray, owners: np.ndarray, jit: JitMode) -> Sifted:
    """Changes `lone`. `owners` number the wires' clusters, from 0 up. The wires `together` come to share a group."""
    most = gates.count * MOST_STEPS + min(len(owners), len(gates.words) + len(together)) + 1
    rows, matrices, magic = np.empty(most * ROW_WORDS, np.int64), np.empty(most * MATRIX_REALS), np.empty(most, np.int8)
    controls, totals = np.empty(len(gates.words) * MOST_STEPS, np.int64), np.empty(3)
    groups, parents = owners.copy(), np.arange(2 * len(owners))
    given = gates.words, gates.words.view(np.float64), RECIPES, _NUMBERS, together, lone.reshape(-1)
    made = groups, parents, rows, controls, matrices, magic, totals
    count = _SIFT(jit, gates.count * _NANOSECONDS_PER_GATE + len(owners), *given, *made)
    control_count, real, imag = totals.tolist()
    for array, length in (rows, count * ROW_WORDS), (matrices, count * MATRIX_REALS), (controls, int(control_count)):
        array.resize(length, refcheck=False)
    phase = complex(real, imag)
    steps = Steps(rows, controls, matrices)
    if layout.CHANNEL in rows[layout.KIND :: ROW_WORDS]:
        steps = steps._replace(values=gates.words.view(np.float64))
    return Sifted(steps, magic[:count], groups, phase / abs(phase))


def set_lone(lone: np.ndarray, wire: int, zero: complex, one: complex) -> complex:
    """From amplitudes of any norm. Gives the global phase that is taken out."""
    norm = math.hypot(abs(zero), abs(one))
    return _set_lone(lone.reshape(-1), wire, complex(zero) / norm, complex(one) / norm)
