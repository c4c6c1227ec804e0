"""Pauli strings as rows of the table. A *short* one is (x, z, power) on the bits of an index of φ."""

from __future__ import annotations

from ....jit.dialect import Array, count_ones, inlined, portable, trailing_zeros
from .layout import BITS, COLUMNS, MAGIC, POWER, WORDS, bit_at, flip_bit, magic_mask, stride

Short = tuple[int, int, int]


@inlined
def parity(word: int) -> int:
    return count_ones(word) & 1


@inlined
def z_half(table: Array, row: int) -> int:
    return row + BITS + table[WORDS]


@inlined
def scale(table: Array, row: int, power: int) -> None:
    table[row + POWER] = table[row + POWER] + power & 3


@portable
def clear(table: Array, row: int) -> None:
    for place in range(row, row + stride(table)):
        table[place] = 0


@portable
def assign(table: Array, row: int, source: int) -> None:
    for place in range(stride(table)):
        table[row + place] = table[source + place]


@portable
def exchange(table: Array, one: int, other: int) -> None:
    for place in range(stride(table)):
        table[one + place], table[other + place] = table[other + place], table[one + place]


@portable
def set_product(table: Array, row: int, left: int, right: int) -> None:
    """`row` is one of the two factors."""
    words, crossings = table[WORDS], 0
    other = left + right - row
    for place in range(BITS, BITS + words):
        crossings ^= table[left + words + place] & table[right + place]
    for place in range(BITS, BITS + 2 * words):
        table[row + place] ^= table[other + place]
    scale(table, row, table[other + POWER] + 2 * count_ones(crossings))


@inlined
def multiply(table: Array, row: int, right: int) -> None:
    set_product(table, row, row, right)


@portable
def span_of(table: Array, row: int) -> tuple[int, int]:
    """The range of words outside which both halves are 0."""
    words = table[WORDS]
    first, last = 0, words
    while first < last and not table[row + BITS + first] | table[row + BITS + words + first]:
        first += 1
    while first < last and not table[row + BITS + last - 1] | table[row + BITS + words + last - 1]:
        last -= 1
    return first, last


@inlined
def anticommute(table: Array, one: int, other: int, span: tuple[int, int]) -> int:
    """`span` is that of either."""
    words, crossings = table[WORDS], 0
    place = BITS + span[0]
    while place < BITS + span[1]:
        crossings ^= table[one + place] & table[other + words + place]
        crossings ^= table[one + words + place] & table[other + place]
        place += 1
    return parity(crossings)


@portable
def have_same_bits(table: Array, one: int, other: int) -> bool:
    for place in range(BITS, stride(table)):
        if table[one + place] != table[other + place]:
            return False
    return True


@portable
def first_x(table: Array, row: int, is_dormant: bool, start: int) -> int:
    """The first column with an X, perhaps only among the dormant, or -1. There is none before `start`."""
    ignored = -int(is_dormant)
    for word in range(start >> 6, table[WORDS]):
        found = table[row + BITS + word] & ~(table[magic_mask(table) + word] & ignored)
        if found:
            return 64 * word + trailing_zeros(found)
    return -1


@portable
def first_magic_z(table: Array, row: int) -> int:
    for word in range(table[WORDS]):
        found = table[z_half(table, row) + word] & table[magic_mask(table) + word]
        if found:
            return 64 * word + trailing_zeros(found)
    return -1


@portable
def is_dormant_z(table: Array, row: int) -> bool:
    """If so, it multiplies φ ⊗ |0…0⟩ by i^POWER."""
    return first_x(table, row, False, 0) < 0 and first_magic_z(table, row) < 0


@portable
def shortened(table: Array, row: int) -> Short:
    x, z = 0, 0
    for bit in range(table[MAGIC]):
        x |= bit_at(table, row + BITS, table[COLUMNS + bit]) << bit
        z |= bit_at(table, z_half(table, row), table[COLUMNS + bit]) << bit
    return x, z, table[row + POWER]


@portable
def lengthen(table: Array, row: int, short: Short) -> None:
    clear(table, row)
    table[row + POWER] = short[2] & 3
    for bit in range(table[MAGIC]):
        if short[0] >> bit & 1:
            flip_bit(table, row + BITS, table[COLUMNS + bit])
        if short[1] >> bit & 1:
            flip_bit(table, z_half(table, row), table[COLUMNS + bit])


@inlined
def short_product(left: Short, right: Short) -> Short:
    return left[0] ^ right[0], left[1] ^ right[1], left[2] + right[2] + 2 * parity(left[1] & right[0]) & 3


@inlined
def shorts_anticommute(one: Short, other: Short) -> int:
    return parity(one[0] & other[1] ^ one[1] & other[0])


@inlined
def short_at(shorts: Array, number: int) -> Short:
    return shorts[3 * number], shorts[3 * number + 1], shorts[3 * number + 2]


@inlined
def put_short(shorts: Array, number: int, short: Short) -> None:
    shorts[3 * number], shorts[3 * number + 1], shorts[3 * number + 2] = short


@portable
def turn_shorts(shorts: Array, generator: Short) -> None:
    """As `tableau.turn_columns` does to rows."""
    for number in range(len(shorts) // 3):
        if shorts_anticommute(short_at(shorts, number), generator):
            put_short(shorts, number, short_product(short_at(shorts, number), generator))
