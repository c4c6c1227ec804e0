"""What can be read from terms without changing them."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager

import numpy as np

from ...resources.budget import Budget
from ..bits import WORD_BITS
from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..factors.factor import Amplitudes, Wires
from ..keys import words_for
from .kernels.keys import digest_terms
from .kernels.measuring import LEAST_PROBABILITY
from .kernels.passes import Workers
from .kernels.words import words_of
from .terms import Terms, empty

_TERMS_PER_DRAW_BY_WORD, _FEW_TERMS = 256, 1 << 12
_FINGERPRINT_DROPPED_BITS = 2
_SAME_RAY_DISTANCE = 1e-12
# A faint amplitude must also match by this share of its size.
_SAME_RAY_SHARE = 1e-6


def _rising(keys: np.ndarray, bits: int) -> np.ndarray:
    if bits <= 16:
        return keys[:, 0].astype(np.uint16).argsort(kind="stable")  # by radix
    return keys[:, 0].argsort() if bits <= WORD_BITS else np.lexsort(keys.T)


def _summed(keys: np.ndarray, masses: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys, rising, and the mass of each."""
    order = _rising(keys, bits)
    keys, is_new = keys.take(order, axis=0), np.empty(len(keys), np.bool_)
    is_new[0] = True
    (keys[1:] != keys[:-1]).any(axis=1, out=is_new[1:])
    (starts,) = is_new.nonzero()
    return keys.take(starts, axis=0), np.add.reduceat(masses[order], starts)


def _room(budget: Budget, count: int, bits: int, copies: int) -> AbstractContextManager[None]:
    """For so many arrays of keys and of amplitudes."""
    return budget.room_for(copies * count * (8 * words_for(bits) + 16), what="reading a sparse state")


def _are_real(keys: np.ndarray, masses: np.ndarray, workers: Workers) -> np.ndarray:
    """Which of these rising keys a measurement could give: each bit, given those before it, is no rounding error."""
    real, before = np.ones(len(keys), np.bool_), np.full(len(keys), masses.sum())
    is_new = np.zeros(len(keys), np.bool_)
    is_new[0] = True
    for word in keys.T[::-1]:
        changes = word[1:] ^ word[:-1]
        changed = int(np.bitwise_or.reduce(changes))
        for bit in reversed(range(WORD_BITS)):
            if changed >> bit & 1:
                workers.crew.poll()
                is_new[1:] |= changes >> bit != 0
                now = np.add.reduceat(masses, is_new.nonzero()[0])[is_new.cumsum() - 1]
                real &= now >= ROUNDING_MASS * before
                before = now
    return real


