"""Applying a circuit: a walk over its nodes that can stop and go on at any gate."""

from __future__ import annotations

import math

from ..gates import GATE_NUMBER
from ..quantum import records
from ..quantum.records import MATRIX_REALS, ROW_WORDS
from . import forms
from . import layout as at
from .layout import GO_ON, LEFT, NOTHING, RIGHT, TASK_COUNTER, TASK_MAP, TASK_NODE, TASK_WORDS, WIDTH
from .portable import Array, Arrays, length, portable, reals, words
from .small import apply_row

_NOT_MATRIX = GATE_NUMBER["Not"] * MATRIX_REALS
_ROWS_OF_A_GATE = 3
WALK_MARGIN = 3 * TASK_WORDS + at.WIRES_WORDS


@portable
def queue_has_room(arrays: Arrays, register: int, rows: int) -> bool:
    """The queue holds gates for one large register at a time. A small one borrows the next free row."""
    state = words(arrays, at.STATE)
    if (state[at.QUEUED] + rows + 1) * ROW_WORDS > length(arrays, at.ROWS):
        return False
    is_small = words(arrays, at.REGISTERS)[register + at.OFFSET] != NOTHING
    return is_small or state[at.QUEUED] == 0 or state[at.QUEUED_REGISTER] == register


@portable
def _emit(arrays: Arrays, register: int, kind: int, controls: int, target: int, other: int) -> None:
    """Applies or queues the gate whose matrix is in the next free row."""
    state = words(arrays, at.STATE)
    registers = words(arrays, at.REGISTERS)
    rows = words(arrays, at.ROWS)
    row = state[at.QUEUED] * ROW_WORDS
    rows[row + records.KIND] = kind
    rows[row + records.CONTROLS] = controls
    rows[row + records.TARGET] = target
    rows[row + records.OTHER] = other
    base = registers[register + at.OFFSET]
    if base == NOTHING:
        registers[register + at.KNOWN] &= ~(1 << target | 1 << other)
        state[at.QUEUED] += 1
        state[at.QUEUED_REGISTER] = register
    else:
        size = 1 << registers[register + at.QUBITS]
        matrix = state[at.QUEUED] * MATRIX_REALS
        apply_row(reals(arrays, at.AMPLITUDES), base, size, rows, row, reals(arrays, at.MATRICES), matrix)
        state[at.FUEL] -= size >> 2


@portable
def emit_not(arrays: Arrays, register: int, controls: int, target: int) -> None:
    matrices = reals(arrays, at.MATRICES)
    matrix = words(arrays, at.STATE)[at.QUEUED] * MATRIX_REALS
    for entry in range(MATRIX_REALS):
        matrices[matrix + entry] = reals(arrays, at.GATE_MATRICES)[_NOT_MATRIX + entry]
    _emit(arrays, register, records.MATRIX, controls, target, target)


@portable
def _write_matrix(arrays: Arrays, node: int, form: int, inverse: int) -> None:
    angles = reals(arrays, at.NODES)
    ar = ai = br = bi = cr = ci = dr = di = 0.0
    if form <= forms.EXCHANGE:
        fixed = reals(arrays, at.GATE_MATRICES)
        first = words(arrays, at.NODES)[node + LEFT] * MATRIX_REALS
        ar, ai, br, bi = fixed[first], fixed[first + 1], fixed[first + 2], fixed[first + 3]
        cr, ci, dr, di = fixed[first + 4], fixed[first + 5], fixed[first + 6], fixed[first + 7]
    else:
        angle = angles[node + RIGHT] * (1.0 if form == forms.PHASE or form == forms.GLOBAL_PHASE else 0.5)
        cos = math.cos(angle)
        sin = math.sin(angle)
        if form == forms.RX or form == forms.RXX:
            ar, bi, ci, dr = cos, -sin, -sin, cos
        elif form == forms.RY:
            ar, br, cr, dr = cos, -sin, sin, cos
        elif form == forms.RZ or form == forms.RZZ:
            ar, ai, dr, di = cos, -sin, cos, sin
        elif form == forms.PHASE:
            ar, dr, di = 1.0, cos, sin
        elif form == forms.GLOBAL_PHASE:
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
def _apply_gate(arrays: Arrays, register: int, node: int, wires: int, controls: int, inverse: int) -> None:
    tasks = words(arrays, at.WALK)
    table = words(arrays, at.GATE_FORMS)
    entry = words(arrays, at.NODES)[node + LEFT] * forms.FORM_WORDS
    form = table[entry + forms.FORM]
    if form == forms.IDENTITY:
        return
    end = wires + table[entry + forms.FORM_WIDTH]
    for _ in range(table[entry + forms.FORM_CONTROLS]):
        controls |= 1 << tasks[wires]
        wires += 1
    first = tasks[wires] if wires < end else 0
    last = tasks[end - 1] if wires < end else 0
    kind = records.SWAP if form == forms.EXCHANGE else records.PHASE if form == forms.GLOBAL_PHASE else records.MATRIX

    # Between two CNOTs, Rx on the control is Rxx and Rz on the target is Rzz.
    is_pair = form == forms.RXX or form == forms.RZZ
    if is_pair:
        emit_not(arrays, register, 1 << first, last)
    _write_matrix(arrays, node, form, inverse)
    _emit(arrays, register, kind, controls, last if form == forms.RZZ else first, last)
    if is_pair:
        emit_not(arrays, register, 1 << first, last)


