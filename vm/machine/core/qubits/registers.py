"""The instructions that make, use and free registers."""

from __future__ import annotations

from ....bytecode import opcodes as op
from ....jit.dialect import Arrays, half_words, inlined, length, portable, words
from ....resources.limits import CIRCUIT_GATES
from .. import layout as at
from .. import objects
from ..circuits import refuse
from ..data import parts
from ..data.parts import call_part
from ..heap import object_at
from ..layout import (
    DAMAGED,
    GO_ON,
    IS_RESIDENT,
    NOTHING,
    PAYLOAD,
    SLOW,
)
from . import functors
from .circuit_walk import DIRECT, walk
from .clusters import end_register, new_resident, selects_one_alone
from .gate_application import apply_gate
from .measurement import flip_ones, measure
from .paulis import pauli_basis
from .recent_views import joined_view, view_of
from .views import select, width_of
from .walk_tasks import MARGIN, push_application


@inlined
def _new_register(arrays: Arrays, out: int, width: int) -> int:
    counters = words(arrays, at.COUNTERS)
    register = counters[at.REGISTERS_TOP]
    if counters[at.RECORDING] != NOTHING:
        status = functors.new_recorded(arrays, width)
    else:
        status = new_resident(arrays, width, counters[at.PC]) if 0 <= width <= counters[at.RESIDENT_QUBITS] else SLOW
    if status == GO_ON:
        words(arrays, at.STACK)[out] = at.REGISTER + register
    return status


@inlined
def _free_register(arrays: Arrays) -> int:
    counters = words(arrays, at.COUNTERS)
    if counters[at.FUNCTOR] != NOTHING:
        return functors.end_in_functor(arrays)
    return end_register(arrays) if counters[at.REGISTERS_TOP] else DAMAGED


@inlined
def _escapes(arrays: Arrays, value: int, owner: int) -> bool:
    if owner >= at.ARRAY:
        return at.CELL + (owner & PAYLOAD) < value <= at.CELL + PAYLOAD
    view = object_at(arrays, value, objects.VIEWS)
    return owner == (value if view == NOTHING else at.REGISTER + words(arrays, at.HEAP)[view + objects.REGISTER])


@inlined
def _is_warned(arrays: Arrays) -> bool:
    return half_words(arrays, at.WARNED)[words(arrays, at.COUNTERS)[at.PC]] != 0


