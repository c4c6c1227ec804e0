"""What `adjoint`, `within`, `controlled` and `circuit` do to the gates of their commands.

The running functors are a list of objects, from the counter FUNCTOR outwards. Each has the view of the `controls` that
a gate gets, that of the `barred` qubits that it may not touch, and the `recording` to go back to; any may be NOTHING.
Registers from its `floor` on are its own. Under `circuit`, its `register` is the one that gates may use.

A RECORDING is a chain of steps, whose gates have their controls already; under `circuit` it is the circuit so far.
"""

from __future__ import annotations

from ....bytecode import operands
from ....jit.dialect import Arrays, inlined, length, portable, words
from ....resources.limits import CIRCUIT_WIRES
from .. import layout as at
from .. import objects
from ..circuits import COMPOSED_WORDS, compose, refuse
from ..heap import allocate, intern, object_at, reserve
from ..layout import (
    DAMAGED,
    GO_ON,
    NOTHING,
    OBJECT,
    REGISTER_WORDS,
    SLOW,
    WIRE_MASK,
)
from ..objects import BODY, WIDTH
from .circuit_walk import JOINING, walk
from .clusters import discard_dead, end_scratch, host_of, pop_register, push_register
from .gate_application import LINK_WORDS
from .views import prepend, select, selected_view, shared_qubit, view_width
from .walk_tasks import MARGIN, push_application, push_task

_FUNCTOR_WORDS, _SCRATCH_WORDS = objects.OUTER + 1, objects.BORN + 1


@inlined
def field_of_functor(arrays: Arrays, field: int) -> int:
    """Of the innermost one, or NOTHING."""
    functor = words(arrays, at.COUNTERS)[at.FUNCTOR]
    return NOTHING if functor == NOTHING else words(arrays, at.HEAP)[functor - OBJECT + field]


@portable
def _admit(arrays: Arrays) -> int:
    """Checks that gates may use the selected qubits, and discards what is dead in their clusters."""
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    own, barred = field_of_functor(arrays, objects.REGISTER), field_of_functor(arrays, objects.BARRED)
    oldest, newest = counters[at.SELECTED_OLDEST], counters[at.SELECTED_REGISTER]
    if own != NOTHING and not oldest == newest == own:
        return refuse(arrays, at.FOREIGN_REGISTER, newest if oldest == own else oldest, 0)
    if barred != NOTHING:
        touched = shared_qubit(arrays, barred - OBJECT)
        if touched != NOTHING:
            return refuse(arrays, at.CONTROL_TOUCHED, touched, 0)
    for index in range(counters[at.SELECTED_COUNT]):
        host = host_of(registers, words(arrays, at.SELECTED)[index])
        if host != NOTHING and registers[host + at.DEAD]:
            status = discard_dead(arrays, host)
            if status != GO_ON:
                return status
    return GO_ON


@portable
def _lengthen(arrays: Arrays, circuit: int) -> None:
    """Under `circuit`, puts a circuit after that so far. COMPOSED_WORDS have been reserved."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    so_far = counters[at.RECORDING]
    before, size = heap[so_far - OBJECT + objects.SIZE], heap[circuit - OBJECT + objects.SIZE]
    if not before:
        counters[at.RECORDING] = circuit
    elif size:
        width = heap[so_far - OBJECT + WIDTH]
        counters[at.RECORDING] = compose(arrays, objects.SERIES, COMPOSED_WORDS, width, before + size, so_far, circuit)


@portable
def _add_to_circuit(arrays: Arrays, circuit: int, controls: int) -> int:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    count, width = counters[at.SELECTED_COUNT], heap[counters[at.RECORDING] - OBJECT + WIDTH]
    if reserve(arrays, (controls + 1) * COMPOSED_WORDS + objects.SPANS + 2 * count + 1) == NOTHING:
        return at.NEEDS_HEAP
    size, body = heap[circuit + objects.SIZE], OBJECT + circuit
    for added in range(controls):
        body = compose(arrays, objects.CONTROL, BODY + 1, count - controls + added + 1, size, body, 0)
    new, end = counters[at.HEAP_NEXT], objects.SPANS
    for index in range(count):
        wire = words(arrays, at.SELECTED)[index] & WIRE_MASK
        if index == 0 or heap[new + end - 1] != wire:
            heap[new + end] = wire
            end += 2
        heap[new + end - 1] = wire + 1
    if count < width or end > objects.SPANS + 2:
        heap[new + WIDTH], heap[new + objects.SIZE], heap[new + BODY] = width, size, body
        body = intern(arrays, objects.PLACE, end)
    _lengthen(arrays, body)
    return GO_ON


@inlined
def _end_recording_with(arrays: Arrays, kind: int, size: int) -> None:
    """Interning is slow, and serves only to let forks with equal recordings merge."""
    counters = words(arrays, at.COUNTERS)
    counters[at.RECORDING] = intern(arrays, kind, size) if counters[at.ASKING] else allocate(arrays, kind, size)


@portable
def _record(arrays: Arrays, register: int, applied: int, inverse: int, count: int, controls: int) -> int:
    """A step that applies a circuit to so many selected qubits, or else plays another recording."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    new = reserve(arrays, objects.OPERANDS + count)
    if new == NOTHING:
        return at.NEEDS_HEAP
    heap[new + objects.REGISTER], heap[new + objects.EARLIER] = register, counters[at.RECORDING]
    heap[new + objects.APPLIED], heap[new + objects.INVERSE] = applied, inverse
    heap[new + objects.CONTROL_COUNT] = controls
    for index in range(count):
        heap[new + objects.OPERANDS + index] = words(arrays, at.SELECTED)[index]
    _end_recording_with(arrays, objects.STEP, objects.OPERANDS + count)
    return GO_ON


