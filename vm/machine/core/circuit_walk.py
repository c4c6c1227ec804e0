"""Applying a circuit: a walk over its nodes that can stop and go on at any gate."""

from __future__ import annotations

from ...jit.dialect import Array, Arrays, length, portable, words
from . import layout as at
from .gates import ROWS_OF_A_GATE, apply_gate, queue_has_room
from .layout import GO_ON, LEFT, NOTHING, RIGHT, TASK_COUNTER, TASK_MAP, TASK_NODE, TASK_WORDS, WIDTH

WALK_MARGIN = 3 * TASK_WORDS + at.WIRES_WORDS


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
            if not queue_has_room(arrays, register, ROWS_OF_A_GATE):
                status = at.NEEDS_FLUSH
                break
            apply_gate(arrays, register, node, tasks, wires, controls, inverse)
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
