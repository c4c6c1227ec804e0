"""Choosing wires of a register."""

from __future__ import annotations

from ...bytecode.opcodes import PACKED_BITS
from ...jit.dialect import Arrays, inlined, portable, words
from ...resources.limits import REGISTER_QUBITS
from . import layout as at
from .circuits import read_span, refuse
from .layout import DAMAGED, GO_ON, NOTHING, PAYLOAD, VIEW_WIRES
from .objects import intern, node_of

_FIELD = (1 << PACKED_BITS) - 1
VIEW_NODES = REGISTER_QUBITS // VIEW_WIRES + 1


@inlined
def select(arrays: Arrays, slot: int, bounds: int) -> int:
    """Sets SELECTED_REGISTER, SELECTED_WIRES and the bits in WIRES, from a register's slot and a wires operand."""
    state = words(arrays, at.STATE)
    bits = words(arrays, at.WIRES)
    word = words(arrays, at.STACK)[slot]
    register = word & PAYLOAD & -at.REGISTER_WORDS
    if bounds > 0 or word != at.REGISTER + register or register >= state[at.REGISTERS_TOP]:
        return _select_any(arrays, slot, bounds)

    # Most often it is a whole register, or sound constant wires of one.
    qubits = words(arrays, at.REGISTERS)[register + at.QUBITS]
    count = taken = 0
    packed = -bounds
    while packed if bounds else count < qubits:
        bit = qubits - (packed & _FIELD if bounds else count + 1)
        if bit < 0 or bit >= qubits or taken >> bit & 1:
            return _select_any(arrays, slot, bounds)
        taken |= 1 << bit
        bits[count] = bit
        count += 1
        packed >>= PACKED_BITS
    state[at.SELECTED_REGISTER] = register
    state[at.SELECTED_WIRES] = count
    return GO_ON


@portable
def _select_any(arrays: Arrays, slot: int, bounds: int) -> int:
    state = words(arrays, at.STATE)
    stack = words(arrays, at.STACK)
    nodes = words(arrays, at.NODES)
    bits = words(arrays, at.WIRES)
    word = stack[slot]
    view = NOTHING if word >= at.REGISTER else node_of(arrays, word, at.VIEW, at.VIEW)
    register = word & PAYLOAD if view == NOTHING else nodes[view + at.RIGHT]
    if view == NOTHING and word - register != at.REGISTER:
        return DAMAGED
    if register >= state[at.REGISTERS_TOP] or register % at.REGISTER_WORDS:
        return DAMAGED
    qubits = words(arrays, at.REGISTERS)[register + at.QUBITS]
    width = qubits if view == NOTHING else nodes[view + at.WIDTH]
    state[at.SELECTED_REGISTER] = register

    # A view's own bits are unpacked beyond those that are chosen from them.
    part = view
    while part != NOTHING:
        packed = nodes[part + at.THIRD]
        earlier = nodes[part + at.LEFT]
        for wire in range(0 if earlier == NOTHING else nodes[earlier + at.WIDTH], nodes[part + at.WIDTH]):
            if packed & _FIELD >= qubits:
                return DAMAGED
            bits[REGISTER_QUBITS + wire] = packed & _FIELD
            packed >>= PACKED_BITS
        part = earlier

    count = taken = 0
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
            if taken >> start & 1:
                return refuse(arrays, at.WIRE_TWICE, start, 0)
            taken |= 1 << start
            bits[count] = qubits - 1 - start if view == NOTHING else bits[REGISTER_QUBITS + start]
            count += 1
            start += 1
        if bounds == 0:
            state[at.SELECTED_WIRES] = count
            return GO_ON


@portable
def make_view(arrays: Arrays) -> int:
    """A handle to the selected wires. The caller has made sure that VIEW_NODES are free."""
    state = words(arrays, at.STATE)
    bits = words(arrays, at.WIRES)
    view = NOTHING
    done = 0
    while view == NOTHING or done < state[at.SELECTED_WIRES]:
        packed = 0
        more = min(VIEW_WIRES, state[at.SELECTED_WIRES] - done)
        for index in range(more):
            packed |= bits[done + index] << PACKED_BITS * index
        done += more
        view = intern(arrays, at.VIEW, done, 0, view, state[at.SELECTED_REGISTER], packed, 0)
    return at.NODE + view