def marginal(terms: Terms, wires: Wires, most: int, workers: Workers, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
    pieces, listed = [], 0
    for words, span in terms.chunks(workers):
        keys, masses = _summed(terms.keys(wires, workers, words), terms.masses(span), len(wires))
        if len(keys) > most and np.count_nonzero(masses >= ROUNDING_MASS) > most:
            raise MemoryError
        pieces.append((keys, masses))
        listed += len(keys)
        _room(budget, listed, len(wires), 3)
    if len(pieces) > 1:
        keys, masses = map(np.concatenate, zip(*pieces, strict=True))
        keys, masses = _summed(keys, masses, len(wires))
    if masses.min() < ROUNDING_MASS:
        real = _are_real(keys, masses, workers)
        keys, masses = keys[real], masses[real]
    if len(keys) > most:
        raise MemoryError
    return keys, np.maximum(masses / masses.sum(), LEAST_PROBABILITY)


def _drawn_by_word(terms: Terms, uniforms: np.ndarray, workers: Workers) -> np.ndarray:
    """For few draws among many terms: first the word, and then the term in it."""
    masses = np.zeros(words_of(terms.count) + 1)
    for words, span in terms.chunks(workers):
        masses[words + 1] = np.add.reduceat(terms.masses(span), 64 * words - span.start)
    totals = masses.cumsum()
    draws = uniforms * totals[-1]
    words = totals[1:-1].searchsorted(draws, "right")
    candidates = np.minimum(64 * words[:, None] + np.arange(64), terms.count - 1)
    passed = terms.masses(candidates.ravel()).reshape(-1, 64)[:, :-1].cumsum(axis=1) <= (draws - totals[words])[:, None]
    return np.minimum(64 * words + passed.sum(axis=1), terms.count - 1)


def sample(terms: Terms, wires: Wires, uniforms: np.ndarray, workers: Workers, budget: Budget) -> np.ndarray:
    by_word = terms.count > _TERMS_PER_DRAW_BY_WORD * len(uniforms) + _FEW_TERMS
    with _room(budget, terms.count // 64 + 64 * len(uniforms) if by_word else terms.count, len(wires), 1):
        if by_word:
            return terms.keys_at(_drawn_by_word(terms, uniforms, workers), wires, workers)
        totals = terms.masses().cumsum()
        return terms.keys_at(totals[:-1].searchsorted(uniforms * totals[-1], "right"), wires, workers)


def _real_terms(terms: Terms, most: int, workers: Workers, budget: Budget) -> np.ndarray | slice:
    """Those that are more than rounding error. It raises MemoryError if there are more than `most`."""
    plain = sum([np.count_nonzero(terms.masses(span) >= ROUNDING_MASS) for _, span in terms.chunks(workers)])
    if plain > most:
        raise MemoryError
    if plain == terms.count:
        return slice(None)
    _room(budget, terms.count, terms.width, 3)
    keys = terms.keys(np.arange(terms.width), workers)
    order = _rising(keys, terms.width)
    real = order[_are_real(keys[order], terms.masses(order), workers)]
    if len(real) > most:
        raise MemoryError
    return real


def amplitudes(terms: Terms, most: int, workers: Workers, budget: Budget) -> Amplitudes:
    real = _real_terms(terms, most, workers, budget)
    return Amplitudes(terms.keys(np.arange(terms.width), workers)[real], terms.amplitudes(real))


def largest(terms: Terms, count: int, workers: Workers, budget: Budget) -> tuple[Amplitudes, int]:
    with _room(budget, terms.count, 1, 1):
        real = np.arange(terms.count)[_real_terms(terms, terms.count, workers, budget)]
        chosen = real if len(real) <= count else real[np.argpartition(-terms.masses()[real], count)[:count]]
    return Amplitudes(terms.keys_at(chosen, np.arange(terms.width), workers), terms.amplitudes(chosen)), len(real)


def fingerprint(terms: Terms, workers: Workers) -> bytes:
    total, order = np.zeros(2), (workers, terms.count * 4 * words_for(terms.width) + terms.width)
    wires, blocks = np.arange(terms.width), empty(128)
    digest_terms(order, terms.head, terms.columns, terms.values, wires, blocks, total, 0, words_of(terms.count))
    return b"%d" % round(math.hypot(*total.tolist()) / 2**_FINGERPRINT_DROPPED_BITS)


def same_ray(one: Terms, other: Terms, workers: Workers, budget: Budget) -> bool:
    _room(budget, one.count + other.count, one.width, 3)
    keys, values = amplitudes(one, one.count, workers, budget)
    other_keys, other_values = amplitudes(other, other.count, workers, budget)
    if keys.shape != other_keys.shape:
        return False
    if not (keys == other_keys).all():
        order, other_order = _rising(keys, one.width), _rising(other_keys, one.width)
        if not (keys[order] == other_keys[other_order]).all():
            return False
        values, other_values = values[order], other_values[other_order]
    overlap = (other_values.conj() * values).sum()
    if abs(overlap) < 0.99:
        return False
    gaps = abs(values - other_values * (overlap / abs(overlap)))
    return bool((gaps * gaps).sum() <= _SAME_RAY_DISTANCE**2 and (gaps <= _SAME_RAY_SHARE * abs(values)).all())
