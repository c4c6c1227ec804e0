"""Applying a circuit or a recording: a walk over its objects that can stop and go on at any gate."""

from __future__ import annotations

from ....circuits.gates import GATE_BY_NAME
from ....jit.dialect import Arrays, inlined, length, portable, words
from .. import layout as at
from .. import objects
from ..circuits import refuse
from ..data import parts
from ..data.parts import call_part
from ..layout import (
    DAMAGED,
    GO_ON,
    IS_RESIDENT,
    NOTHING,
    OBJECT,
    REGISTER_WORDS,
)
from ..objects import BODY, WIDTH, X_BIT, Z_BIT
from .clusters import discard_dead, end_scratch, for_python, host_of, in_cluster, new_resident
from .gate_application import IDENTITY_GATE, LINK_COUNT, LINK_NEXT, LINK_QUBIT, LINK_WORDS, apply_gate, gather_all
from .rotations import apply_rotation
from .views import is_live
from .walk_tasks import (
    CIRCUIT,
    CONTROLS,
    COUNTER,
    ENDS_QUIET,
    INVERSE,
    MAP,
    MARGIN,
    TASK_WORDS,
    cover,
    push_application,
    push_task,
)

# The WALK_WAY says what becomes of the gates.
(
    DIRECT,  # they go to WALK_REGISTER, which is alone and has all their qubits
    JOINING,  # each goes to the cluster that it makes of its qubits'
    SPELLING,  # they must be a Pauli product, and a wire's "qubit" is the word of the WALK that takes its letter
) = range(3)

_X, _Y, _Z = (GATE_BY_NAME[name].number for name in ("X", "PauliY", "Z"))


@portable
def _spell(arrays: Arrays, circuit: int, qubits: int, controls: int) -> int:
    heap = words(arrays, at.HEAP)
    tasks = words(arrays, at.WALK)
    gate = heap[circuit + objects.NUMBER] if heap[circuit] & objects.KIND_MASK == objects.GATE else NOTHING
    if controls == NOTHING and gate == IDENTITY_GATE:
        return GO_ON
    letter = (X_BIT if gate == _X or gate == _Y else 0) | (Z_BIT if gate == _Z or gate == _Y else 0)
    if controls != NOTHING or not letter or tasks[tasks[qubits]]:
        return at.NOT_PAULI
    tasks[tasks[qubits]] = letter
    return GO_ON


@inlined
def _apply_leaf(arrays: Arrays, circuit: int, qubits: int, controls: int, inverse: int) -> int:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    registers = words(arrays, at.REGISTERS)
    kind, host, wires = heap[circuit] & objects.KIND_MASK, counters[at.WALK_REGISTER], words(arrays, at.WALK)
    if counters[at.WALK_WAY] == SPELLING:
        return _spell(arrays, circuit, qubits, controls)
    if kind == objects.ROTATION:
        return apply_rotation(arrays, circuit, qubits, controls, inverse)
    if counters[at.WALK_WAY] == JOINING:
        if kind == objects.GATE and heap[circuit + objects.NUMBER] == IDENTITY_GATE:
            return GO_ON
        host = gather_all(arrays, qubits, heap[circuit + WIDTH], controls)
        if host < 0:
            return -host
        if not registers[host + IS_RESIDENT] and counters[at.SAMPLED_REGISTER] != NOTHING:
            return at.NEEDS_STATE
        if kind == objects.GATE:
            for wire in range(heap[circuit + WIDTH]):
                words(arrays, at.WIRES)[wire] = in_cluster(registers, wires[qubits + wire])
            wires, qubits = words(arrays, at.WIRES), 0
    if kind == objects.TABLE:
        return refuse(arrays, at.AT_TABLE, host, 0)
    return apply_gate(arrays, host, circuit, wires, qubits, controls, inverse)


