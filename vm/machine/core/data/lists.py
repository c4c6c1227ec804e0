"""Lists, as windows on a shared row of items.

A slice is a new window. A joined list gets spare words at both ends of its row, and a later `++` fills those that lie
next to its window. No older window covers them, so no list changes, and adding an item at either end takes amortised
constant time.
"""

from __future__ import annotations

from ....jit.dialect import Array, Arrays, copy_words, inlined, portable, words
from .. import layout as at
from .. import objects
from ..heap import allocate, object_at, reserve
from ..layout import DAMAGED, GO_ON, NEEDS_HEAP, NOTHING, UNDEFINED
from ..objects import FIRST, ITEMS, LENGTH, LISTS, OWNER

SPARE = NOTHING
# An argument that is tried ahead of its use may not add more items than this, or a list could double for nothing.
_MOST_TRIED = 1 << 12


@inlined
def item_place(arrays: Arrays, word: int, index: int) -> int:
    """Where an item is in the heap, or NOTHING if there is none."""
    heap = words(arrays, at.HEAP)
    start = object_at(arrays, word, LISTS)
    return heap[start + FIRST] + index if start != NOTHING and 0 <= index < heap[start + LENGTH] else NOTHING


@portable
def new_list(arrays: Arrays, out: int, source: Array, first: int, count: int) -> int:
    return _new_row(arrays, out, source, first, count, 0, 0, 0)


@portable
def _new_row(
    arrays: Arrays, out: int, source: Array, first: int, count: int, more: int, before: int, after: int
) -> int:
    """A list of these words and `more` that the caller fills in, between spare words."""
    heap = words(arrays, at.HEAP)
    size = ITEMS + before + count + more + after
    new = reserve(arrays, size)
    if new == NOTHING:
        return NEEDS_HEAP
    heap[new + FIRST], heap[new + LENGTH], heap[new + OWNER] = new + ITEMS + before, count + more, at.OBJECT + new
    copy_words(heap, new + ITEMS + before, source, first, count)
    for place in range(new + ITEMS, new + ITEMS + before):
        heap[place] = SPARE
    for place in range(new + size - after, new + size):
        heap[place] = SPARE
    words(arrays, at.COUNTERS)[at.FUEL] -= size >> 4
    words(arrays, at.STACK)[out] = allocate(arrays, objects.LIST, size)
    return GO_ON


@portable
def _new_window(arrays: Arrays, out: int, owner: int, first: int, count: int) -> int:
    heap = words(arrays, at.HEAP)
    new = reserve(arrays, ITEMS)
    if new == NOTHING:
        return NEEDS_HEAP
    heap[new + FIRST], heap[new + LENGTH], heap[new + OWNER] = first, count, owner
    words(arrays, at.STACK)[out] = allocate(arrays, objects.LIST, ITEMS)
    return GO_ON


@portable
def slice_of(arrays: Arrays, out: int, start: int, low: int, high: int) -> int:
    heap = words(arrays, at.HEAP)
    if low < 0 or high < 0:
        return DAMAGED
    if low >= at.SMALL and high >= at.SMALL:
        return at.SLOW
    if high <= low:
        return new_list(arrays, out, heap, 0, 0)
    if high > heap[start + LENGTH]:
        return UNDEFINED
    return _new_window(arrays, out, heap[start + OWNER], heap[start + FIRST] + low, high - low)


@portable
def updated(arrays: Arrays, out: int, start: int, index: int, item: int) -> int:
    heap = words(arrays, at.HEAP)
    if not 0 <= index < heap[start + LENGTH]:
        return UNDEFINED
    status = new_list(arrays, out, heap, heap[start + FIRST], heap[start + LENGTH])
    if status == GO_ON:
        heap[words(arrays, at.STACK)[out] - at.OBJECT + ITEMS + index] = item
    return status


@inlined
def _is_spare(heap: Array, owner: int, nearest: int, farthest: int) -> bool:
    """Whether the words from one next to a window up to another are spare. The used ones of a row stand together."""
    row = owner - at.OBJECT
    return row + ITEMS <= farthest < row + (heap[row] >> objects.LENGTH_SHIFT) and heap[nearest] == SPARE


@portable
def joined(arrays: Arrays, out: int, left: int, right: int, is_tried: bool) -> int:
    heap = words(arrays, at.HEAP)
    stack = words(arrays, at.STACK)
    left_first, left_count = heap[left + FIRST], heap[left + LENGTH]
    right_first, right_count = heap[right + FIRST], heap[right + LENGTH]
    left_end, count = left_first + left_count, left_count + right_count
    if left_count == 0 or right_count == 0:
        stack[out] = at.OBJECT + (left if left_count else right)
        return GO_ON
    if is_tried and min(left_count, right_count) > _MOST_TRIED:
        return UNDEFINED
    to, source, copied = left_end, right_first, right_count
    if _is_spare(heap, heap[left + OWNER], left_end, left_first + count - 1):
        status = _new_window(arrays, out, heap[left + OWNER], left_first, count)
    elif _is_spare(heap, heap[right + OWNER], right_first - 1, right_first - left_count):
        to, source, copied = right_first - left_count, left_first, left_count
        status = _new_window(arrays, out, heap[right + OWNER], to, count)
    else:
        before, after = (count >> 3, count >> 1) if right_count <= left_count else (count >> 1, count >> 3)
        to = NOTHING
        status = _new_row(arrays, out, heap, left_first, left_count, right_count, before, after)
    if status == GO_ON:
        to = heap[stack[out] - at.OBJECT + FIRST] + left_count if to == NOTHING else to
        copy_words(heap, to, heap, source, copied)
        words(arrays, at.COUNTERS)[at.FUEL] -= copied >> 4
    return status
