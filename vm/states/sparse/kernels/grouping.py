"""Finding partners: the terms that agree outside a layer's wires form a group, which a hash table numbers.

`table` (uint64) holds some blocks of 64 words, a place for each term, the slots, and each group's key. A slot has a
group's number plus 1, under the top of its hash. A place is a group's number, over the term's bits on the layer.
"""

from __future__ import annotations

from ....jit.dialect import Array, inlined, leading_zeros, portable, random_word
from ...bits import WORD_BITS
from .bulk import clear, prefetch
from .keys import read_block
from .layout import COUNT, GROUPS, HASHED, LAYER_WIRES, OTHER_WIRES, STRIDE, others_in
from .passes import Order, in_order, parallel

_GROUP_BITS = 40
_GROUP = (1 << _GROUP_BITS) - 1


@inlined
def key_words(wires: int) -> int:
    return max((wires + WORD_BITS - 1) // WORD_BITS, 1)


@inlined
def slots_for(groups: int) -> int:
    return 1 << 64 - leading_zeros(groups + groups // 2)


@inlined
def _places_start(others: int) -> int:
    return 64 * (key_words(others) + 2)


@portable
def table_words(count: int, others: int) -> int:
    """The amplitudes are later set aside where the slots and keys were."""
    return _places_start(others) + count + slots_for(count) + count * key_words(others)


@inlined
def _slots_start(head: Array) -> int:
    return _places_start(head[OTHER_WIRES]) + head[COUNT]


@inlined
def most_groups(head: Array) -> int:
    """A layer pays as dense blocks if those are at least half full."""
    return 2 * head[COUNT] >> head[LAYER_WIRES]


@parallel
def clear_slots(_: Order, head: Array, table: Array, first: int, last: int) -> None:
    clear(table[_slots_start(head) :], first, last)


@inlined
def _is_key_of(keys: Array, group: int, table: Array, term: int, parts: int) -> bool:
    for part in range(parts):
        if keys[group * parts + part] != table[128 + 64 * part + term]:
            return False
    return True


@in_order
def find_groups(
    _: Order, head: Array, columns: Array, lists: Array, marks: Array, table: Array, first: int, last: int
) -> None:
    """Marks the first term of each group. It gives up once there are too many GROUPS. A job is a word."""
    stride, wires, varying, others = head[STRIDE], head[LAYER_WIRES], head[OTHER_WIRES], others_in(head, lists)
    parts, groups, most = key_words(varying), head[GROUPS], most_groups(head)
    size = slots_for(most)
    places, slots, keys = (
        table[_places_start(varying) :],
        table[_slots_start(head) :],
        table[_slots_start(head) + size :],
    )
    # Keys that fit the table are their own hashes, so that terms in order meet slots in order.
    is_direct = varying < WORD_BITS and 1 << varying <= size
    origin = 0
    for place in range(wires):
        origin |= (columns[lists[place] * stride] & 1) << place
    for word in range(first, last):
        if groups > most:
            break
        terms, leaders = min(64, head[COUNT] - 64 * word), 0
        for part in range(parts):
            start = part * WORD_BITS
            read_block(columns, stride, others[start:], min(varying - start, WORD_BITS), word, table[128 + 64 * part :])
            for term in range(terms):
                key = table[128 + 64 * part + term]
                table[64 + term] = key if is_direct else random_word(table[64 + term] if part else 0, key)
        for term in range(terms):
            prefetch(slots, table[64 + term] & size - 1)
        read_block(columns, stride, lists, wires, word, table)
        for term in range(terms):
            tag, slot = table[64 + term] & ~_GROUP, table[64 + term] & size - 1
            while slots[slot] and not (
                slots[slot] & ~_GROUP == tag and _is_key_of(keys, (slots[slot] & _GROUP) - 1, table, term, parts)
            ):
                slot = slot + 1 & size - 1
            if not slots[slot]:
                groups += 1
                if groups > most:
                    break
                slots[slot] = tag | groups
                leaders |= 1 << term
                for part in range(parts):
                    keys[(groups - 1) * parts + part] = table[128 + 64 * part + term]
            places[64 * word + term] = (slots[slot] & _GROUP) - 1 << wires | table[term] ^ origin
        marks[word] = leaders
        head[HASHED] += terms
    head[GROUPS] = groups


@parallel
def set_aside(_: Order, head: Array, values: Array, aside: Array, first: int, last: int) -> None:
    """`aside` is the table, as reals."""
    for part in range(2):
        to, start = _slots_start(head) + part * head[COUNT], part * (len(values) >> 1)
        for term in range(first, last):
            aside[to + term] = values[start + term]


@parallel
def scatter(_: Order, head: Array, values: Array, table: Array, aside: Array, first: int, last: int) -> None:
    """Puts each amplitude in its place. Wire `i` of the layer then pairs the terms at GROUPS times 2^i."""
    wires, groups, half = head[LAYER_WIRES], head[GROUPS], len(values) >> 1
    places, reals = table[_places_start(head[OTHER_WIRES]) :], aside[_slots_start(head) :]
    imaginaries = reals[head[COUNT] :]
    for term in range(first, last):
        to = (places[term] & (1 << wires) - 1) * groups + (places[term] >> wires)
        values[to], values[half + to] = reals[term], imaginaries[term]
