"""Between columns and keys, 64 terms at a time."""

from __future__ import annotations

from ....jit.dialect import Array, portable, random_word
from ...bits import WORD_BITS
from .bulk import clear, transpose
from .layout import COUNT, STRIDE
from .passes import Order, in_order
from .words import is_constant, where_all


@portable
def read_block(columns: Array, stride: int, wires: Array, count: int, word: int, block: Array) -> None:
    """Fills `block` with a number for each term of the word, whose bit `i` is that of `wires[i]`."""
    clear(block, 0, 64)
    for place in range(count):
        block[place] = columns[wires[place] * stride + word]
    if count:
        transpose(block)


@in_order
def read_keys(
    _: Order, head: Array, columns: Array, wires: Array, words: Array, block: Array, keys: Array, first: int, last: int
) -> None:
    """The keys of the terms in each of these `words`. The least significant wire is first."""
    parts = (len(wires) + WORD_BITS - 1) // WORD_BITS
    for job in range(first, last):
        for part in range(parts):
            start = part * WORD_BITS
            read_block(columns, head[STRIDE], wires[start:], min(len(wires) - start, WORD_BITS), words[job], block)
            for term in range(min(64, head[COUNT] - 64 * words[job])):
                keys[(64 * job + term) * parts + part] = block[term]


@in_order
def flip_by_keys(
    _: Order,
    head: Array,
    columns: Array,
    wires: Array,
    controls: Array,
    block: Array,
    keys: Array,
    start: int,
    first: int,
    last: int,
) -> None:
    """Where the controls are 1, flips the wires at the ones of the keys, which are for the terms from word `start`."""
    parts, stride = (len(wires) + WORD_BITS - 1) // WORD_BITS, head[STRIDE]
    for job in range(first, last):
        word = start + job
        chosen = where_all(columns, stride, controls, 0, len(controls), word)
        for part in range(parts):
            for term in range(min(64, head[COUNT] - 64 * word)):
                block[term] = keys[(64 * job + term) * parts + part]
            transpose(block)
            for place in range(min(len(wires) - part * WORD_BITS, WORD_BITS)):
                columns[wires[part * WORD_BITS + place] * stride + word] ^= block[place] & chosen


@in_order
def digest_terms(
    _: Order,
    head: Array,
    columns: Array,
    values: Array,
    wires: Array,
    blocks: Array,
    total: Array,
    first: int,
    last: int,
) -> None:
    """Adds each amplitude of these words to `total`, times a hash of its key with parts of up to 2^31."""
    for word in range(first, last):
        terms, part = min(64, head[COUNT] - 64 * word), 0j
        for start in range(0, len(wires), WORD_BITS):
            read_block(columns, head[STRIDE], wires[start:], min(len(wires) - start, WORD_BITS), word, blocks)
            for term in range(terms):
                blocks[64 + term] = random_word(blocks[64 + term] if start else 0, blocks[term])
        for term in range(terms):
            weight = complex((blocks[64 + term] >> 31) - 2.0**31, (blocks[64 + term] & (1 << 32) - 1) - 2.0**31)
            part += weight * complex(values[64 * word + term], values[(len(values) >> 1) + 64 * word + term])
        total[0] += part.real
        total[1] += part.imag


@in_order
def read_certain(_: Order, head: Array, columns: Array, wires: Array, bits: Array, first: int, last: int) -> None:
    for place in range(first, last):
        base = wires[place] * head[STRIDE]
        bits[place] = columns[base] & 1 if is_constant(columns, base, head[COUNT]) else -1
