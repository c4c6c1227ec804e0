"""Applying a circuit: a walk over its objects that can stop and go on at any gate.

The WALK is a stack of tasks. One with no circuit only stands on COUNTER words that the tasks above it use: a map from
wires to qubits, or a link in a list of controls.
"""

from __future__ import annotations

from ...jit.dialect import Array, Arrays, inlined, length, portable, words
from . import layout as at
from . import objects
from .gate_application import LINK_COUNT, LINK_NEXT, LINK_QUBIT, LINK_WORDS, apply_gate
from .layout import GO_ON, NOTHING, OBJECT
from .objects import BODY, WIDTH

CIRCUIT, MAP, CONTROLS, INVERSE, COUNTER = range(5)
TASK_WORDS = 5
# One step of the walk needs this many more words, beside those of a map.
MARGIN = 2 * TASK_WORDS + LINK_WORDS


@inlined
def push_task(tasks: Array, top: int, circuit: int, qubits: int, controls: int, inverse: int) -> int:
    tasks[top + CIRCUIT] = circuit
    tasks[top + MAP] = qubits
    tasks[top + CONTROLS] = controls
    tasks[top + INVERSE] = inverse
    tasks[top + COUNTER] = 0
    return top + TASK_WORDS


@inlined
def cover(tasks: Array, start: int, count: int) -> int:
    """Keeps the `count` words that have been written at `start`, and gives the new top."""
    tasks[start + count + CIRCUIT] = NOTHING
    tasks[start + count + COUNTER] = count
    return start + count + TASK_WORDS


@portable
def walk(arrays: Arrays) -> int:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    tasks = words(arrays, at.WALK)
    register = counters[at.WALK_REGISTER]
    top = counters[at.WALK_TOP]
    margin = MARGIN + words(arrays, at.REGISTERS)[register + at.WIDTH]
    status = GO_ON
    while top > 0:
        task = top - TASK_WORDS
        circuit, counter = tasks[task + CIRCUIT], tasks[task + COUNTER]
        if circuit == NOTHING:
            top = task - counter
            continue
        if top + margin > length(arrays, at.WALK):
            counters[at.DETAIL] = top + margin
            status = at.NEEDS_WALK
            break
        if counters[at.FUEL] < 0:
            status = at.OUT_OF_FUEL
            break
        kind = heap[circuit] & objects.KIND_MASK
        qubits, controls, inverse = tasks[task + MAP], tasks[task + CONTROLS], tasks[task + INVERSE]
        if kind == objects.GATE:
            status = apply_gate(arrays, register, circuit, tasks, qubits, controls, inverse)
            if status != GO_ON:
                break
            top = task
        elif heap[circuit + objects.SIZE] == 0:
            top = task
        elif kind == objects.TABLE:
            status = at.AT_TABLE
            break
        elif kind == objects.SERIES:
            first, second = heap[circuit + BODY] - OBJECT, heap[circuit + objects.SECOND] - OBJECT
            tasks[task + CIRCUIT] = first if inverse else second
            top = push_task(tasks, top, second if inverse else first, qubits, controls, inverse)
        elif kind == objects.PARALLEL:
            upper = heap[circuit + BODY] - OBJECT
            tasks[task + CIRCUIT] = heap[circuit + objects.SECOND] - OBJECT
            tasks[task + MAP] = qubits + heap[upper + WIDTH]
            top = push_task(tasks, top, upper, qubits, controls, inverse)
        elif kind == objects.REVERSE:
            push_task(tasks, task, heap[circuit + BODY] - OBJECT, qubits, controls, 1 - inverse)
        elif kind == objects.CONTROL:
            tasks[task + LINK_QUBIT], tasks[task + LINK_NEXT] = tasks[qubits], controls
            tasks[task + LINK_COUNT] = 1 if controls == NOTHING else tasks[controls + LINK_COUNT] + 1
            top = cover(tasks, task, LINK_WORDS)
            top = push_task(tasks, top, heap[circuit + BODY] - OBJECT, qubits + 1, task, inverse)
        elif kind == objects.PLACE:
            count = 0
            for span in range(circuit + objects.SPANS, circuit + (heap[circuit] >> objects.LENGTH_SHIFT), 2):
                for wire in range(heap[span], heap[span + 1]):
                    tasks[task + count] = tasks[qubits + wire]
                    count += 1
            top = push_task(tasks, cover(tasks, task, count), heap[circuit + BODY] - OBJECT, task, controls, inverse)
        elif kind != objects.REPEAT and kind != objects.COPIES:
            status = at.DAMAGED
            break
        elif counter == heap[circuit + objects.COUNT]:
            top = task
        else:
            body = heap[circuit + BODY] - OBJECT
            tasks[task + COUNTER] = counter + 1
            offset = counter * heap[body + WIDTH] if kind == objects.COPIES else 0
            top = push_task(tasks, top, body, qubits + offset, controls, inverse)
        counters[at.FUEL] -= 1
    counters[at.WALK_TOP] = top
    return status
