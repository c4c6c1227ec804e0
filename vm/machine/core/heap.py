"""Making and freeing objects: bump allocation in runs of free words, hash-consing, and mark and sweep.

Nothing moves, since any word that looks like a handle is taken for one. Each object starts at an even offset.
"""

from __future__ import annotations

from ...jit.dialect import Array, Arrays, digest, inlined, length, portable, same_words, words
from . import layout as at
from . import objects
from .layout import NOTHING, PAYLOAD
from .objects import CHAIN, FIELDS, INTERNED, KIND_MASK, LENGTH_SHIFT, MARKED

WORDS_PER_BUCKET = 8
STARTS_SHIFT = 5
_STARTS_MASK = (1 << STARTS_SHIFT) - 1


@inlined
def footprint(size: int) -> int:
    return size + (size & 1)


@inlined
def reserve(arrays: Arrays, size: int) -> int:
    """The offset of `size` free words, where the next object is made; or NOTHING if none are to be had."""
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
def allocate(arrays: Arrays, kind: int, size: int) -> int:
    """A handle to a new object, whose fields are in the reserved words. `size` counts the header too."""
    counters = words(arrays, at.COUNTERS)
    heap = words(arrays, at.HEAP)
    new = counters[at.HEAP_NEXT]
    heap[new], heap[new + CHAIN] = size << LENGTH_SHIFT | kind, NOTHING
    words(arrays, at.STARTS)[new >> STARTS_SHIFT] |= 1 << (new & _STARTS_MASK)
    counters[at.HEAP_NEXT] = new + footprint(size)
    return at.OBJECT + new


@inlined
def contents(heap: Array, start: int) -> tuple[int, int]:
    """The first and the number of the words that make an object what it is."""
    if heap[start] & KIND_MASK == objects.LIST:
        return heap[start + objects.FIRST], heap[start + objects.LENGTH]
    return start + FIELDS, (heap[start] >> LENGTH_SHIFT) - FIELDS


@inlined
def _bucket(arrays: Arrays, start: int) -> int:
    heap = words(arrays, at.HEAP)
    first, count = contents(heap, start)
    return digest(heap, first, count) + (heap[start] & KIND_MASK) & length(arrays, at.BUCKETS) - 1


@inlined
def _link(arrays: Arrays, start: int, bucket: int) -> None:
    buckets = words(arrays, at.BUCKETS)
    words(arrays, at.HEAP)[start + CHAIN] = buckets[bucket]
    buckets[bucket] = start


@portable
def find_or_enter(arrays: Arrays, start: int) -> int:
    """The offset of the interned object that equals this one. If there is none yet, this one becomes it."""
    heap = words(arrays, at.HEAP)
    first, count = contents(heap, start)
    bucket = _bucket(arrays, start)
    old = words(arrays, at.BUCKETS)[bucket]
    while old != NOTHING:
        other, others = contents(heap, old)
        if others == count and (heap[old] ^ heap[start]) & KIND_MASK == 0 and same_words(heap, first, other, count):
            return old
        old = heap[old + CHAIN]
    heap[start] |= INTERNED
    _link(arrays, start, bucket)
    return start


@portable
def intern(arrays: Arrays, kind: int, size: int) -> int:
    """As `allocate`, but an equal object that exists already takes the new one's place."""
    counters = words(arrays, at.COUNTERS)
    new = counters[at.HEAP_NEXT]
    words(arrays, at.HEAP)[new] = size << LENGTH_SHIFT | kind
    found = find_or_enter(arrays, new)
    if found == new:
        words(arrays, at.STARTS)[new >> STARTS_SHIFT] |= 1 << (new & _STARTS_MASK)
        counters[at.HEAP_NEXT] = new + footprint(size)
    return at.OBJECT + found


@portable
def interned_number(arrays: Arrays, word: int) -> int:
    """The one handle for all big numbers that equal this one. Any other word stays as it is."""
    start = object_at(arrays, word, objects.BIG_NUMBERS)
    return word if start == NOTHING else at.OBJECT + find_or_enter(arrays, start)


@portable
def rehash(arrays: Arrays) -> None:
    heap = words(arrays, at.HEAP)
    buckets = words(arrays, at.BUCKETS)
    taken = NOTHING
    for bucket in range(length(arrays, at.BUCKETS)):
        while buckets[bucket] != NOTHING:
            start = buckets[bucket]
            buckets[bucket], heap[start + CHAIN] = heap[start + CHAIN], taken
            taken = start
    while taken != NOTHING:
        start, taken = taken, heap[taken + CHAIN]
        _link(arrays, start, _bucket(arrays, start))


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
        words(arrays, at.STARTS)[start >> STARTS_SHIFT] &= ~(1 << (start & _STARTS_MASK))
        start += footprint(heap[start] >> LENGTH_SHIFT)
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
    for index in range(length(arrays, at.RECENT_VIEWS)):
        words(arrays, at.RECENT_VIEWS)[index] = 0
    counters[at.HEAP_NEXT] = counters[at.HEAP_END] = counters[at.FREE_WORDS] = 0
    counters[at.FREE_RUN] = last_run = NOTHING
    start = 0
    while start < length(arrays, at.HEAP):
        if heap[start] & MARKED:
            heap[start] &= ~MARKED
            heap[start + CHAIN] = NOTHING
            if heap[start] & INTERNED:
                _link(arrays, start, _bucket(arrays, start))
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
