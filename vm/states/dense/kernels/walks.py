"""Walks: how kernels step through a map that is linear over XOR, such as that from an index to an address."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from operator import xor

import numpy as np

from ....jit.dialect import portable
from .simd import lowest

# Kernels fetch this many units ahead of where they work, and so walk a little past the end.
AHEAD = 48
_BEYOND = (0,) * (AHEAD.bit_length() + 1)


def walk(images: Iterable[int]) -> np.ndarray:
    """The map with these images of the single bits. Entry `lowest(n + 1)` turns the image of n into that of n + 1."""
    return np.array([*accumulate(images, xor), *_BEYOND], np.int64)


@portable
def image(steps: np.ndarray, number: int) -> int:
    result = 0
    changes = number ^ number >> 1
    while changes:
        result ^= steps[lowest(changes)]
        changes &= changes - 1
    return result