@inlined
def _start_applying(arrays: Arrays, word: int) -> int:
    """Applies a single gate, and for anything else starts a walk."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    tasks = words(arrays, at.WALK)
    register, count = counters[at.SELECTED_REGISTER], counters[at.SELECTED_COUNT]
    circuit = object_at(arrays, word, objects.CIRCUITS)
    if circuit == NOTHING:
        return DAMAGED
    if heap[circuit + objects.WIDTH] != count:
        return GO_ON if _is_warned(arrays) else refuse(arrays, at.WRONG_WIDTH, heap[circuit + objects.WIDTH], count)
    if heap[circuit + objects.SIZE] > CIRCUIT_GATES:
        return at.TOO_LONG
    if not selects_one_alone(arrays) or counters[at.FUNCTOR] != NOTHING:
        return functors.start_anywhere(arrays, circuit)
    if counters[at.SAMPLED_REGISTER] != NOTHING and not words(arrays, at.REGISTERS)[register + IS_RESIDENT]:
        return at.NEEDS_STATE
    if heap[circuit] & objects.KIND_MASK == objects.GATE and not counters[at.HAS_MODEL]:
        return apply_gate(arrays, register, circuit, words(arrays, at.SELECTED), 0, NOTHING, 0)
    if count + MARGIN > length(arrays, at.WALK):
        return refuse(arrays, at.NEEDS_WALK, count + MARGIN, 0)
    counters[at.WALK_TOP] = push_application(tasks, 0, circuit, words(arrays, at.SELECTED), 0, count, 0, 0)
    counters[at.WALK_REGISTER], counters[at.WALK_WAY] = register, DIRECT
    return GO_ON


@portable
def apply(arrays: Arrays, circuit: int, slot: int, bounds: int) -> int:
    # A walk that was cut short goes on where it stopped.
    counters = words(arrays, at.COUNTERS)
    if counters[at.WALK_TOP] == 0:
        status = select(arrays, slot, bounds)
        if status == GO_ON:
            status = _start_applying(arrays, circuit)
        if counters[at.WALK_TOP] == 0:
            return status
    return walk(arrays)


@inlined
def _is_reset(arrays: Arrays) -> bool:
    """Whether the measurement at hand is the first half of one."""
    return half_words(arrays, at.WARNED)[words(arrays, at.COUNTERS)[at.PC] + 1] == at.ENDS_A_RESET


@portable
def _with_errors(arrays: Arrays) -> int:
    """A measurement or reset under a noise model. See `readout`."""
    status = walk(arrays) if words(arrays, at.COUNTERS)[at.STAGE] == at.AT_ERRORS else GO_ON
    return call_part(arrays, parts.NOISE, parts.INSTRUCTION) if status == GO_ON else status


@portable
def use_register(arrays: Arrays, opcode: int, a: int, b: int, c: int, d: int) -> int:
    """`a` and `b` are positions in the stack."""
    counters = words(arrays, at.COUNTERS)
    stack = words(arrays, at.STACK)
    fp = counters[at.FP]
    if opcode == op.NEW_REGISTER:
        return _new_register(arrays, a, stack[b])
    if opcode == op.FREE_REGISTER:
        return _free_register(arrays)
    if opcode == op.CONFINE:
        return refuse(arrays, at.ESCAPED, stack[b], 0) if _escapes(arrays, stack[a], stack[b]) else GO_ON
    if opcode == op.JOIN_VIEWS:
        return joined_view(arrays, a, b, fp + c)
    if opcode == op.BEGIN:
        return functors.begin(arrays, a, b, c)
    if opcode == op.END:
        return functors.end(arrays, a)
    if opcode == op.PLAY:
        return functors.play(arrays, stack[a], b - fp & 1)
    if opcode == op.PAULI_BASIS:
        return pauli_basis(arrays, a, fp + c, fp + d)
    if opcode == op.VIEW:
        return view_of(arrays, a, b, c)
    if opcode == op.RSIZE and c == 0:
        width = width_of(arrays, stack[b])
        stack[a] = max(width, 0)
        return DAMAGED if width == NOTHING else GO_ON
    if not (opcode == op.MEASURE or opcode == op.MEAS or opcode == op.FLIP or opcode == op.RSIZE):
        return SLOW

    status = select(arrays, b, c)
    if status != GO_ON:
        return status
    count = counters[at.SELECTED_COUNT]
    if opcode == op.RSIZE:
        stack[a] = count
        return GO_ON
    if counters[at.FUNCTOR] != NOTHING:
        return at.MEASURED_IN_FUNCTOR
    if opcode == op.FLIP:
        return _with_errors(arrays) if counters[at.HAS_MODEL] else flip_ones(arrays, stack[a])
    if opcode == op.MEAS:
        wanted = stack[fp + d]
        if wanted >= at.SMALL:
            # Python works out the remainder of a big count, and leaves it here for this instruction alone.
            if counters[at.WRAPPED_COUNT] == NOTHING:
                return refuse(arrays, at.WRAPPED, wanted, count)
            wanted = counters[at.WRAPPED_COUNT]
        elif wanted > count and not _is_warned(arrays):
            return refuse(arrays, at.WRAPPED, wanted, count)
        counters[at.SELECTED_COUNT] = wanted % (count + 1)
    if counters[at.HAS_MODEL] and not _is_reset(arrays):
        return _with_errors(arrays)
    return measure(arrays, a)
