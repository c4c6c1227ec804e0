"""Every gate is written to the one queue. A resident register takes it from there at once; Python hands on the rest."""

from __future__ import annotations

from ...circuits.gates import GATE_BY_NAME, IDENTITY
from ...jit.dialect import Array, Arrays, inlined, length, portable, reals, words
from ...states import gate_queue
from ...states.dense.scalar.amplitudes import apply_record
from ...states.gate_queue import FACT_WORDS, HEADER_WORDS
from . import layout as at
from . import objects
from .layout import GO_ON, NOTHING, WIRE_BITS, WIRE_MASK

# The controls around a part of a circuit are a list in the WALK, which is named by its first link, or NOTHING.
LINK_QUBIT, LINK_NEXT, LINK_COUNT = range(3)
LINK_WORDS = 3

NOT_WORDS = HEADER_WORDS + 1
_IDENTITY, _NOT = IDENTITY.number, GATE_BY_NAME["Not"].number


@inlined
def make_room(arrays: Arrays, register: int, size: int) -> int:
    """The queue holds gates for one state at a time."""
    counters = words(arrays, at.COUNTERS)
    if counters[at.QUEUE_TOP] + size <= length(arrays, at.QUEUE):
        if counters[at.QUEUE_TOP] == 0 or counters[at.QUEUED_REGISTER] == register:
            return GO_ON
        if words(arrays, at.REGISTERS)[register + at.IS_RESIDENT]:
            return GO_ON
    counters[at.DETAIL] = size
    return at.NEEDS_QUEUE


@portable
def _commit(arrays: Arrays, register: int, end: int) -> None:
    """Takes the record from the top of the queue up to `end`."""
    counters = words(arrays, at.COUNTERS)
    registers = words(arrays, at.REGISTERS)
    if registers[register + at.IS_RESIDENT]:
        width = registers[register + at.WIDTH]
        passes = apply_record(
            reals(arrays, at.CONTENTS),
            registers[register + at.OFFSET],
            1 << width,
            (register << WIRE_BITS) + width - 1,
            words(arrays, at.QUEUE),
            reals(arrays, at.QUEUE),
            counters[at.QUEUE_TOP],
            words(arrays, at.RECIPES),
            reals(arrays, at.RECIPES),
            reals(arrays, at.MATRIX),
        )
        counters[at.FUEL] -= passes * (1 << width >> 2)
    else:
        counters[at.QUEUE_TOP] = end
        counters[at.QUEUED_GATES] += 1
        counters[at.QUEUED_REGISTER] = register


@portable
def apply_not(arrays: Arrays, register: int, qubit: int) -> None:
    """The caller has made room for NOT_WORDS, and sees to what is known of the qubit."""
    queue = words(arrays, at.QUEUE)
    record = words(arrays, at.COUNTERS)[at.QUEUE_TOP]
    queue[record + gate_queue.GATE] = _NOT
    queue[record + gate_queue.ANGLES], queue[record + gate_queue.QUBITS] = 0, 1
    queue[record + HEADER_WORDS] = qubit
    _commit(arrays, register, record + NOT_WORDS)


@inlined
def apply_gate(arrays: Arrays, register: int, gate: int, qubits: Array, first: int, controls: int, inverse: int) -> int:
    """Applies the object at `gate` to `qubits`, from `first` on."""
    heap = words(arrays, at.HEAP)
    queue = words(arrays, at.QUEUE)
    facts = words(arrays, at.GATE_FACTS)
    links = words(arrays, at.WALK)
    number, width = heap[gate + objects.NUMBER], heap[gate + objects.WIDTH]
    if number == _IDENTITY:
        return GO_ON
    angles = (heap[gate] >> objects.LENGTH_SHIFT) - objects.ANGLES
    count = width if controls == NOTHING else width + links[controls + LINK_COUNT]
    if make_room(arrays, register, HEADER_WORDS + angles + count) != GO_ON:
        return at.NEEDS_QUEUE

    record = words(arrays, at.COUNTERS)[at.QUEUE_TOP]
    queue[record + gate_queue.GATE] = facts[number * FACT_WORDS + gate_queue.ADJOINT] if inverse else number
    queue[record + gate_queue.ANGLES], queue[record + gate_queue.QUBITS] = angles, count
    end = record + HEADER_WORDS
    while end < record + HEADER_WORDS + angles:
        angle = end - record - HEADER_WORDS
        if inverse:
            source = facts[number * FACT_WORDS + gate_queue.ADJOINT_ANGLES + angle]
            reals(arrays, at.QUEUE)[end] = -reals(arrays, at.HEAP)[gate + objects.ANGLES + source]
        else:
            queue[end] = heap[gate + objects.ANGLES + angle]
        end += 1
    while controls != NOTHING:
        queue[end] = links[controls + LINK_QUBIT]
        controls = links[controls + LINK_NEXT]
        end += 1
    wire = 0
    while wire < width:
        queue[end] = qubits[first + wire]
        wire += 1
        end += 1

    registers = words(arrays, at.REGISTERS)
    if not registers[register + at.IS_RESIDENT]:
        for target in range(end - width + facts[number * FACT_WORDS + gate_queue.CONTROLS], end):
            words(arrays, at.CONTENTS)[registers[register + at.OFFSET] + (queue[target] & WIRE_MASK)] = NOTHING
    _commit(arrays, register, end)
    return GO_ON
