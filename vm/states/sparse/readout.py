"""What can be read from terms without changing them."""

from __future__ import annotations

import numpy as np

from ..bits import WORD_BITS, digest_weight
from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..factors.factor import Amplitudes, Wires
from ..keys import words_for
from .kernels.measuring import LEAST_PROBABILITY
from .kernels.passes import Workers
from .kernels.words import words_of
from .terms import Terms

_TERMS_PER_DRAW_BY_WORD, _FEW_TERMS = 256, 1 << 12
_MIXER = 0x2545F4914F6CDD1D
_FINGERPRINT_DROPPED_BITS = 2
_SAME_RAY_DISTANCE = 1e-12
# A faint amplitude must also match by this share of its size.
_SAME_RAY_SHARE = 1e-6


def _rising(keys: np.ndarray) -> np.ndarray:
    return keys[:, 0].argsort(kind="stable") if keys.shape[1] == 1 else np.lexsort(keys.T)


def _starts(keys: np.ndarray) -> np.ndarray:
    """Of the runs of equal keys."""
    is_new = np.ones(len(keys), np.bool_)
    is_new[1:] = (keys[1:] != keys[:-1]).any(axis=1)
    return is_new.nonzero()[0]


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


def marginal(terms: Terms, wires: Wires, most: int, workers: Workers) -> tuple[np.ndarray, np.ndarray]:
    keys, masses = terms.keys(wires, workers), terms.masses()
    if 1 << len(wires) <= 2 * len(keys):
        present = np.bincount(keys[:, 0]).nonzero()[0]
        keys, masses = present[:, None], _sums_by_number(keys[:, 0], masses)[present]
    else:
        order = _rising(keys)
        keys = keys[order]
        starts = _starts(keys)
        keys, masses = keys[starts], np.add.reduceat(masses[order], starts)
    if masses.min() < ROUNDING_MASS:
        real = _are_real(keys, masses, workers)
        keys, masses = keys[real], masses[real]
    if len(keys) > most:
        raise MemoryError
    return keys, np.maximum(masses / masses.sum(), LEAST_PROBABILITY)


def _sums_by_number(numbers: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """In stretches, since one long sum gathers rounding error."""
    size = int(numbers.max()) + 1
    step = max(8 * size, 1 << 12)
    starts = range(0, len(masses), step)
    return sum((np.bincount(numbers[at : at + step], masses[at : at + step], size) for at in starts), np.zeros(size))


def _drawn_by_word(terms: Terms, uniforms: np.ndarray, workers: Workers) -> np.ndarray:
    """For few draws among many terms: first the word, and then the term in it."""
    masses = np.zeros(words_of(terms.count) + 1)
    for words in terms.chunks():
        workers.crew.poll()
        start = 64 * words.item(0)
        chunk = terms.masses(slice(start, start + 64 * len(words)))
        masses[words + 1] = np.add.reduceat(chunk, 64 * words - start)
    totals = masses.cumsum()
    draws = uniforms * totals[-1]
    words = totals[1:-1].searchsorted(draws, "right")
    candidates = np.minimum(64 * words[:, None] + np.arange(64), terms.count - 1)
    passed = terms.masses(candidates.ravel()).reshape(-1, 64)[:, :-1].cumsum(axis=1) <= (draws - totals[words])[:, None]
    return np.minimum(64 * words + passed.sum(axis=1), terms.count - 1)


def sample(terms: Terms, wires: Wires, shots: int, random: np.random.Generator, workers: Workers) -> np.ndarray:
    uniforms = random.random(shots)
    if terms.count > _TERMS_PER_DRAW_BY_WORD * shots + _FEW_TERMS:
        return terms.keys_at(_drawn_by_word(terms, uniforms, workers), wires, workers)
    totals = terms.masses()
    totals.cumsum(out=totals)
    return terms.keys_at(totals[:-1].searchsorted(uniforms * totals[-1], "right"), wires, workers)


def bytes_to_sample(count: int, wires: int, shots: int) -> int:
    listed = min(count, _TERMS_PER_DRAW_BY_WORD * shots)
    return count // 4 + 8 * listed + 8 * words_for(wires) * min(count, 64 * shots)


def real_terms(terms: Terms, most: int, workers: Workers) -> np.ndarray | slice:
    """Those that are more than rounding error. It raises MemoryError if there are more than `most`."""
    masses = terms.masses()
    plain = np.count_nonzero(masses >= ROUNDING_MASS)
    if plain > most:
        raise MemoryError
    if plain == len(masses):
        return slice(None)
    keys = terms.keys(np.arange(terms.width), workers)
    order = _rising(keys)
    real = order[_are_real(keys[order], masses[order], workers)]
    if len(real) > most:
        raise MemoryError
    return real


def amplitudes(terms: Terms, most: int, workers: Workers) -> Amplitudes:
    real = real_terms(terms, most, workers)
    return Amplitudes(terms.keys(np.arange(terms.width), workers)[real], terms.amplitudes(real))


def largest(terms: Terms, count: int, workers: Workers) -> tuple[Amplitudes, int]:
    real = np.arange(terms.count)[real_terms(terms, terms.count, workers)]
    chosen = real if len(real) <= count else real[np.argpartition(-terms.masses()[real], count)[:count]]
    return Amplitudes(terms.keys_at(chosen, np.arange(terms.width), workers), terms.amplitudes(chosen)), len(real)


def fingerprint(terms: Terms, workers: Workers) -> bytes:
    total, wires = 0j, np.arange(terms.width)
    for words in terms.chunks():
        mixed, *rest = terms.keys(wires, workers, words).T
        for word in rest:
            mixed = (mixed ^ mixed >> 29) * _MIXER + word
        start = 64 * words.item(0)
        total += (digest_weight(mixed) * terms.amplitudes(slice(start, start + len(mixed)))).sum()
    return b"%d" % round(abs(total) / 2**_FINGERPRINT_DROPPED_BITS)


def same_ray(one: Terms, other: Terms, workers: Workers) -> bool:
    (keys, values), (other_keys, other_values) = (amplitudes(each, each.count, workers) for each in (one, other))
    if keys.shape != other_keys.shape:
        return False
    if not (keys == other_keys).all():
        order, other_order = _rising(keys), _rising(other_keys)
        if not (keys[order] == other_keys[other_order]).all():
            return False
        values, other_values = values[order], other_values[other_order]
    overlap = (other_values.conj() * values).sum()
    if abs(overlap) < 0.99:
        return False
    gaps = abs(values - other_values * (overlap / abs(overlap)))
    return bool((gaps * gaps).sum() <= _SAME_RAY_DISTANCE**2 and (gaps <= _SAME_RAY_SHARE * abs(values)).all())