@inlined
def _pass_scratch(arrays: Arrays, step: int, is_end: int) -> int:
    """Makes or ends the register, unless Python just has."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    above = counters[at.REGISTERS_TOP] - heap[step + objects.REGISTER]
    floor = 0 if counters[at.FUNCTOR] == NOTHING else heap[counters[at.FUNCTOR] - OBJECT + objects.FLOOR]
    if (above != 0 and above != REGISTER_WORDS) or heap[step + objects.REGISTER] < floor:
        return DAMAGED
    if is_end:
        return end_scratch(arrays) if above else GO_ON
    width, born = heap[step + objects.SCRATCH_WIDTH], heap[step + objects.BORN]
    if above:
        return GO_ON
    if width > counters[at.RESIDENT_QUBITS]:
        return for_python(arrays, at.AT_NEW_SCRATCH, width, born)
    return new_resident(arrays, width, born)


@portable
def _discard_scratch(arrays: Arrays, step: int) -> int:
    """Under a model, earlier steps may have left it dead in the clusters that this one uses."""
    heap, registers = words(arrays, at.HEAP), words(arrays, at.REGISTERS)
    for place in range(step + objects.OPERANDS, step + (heap[step] >> objects.LENGTH_SHIFT)):
        host = host_of(registers, heap[place]) if is_live(arrays, heap[place]) else NOTHING
        if host != NOTHING and registers[host + at.DEAD]:
            status = discard_dead(arrays, host)
            if status != GO_ON:
                return status
    return GO_ON


@portable
def _play_step(arrays: Arrays, task: int) -> int:
    """Does the task on top, which is the last step of a recording. Gives the new top, or else minus the status."""
    heap = words(arrays, at.HEAP)
    tasks = words(arrays, at.WALK)
    step, backwards = tasks[task + CIRCUIT], tasks[task + INVERSE]
    earlier, inverse = heap[step + objects.EARLIER], backwards ^ heap[step + objects.INVERSE]
    if earlier and not backwards and not tasks[task + COUNTER]:
        tasks[task + COUNTER] = 1
        return push_task(tasks, task + TASK_WORDS, earlier - OBJECT, 0, NOTHING, 0)
    is_scratch = heap[step] & objects.KIND_MASK == objects.SCRATCH
    if is_scratch:
        status = _pass_scratch(arrays, step, inverse)
        if status != GO_ON:
            return -status
    elif words(arrays, at.COUNTERS)[at.HAS_MODEL]:
        status = _discard_scratch(arrays, step)
        if status != GO_ON:
            return -status
    top = push_task(tasks, task, earlier - OBJECT, 0, NOTHING, 1) if earlier and backwards else task
    if is_scratch:
        return top
    first, count = step + objects.OPERANDS, (heap[step] >> objects.LENGTH_SHIFT) - objects.OPERANDS
    for place in range(first, first + count):
        if not is_live(arrays, heap[place]):
            return -DAMAGED
    register = words(arrays, at.COUNTERS)[at.WALK_REGISTER] = heap[step + objects.REGISTER]
    if register >= words(arrays, at.COUNTERS)[at.REGISTERS_TOP]:
        return -DAMAGED
    applied, controls = heap[step + objects.APPLIED] - OBJECT, heap[step + objects.CONTROL_COUNT]
    return push_application(tasks, top, applied, heap, first, count, controls, inverse)


@portable
def walk(arrays: Arrays) -> int:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    tasks = words(arrays, at.WALK)
    top = counters[at.WALK_TOP]
    status = GO_ON
    while top > 0:
        task = top - TASK_WORDS
        circuit, counter = tasks[task + CIRCUIT], tasks[task + COUNTER]
        if circuit == NOTHING:
            counters[at.ADDS_ERRORS] |= tasks[task + ENDS_QUIET]
            top = task - counter
            continue
        kind = heap[circuit] & objects.KIND_MASK
        is_step = kind == objects.STEP or kind == objects.SCRATCH
        reach = LINK_WORDS * (heap[circuit] >> objects.LENGTH_SHIFT) if is_step else heap[circuit + WIDTH]
        if top + MARGIN + reach > length(arrays, at.WALK):
            status = refuse(arrays, at.NEEDS_WALK, top + MARGIN + reach, 0)
            break
        if counters[at.FUEL] < 0:
            status = at.OUT_OF_FUEL
            break
        qubits, controls, inverse = tasks[task + MAP], tasks[task + CONTROLS], tasks[task + INVERSE]
        is_leaf = kind == objects.GATE or kind == objects.ROTATION or kind == objects.TABLE
        if counters[at.ADDS_ERRORS] and (is_leaf or kind == objects.NAMED) and counters[at.WALK_WAY] != SPELLING:
            status = call_part(arrays, parts.NOISE, task)
            if status == at.AGAIN:
                top, status = counters[at.WALK_TOP], GO_ON
                continue
            if status != GO_ON:
                break
        if is_leaf:
            status = _apply_leaf(arrays, circuit, qubits, controls, inverse)
            if status != GO_ON:
                break
            top = task
        elif is_step:
            after = _play_step(arrays, task)
            if after < 0:
                status = -after
                break
            top = after
        elif heap[circuit + objects.SIZE] == 0:
            top = task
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
        elif kind == objects.NAMED:
            tasks[task + CIRCUIT] = heap[circuit + BODY] - OBJECT
        elif kind == objects.CHANNEL:
            status = call_part(arrays, parts.NOISE, task)
            if status != GO_ON:
                break
            top = task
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
