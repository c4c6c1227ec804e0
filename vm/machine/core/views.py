"""Choosing qubits of a register or a view."""

from __future__ import annotations

from ...bytecode.operands import PACKED_BITS
from ...jit.dialect import Arrays, inlined, portable, words
from . import layout as at
from . import objects
from .circuits import read_span, refuse
from .heap import intern, object_at, reserve
from .layout import DAMAGED, GO_ON, NOTHING, PAYLOAD, WIRE_BITS

_FIELD = (1 << PACKED_BITS) - 1


@inlined
def select(arrays: Arrays, slot: int, bounds: int) -> int:
    """Sets SELECTED_REGISTER, SELECTED_COUNT and SELECTED, from a register's slot and a wires operand."""
    counters = words(arrays, at.COUNTERS)
    selected = words(arrays, at.SELECTED)
    word = words(arrays, at.STACK)[slot]
    register = word & PAYLOAD & -at.REGISTER_WORDS
    if bounds > 0 or word != at.REGISTER + register or register >= counters[at.REGISTERS_TOP]:
        return _select_any(arrays, slot, bounds)

    # Most often it is a whole register, or sound constant wires of one. Those are all below 63.
    width = words(arrays, at.REGISTERS)[register + at.WIDTH]
    count = taken = 0
    packed = -bounds
    while packed if bounds else count < width:
        wire = count
        if bounds:
            wire = (packed & _FIELD) - 1
            if wire < 0 or wire >= width or taken >> wire & 1:
                return _select_any(arrays, slot, bounds)
            taken |= 1 << wire
            packed >>= PACKED_BITS
        selected[count] = (register << WIRE_BITS) + wire
        count += 1
    counters[at.SELECTED_REGISTER] = register
    counters[at.SELECTED_COUNT] = count
    return GO_ON


@portable
def _select_any(arrays: Arrays, slot: int, bounds: int) -> int:
    counters = words(arrays, at.COUNTERS)
    stack = words(arrays, at.STACK)
    heap = words(arrays, at.HEAP)
    stamps = words(arrays, at.STAMPS)
    word = stack[slot]
    view = object_at(arrays, word, objects.VIEWS)
    register = word & PAYLOAD if view == NOTHING else heap[view + objects.REGISTER]
    if view == NOTHING and word - register != at.REGISTER:
        return DAMAGED
    if register >= counters[at.REGISTERS_TOP] or register % at.REGISTER_WORDS:
        return DAMAGED
    first_qubit, whole = register << WIRE_BITS, words(arrays, at.REGISTERS)[register + at.WIDTH]
    width = whole if view == NOTHING else (heap[view] >> objects.LENGTH_SHIFT) - objects.QUBITS
    if width > whole:
        return DAMAGED
    counters[at.SELECTED_REGISTER] = register
    counters[at.STAMP] += 1

    count = 0
    slot += 1
    end = slot + bounds
    while True:
        if bounds < 0:
            stop = -bounds & _FIELD
            start = stop - 1
            bounds = -(-bounds >> PACKED_BITS)
        elif bounds > 0:
            start, stop, slot = read_span(stack, slot, end)
            bounds = end - slot
        else:
            start, stop = 0, width
        if start < stop and (start < 0 or stop > width):
            return refuse(arrays, at.WIRE_OUT_OF_RANGE, max(start, width), width)
        while start < stop:
            if stamps[start] == counters[at.STAMP]:
                return refuse(arrays, at.WIRE_TWICE, start, 0)
            stamps[start] = counters[at.STAMP]
            qubit = first_qubit + start if view == NOTHING else heap[view + objects.QUBITS + start]
            if qubit >= first_qubit + whole:
                return DAMAGED
            words(arrays, at.SELECTED)[count] = qubit
            count += 1
            start += 1
        if bounds == 0:
            counters[at.SELECTED_COUNT] = count
            return GO_ON


@portable
def make_view(arrays: Arrays, out: int) -> int:
    """Of the selected qubits."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    count = counters[at.SELECTED_COUNT]
    new = reserve(arrays, objects.QUBITS + count)
    if new == NOTHING:
        return at.NEEDS_HEAP
    heap[new + objects.REGISTER] = counters[at.SELECTED_REGISTER]
    for index in range(count):
        heap[new + objects.QUBITS + index] = words(arrays, at.SELECTED)[index]
    words(arrays, at.STACK)[out] = intern(arrays, objects.VIEW, objects.QUBITS + count)
    return GO_ON
