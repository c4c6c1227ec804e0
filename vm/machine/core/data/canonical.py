"""Interning a tuple or list with all that is in it, so that equal data have one word.

`==`, the result of a run and the merging of branches all compare by that word.
"""

from __future__ import annotations

from ....jit.dialect import Array, Arrays, inlined, portable, words
from .. import layout as at
from ..heap import contents, find_or_enter, interned_number, object_at, reserve
from ..layout import NOTHING
from ..objects import CHAIN, DATA, INTERNED

_LEAST_ROOM = 8


@inlined
def _representative(heap: Array, start: int) -> int:
    """Until the next collection, the CHAIN of an object that was found to equal an interned one leads there."""
    return start if heap[start] & INTERNED else heap[start + CHAIN]


@portable
def canonical(arrays: Arrays, word: int) -> int:
    """NOTHING means NEEDS_HEAP: the depth-first search keeps its stack in the free words."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    root = object_at(arrays, word, DATA)
    if root == NOTHING:
        return word
    base = top = index = 0
    start = root
    while _representative(heap, root) == NOTHING:
        first, count = contents(heap, start)
        part = NOTHING
        while index < count:
            part = object_at(arrays, heap[first + index], DATA)
            if part != NOTHING:
                if _representative(heap, part) == NOTHING:
                    break
                heap[first + index] = at.OBJECT + _representative(heap, part)
            elif heap[first + index] == at.NEGATIVE_ZERO:
                heap[first + index] = 0
            elif heap[first + index] >= at.SMALL:
                heap[first + index] = interned_number(arrays, heap[first + index])
            index += 1
        if index == count:
            equal = find_or_enter(arrays, start)
            if equal != start:
                heap[start + CHAIN] = equal
            counters[at.FUEL] -= count >> 2
            if top > base:
                top -= 2
                start, index = heap[top], heap[top + 1]
        elif base == counters[at.HEAP_NEXT] and top + 2 <= counters[at.HEAP_END]:
            heap[top], heap[top + 1] = start, index
            top += 2
            start, index = part, 0
        else:
            base = top = reserve(arrays, 2 * (top - base) + _LEAST_ROOM)
            if base == NOTHING:
                return NOTHING
            start, index = root, 0
    return at.OBJECT + _representative(heap, root)
