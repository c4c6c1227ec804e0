"""The heap of circuits and views. Equal nodes are one node, so equal machine states have equal words."""

from __future__ import annotations

from ...jit.dialect import Arrays, length, portable, random_word, words
from . import layout as at
from .layout import CHAIN, KIND, LEFT, NODE_WORDS, NOTHING, PAYLOAD, RIGHT

_UNMARKED = -2


@portable
def _bucket(arrays: Arrays, node: int) -> int:
    nodes = words(arrays, at.NODES)
    code = random_word(nodes[node + KIND] ^ nodes[node + at.WIDTH] << 8 ^ nodes[node + at.FOURTH], nodes[node + LEFT])
    code = random_word(code ^ nodes[node + RIGHT], nodes[node + at.THIRD])
    return code & (length(arrays, at.BUCKETS) - 1)


@portable
def intern(arrays: Arrays, kind: int, width: int, size: int, left: int, right: int, third: int, fourth: int) -> int:
    """The offset of the node with these fields. The caller has made sure that one is free."""
    state = words(arrays, at.STATE)
    nodes = words(arrays, at.NODES)
    buckets = words(arrays, at.BUCKETS)
    new = state[at.FREE_NODE]
    nodes[new + KIND] = kind
    nodes[new + at.WIDTH] = width
    nodes[new + at.SIZE] = size if size < at.SIZE_CAP else at.SIZE_CAP
    nodes[new + LEFT] = left
    nodes[new + RIGHT] = right
    nodes[new + at.THIRD] = third
    nodes[new + at.FOURTH] = fourth
    bucket = _bucket(arrays, new)
    old = buckets[bucket]
    while old != NOTHING:
        field = 0
        while field < CHAIN and nodes[old + field] == nodes[new + field]:
            field += 1
        if field == CHAIN:
            nodes[new + KIND] = at.FREE
            return old
        old = nodes[old + CHAIN]
    state[at.FREE_NODE] = nodes[new + CHAIN]
    state[at.FREE_NODES] -= 1
    nodes[new + CHAIN] = buckets[bucket]
    buckets[bucket] = new
    return new


@portable
def node_of(arrays: Arrays, word: int, first_kind: int, last_kind: int) -> int:
    """The offset of the node that `word` is a handle to, or NOTHING unless it is of one of these kinds."""
    node = word & PAYLOAD
    if word - node == at.NODE and node < length(arrays, at.NODES) and node % NODE_WORDS == 0:
        if first_kind <= words(arrays, at.NODES)[node + KIND] <= last_kind:
            return node
    return NOTHING


@portable
def collect(arrays: Arrays) -> None:
    """Frees each node that the roots do not reach, and builds the hash table anew."""
    state = words(arrays, at.STATE)
    nodes = words(arrays, at.NODES)
    buckets = words(arrays, at.BUCKETS)
    roots = words(arrays, at.ROOTS)
    end = length(arrays, at.NODES)
    for node in range(0, end, NODE_WORDS):
        nodes[node + CHAIN] = _UNMARKED

    # Marked nodes whose parts are yet to be marked are linked through their CHAIN.
    for index in range(length(arrays, at.ROOTS)):
        top = node_of(arrays, roots[index], at.GATE, at.VIEW)
        if top == NOTHING or nodes[top + CHAIN] != _UNMARKED:
            continue
        nodes[top + CHAIN] = NOTHING
        while top != NOTHING:
            node = top
            top = nodes[node + CHAIN]
            kind = nodes[node + KIND]
            for field in range(LEFT, LEFT + (0 if kind < at.SERIES else 2 if kind <= at.PLACE else 1)):
                part = nodes[node + field]
                if part != NOTHING and nodes[part + CHAIN] == _UNMARKED:
                    nodes[part + CHAIN] = top
                    top = part

    for index in range(length(arrays, at.BUCKETS)):
        buckets[index] = NOTHING
    state[at.FREE_NODE] = NOTHING
    state[at.FREE_NODES] = 0
    for node in range(end - NODE_WORDS, -1, -NODE_WORDS):
        if nodes[node + CHAIN] == _UNMARKED:
            nodes[node + KIND] = at.FREE
            nodes[node + CHAIN] = state[at.FREE_NODE]
            state[at.FREE_NODE] = node
            state[at.FREE_NODES] += 1
        else:
            bucket = _bucket(arrays, node)
            nodes[node + CHAIN] = buckets[bucket]
            buckets[bucket] = node
