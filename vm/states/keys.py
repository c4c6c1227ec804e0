"""Keys: outcomes or basis states of any width, as an int64 array with a row for each.

A row's words have `WORD_BITS` bits each, and its first word is the least significant.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .bits import WORD_BITS, bytes_of, from_bytes, gather, rearranged, scatter

_WORD = (1 << WORD_BITS) - 1
_SPARE_BITS = 64 - WORD_BITS
_ALWAYS_ZERO = 63
_FEW_ROWS = _FEW_BITS = 4
# To shift runs of bits, or look them up, is quicker than to unpack them only for this many rows.
_MANY_ROWS = 1 << 13


def words_for(bits: int) -> int:
    return max(-(-bits // WORD_BITS), 1)


def key_of(number: int, bits: int) -> np.ndarray:
    return np.array([number >> WORD_BITS * word & _WORD for word in range(words_for(bits))], np.int64)


def number_of(key: np.ndarray) -> int:
    return sum([word << WORD_BITS * place for place, word in enumerate(key.tolist())])


def keys_of(numbers: np.ndarray, bits: int) -> np.ndarray:
    """From an array of `bits.outcome_type`."""
    if bits <= WORD_BITS:
        return np.ascontiguousarray(numbers, np.int64).reshape(-1, 1)
    if 0 < len(numbers) <= _FEW_ROWS:
        return np.array([key_of(number, bits) for number in numbers.tolist()])
    words = words_for(bits)
    sources = np.full(64 * words, 64 * words - 1)
    sources[_stored(np.arange(WORD_BITS * words))] = np.arange(WORD_BITS * words)
    return rearranged(bytes_of(numbers, 8 * words), sources).view(np.int64)


def numbers_of(keys: np.ndarray) -> np.ndarray:
    """As an array of `bits.outcome_type`."""
    if keys.shape[1] == 1:
        return keys[:, 0]
    if len(keys) <= _FEW_ROWS:
        return np.array(list(map(number_of, keys)), object)
    return gathered(keys, np.arange(WORD_BITS * keys.shape[1]))


def gathered(keys: np.ndarray, bits: Sequence[int] | np.ndarray) -> np.ndarray:
    """As `bits.gather`, but from keys."""
    if keys.shape[1] == 1:
        bits = bits.tolist() if isinstance(bits, np.ndarray) else list(bits)
        if bits and bits == list(range(bits[0], bits[0] + len(bits))):
            return keys[:, 0] >> bits[0] & (1 << len(bits)) - 1
        if len(keys) > _MANY_ROWS or len(bits) <= _FEW_BITS:
            return gather(keys[:, 0], bits)
    sources = _stored(np.asarray(bits, np.int64))
    if len(bits) > WORD_BITS:
        return from_bytes(rearranged(keys, sources))
    return rearranged(keys, np.append(sources, [_ALWAYS_ZERO] * (64 - len(bits)))).view(np.int64)[:, 0]


def scattered(keys: np.ndarray, bits: Sequence[int], width: int) -> np.ndarray:
    """As `bits.scatter`, from keys to keys of `width` bits."""
    if width <= WORD_BITS:
        return scatter(keys, bits)
    sources = np.full(64 * words_for(width), _ALWAYS_ZERO)
    sources[_stored(np.asarray(bits, np.int64))] = _stored(np.arange(len(bits)))
    return rearranged(keys, sources).view(np.int64)


def _stored(bits: np.ndarray) -> np.ndarray:
    """The places of a key's bits among those of its bytes."""
    return bits + bits // WORD_BITS * _SPARE_BITS
