"""Making and freeing objects: bump allocation in runs of free words, hash-consing, and mark and sweep.

Nothing moves, since any word that looks like a handle is taken for one. Each object starts at an even offset.
"""

from __future__ import annotations

from ...jit.dialect import Arrays, inlined, length, portable, random_word, words
from . import layout as at
from . import objects
from .layout import NOTHING, PAYLOAD
from .objects import CHAIN, FIELDS, KIND_MASK, LENGTH_SHIFT, MARKED

WORDS_PER_BUCKET = 8
STARTS_SHIFT = 5
_STARTS_MASK = (1 << STARTS_SHIFT) - 1


@inlined
def footprint(size: int) -> int:
    return size + (size & 1)


@inlined
def reserve(arrays: Arrays, size: int) -> int:
    """The offset of `size` free words, where `intern` will look for an object; or NOTHING if none are to be had."""
    counters = words(arrays, at.COUNTERS)
    start = counters[at.HEAP_NEXT]
    return start if start + size <= counters[at.HEAP_END] else _reserve_in_next_run(arrays, size)


@portable
def _reserve_in_next_run(arrays: Arrays, size: int) -> int:
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    while counters[at.HEAP_NEXT] + size > counters[at.HEAP_END]:
        rest = counters[at.HEAP_END] - counters[at.HEAP_NEXT]
        if rest:
            heap[counters[at.HEAP_NEXT]] = rest << LENGTH_SHIFT | objects.FREE
            counters[at.HEAP_NEXT] += rest
        run = counters[at.FREE_RUN]
        if run == NOTHING:
            counters[at.DETAIL] = size
            return NOTHING
        counters[at.HEAP_NEXT] = run
        counters[at.HEAP_END] = run + (heap[run] >> LENGTH_SHIFT)
        counters[at.FREE_RUN] = heap[run + CHAIN]
    return counters[at.HEAP_NEXT]


@inlined
def _bucket(arrays: Arrays, start: int) -> int:
    heap = words(arrays, at.HEAP)
    code = heap[start]
    end = start + (code >> LENGTH_SHIFT)
    for field in range(start + FIELDS, end, 2):
        code = random_word(code ^ heap[field], heap[field + 1])
    return code & (length(arrays, at.BUCKETS) - 1)


@portable
def intern(arrays: Arrays, kind: int, size: int) -> int:
    """A handle to the object whose fields have been written in the reserved words. `size` counts the header too."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    buckets = words(arrays, at.BUCKETS)
    new = counters[at.HEAP_NEXT]
    heap[new] = size << LENGTH_SHIFT | kind
    if size & 1:
        heap[new + size] = 0
    bucket = _bucket(arrays, new)
    old = buckets[bucket]
    while old != NOTHING:
        field = FIELDS if heap[old] == heap[new] else size + 1
        while field < size and heap[old + field] == heap[new + field]:
            field += 1
        if field == size:
            return at.OBJECT + old
        old = heap[old + CHAIN]
    heap[new + CHAIN] = buckets[bucket]
    buckets[bucket] = new
    words(arrays, at.STARTS)[new >> STARTS_SHIFT] |= 1 << (new & _STARTS_MASK)
    counters[at.HEAP_NEXT] = new + footprint(size)
    return at.OBJECT + new


@inlined
def object_at(arrays: Arrays, word: int, kinds: int) -> int:
    """The offset of the object that `word` is a handle to, or NOTHING unless it is of one of these kinds."""
    start = word & PAYLOAD
    if word - start == at.OBJECT and start < length(arrays, at.HEAP):
        if words(arrays, at.STARTS)[start >> STARTS_SHIFT] >> (start & _STARTS_MASK) & 1:
            if kinds >> (words(arrays, at.HEAP)[start] & KIND_MASK) & 1:
                return start
    return NOTHING


@portable
def _shade(arrays: Arrays, word: int, grey: int) -> int:
    """Marks an object, and puts it on the list of those whose fields are yet to be traced, linked by their CHAIN."""
    heap = words(arrays, at.HEAP)
    start = object_at(arrays, word, objects.ANY)
    if start == NOTHING or heap[start] & MARKED:
        return grey
    heap[start] |= MARKED
    heap[start + CHAIN] = grey
    return start


@portable
def _mark(arrays: Arrays) -> None:
    heap = words(arrays, at.HEAP)
    grey = NOTHING
    for index in range(length(arrays, at.ROOTS)):
        grey = _shade(arrays, words(arrays, at.ROOTS)[index], grey)
    while grey != NOTHING:
        start, kind = grey, heap[grey] & KIND_MASK
        grey = heap[start + CHAIN]
        for field in range(objects.FIRST_TRACED[kind], min(objects.END_OF_TRACED[kind], heap[start] >> LENGTH_SHIFT)):
            grey = _shade(arrays, heap[start + field], grey)


@portable
def _free_from(arrays: Arrays, start: int) -> int:
    """Frees all up to the next marked object, and gives its offset."""
    heap = words(arrays, at.HEAP)
    while start < length(arrays, at.HEAP) and not heap[start] & MARKED:
        size = footprint(heap[start] >> LENGTH_SHIFT)
        if heap[start] & KIND_MASK != objects.FREE:
            words(arrays, at.STARTS)[start >> STARTS_SHIFT] &= ~(1 << (start & _STARTS_MASK))
            # Python looks through the whole heap for big Nats, and a dead field must not keep one.
            for field in range(size):
                heap[start + field] = 0
        start += size
    return start


@portable
def collect(arrays: Arrays) -> None:
    """Frees what the roots do not reach. FREE_WORDS counts only the runs that have room for DETAIL words."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    buckets = words(arrays, at.BUCKETS)
    rest = counters[at.HEAP_END] - counters[at.HEAP_NEXT]
    if rest:
        heap[counters[at.HEAP_NEXT]] = rest << LENGTH_SHIFT | objects.FREE
    _mark(arrays)
    for index in range(length(arrays, at.BUCKETS)):
        buckets[index] = NOTHING
    counters[at.HEAP_NEXT] = counters[at.HEAP_END] = counters[at.FREE_WORDS] = 0
    counters[at.FREE_RUN] = last_run = NOTHING
    start = 0
    while start < length(arrays, at.HEAP):
        if heap[start] & MARKED:
            heap[start] &= ~MARKED
            bucket = _bucket(arrays, start)
            heap[start + CHAIN] = buckets[bucket]
            buckets[bucket] = start
            start += footprint(heap[start] >> LENGTH_SHIFT)
            continue
        size = _free_from(arrays, start) - start
        heap[start], heap[start + CHAIN] = size << LENGTH_SHIFT | objects.FREE, NOTHING
        if last_run == NOTHING:
            counters[at.FREE_RUN] = start
        else:
            heap[last_run + CHAIN] = start
        if size >= counters[at.DETAIL]:
            counters[at.FREE_WORDS] += size
        last_run = start
        start += size
