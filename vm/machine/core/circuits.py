"""The instructions that build circuits, each in constant time."""

from __future__ import annotations

from ...bytecode import opcodes as op
from ...jit.dialect import Array, Arrays, portable, words
from ...resources.limits import CIRCUIT_WIRES
from ...states.dense.recipes import FORM_WIDTH, FORM_WORDS
from . import layout as at
from .arithmetic import product
from .layout import DAMAGED, GO_ON, NOTHING, PAYLOAD, SIZE, SMALL, WIDTH
from .objects import intern, node_of

# All set in a word that is no finite Real. As an angle it would fill a register with NaNs.
_EXPONENT = 0x7FF << 52


@portable
def refuse(arrays: Arrays, status: int, detail: int, more_detail: int) -> int:
    state = words(arrays, at.STATE)
    state[at.DETAIL] = detail
    state[at.MORE_DETAIL] = more_detail
    return status


@portable
def read_span(stack: Array, slot: int, end: int) -> tuple[int, int, int]:
    """The first wire and the end of the span whose bounds start at `slot`, and the slot after them."""
    word = stack[slot]
    if word >= at.RANGE_START and slot + 1 < end:
        return word & PAYLOAD, stack[slot + 1], slot + 2
    return word, word + 1 if word < at.RANGE_START else word, slot + 1


@portable
def _place(arrays: Arrays, out: int, first: int, count: int) -> int:
    stack = words(arrays, at.STACK)
    nodes = words(arrays, at.NODES)
    end = first + count - 1
    body = node_of(arrays, stack[end], at.GATE, at.COPIES) if count > 1 else NOTHING
    width = stack[first]
    if body == NOTHING or width < 0:
        return DAMAGED
    if width > CIRCUIT_WIRES:
        return at.TOO_WIDE
    if words(arrays, at.STATE)[at.FREE_NODES] < count:
        return refuse(arrays, at.NEEDS_NODES, count, 0)
    spans = NOTHING
    listed = highest = 0
    lowest = width
    slot = first + 1
    while slot < end:
        start, stop, slot = read_span(stack, slot, end)
        if start >= stop:
            continue
        if start < 0 or stop > width:
            return refuse(arrays, at.WIRE_OUT_OF_RANGE, max(start, width), width)
        # Wires mostly rise or fall, and then there is no need to compare each with all the others.
        other = spans if lowest < stop and start < highest else NOTHING
        lowest, highest = min(lowest, start), max(highest, stop)
        while other != NOTHING:
            if start < nodes[other + at.THIRD] and nodes[other + at.RIGHT] < stop:
                return refuse(arrays, at.WIRE_TWICE, max(start, nodes[other + at.RIGHT]), 0)
            other = nodes[other + at.LEFT]
        listed += stop - start
        spans = intern(arrays, at.SPAN, listed, 0, spans, start, stop, 0)
    if listed != nodes[body + WIDTH]:
        return refuse(arrays, at.PLACE_MISMATCH, listed, nodes[body + WIDTH])
    stack[out] = at.NODE + intern(arrays, at.PLACE, width, nodes[body + SIZE], body, spans, 0, 0)
    return GO_ON


@portable
def build_circuit(arrays: Arrays, opcode: int, out: int, b: int, c: int, d: int) -> int:
    state = words(arrays, at.STATE)
    stack = words(arrays, at.STACK)
    nodes = words(arrays, at.NODES)
    fp = state[at.FP]
    if opcode == op.RANGE:
        stack[out] = at.RANGE_START + max(0, min(stack[out], PAYLOAD))
        return GO_ON
    if opcode == op.PLACE:
        return _place(arrays, out, fp + b, c)
    if state[at.FREE_NODES] == 0:
        return refuse(arrays, at.NEEDS_NODES, 1, 0)

    size = left = right = third = fourth = 0
    if opcode == op.GATE:
        kind = at.GATE
        width = words(arrays, at.GATE_FORMS)[d * FORM_WORDS + FORM_WIDTH]
        size = 1
        left = d
        right = stack[fp + b] if c > 0 else 0
        third = stack[fp + b + 1] if c > 1 else 0
        fourth = stack[fp + b + 2] if c > 2 else 0
        if max(right & _EXPONENT, third & _EXPONENT, fourth & _EXPONENT) == _EXPONENT:
            return DAMAGED
    elif opcode == op.IDLE:
        kind = at.IDLE
        width = stack[fp + b]
    else:
        counted = opcode == op.COPIES or opcode == op.REPEAT
        left = node_of(arrays, stack[fp + (c if counted else b)], at.GATE, at.COPIES)
        if left == NOTHING:
            return DAMAGED
        width = nodes[left + WIDTH]
        size = nodes[left + SIZE]
        if opcode == op.CSIZE:
            stack[out] = width
            return GO_ON
        if opcode == op.REVERSE:
            kind = at.REVERSE
        elif opcode == op.CONTROL:
            kind = at.CONTROL
            width += 1
        elif counted:
            kind = at.COPIES if opcode == op.COPIES else at.REPEAT
            right = stack[fp + b]
            if right < 0 or right >= SMALL:
                return at.TOO_OFTEN
            size = product(size, right)
            if size < 0:
                size = at.SIZE_CAP
            if opcode == op.COPIES:
                width = product(width, right)
        else:
            kind = at.SERIES if opcode == op.SERIES else at.PARALLEL
            right = node_of(arrays, stack[fp + c], at.GATE, at.COPIES)
            if right == NOTHING:
                return DAMAGED
            size += nodes[right + SIZE]
            if opcode == op.PARALLEL:
                width += nodes[right + WIDTH]
            elif width != nodes[right + WIDTH]:
                return refuse(arrays, at.UNEQUAL_WIDTHS, width, nodes[right + WIDTH])
    if width < 0 or width > CIRCUIT_WIRES:
        return at.TOO_WIDE
    stack[out] = at.NODE + intern(arrays, kind, width, size, left, right, third, fourth)
    return GO_ON
