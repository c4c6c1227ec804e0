"""Choosing qubits of a register or a view."""

from __future__ import annotations

from ....bytecode.operands import PACKED_BITS
from ....jit.dialect import Array, Arrays, inlined, length, portable, words
from .. import layout as at
from .. import objects
from ..circuits import read_span, refuse
from ..heap import intern, object_at, reserve
from ..layout import (
    DAMAGED,
    GO_ON,
    NOTHING,
    OBJECT,
    PAYLOAD,
    REGISTER_WORDS,
    WIRE_BITS,
    WIRE_MASK,
)

_FIELD = (1 << PACKED_BITS) - 1


@inlined
def _is_register(counters: Array, register: int) -> bool:
    return register < counters[at.REGISTERS_TOP] and register % REGISTER_WORDS == 0


@inlined
def is_live(arrays: Arrays, qubit: int) -> bool:
    """Only damaged code keeps a view or a recording for longer than its registers."""
    register = qubit >> WIRE_BITS
    if register >= words(arrays, at.COUNTERS)[at.REGISTERS_TOP]:
        return False
    return qubit & WIRE_MASK < words(arrays, at.REGISTERS)[register + at.WIDTH]


@inlined
def select(arrays: Arrays, slot: int, bounds: int) -> int:
    """Sets SELECTED, its count, and its newest and oldest register, from a register's slot and a wires operand."""
    counters = words(arrays, at.COUNTERS)
    selected = words(arrays, at.SELECTED)
    word = words(arrays, at.STACK)[slot]
    register = word & PAYLOAD
    if bounds > 0 or word != at.REGISTER + register or not _is_register(counters, register):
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
    counters[at.SELECTED_REGISTER] = counters[at.SELECTED_OLDEST] = register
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
    if (view == NOTHING and word - register != at.REGISTER) or not _is_register(counters, register):
        return DAMAGED
    width = words(arrays, at.REGISTERS)[register + at.WIDTH] if view == NOTHING else view_width(heap, view)
    if width > length(arrays, at.STAMPS):
        return DAMAGED
    counters[at.STAMP] += 1

    count = 0
    lowest, highest = (register << WIRE_BITS) + WIRE_MASK, NOTHING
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
            qubit = (register << WIRE_BITS) + start
            if view != NOTHING:
                qubit = heap[view + objects.QUBITS + start]
                if not is_live(arrays, qubit):
                    return DAMAGED
                lowest, highest = min(lowest, qubit), max(highest, qubit)
            words(arrays, at.SELECTED)[count] = qubit
            count += 1
            start += 1
        if bounds == 0:
            counters[at.SELECTED_COUNT], counters[at.SELECTED_OLDEST] = count, lowest >> WIRE_BITS
            counters[at.SELECTED_REGISTER] = register if highest == NOTHING else highest >> WIRE_BITS
            return GO_ON


@inlined
def view_width(heap: Array, view: int) -> int:
    return (heap[view] >> objects.LENGTH_SHIFT) - objects.QUBITS


@portable
def width_of(arrays: Arrays, word: int) -> int:
    """Of a register or a view, or else NOTHING."""
    heap, view = words(arrays, at.HEAP), object_at(arrays, word, objects.VIEWS)
    register = word & PAYLOAD if view == NOTHING else heap[view + objects.REGISTER]
    if not _is_register(words(arrays, at.COUNTERS), register):
        return NOTHING
    if view != NOTHING:
        return view_width(heap, view)
    return words(arrays, at.REGISTERS)[register + at.WIDTH] if word - register == at.REGISTER else NOTHING


@portable
def selected_view(arrays: Arrays) -> int:
    """A handle to a view of the selected qubits, or NOTHING if the heap is full."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    count = counters[at.SELECTED_COUNT]
    new = reserve(arrays, objects.QUBITS + count)
    if new == NOTHING:
        return NOTHING
    heap[new + objects.REGISTER] = counters[at.SELECTED_REGISTER]
    for index in range(count):
        heap[new + objects.QUBITS + index] = words(arrays, at.SELECTED)[index]
    return intern(arrays, objects.VIEW, objects.QUBITS + count)


@inlined
def make_view(arrays: Arrays, out: int) -> int:
    view = selected_view(arrays)
    if view == NOTHING:
        return at.NEEDS_HEAP
    words(arrays, at.STACK)[out] = view
    return GO_ON


@inlined
def _among_all(registers: Array, qubit: int) -> int:
    return registers[(qubit >> WIRE_BITS) + at.BELOW] + (qubit & WIRE_MASK)


@portable
def shared_qubit(arrays: Arrays, view: int) -> int:
    """A selected qubit that the view at this offset has too, or NOTHING."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    registers = words(arrays, at.REGISTERS)
    stamps = words(arrays, at.STAMPS)
    counters[at.STAMP] += 1
    for index in range(view_width(heap, view)):
        stamps[_among_all(registers, heap[view + objects.QUBITS + index])] = counters[at.STAMP]
    for index in range(counters[at.SELECTED_COUNT]):
        qubit = words(arrays, at.SELECTED)[index]
        if stamps[_among_all(registers, qubit)] == counters[at.STAMP]:
            return qubit
    return NOTHING


@portable
def prepend(arrays: Arrays, view: int) -> None:
    """Puts the qubits of the view at this offset before the selected ones, with which they share none."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    selected = words(arrays, at.SELECTED)
    count, more = counters[at.SELECTED_COUNT], view_width(heap, view)
    for index in range(count - 1, -1, -1):
        selected[index + more] = selected[index]
    for index in range(more):
        selected[index] = heap[view + objects.QUBITS + index]
    counters[at.SELECTED_COUNT] = count + more
    if more:
        register = heap[view + objects.REGISTER]
        counters[at.SELECTED_REGISTER] = max(register, counters[at.SELECTED_REGISTER]) if count else register


@portable
def join_views(arrays: Arrays, out: int, left: int, right: int) -> int:
    status = _select_any(arrays, left, 0)
    if status != GO_ON:
        return status
    first = words(arrays, at.STACK)[left]
    if first >= at.REGISTER:
        first = selected_view(arrays)
        if first == NOTHING:
            return at.NEEDS_HEAP
    status = _select_any(arrays, right, 0)
    if status != GO_ON:
        return status
    twice = shared_qubit(arrays, first - OBJECT)
    if twice != NOTHING:
        return refuse(arrays, at.QUBIT_TWICE, twice, 0)
    prepend(arrays, first - OBJECT)
    if make_view(arrays, out) == GO_ON:
        return GO_ON
    # A collection would free the first view, so there must be room for both.
    return refuse(arrays, at.NEEDS_HEAP, 2 * words(arrays, at.COUNTERS)[at.DETAIL] + 1, 0)
