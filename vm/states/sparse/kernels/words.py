"""Strings of bits in unsigned words. A compiled shift is signed and a plain one has no end, so each is masked."""

from __future__ import annotations

from ....jit.dialect import Array, inlined, portable

ALL = (1 << 64) - 1
# What a column, or a part of one, has been seen to hold.
HAS_ZERO, HAS_ONE, VARIES = 1, 2, 3
_SCANNED_AT_ONCE = 256


@inlined
def words_of(bits: int) -> int:
    return (bits + 63) >> 6


@inlined
def live(count: int, word: int) -> int:
    """The bits of this word that are among the first `count`, of which it has some."""
    return ALL if count >> 6 > word else (1 << (count & 63)) - 1


@inlined
def filled(bit: int) -> int:
    return -bit & ALL


@inlined
def window(words: Array, at: int, shift: int) -> int:
    """The 64 bits from bit `shift` of a word on."""
    return words[at] >> shift & (2 << 63 - shift) - 1 | words[at + 1] << 1 << 63 - shift & ALL


@portable
def copy_bits(target: Array, to: int, source: Array, start: int, count: int) -> None:
    """It spoils the rest of the last word. In one array, the source ends by where the target starts."""
    at, used = to >> 6, to & 63
    if used:
        target[at] = target[at] & (1 << used) - 1 | window(source, start >> 6, start & 63) << used & ALL
        at, start, count = at + 1, start + 64 - used, count - 64 + used
    for word in range(words_of(count)):
        target[at + word] = window(source, (start >> 6) + word, start & 63)


@portable
def fill_bits(target: Array, to: int, count: int, bit: int) -> None:
    """It spoils the rest of the last word."""
    before = (1 << (to & 63)) - 1
    target[to >> 6] = target[to >> 6] & before | filled(bit) & (before ^ ALL)
    for word in range((to >> 6) + 1, words_of(to + count)):
        target[word] = filled(bit)


@inlined
def is_constant(columns: Array, base: int, count: int) -> bool:
    same, whole = filled(columns[base] & 1), (count - 1) >> 6
    if (columns[base + whole] ^ same) & live(count, whole):
        return False
    for start in range(0, whole, _SCANNED_AT_ONCE):
        changes = 0
        for word in range(base + start, base + min(start + _SCANNED_AT_ONCE, whole)):
            changes |= columns[word] ^ same
        if changes:
            return False
    return True


@inlined
def where_all(columns: Array, stride: int, controls: Array, first: int, count: int, word: int) -> int:
    """The terms of one word in which all these controls are 1."""
    chosen = ALL
    for place in range(first, first + count):
        chosen &= columns[controls[place] * stride + word]
    return chosen
