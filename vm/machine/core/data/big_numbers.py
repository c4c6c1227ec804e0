"""The common operations on numbers that do not fit a word. Whatever fails or takes long is left to Python."""

from __future__ import annotations

from ....bytecode import opcodes as op
from ....jit.dialect import (
    Array,
    Arrays,
    copy_words,
    count_ones,
    half_words,
    inlined,
    leading_zeros,
    multiply_add,
    portable,
    words,
)
from .. import layout as at
from .. import objects
from ..heap import allocate, object_at, reserve
from ..layout import GO_ON, NOTHING, SLOW, SMALL
from ..objects import LIMBS
from .integers import int_of, word_of_int
from .limbs import add_multiple, borrow_on, carry_on, divide, is_less, significant, subtract_multiple

# Products of limbs in one instruction. Beyond this the way to Python costs little, and its products take fewer.
MOST_WORK = 1 << 12

_NONE, _AND, _OR, _XOR, _ADD, _SUBTRACT, _LESS, _AT_MOST = range(8)
_MULTIPLY, _SHIFT_LEFT, _SHIFT_RIGHT, _DIVIDE, _MODULO, _BIT, _POPCOUNT = range(8, 15)
_OPERATION, _TAKES_INTS, _GIVES_INT, _HAS_NUMBER, _FROM_ZERO, _NO_SIGN = 15, 16, 32, 64, 128, 256
_BY_PRIMITIVE = {
    **{"band": _AND, "bor": _OR, "bxor": _XOR, "shl": _SHIFT_LEFT, "shr": _SHIFT_RIGHT},
    **{"bit": _BIT, "popcount": _POPCOUNT},
    **{"add": _ADD, "sub": _SUBTRACT, "mul": _MULTIPLY, "div": _DIVIDE, "mod": _MODULO},
    **{"iadd": _ADD, "isub": _SUBTRACT, "imul": _MULTIPLY, "idiv": _DIVIDE, "imod": _MODULO},
    **{"ilt": _LESS, "ile": _AT_MOST, "ineg": _SUBTRACT | _FROM_ZERO, "iabs": _ADD | _FROM_ZERO | _NO_SIGN},
}


def _form(opcode: op.Opcode) -> int:
    primitive = opcode.primitive
    if primitive is None or primitive.name not in _BY_PRIMITIVE:
        return _LESS if opcode.number in (op.JUMP_LT, op.JUMP_GE) else _NONE
    signs = _TAKES_INTS * (primitive.takes[0] == "Int") | _GIVES_INT * (primitive.gives == "Int")
    return _BY_PRIMITIVE[primitive.name] | signs | _HAS_NUMBER * ("number" in opcode.operands)


_FORMS = tuple([_form(opcode) for opcode in op.OPCODES])
OPCODES = frozenset([number for number, form in enumerate(_FORMS) if form])


@inlined
def _operand(arrays: Arrays, word: int, form: int) -> tuple[int, int, bool]:
    """Its row and whether it is negative. A small number has no first limb yet, and any other word has no count."""
    small = int_of(word) if form & _TAKES_INTS else word
    if -SMALL < small < SMALL and (small >= 0 or form & _TAKES_INTS != 0):
        return NOTHING, int(small != 0), small < 0
    start = object_at(arrays, word, objects.BIG_NUMBERS if form & _TAKES_INTS else 1 << objects.POSITIVE)
    if start == NOTHING:
        return NOTHING, NOTHING, False
    header = words(arrays, at.HEAP)[start]
    return start + LIMBS, (header >> objects.LENGTH_SHIFT) - LIMBS, header & objects.KIND_MASK == objects.NEGATIVE


@inlined
def _is_power_of_two(heap: Array, first: int, count: int) -> bool:
    if first == NOTHING:
        return False
    top = heap[first + count - 1]
    return top > 0 and top & top - 1 == 0 and significant(heap, first, count - 1) == 0


@inlined
def _combine_bits(heap: Array, operation: int, to: int, x: int, x_count: int, y: int, y_count: int) -> None:
    place = 0
    while place < x_count or place < y_count:
        one, other = heap[x + place] if place < x_count else 0, heap[y + place] if place < y_count else 0
        heap[to + place] = one & other if operation == _AND else one | other if operation == _OR else one ^ other
        place += 1


@inlined
def _add(heap: Array, to: int, x: int, x_count: int, y: int, y_count: int, is_difference: bool) -> None:
    """`x` is the larger."""
    copy_words(heap, to, heap, x, x_count)
    if is_difference:
        borrow_on(heap, to + y_count, subtract_multiple(heap, to, y, y_count, 1))
    else:
        carry_on(heap, to + y_count, add_multiple(heap, to, y, y_count, 1))


@inlined
def _divide(
    heap: Array, operation: int, to: int, size: int, x: int, x_count: int, y: int, y_count: int, rounds_up: bool
) -> None:
    """It works in two more rows of `size` zeros after `to`."""
    dividend, divisor, places = to + size, to + 2 * size, leading_zeros(heap[y + y_count - 1])
    heap[dividend + x_count] = add_multiple(heap, dividend, x, x_count, 1 << places)
    add_multiple(heap, divisor, y, y_count, 1 << places)
    divide(heap, divisor + y_count if operation == _MODULO else to, dividend, x_count + 1 - y_count, divisor, y_count)
    rounds_up = rounds_up and significant(heap, dividend, y_count) != 0
    if operation != _MODULO:
        carry_on(heap, to, int(rounds_up))
        return
    if rounds_up:
        subtract_multiple(heap, divisor, dividend, y_count, 1)
    rest = divisor if rounds_up else dividend
    if places:
        # A shift to the right is one to the left without the lowest limb, which is 0.
        heap[to + y_count - 1] = add_multiple(heap, to - 1, rest, y_count, 1 << 64 - places)
    else:
        copy_words(heap, to, heap, rest, y_count)