@portable
def start_anywhere(arrays: Arrays, circuit: int) -> int:
    """Records a circuit on the selected qubits, or starts the walk that applies it, whatever their clusters."""
    counters = words(arrays, at.COUNTERS)
    if counters[at.FUNCTOR] != NOTHING and words(arrays, at.HEAP)[circuit] & objects.NOISY:
        return refuse(arrays, at.NOISE_IN_FUNCTOR, circuit, 0)
    status = _admit(arrays)
    if status != GO_ON:
        return status
    view, controls, register = field_of_functor(arrays, objects.CONTROLS), 0, counters[at.SELECTED_REGISTER]
    if view != NOTHING:
        controls = view_width(words(arrays, at.HEAP), view - OBJECT)
        prepend(arrays, view - OBJECT)
    count = counters[at.SELECTED_COUNT]
    if field_of_functor(arrays, objects.REGISTER) != NOTHING:
        return _add_to_circuit(arrays, circuit, controls)
    if counters[at.RECORDING] != NOTHING:
        return _record(arrays, register, OBJECT + circuit, 0, count, controls)
    if LINK_WORDS * count + MARGIN > length(arrays, at.WALK):
        return refuse(arrays, at.NEEDS_WALK, LINK_WORDS * count + MARGIN, 0)
    tasks, selected = words(arrays, at.WALK), words(arrays, at.SELECTED)
    counters[at.WALK_TOP] = push_application(tasks, 0, circuit, selected, 0, count, controls, 0)
    counters[at.WALK_REGISTER], counters[at.WALK_WAY] = register, JOINING
    return GO_ON


@portable
def _record_scratch(arrays: Arrays, register: int, is_end: int) -> None:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    if field_of_functor(arrays, objects.REGISTER) == NOTHING:
        new = counters[at.HEAP_NEXT]
        heap[new + objects.REGISTER], heap[new + objects.EARLIER] = register, counters[at.RECORDING]
        heap[new + objects.SCRATCH_WIDTH] = words(arrays, at.REGISTERS)[register + at.WIDTH]
        heap[new + objects.INVERSE], heap[new + objects.BORN] = is_end, words(arrays, at.REGISTERS)[register + at.BORN]
        _end_recording_with(arrays, objects.SCRATCH, _SCRATCH_WORDS)


@portable
def new_recorded(arrays: Arrays, width: int) -> int:
    """A register that gets its state only when the recording is played."""
    counters = words(arrays, at.COUNTERS)
    if not 0 <= width <= CIRCUIT_WIRES:
        return SLOW
    if reserve(arrays, _SCRATCH_WORDS) == NOTHING:
        return at.NEEDS_HEAP
    register = counters[at.REGISTERS_TOP]
    status = push_register(arrays, width, counters[at.PC], 0)
    if status == GO_ON:
        _record_scratch(arrays, register, 0)
    return status


@portable
def end_in_functor(arrays: Arrays) -> int:
    """Ends the newest register, which is scratch."""
    counters = words(arrays, at.COUNTERS)
    register = counters[at.REGISTERS_TOP] - REGISTER_WORDS
    if register < field_of_functor(arrays, objects.FLOOR):
        return DAMAGED
    if counters[at.RECORDING] == NOTHING:
        status = end_scratch(arrays)
        # Python ends the register, and so the instruction.
        return SLOW if status == at.AT_END_OF_SCRATCH else status
    if reserve(arrays, _SCRATCH_WORDS) == NOTHING:
        return at.NEEDS_HEAP
    _record_scratch(arrays, register, 1)
    pop_register(arrays)
    return GO_ON


@portable
def _with_selected(arrays: Arrays, slot: int, view: int) -> int:
    """A view that may be NOTHING, and after it the qubits of the one in `slot`."""
    select(arrays, slot, 0)
    if view != NOTHING:
        prepend(arrays, view - OBJECT)
    return selected_view(arrays)


