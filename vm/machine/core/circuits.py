"""The instructions that build circuits. None takes longer for a larger circuit."""

from __future__ import annotations

from itertools import accumulate

from ...bytecode import opcodes as op
from ...bytecode.operands import NAMINGS, NO_GATE
from ...circuits.channels import CHANNELS, MOST_IN_ALL, term
from ...jit.dialect import Array, Arrays, portable, reals, words
from ...primitives.fast_paths import product
from ...resources.limits import CIRCUIT_WIRES
from ...states import gate_queue
from . import layout as at
from . import objects
from .heap import intern, object_at, reserve
from .layout import DAMAGED, GO_ON, NOTHING, PAYLOAD, SMALL
from .objects import BODY, NOISY, SIZE, SIZE_CAP, WIDTH

# All set in a word that is no finite Real. As an angle it would fill a register with NaNs.
EXPONENT = 0x7FF << 52
# The first wire and the end of a span, in one word.
_END_BITS = 32
COMPOSED_WORDS = BODY + 2
_NAMINGS = len(NAMINGS)

_CHANNEL_WIDTHS, _CHANNEL_FORMS = tuple([kind.width for kind in CHANNELS]), tuple([kind.form for kind in CHANNELS])
_TERMS = tuple([which for kind in CHANNELS for which in kind.terms])
_FIRST_TERMS = (0, *accumulate(len(kind.terms) for kind in CHANNELS))
_term = portable(term)


@portable
def refuse(arrays: Arrays, status: int, detail: int, more_detail: int) -> int:
    counters = words(arrays, at.COUNTERS)
    counters[at.DETAIL] = detail
    counters[at.MORE_DETAIL] = more_detail
    return status


@portable
def read_span(stack: Array, slot: int, end: int) -> tuple[int, int, int]:
    """The first wire and the end of the span whose bounds start at `slot`, and the slot after them."""
    word = stack[slot]
    if word >= at.RANGE_START and slot + 1 < end:
        return word & PAYLOAD, stack[slot + 1], slot + 2
    return word, word + 1 if word < at.RANGE_START else word, slot + 1


@portable
def _shared_wire(heap: Array, first: int, count: int) -> int:
    """A wire that is in two of the packed spans from `first` on, or NOTHING. It puts them in order, by Shellsort."""
    gap = count
    while gap > 1:
        gap = (gap + 1) * 4 // 9 if gap > 3 else 1
        for index in range(first + gap, first + count):
            span, place = heap[index], index
            while place - gap >= first and heap[place - gap] > span:
                heap[place] = heap[place - gap]
                place -= gap
            heap[place] = span
    for index in range(first + 1, first + count):
        if heap[index] >> _END_BITS < heap[index - 1] & (1 << _END_BITS) - 1:
            return heap[index] >> _END_BITS
    return NOTHING


@portable
def _place(arrays: Arrays, out: int, first: int, count: int) -> int:
    stack = words(arrays, at.STACK)
    heap = words(arrays, at.HEAP)
    end = first + count - 1
    body = object_at(arrays, stack[end], objects.CIRCUITS) if count > 1 else NOTHING
    width = stack[first]
    if body == NOTHING or width < 0:
        return DAMAGED
    if width > CIRCUIT_WIRES:
        return at.TOO_WIDE
    new = reserve(arrays, objects.SPANS + 3 * count)
    if new == NOTHING:
        return at.NEEDS_HEAP
    packed = new + objects.SPANS + 2 * count
    spans = listed = 0
    outside = NOTHING
    slot = first + 1
    while slot < end and outside == NOTHING:
        start, stop, slot = read_span(stack, slot, end)
        if start < stop and (start < 0 or stop > width):
            outside = max(start, width)
        elif start < stop:
            heap[new + objects.SPANS + 2 * spans], heap[new + objects.SPANS + 2 * spans + 1] = start, stop
            heap[packed + spans] = start << _END_BITS | stop
            spans += 1
            listed += stop - start
    twice = _shared_wire(heap, packed, spans)
    if twice != NOTHING:
        return refuse(arrays, at.WIRE_TWICE, twice, 0)
    if outside != NOTHING:
        return refuse(arrays, at.WIRE_OUT_OF_RANGE, outside, width)
    if listed != heap[body + WIDTH]:
        return refuse(arrays, at.PLACE_MISMATCH, listed, heap[body + WIDTH])
    heap[new + WIDTH], heap[new + SIZE], heap[new + BODY] = width, heap[body + SIZE], stack[end]
    stack[out] = intern(arrays, objects.PLACE | heap[body] & NOISY, objects.SPANS + 2 * spans)
    return GO_ON