@inlined
def _read_bits(arrays: Arrays, operation: int, out: int, place: int, word: int) -> int:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    first, count, _ = _operand(arrays, word, _NONE)
    if first == NOTHING or (operation == _BIT and not 0 <= place < SMALL):
        return SLOW
    ones = 0
    if operation == _POPCOUNT:
        for limb in range(first, first + count):
            ones += count_ones(heap[limb])
        counters[at.FUEL] -= count >> 3
    elif place >> 6 < count:
        ones = heap[first + (place >> 6)] >> (place & 63) & 1
    words(arrays, at.STACK)[out] = ones
    counters[at.PC] += 1
    counters[at.STEPS] += 1
    counters[at.FUEL] -= 1
    return GO_ON


@portable
def compute(arrays: Arrays, request: int) -> int:
    """Does the instruction at PC and goes on to the next, in one step as Python would. Its work uses up FUEL."""
    counters = words(arrays, at.COUNTERS)
    code = half_words(arrays, at.CODE)
    stack = words(arrays, at.STACK)
    heap = words(arrays, at.HEAP)
    row, fp = counters[at.PC] * op.INSTRUCTION_WORDS, counters[at.FP]
    opcode, a, b, c = code[row], code[row + 1], code[row + 2], code[row + 3]
    form = _FORMS[opcode] if opcode >= 0 else _NONE
    operation, is_jump = form & _OPERATION, form == _LESS
    if operation == _NONE:
        return SLOW
    if operation >= _BIT:
        return _read_bits(arrays, operation, fp + a, stack[fp + b], stack[fp + (c if operation == _BIT else b)])
    left = stack[fp + (a if is_jump else b)]
    if form & _FROM_ZERO:
        left, right = 0, left
    else:
        right = c if form & _HAS_NUMBER else stack[fp + (b if is_jump else c)]
    x, x_count, is_negative = _operand(arrays, left, form)
    y, y_count, y_is_negative = _operand(arrays, right, form)
    if x_count == NOTHING or y_count == NOTHING:
        return SLOW
    # A shift multiplies or divides by a power of two.
    is_shift = operation == _SHIFT_LEFT or operation == _SHIFT_RIGHT
    if is_shift:
        y_count = (right >> 6) + 1
    size = x_count + y_count + 1
    work = size + (x_count * y_count if operation >= _MULTIPLY and size <= MOST_WORK else 0)
    if work > MOST_WORK or (operation >= _DIVIDE and y_count == 0):
        return SLOW

    is_mask = operation == _MODULO and not (is_negative or y_is_negative) and _is_power_of_two(heap, y, y_count)
    zeros = 3 * size if operation >= _SHIFT_LEFT and not is_mask else size
    new = reserve(arrays, LIMBS + zeros + size + 1)
    if new == NOTHING:
        return at.NEEDS_HEAP
    to = new + LIMBS
    for place in range(to - 1, to + zeros + (size if is_shift else 0)):
        heap[place] = 0
    if x == NOTHING:
        x = to + zeros
        heap[x] = abs(int_of(left))
    if y == NOTHING:
        y = to + zeros + 1
        if is_shift:
            heap[y + y_count - 1] = multiply_add(1 << (right & 63), 1, 0, 0)[0]
        else:
            heap[y] = abs(int_of(right))

    differ = is_negative != y_is_negative
    if operation <= _XOR:
        _combine_bits(heap, operation, to, x, x_count, y, y_count)
    elif operation <= _AT_MOST:
        differ = differ == (operation == _ADD)
        if is_less(heap, x, x_count, y, y_count):
            x, x_count, y, y_count, is_negative = y, y_count, x, x_count, is_negative != differ
        _add(heap, to, x, x_count, y, y_count, differ)
    elif operation <= _SHIFT_LEFT:
        is_negative = differ
        for place in range(y_count):
            heap[to + place + x_count] = add_multiple(heap, to + place, x, x_count, heap[y + place])
    elif is_mask:
        copy_words(heap, to, heap, x, min(x_count, y_count))
        heap[to + y_count - 1] &= heap[y + y_count - 1] - 1
    else:
        is_negative = y_is_negative if operation == _MODULO else differ
        _divide(heap, operation, to, size, x, x_count, y, y_count, differ)

    count = significant(heap, to, size)
    is_negative = is_negative and count != 0 and form & _NO_SIGN == 0
    if is_jump:
        counters[at.PC] = c - 1 if is_negative == (opcode == op.JUMP_LT) else counters[at.PC]
    elif operation == _LESS or operation == _AT_MOST:
        stack[fp + a] = int(is_negative or (count == 0 and operation == _AT_MOST))
    elif is_negative and not form & _GIVES_INT:
        return SLOW
    elif count <= 1 and 0 <= heap[to] < SMALL:
        stack[fp + a] = word_of_int(-heap[to] if is_negative else heap[to])
    else:
        stack[fp + a] = allocate(arrays, objects.NEGATIVE if is_negative else objects.POSITIVE, LIMBS + count)
    counters[at.PC] += 1
    counters[at.STEPS] += 1
    counters[at.FUEL] -= 1 + (work >> 3)
    return GO_ON
