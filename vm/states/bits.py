"""Moving the bits of basis indices about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..jit.dialect import inlined

WORD_BITS = 62
_MIXER = 0x5851F42D4C957F2D


def bits_of(mask: int) -> list[int]:
    """The positions of the ones, rising."""
    return list(_remembered_bits(mask) if mask.bit_length() <= WORD_BITS else _bits(mask))


def _bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


_remembered_bits = lru_cache(1 << 10)(_bits)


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


def _moved(numbers: np.ndarray, width: int, runs: Iterable[tuple[int, int, int]]) -> np.ndarray:
    """For each run, the bits of its mask go from its first position to its second."""
    kind = outcome_type(width)
    if kind is object or numbers.dtype == object:
        numbers = numbers.astype(object)
    result = np.zeros(numbers.shape, object if numbers.dtype == object else np.int64)
    for source, target, ones in runs:
        result |= (numbers >> source & ones) << target
    return result.astype(kind, copy=False)


def scatter(numbers: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    """Bit `i` of each number, moved to `bits[i]`."""
    return _moved(numbers, max(bits, default=0) + 1, _runs(bits))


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
