"""One gate: a small register takes it at once, and a large one gets it through the queue."""

from __future__ import annotations

import math

from ...circuits.gates import GATE_NUMBER
from ...jit.dialect import Array, Arrays, inlined, length, portable, reals, words
from ...states.dense import recipes, row_format
from ...states.dense.row_format import MATRIX_REALS, ROW_WORDS
from . import layout as at
from .amplitudes import exchange, multiply
from .layout import LEFT, NOTHING, RIGHT

ROWS_OF_A_GATE = 3
_NOT_MATRIX = GATE_NUMBER["Not"] * MATRIX_REALS


@inlined
def queue_has_room(arrays: Arrays, register: int, rows: int) -> bool:
    """The queue holds gates for one large register at a time. Its last row is kept free, to build a matrix in."""
    state = words(arrays, at.STATE)
    if words(arrays, at.REGISTERS)[register + at.OFFSET] != NOTHING:
        return True
    has_room = (state[at.QUEUED] + rows + 1) * ROW_WORDS <= length(arrays, at.ROWS)
    return has_room and (state[at.QUEUED] == 0 or state[at.QUEUED_REGISTER] == register)


@portable
def _enqueue(
    arrays: Arrays, register: int, kind: int, controls: int, target: int, other: int, matrices: Array, matrix: int
) -> None:
    state = words(arrays, at.STATE)
    rows = words(arrays, at.ROWS)
    row = state[at.QUEUED]
    rows[row * ROW_WORDS + row_format.KIND] = kind
    rows[row * ROW_WORDS + row_format.CONTROLS] = controls
    rows[row * ROW_WORDS + row_format.TARGET] = target
    rows[row * ROW_WORDS + row_format.OTHER] = other
    for entry in range(MATRIX_REALS):
        reals(arrays, at.MATRICES)[row * MATRIX_REALS + entry] = matrices[matrix + entry]
    words(arrays, at.REGISTERS)[register + at.KNOWN] &= ~(1 << target | 1 << other)
    state[at.QUEUED] = row + 1
    state[at.QUEUED_REGISTER] = register


@inlined
def apply_not(arrays: Arrays, register: int, controls: int, target: int) -> None:
    registers = words(arrays, at.REGISTERS)
    base = registers[register + at.OFFSET]
    if base == NOTHING:
        fixed = reals(arrays, at.GATE_MATRICES)
        _enqueue(arrays, register, row_format.MATRIX, controls, target, target, fixed, _NOT_MATRIX)
    else:
        size = 1 << registers[register + at.QUBITS]
        exchange(reals(arrays, at.AMPLITUDES), base, size, controls, 0, 1 << target)
        words(arrays, at.STATE)[at.FUEL] -= size >> 2


@portable
def _write_matrix(arrays: Arrays, node: int, form: int, inverse: int) -> None:
    angles = reals(arrays, at.NODES)
    ar = ai = br = bi = cr = ci = dr = di = 0.0
    if form <= recipes.EXCHANGE:
        fixed = reals(arrays, at.GATE_MATRICES)
        first = words(arrays, at.NODES)[node + LEFT] * MATRIX_REALS
        ar, ai, br, bi = fixed[first], fixed[first + 1], fixed[first + 2], fixed[first + 3]
        cr, ci, dr, di = fixed[first + 4], fixed[first + 5], fixed[first + 6], fixed[first + 7]
    else:
        angle = angles[node + RIGHT] * (1.0 if form == recipes.PHASE or form == recipes.GLOBAL_PHASE else 0.5)
        cos = math.cos(angle)
        sin = math.sin(angle)
        if form == recipes.RX or form == recipes.RXX:
            ar, bi, ci, dr = cos, -sin, -sin, cos
        elif form == recipes.RY:
            ar, br, cr, dr = cos, -sin, sin, cos
        elif form == recipes.RZ or form == recipes.RZZ:
            ar, ai, dr, di = cos, -sin, cos, sin
        elif form == recipes.PHASE:
            ar, dr, di = 1.0, cos, sin
        elif form == recipes.GLOBAL_PHASE:
            ar, ai = cos, sin
        else:
            pr, pi = math.cos(angles[node + at.THIRD]), math.sin(angles[node + at.THIRD])
            lr, li = math.cos(angles[node + at.FOURTH]), math.sin(angles[node + at.FOURTH])
            ar, br, bi, cr, ci = cos, -lr * sin, -li * sin, pr * sin, pi * sin
            dr, di = (pr * lr - pi * li) * cos, (pr * li + pi * lr) * cos
    if inverse:
        ai, br, bi, cr, ci, di = -ai, cr, -ci, br, -bi, -di
    matrices = reals(arrays, at.MATRICES)
    first = words(arrays, at.STATE)[at.QUEUED] * MATRIX_REALS
    matrices[first], matrices[first + 1], matrices[first + 2], matrices[first + 3] = ar, ai, br, bi
    matrices[first + 4], matrices[first + 5], matrices[first + 6], matrices[first + 7] = cr, ci, dr, di


@portable
def apply_gate(arrays: Arrays, register: int, node: int, bits: Array, wires: int, controls: int, inverse: int) -> None:
    """The bits under the gate's wires are in `bits`, from `wires` on."""
    table = words(arrays, at.GATE_FORMS)
    number = words(arrays, at.NODES)[node + LEFT]
    form = table[number * recipes.FORM_WORDS + recipes.FORM]
    if form == recipes.IDENTITY:
        return
    targets = wires + table[number * recipes.FORM_WORDS + recipes.FORM_CONTROLS]
    end = wires + table[number * recipes.FORM_WORDS + recipes.FORM_WIDTH]
    while wires < targets:
        controls |= 1 << bits[wires]
        wires += 1
    first = bits[targets] if targets < end else 0
    last = bits[end - 1] if targets < end else 0
    if form == recipes.NOT:
        apply_not(arrays, register, controls, first)
        return

    # Between two CNOTs, Rx on the control is Rxx and Rz on the target is Rzz.
    is_pair = form == recipes.RXX or form == recipes.RZZ
    if is_pair:
        apply_not(arrays, register, 1 << first, last)
    state = words(arrays, at.STATE)
    matrices, matrix = reals(arrays, at.GATE_MATRICES), number * MATRIX_REALS
    if inverse or form > recipes.EXCHANGE:
        _write_matrix(arrays, node, form, inverse)
        matrices, matrix = reals(arrays, at.MATRICES), state[at.QUEUED] * MATRIX_REALS
    target = last if form == recipes.RZZ else first
    base = words(arrays, at.REGISTERS)[register + at.OFFSET]
    if base == NOTHING:
        kind = row_format.SWAP if form == recipes.EXCHANGE else row_format.MATRIX if targets < end else row_format.PHASE
        _enqueue(arrays, register, kind, controls, target, last, matrices, matrix)
    else:
        amplitudes = reals(arrays, at.AMPLITUDES)
        size = 1 << words(arrays, at.REGISTERS)[register + at.QUBITS]
        if form == recipes.EXCHANGE:
            exchange(amplitudes, base, size, controls, 1 << last, 1 << first)
        else:
            multiply(amplitudes, base, size, controls, 1 << target if targets < end else 0, matrices, matrix)
        state[at.FUEL] -= size >> 2
    if is_pair:
        apply_not(arrays, register, 1 << first, last)
