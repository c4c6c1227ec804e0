"""The few words of the dialect in which the loop and the kernels are written, as plain Python.

The loop runs as it stands until compiling pays, and `translator` gives these functions their compiled meaning. So that
both agree, the loop never lets a word overflow or a math function leave its domain. CONTRIBUTING.md has the dialect.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar
from zlib import crc32

# Memoryviews of the machine's arrays; when compiled, a table of their addresses and lengths.
Arrays = Any
Array = Any

Function = TypeVar("Function", bound=Callable[..., Any])

# Each function of the dialect, and whether its compiled code is to stand in its callers.
PORTABLE: dict[Callable[..., Any], bool] = {}
# For a function, what gives the one that compiled code calls in its place. Only that one can call the first.
STAND_INS: dict[Callable[..., Any], Callable[[], Callable[..., Any]]] = {}

# By file. Each is read as it is imported, since an upgrade may replace it before it is translated.
SOURCES: dict[str, bytes] = {}

GOLDEN_GAMMA = 0x9E3779B97F4A7C15
MIXERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
_ALL_BITS = (1 << 64) - 1


def source_of(file: str) -> bytes:
    if file not in SOURCES:
        with open(file, "rb") as stream:
            SOURCES[file] = stream.read()
    return SOURCES[file]


def portable(function: Function) -> Function:
    with suppress(OSError):  # plain Python needs no source
        source_of(function.__code__.co_filename)
    PORTABLE[function] = False
    return function


def inlined(function: Function) -> Function:
    PORTABLE[portable(function)] = True
    return function


def words(arrays: Arrays, which: int) -> Array:
    return arrays[which][0]


def half_words(arrays: Arrays, which: int) -> Array:
    return arrays[which][0]


def reals(arrays: Arrays, which: int) -> Array:
    return arrays[which][1]


def length(arrays: Arrays, which: int) -> int:
    return len(arrays[which][0])


# These four have a meaning only in compiled code.


def words_at(address: int) -> Array:
    raise NotImplementedError


def record_at(array: Array, layout: Any) -> Any:
    """The start of an array, as a record of this NumPy type."""
    raise NotImplementedError


def stack_reals(count: int) -> Array:
    """Room for a constant number of them, until the calling function returns."""
    raise NotImplementedError


def call_at(address: int, arrays: Arrays, request: int) -> int:
    """Calls what `Tier.address_of_part` gave."""
    raise NotImplementedError


def random_word(seed: int, index: int) -> int:
    """Word `index` of the SplitMix64 stream that starts at `seed`, cut to 63 bits."""
    word = (seed + (index + 1) * GOLDEN_GAMMA) & _ALL_BITS
    word = (word ^ word >> 30) * MIXERS[0] & _ALL_BITS
    word = (word ^ word >> 27) * MIXERS[1] & _ALL_BITS
    return (word ^ word >> 31) >> 1


def digest(array: Array, start: int, count: int) -> int:
    """A hash of these words. Each tier has its own, so a table that uses it is built again at the switch."""
    return crc32(array[start : start + count])


def same_words(array: Array, one: int, other: int, count: int) -> bool:
    return array[one : one + count] == array[other : other + count]


def copy_words(target: Array, to: int, source: Array, start: int, count: int) -> None:
    """The two stretches do not overlap."""
    target[to : to + count] = source[start : start + count]


# The rest take a word's 64 bits as a number that is not negative.


def _signed(bits: int) -> int:
    return bits - (bits >> 63 << 64)


def multiply_add(left: int, right: int, one: int, other: int) -> tuple[int, int]:
    """The low and the high word of `left * right + one + other`."""
    whole = (left & _ALL_BITS) * (right & _ALL_BITS) + (one & _ALL_BITS) + (other & _ALL_BITS)
    return _signed(whole & _ALL_BITS), _signed(whole >> 64)


def subtract_borrow(left: int, right: int) -> tuple[int, int]:
    """The word of the difference, and 1 if that is below 0."""
    whole = (left & _ALL_BITS) - (right & _ALL_BITS)
    return _signed(whole & _ALL_BITS), int(whole < 0)


def divide_wide(high: int, low: int, divisor: int) -> int:
    """The quotient of two words by one that is larger than `high` and has its top bit set."""
    return _signed(((high & _ALL_BITS) << 64 | low & _ALL_BITS) // (divisor & _ALL_BITS))


def one_bit(place: int) -> int:
    """`1 << place`, for a place up to 63."""
    return _signed(1 << place)


def count_ones(word: int) -> int:
    return (int(word) & _ALL_BITS).bit_count()


def trailing_zeros(word: int) -> int:
    return ((int(word) & -int(word)).bit_length() - 1) % 65


def leading_zeros(word: int) -> int:
    return 64 - (word & _ALL_BITS).bit_length()
