"""Moving the bits of basis indices about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..jit.dialect import inlined

WORD_BITS = 62
_MIXER = 0x5851F42D4C957F2D
_FEW_RUNS = 6
_LOOKUP_BITS = 12
_BITS_AT_A_TIME = 1 << 20


def bits_of(mask: int) -> list[int]:
    """The positions of the ones, rising."""
    return list(_remembered_bits(mask) if mask.bit_length() <= WORD_BITS else _bits(mask))


def _bits(mask: int) -> list[int]:
    return [bit for bit, digit in enumerate(reversed(f"{mask:b}")) if digit == "1"]


_remembered_bits = lru_cache(1 << 10)(_bits)


def digits_of(outcome: int, count: int) -> list[int]:
    """Its `count` bits, the most significant first."""
    return [int(digit) for digit in bin(outcome | 1 << count)[3:]]


def outcome_of(digits: Sequence[int]) -> int:
    return int("".join(["0", *map(str, digits)]), 2)


def deposit(number: int, mask: int) -> int:
    """The low bits of `number`, spread over the ones of `mask`."""
    return sum((number >> place & 1) << bit for place, bit in enumerate(bits_of(mask)))


def extract(number: int, mask: int) -> int:
    """The bits of `number` under the ones of `mask`, packed together."""
    return sum([(number >> bit & 1) << place for place, bit in enumerate(bits_of(mask))])


def _runs(bits: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """For each stretch of consecutive `bits`: its place in the list, its first bit, and a mask of its length."""
    start = 0
    for place in range(1, len(bits) + 1):
        if place == len(bits) or bits[place] != bits[place - 1] + 1:
            yield start, bits[start], (1 << (place - start)) - 1
            start = place


def outcome_type(bits: int) -> type:
    """The type of an array of outcomes. Past a machine word they are Python's own integers."""
    return np.int64 if bits <= WORD_BITS else object


def rearranged(rows: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """Rows of bytes, in which bit `i` is bit `sources[i]` of a row's own bytes. The lowest bits come first."""
    rows = np.ascontiguousarray(rows).view(np.uint8)
    result = np.empty((len(rows), -(-len(sources) // 8)), np.uint8)
    step = _BITS_AT_A_TIME // max(len(sources), 8 * rows.shape[1]) + 1
    for start in range(0, len(rows), step):
        bits = np.unpackbits(rows[start : start + step], axis=1, bitorder="little")
        result[start : start + step] = np.packbits(bits.take(sources, axis=1), axis=1, bitorder="little")
    return result


def bytes_of(numbers: np.ndarray, size: int) -> np.ndarray:
    """A row of `size` bytes for each."""
    joined = b"".join([number.to_bytes(size, "little") for number in numbers.tolist()])
    return np.frombuffer(joined, np.uint8).reshape(-1, size)


def from_bytes(rows: np.ndarray) -> np.ndarray:
    """Python's own integer for each row."""
    texts = np.ascontiguousarray(rows[:, ::-1]).view(f"V{rows.shape[1]}").ravel().tolist()
    return np.fromiter(map(int.from_bytes, texts), object, len(texts))


def _moved(numbers: np.ndarray, width: int, runs: list[tuple[int, int, int]]) -> np.ndarray:
    """For each run, the bits of its mask go from its first position to its second."""
    kind = outcome_type(width)
    if kind is object or numbers.dtype == object:
        numbers = numbers.astype(object)
    if len(runs) > _FEW_RUNS and numbers.dtype == object:
        return _moved_wide(numbers.ravel(), width, runs).reshape(numbers.shape).astype(kind, copy=False)
    result = np.zeros(numbers.shape, object if numbers.dtype == object else np.int64)
    if len(runs) > _FEW_RUNS and numbers.size > 2 << _LOOKUP_BITS:
        for low in range(0, int(numbers.max()).bit_length(), _LOOKUP_BITS):
            table = _moved(np.arange(1 << _LOOKUP_BITS) << low, width, runs)
            result |= table[numbers >> low & (1 << _LOOKUP_BITS) - 1]
        return result
    for source, target, ones in runs:
        result |= (numbers >> source & ones) << target
    return result.astype(kind, copy=False)


def _moved_wide(numbers: np.ndarray, width: int, runs: list[tuple[int, int, int]]) -> np.ndarray:
    zero = max([source + ones.bit_length() for source, _, ones in runs])
    sources = [zero] * width
    for source, target, ones in runs:
        sources[target : target + ones.bit_length()] = range(source, source + ones.bit_length())
    return from_bytes(rearranged(bytes_of(numbers & (1 << zero) - 1, zero // 8 + 1), np.array(sources)))


def scatter(numbers: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    """Bit `i` of each number, moved to `bits[i]`."""
    return _moved(numbers, max(bits, default=0) + 1, list(_runs(bits)))


def gather(numbers: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    """Bit `bits[i]` of each number, moved to `i`."""
    return _moved(numbers, len(bits), [(bit, place, ones) for place, bit, ones in _runs(bits)])


@inlined
def uniform_of(draw: int) -> float:
    """A random word of 63 bits as a number from 0 up to 1."""
    return (draw >> 10) * 2.0**-53


@inlined
def digest_weight(index: Any) -> Any:
    """For an int64 index or an array of them, a complex number that looks random, with parts of up to 2 ** 31."""
    mixed = (index + 1) * _MIXER
    mixed = (mixed ^ mixed >> 29) * _MIXER
    return (mixed >> 32) + 1j * (mixed << 32 >> 32)