@portable
def push_task(tasks: Array, top: int, node: int, wires: int, controls: int, inverse: int) -> int:
    tasks[top + TASK_NODE] = node
    tasks[top + TASK_MAP] = wires
    tasks[top + at.TASK_CONTROLS] = controls
    tasks[top + at.TASK_INVERSE] = inverse
    tasks[top + TASK_COUNTER] = 0
    return top + TASK_WORDS


@portable
def push_mapped(tasks: Array, wires: int, count: int, node: int, controls: int, inverse: int) -> int:
    """Pushes a task for `node` on top of the map of `count` bits that has been written at `wires`."""
    tasks[wires + count + TASK_NODE] = NOTHING
    tasks[wires + count + TASK_COUNTER] = count
    return push_task(tasks, wires + count + TASK_WORDS, node, wires, controls, inverse)


@portable
def walk(arrays: Arrays) -> int:
    state = words(arrays, at.STATE)
    nodes = words(arrays, at.NODES)
    tasks = words(arrays, at.WALK)
    register = state[at.WALK_REGISTER]
    top = state[at.WALK_TOP]
    status = GO_ON
    while top > 0:
        task = top - TASK_WORDS
        node = tasks[task + TASK_NODE]
        counter = tasks[task + TASK_COUNTER]
        if node == NOTHING:
            top = task - counter
            continue
        if top + WALK_MARGIN > length(arrays, at.WALK):
            status = at.NEEDS_WALK
            break
        if state[at.FUEL] < 0:
            status = at.OUT_OF_FUEL
            break
        kind = nodes[node + at.KIND]
        left = nodes[node + LEFT]
        right = nodes[node + RIGHT]
        wires = tasks[task + TASK_MAP]
        controls = tasks[task + at.TASK_CONTROLS]
        inverse = tasks[task + at.TASK_INVERSE]
        if kind == at.GATE:
            if not queue_has_room(arrays, register, _ROWS_OF_A_GATE):
                status = at.NEEDS_FLUSH
                break
            _apply_gate(arrays, register, node, wires, controls, inverse)
            top = task
        elif nodes[node + at.SIZE] == 0:
            top = task
        elif kind == at.TABLE:
            status = at.AT_TABLE
            break
        elif kind == at.SERIES:
            tasks[task + TASK_NODE] = left if inverse else right
            top = push_task(tasks, top, right if inverse else left, wires, controls, inverse)
        elif kind == at.PARALLEL:
            tasks[task + TASK_NODE] = right
            tasks[task + TASK_MAP] = wires + nodes[left + WIDTH]
            top = push_task(tasks, top, left, wires, controls, inverse)
        elif kind == at.REVERSE:
            push_task(tasks, task, left, wires, controls, 1 - inverse)
        elif kind == at.CONTROL:
            push_task(tasks, task, left, wires + 1, controls | 1 << tasks[wires], inverse)
        elif kind == at.PLACE:
            while right != NOTHING:
                start = nodes[right + RIGHT]
                stop = nodes[right + at.THIRD]
                for wire in range(start, stop):
                    tasks[task + nodes[right + WIDTH] - stop + wire] = tasks[wires + wire]
                right = nodes[right + LEFT]
            top = push_mapped(tasks, task, nodes[left + WIDTH], left, controls, inverse)
        elif counter == right:
            top = task
        else:
            tasks[task + TASK_COUNTER] = counter + 1
            offset = counter * nodes[left + WIDTH] if kind == at.COPIES else 0
            top = push_task(tasks, top, left, wires + offset, controls, inverse)
        state[at.FUEL] -= 1
    state[at.WALK_TOP] = top
    return status
