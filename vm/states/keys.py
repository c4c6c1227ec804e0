"""Keys: outcomes or basis states of any width, as an int64 array with a row for each.

A row's words have `WORD_BITS` bits each, and its first word is the least significant.
"""

from __future__ import annotations

import numpy as np

from .bits import WORD_BITS

_WORD = (1 << WORD_BITS) - 1


def words_for(bits: int) -> int:
    return max(-(-bits // WORD_BITS), 1)


def keys_of(numbers: np.ndarray, bits: int) -> np.ndarray:
    """From an array of `bits.outcome_type`."""
    if bits <= WORD_BITS:
        return np.ascontiguousarray(numbers, np.int64).reshape(-1, 1)
    numbers = numbers.astype(object, copy=False)
    return np.stack([(numbers >> low & _WORD).astype(np.int64) for low in range(0, bits, WORD_BITS)], axis=1)


def numbers_of(keys: np.ndarray) -> np.ndarray:
    """As an array of `bits.outcome_type`."""
    if keys.shape[1] == 1:
        return keys[:, 0]
    return np.sum([column.astype(object) << WORD_BITS * place for place, column in enumerate(keys.T)], axis=0)
