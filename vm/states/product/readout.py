"""Reading a product: the parts are independent, so their outcomes and amplitudes are laid side by side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..bits import WORD_BITS
from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..factors.factor import Amplitudes, Wires
from ..kets import Terms
from ..keys import numbers_of, words_for
from .cluster import FREE, Cluster
from .product import Product
from .sieve import LONE

_DRAWS_AT_A_TIME = 1 << 18


def _runs(places: Sequence[int], width: int) -> Iterator[tuple[int, int, int]]:
    """Stretches of bits that stay together and within a word: where each is, where it goes, and its length."""
    targets = [width - 1 - place if place != FREE else FREE for place in reversed(places)]
    start = 0
    for end, target in enumerate([*targets[1:], FREE], 1):
        if target != targets[end - 1] + 1 or not (target % WORD_BITS and end % WORD_BITS):
            if targets[start] != FREE:
                yield start, targets[start], end - start
            start = end


def placed(keys: np.ndarray, places: Sequence[int], width: int) -> np.ndarray:
    """As keys of `width` bits, with their own at `places`, which count from the most significant. FREE ones go."""
    if places == range(width):
        return keys
    moved = np.zeros((len(keys), words_for(width)), np.int64)
    for source, target, count in _runs(places, width):
        bits = keys[:, source // WORD_BITS] >> source % WORD_BITS & (1 << count) - 1
        moved[:, target // WORD_BITS] |= bits << target % WORD_BITS
    return moved


def packed(bits: np.ndarray) -> np.ndarray:
    """Keys from rows of booleans, the first most significant."""
    count, width = bits.shape
    whole = np.zeros((count, words_for(width) * WORD_BITS), np.bool_)
    whole[:, :width] = bits[:, ::-1]
    padded = np.zeros((count, words_for(width), 64), np.bool_)
    padded[:, :, :WORD_BITS] = whole.reshape(count, -1, WORD_BITS)
    return np.packbits(padded.reshape(count, -1), 1, "little").view("<i8")


def _lone_masses(product: Product, wires: Wires) -> tuple[np.ndarray, np.ndarray]:
    """The chances of 0 and of 1, with no rounding error. A wire that is not lone gives 0 for sure."""
    squares = np.square(product.lone[wires])
    zeros, ones = squares[:, 0], (squares[:, 1] + squares[:, 2]) * (product.owners[wires] == LONE)
    is_zero, is_one = ones <= ROUNDING_MASS, (zeros <= ROUNDING_MASS) & (ones > ROUNDING_MASS)
    zeros[is_zero], ones[is_zero], zeros[is_one], ones[is_one] = 1, 0, 0, 1
    return zeros, ones


def _one_bit(place: int, width: int) -> np.ndarray:
    return placed(np.array([[0], [1]]), [place], width)


def _crossed(one: Amplitudes, other: Amplitudes) -> Amplitudes:
    if len(one.values) == 1 and one.values[0] == 1 and not one.keys.any():
        return other
    keys = one.keys[:, None] | other.keys[None]
    return Amplitudes(keys.reshape(-1, keys.shape[2]), np.multiply.outer(one.values, other.values).ravel())


def _rising(keys: np.ndarray) -> np.ndarray | slice:
    if keys.shape[1] > 1:
        return np.lexsort(keys.T)
    return keys[:, 0].argsort() if (keys[1:, 0] < keys[:-1, 0]).any() else slice(None)


def marginal(product: Product, wires: Wires, most: int) -> tuple[np.ndarray, np.ndarray]:
    zeros, ones = _lone_masses(product, wires)
    unsure, width = np.flatnonzero(zeros * ones).tolist(), len(wires)
    if not (most := most >> len(unsure)):
        raise MemoryError("too many outcomes")
    found = Amplitudes(packed(zeros[None] == 0), np.ones(1))
    parts = [Amplitudes(_one_bit(place, width), np.array([zeros[place], ones[place]])) for place in unsure]
    for owner, (places, slots) in product.members(wires).items():
        if owner != LONE:
            keys, probabilities = product.clusters[owner].factor.marginal(slots, most)
            most //= len(keys)
            parts.append(Amplitudes(placed(keys, places, width), probabilities))
    for part in parts:
        found = _crossed(found, part)
    order = _rising(found.keys)
    return numbers_of(found.keys[order]), found.values[order]


def sample(product: Product, wires: Wires, shots: int, random: np.random.Generator) -> np.ndarray:
    members, width = product.members(wires), len(wires)
    parts: list[np.ndarray] = []
    for owner, (places, slots) in members.items():
        if owner != LONE:
            keys = product.clusters[owner].factor.sample(slots, shots, random)
            # A factor may give its shots in order.
            parts.append(placed(keys[random.permutation(shots)] if parts else keys, places, width))
    if LONE in members or not members:
        parts.append(_lone_sample(*_lone_masses(product, wires), shots, random))
    for part in parts[1:]:
        parts[0] = parts[0] | part
    return parts[0]


def _lone_sample(zeros: np.ndarray, ones: np.ndarray, shots: int, random: np.random.Generator) -> np.ndarray:
    unsure = np.flatnonzero(zeros * ones)
    keys = np.repeat(packed(zeros[None] == 0), shots, 0)
    step = max(_DRAWS_AT_A_TIME // max(len(zeros), 1), 1)
    for start in range(0, shots if len(unsure) else 0, step):
        draws = random.random((min(step, shots - start), len(unsure))) < ones[unsure]
        if len(unsure) < len(zeros):
            draws, few = np.zeros((len(draws), len(zeros)), np.bool_), draws
            draws[:, unsure] = few
        keys[start : start + step] |= packed(draws)
    return keys


def _lone_terms(product: Product, floor: float) -> tuple[Amplitudes, list[Amplitudes]]:
    """The one term of the wires that are bits, with the global phase; and the two of each other lone wire."""
    lone, is_lone = product.lone, product.owners == LONE
    zeros, ones = lone[:, 0], lone[:, 1] + 1j * lone[:, 2]
    is_one = is_lone & (zeros**2 <= floor)
    phase = product.phase * np.prod(ones[is_one] / abs(ones[is_one]))
    unsure = np.flatnonzero(is_lone & ~is_one & (abs(ones) ** 2 > floor)).tolist()
    pairs = [Amplitudes(_one_bit(wire, len(lone)), np.array([zeros[wire], ones[wire]])) for wire in unsure]
    return Amplitudes(packed(is_one[None]), np.array([phase])), pairs


def _in_place(cluster: Cluster, amplitudes: Amplitudes, width: int) -> Amplitudes:
    return Amplitudes(placed(amplitudes.keys, cluster.wires.tolist(), width), amplitudes.values)


def largest(product: Product, count: int) -> Terms:
    """The largest terms of a product are products of largest terms."""
    found, parts = _lone_terms(product, ROUNDING_MASS)
    width = len(product.owners)
    present: int | None = 1 << len(parts)
    for cluster in product.clusters.values():
        amplitudes, own = cluster.factor.largest(count)
        parts.append(_in_place(cluster, amplitudes, width))
        present = present and own and present * own
    for part in parts:
        keys, values = _crossed(found, part)
        # Amplitudes that differ only by rounding tie, and the first of them wins.
        fractions, exponents = np.frexp(abs(values))
        best = np.lexsort([*keys.T, -np.ldexp(np.round(fractions * 2**30), exponents)])[:count]
        found = Amplitudes(keys[best], values[best])
    order = _rising(found.keys)
    terms = zip(numbers_of(found.keys[order]).tolist(), found.values[order].tolist(), strict=True)
    purities = [purity for each in product.clusters.values() if (purity := each.factor.purity()) is not None]
    return Terms(width, list(terms), present, math.prod(purities) if purities else None)


def vector(product: Product) -> np.ndarray:
    width = len(product.owners)
    found, parts = _lone_terms(product, 0.0)
    parts += [_in_place(each, each.factor.amplitudes(1 << width), width) for each in product.clusters.values()]
    for part in parts:
        found = _crossed(found, part)
    amplitudes = np.zeros(1 << width, np.complex128)
    amplitudes[found.keys[:, 0]] = found.values
    return amplitudes