@portable
def _gate(arrays: Arrays, out: int, first_angle: int, angles: int, number: int) -> int:
    stack = words(arrays, at.STACK)
    heap = words(arrays, at.HEAP)
    new = reserve(arrays, objects.ANGLES + angles)
    if new == NOTHING:
        return at.NEEDS_HEAP
    heap[new + WIDTH] = words(arrays, at.GATE_FACTS)[number * gate_queue.FACT_WORDS + gate_queue.WIDTH]
    heap[new + SIZE], heap[new + objects.NUMBER] = 1, number
    for angle in range(angles):
        if stack[first_angle + angle] & EXPONENT == EXPONENT:
            return DAMAGED
        heap[new + objects.ANGLES + angle] = stack[first_angle + angle]
    stack[out] = intern(arrays, objects.GATE, objects.ANGLES + angles)
    return GO_ON


@portable
def _channel(arrays: Arrays, out: int, first: int, arity: int, number: int) -> int:
    given, heap, values = reals(arrays, at.STACK), words(arrays, at.HEAP), reals(arrays, at.HEAP)
    x, y, z = given[first], given[first + 1] if arity > 1 else 0.0, given[first + 2] if arity > 2 else 0.0
    if not (0 <= x <= 1 and 0 <= y <= 1 and 0 <= z <= 1 and x + y + z <= MOST_IN_ALL):
        return at.UNDEFINED
    count = _FIRST_TERMS[number + 1] - _FIRST_TERMS[number]
    new = reserve(arrays, objects.REALS + arity + count)
    if new == NOTHING:
        return at.NEEDS_HEAP
    heap[new + WIDTH], heap[new + SIZE], heap[new + objects.NUMBER] = _CHANNEL_WIDTHS[number], 1, number
    heap[new + objects.FORM], heap[new + objects.ARITY] = _CHANNEL_FORMS[number], arity
    # Without its sign, a zero is the same word as any other.
    for index in range(arity):
        values[new + objects.REALS + index] = abs(given[first + index])
    for index in range(count):
        values[new + objects.REALS + arity + index] = abs(_term(_TERMS[_FIRST_TERMS[number] + index], x, y, z))
    words(arrays, at.STACK)[out] = intern(arrays, objects.CHANNEL | NOISY, objects.REALS + arity + count)
    return GO_ON


@portable
def compose(arrays: Arrays, kind: int, length: int, width: int, size: int, body: int, last: int) -> int:
    """A circuit that has the first `length` words of a header and these fields. COMPOSED_WORDS have been reserved."""
    heap = words(arrays, at.HEAP)
    new = words(arrays, at.COUNTERS)[at.HEAP_NEXT]
    heap[new + WIDTH], heap[new + SIZE] = width, size if 0 <= size < SIZE_CAP else SIZE_CAP
    heap[new + BODY], heap[new + BODY + 1] = body, last
    noisy = heap[body - at.OBJECT] & NOISY if size else 0
    if kind == objects.SERIES or kind == objects.PARALLEL:
        noisy |= heap[last - at.OBJECT] & NOISY
    return intern(arrays, kind | noisy, length)


