"""Schoolbook arithmetic on rows of limbs in the heap. A row is its first offset and its count."""

from __future__ import annotations

from ....jit.dialect import Array, divide_wide, inlined, multiply_add, subtract_borrow

ALL_ONES = -1


@inlined
def significant(heap: Array, first: int, count: int) -> int:
    while count and heap[first + count - 1] == 0:
        count -= 1
    return count


@inlined
def is_less(heap: Array, left: int, left_count: int, right: int, right_count: int) -> bool:
    """Neither has a leading 0."""
    if left_count != right_count:
        return left_count < right_count
    place = left_count - 1
    while place > 0 and heap[left + place] == heap[right + place]:
        place -= 1
    return place >= 0 and subtract_borrow(heap[left + place], heap[right + place])[1] != 0


@inlined
def add_multiple(heap: Array, to: int, source: int, count: int, factor: int) -> int:
    """Adds `factor` times a row to as many limbs, and gives the carry."""
    place = carry = 0
    while place < count:
        heap[to + place], carry = multiply_add(heap[source + place], factor, heap[to + place], carry)
        place += 1
    return carry


@inlined
def subtract_multiple(heap: Array, to: int, source: int, count: int, factor: int) -> int:
    """Takes `factor` times a row from as many limbs, and gives what is still to be taken from the next."""
    place = carry = 0
    while place < count:
        low, high = multiply_add(heap[source + place], factor, carry, 0)
        heap[to + place], borrow = subtract_borrow(heap[to + place], low)
        carry = multiply_add(0, 0, high, borrow)[0]
        place += 1
    return carry


@inlined
def carry_on(heap: Array, place: int, carry: int) -> None:
    while carry:
        heap[place], carry = multiply_add(0, 0, heap[place], carry)
        place += 1


@inlined
def borrow_on(heap: Array, place: int, borrow: int) -> None:
    while borrow:
        heap[place], borrow = subtract_borrow(heap[place], borrow)
        place += 1


@inlined
def divide(heap: Array, quotient: int, dividend: int, digits: int, divisor: int, count: int) -> None:
    """Knuth's Algorithm D, which leaves the remainder in the dividend's place.

    The divisor's top bit is set. The dividend has `digits + count` limbs, of which the top `count` are less than it.
    """
    top = heap[divisor + count - 1]
    while digits > 0:
        digits -= 1
        part = dividend + digits
        high = heap[part + count]
        digit = ALL_ONES if high == top else divide_wide(high, heap[part + count - 1], top)
        high = subtract_borrow(high, subtract_multiple(heap, part, divisor, count, digit))[0]
        while high < 0:
            digit = subtract_borrow(digit, 1)[0]
            high += add_multiple(heap, part, divisor, count, 1)
        heap[quotient + digits] = digit
