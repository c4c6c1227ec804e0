"""Moving the bits of basis indices about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

_MIXER = 0x5851F42D4C957F2D


def bits_of(mask: int) -> list[int]:
    """The positions of the ones, rising."""
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def deposit(number: int, mask: int) -> int:
    """The low bits of `number`, spread over the ones of `mask`."""
    return sum((number >> place & 1) << bit for place, bit in enumerate(bits_of(mask)))


def _runs(bits: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """For each stretch of consecutive `bits`: its place in the list, its first bit, and a mask of its length."""
    start = 0
    for place in range(1, len(bits) + 1):
        if place == len(bits) or bits[place] != bits[place - 1] + 1:
            yield start, bits[start], (1 << (place - start)) - 1
            start = place


def scatter(numbers: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    """Bit `i` of each number, moved to `bits[i]`."""
    result = np.zeros(numbers.shape, np.int64)
    for place, bit, ones in _runs(bits):
        result |= (numbers >> place & ones) << bit
    return result


def gather(numbers: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    """Bit `bits[i]` of each number, moved to `i`."""
    result = np.zeros(numbers.shape, np.int64)
    for place, bit, ones in _runs(bits):
        result |= (numbers >> bit & ones) << place
    return result


def digest_weight(index: Any) -> Any:
    """For an int64 index or an array of them, a complex number that looks random, with parts of up to 2 ** 31."""
    mixed = (index + 1) * _MIXER
    mixed = (mixed ^ mixed >> 29) * _MIXER
    return (mixed >> 32) + 1j * (mixed << 32 >> 32)