@portable
def named(arrays: Arrays, body: int, label: int) -> int:
    """COMPOSED_WORDS have been reserved. A gate with nothing in it may still have errors, so its size is not 0."""
    heap, start = words(arrays, at.HEAP), body - at.OBJECT
    return compose(
        arrays, objects.NAMED, objects.LABEL + 1, heap[start + WIDTH], max(heap[start + SIZE], 1), body, label
    )


@portable
def name_circuit(arrays: Arrays, out: int, slot: int, text: int, naming: int) -> int:
    stack = words(arrays, at.STACK)
    if object_at(arrays, stack[slot], objects.CIRCUITS) == NOTHING:
        return DAMAGED
    if reserve(arrays, COMPOSED_WORDS) == NOTHING:
        return at.NEEDS_HEAP
    stack[out] = named(arrays, stack[slot], NO_GATE if naming == NO_GATE else text * _NAMINGS + naming)
    return GO_ON


@portable
def _finish(arrays: Arrays, out: int, kind: int, length: int, width: int, size: int, body: int, last: int) -> int:
    if width < 0 or width > CIRCUIT_WIRES:
        return at.TOO_WIDE
    if reserve(arrays, COMPOSED_WORDS) == NOTHING:
        return at.NEEDS_HEAP
    words(arrays, at.STACK)[out] = compose(arrays, kind, length, width, size, body, last)
    return GO_ON


@portable
def build_circuit(arrays: Arrays, opcode: int, out: int, b: int, c: int, d: int) -> int:
    stack = words(arrays, at.STACK)
    heap = words(arrays, at.HEAP)
    fp = words(arrays, at.COUNTERS)[at.FP]
    if opcode == op.GATE:
        return _gate(arrays, out, fp + b, c, d)
    if opcode == op.CHANNEL:
        return _channel(arrays, out, fp + b, c, d)
    if opcode == op.PLACE:
        return _place(arrays, out, fp + b, c)
    if opcode == op.HAS_MODEL:
        stack[out] = words(arrays, at.COUNTERS)[at.HAS_MODEL]
        return GO_ON
    if opcode == op.RANGE:
        stack[out] = at.RANGE_START + max(0, min(stack[out], PAYLOAD))
        return GO_ON

    body = last = size = 0
    if opcode == op.IDLE:
        kind, length, width = objects.IDLE, BODY, stack[fp + b]
        return _finish(arrays, out, kind, length, width, size, body, last)
    is_counted = opcode == op.COPIES or opcode == op.REPEAT
    body = stack[fp + (c if is_counted else b)]
    start = object_at(arrays, body, objects.CIRCUITS)
    if start == NOTHING:
        return DAMAGED
    width, size = heap[start + WIDTH], heap[start + SIZE]
    if opcode == op.CSIZE:
        stack[out] = width
        return GO_ON
    if heap[start] & NOISY and (opcode == op.REVERSE or opcode == op.CONTROL):
        return at.UNDEFINED
    if opcode == op.REVERSE:
        kind, length = objects.REVERSE, BODY + 1
    elif opcode == op.CONTROL:
        kind, length, width = objects.CONTROL, BODY + 1, width + 1
    elif is_counted:
        last = stack[fp + b]
        if last < 0 or last >= SMALL:
            return at.TOO_OFTEN
        kind, length, size = objects.REPEAT, objects.COUNT + 1, product(size, last)
        if opcode == op.COPIES:
            kind, width = objects.COPIES, product(width, last)
    elif opcode == op.SERIES or opcode == op.PARALLEL:
        last = stack[fp + c]
        second = object_at(arrays, last, objects.CIRCUITS)
        if second == NOTHING:
            return DAMAGED
        kind, length, size = objects.SERIES, objects.SECOND + 1, size + heap[second + SIZE]
        if opcode == op.PARALLEL:
            kind, width = objects.PARALLEL, width + heap[second + WIDTH]
        elif width != heap[second + WIDTH]:
            return refuse(arrays, at.UNEQUAL_WIDTHS, width, heap[second + WIDTH])
    else:
        return at.SLOW
    return _finish(arrays, out, kind, length, width, size, body, last)