@portable
def begin(arrays: Arrays, out: int, operand: int, which: int) -> int:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    controls, barred = field_of_functor(arrays, objects.CONTROLS), field_of_functor(arrays, objects.BARRED)
    own, recording, size = field_of_functor(arrays, objects.REGISTER), counters[at.RECORDING], COMPOSED_WORDS
    if which == operands.CONTROLLED:
        status = select(arrays, operand, 0)
        status = _admit(arrays) if status == GO_ON else status
        if status != GO_ON:
            return status
        more = 0 if barred == NOTHING else view_width(heap, barred - OBJECT)
        size = 2 * (objects.QUBITS + counters[at.SELECTED_COUNT] + more + 1)
    if reserve(arrays, size + _FUNCTOR_WORDS) == NOTHING:
        return at.NEEDS_HEAP

    if which == operands.CONTROLLED:
        controls, barred = _with_selected(arrays, operand, controls), _with_selected(arrays, operand, barred)
        recording = NOTHING
    elif which == operands.WITHIN:
        controls = NOTHING
    elif which == operands.CIRCUIT:
        own, width = counters[at.REGISTERS_TOP], words(arrays, at.STACK)[operand]
        status = push_register(arrays, width, counters[at.PC], 0) if 0 <= width <= CIRCUIT_WIRES else at.TOO_WIDE
        if status != GO_ON:
            return status
        controls = barred = NOTHING
    if which != operands.CONTROLLED:
        counters[at.RECORDING] = 0
        if own != NOTHING:
            width = words(arrays, at.REGISTERS)[own + at.WIDTH]
            counters[at.RECORDING] = compose(arrays, objects.IDLE, BODY, width, 0, 0, 0)
    new = counters[at.HEAP_NEXT]
    heap[new + objects.REGISTER], heap[new + objects.WHICH], heap[new + objects.ADDRESS] = own, which, counters[at.PC]
    heap[new + objects.FLOOR], heap[new + objects.OUTER] = counters[at.REGISTERS_TOP], counters[at.FUNCTOR]
    heap[new + objects.CONTROLS], heap[new + objects.BARRED], heap[new + objects.RECORDING] = (
        controls,
        barred,
        recording,
    )
    counters[at.FUNCTOR] = intern(arrays, objects.FUNCTOR, _FUNCTOR_WORDS)
    words(arrays, at.STACK)[out] = at.REGISTER + own if which == operands.CIRCUIT else 0
    return GO_ON


@portable
def end(arrays: Arrays, out: int) -> int:
    counters = words(arrays, at.COUNTERS)
    if field_of_functor(arrays, objects.FLOOR) != counters[at.REGISTERS_TOP]:
        return DAMAGED
    which = field_of_functor(arrays, objects.WHICH)
    words(arrays, at.STACK)[out] = 0 if which == operands.CONTROLLED else counters[at.RECORDING]
    if which != operands.CONTROLLED:
        counters[at.RECORDING] = field_of_functor(arrays, objects.RECORDING)
    if which == operands.CIRCUIT:
        pop_register(arrays)
    counters[at.FUNCTOR] = field_of_functor(arrays, objects.OUTER)
    return GO_ON


@inlined
def _play_into_circuit(arrays: Arrays, word: int, inverse: int) -> int:
    heap = words(arrays, at.HEAP)
    circuit = object_at(arrays, word, objects.CIRCUITS)
    width = heap[words(arrays, at.COUNTERS)[at.RECORDING] - OBJECT + WIDTH]
    if circuit == NOTHING or heap[circuit + WIDTH] != width:
        return DAMAGED
    if reserve(arrays, 2 * COMPOSED_WORDS) == NOTHING:
        return at.NEEDS_HEAP
    if inverse and heap[circuit + objects.SIZE]:
        word = compose(arrays, objects.REVERSE, BODY + 1, width, heap[circuit + objects.SIZE], word, 0)
    _lengthen(arrays, word)
    return GO_ON


@portable
def play(arrays: Arrays, word: int, inverse: int) -> int:
    counters = words(arrays, at.COUNTERS)
    if counters[at.WALK_TOP] == 0:
        if field_of_functor(arrays, objects.REGISTER) != NOTHING:
            return _play_into_circuit(arrays, word, inverse)
        step = object_at(arrays, word, objects.RECORDINGS)
        if step == NOTHING:
            return DAMAGED if word else GO_ON
        if counters[at.RECORDING] != NOTHING:
            return _record(arrays, NOTHING, word, inverse, 0, 0)
        counters[at.WALK_TOP] = push_task(words(arrays, at.WALK), 0, step, 0, NOTHING, inverse)
        counters[at.WALK_WAY] = JOINING
    return walk(arrays)
