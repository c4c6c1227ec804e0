"""Passes over φ, whose amplitudes are pairs of reals. An index has a bit for each magic column."""

from __future__ import annotations

import math

from ....jit.dialect import Array, copy_words, inlined, leading_zeros, portable, trailing_zeros
from .layout import TURN
from .paulis import Short, parity, short_at

_COSINES, _SINES = (1, 0, -1, 0), (0, 1, 0, -1)
# Sums are taken in blocks, to keep their rounding error small.
_BLOCK = 1 << 12
# So many neighbouring reals go into a tile together.
RUN = 128


@inlined
def unit(power: int) -> complex:
    return complex(_COSINES[power & 3], _SINES[power & 3])


@inlined
def radians(angle: int) -> float:
    return angle * (math.tau / TURN)


@inlined
def amplitude(reals: Array, index: int) -> complex:
    return complex(reals[2 * index], reals[2 * index + 1])


@inlined
def put_amplitude(reals: Array, index: int, value: complex) -> None:
    reals[2 * index], reals[2 * index + 1] = value.real, value.imag


@inlined
def mass_of(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inlined
def top_bit(mask: int) -> int:
    return 1 << 63 - leading_zeros(mask)


@inlined
def with_gap(number: int, bit: int) -> int:
    """A 0 is put in at this power of two."""
    return number + (number & -bit)


@inlined
def sign_of(word: int) -> float:
    return 1.0 - 2 * parity(word)


@inlined
def on_reals(generator: Short) -> tuple[int, int, int]:
    """The same string on the index of a real, where i is XZ on the lowest bit: its X, its Z and its sign."""
    return 2 * generator[0] | generator[2] & 1, 2 * generator[1] | generator[2] & 1, 1 - (generator[2] & 2)


@portable
def rotate(reals: Array, flips: int, signs: int, angle: int, pairs: int) -> None:
    """Multiplies by cos + sin · X^flips · Z^signs, which turns pairs of reals."""
    cosine, sine, gap = math.cos(radians(angle)), math.sin(radians(angle)), top_bit(flips)
    for pair in range(pairs):
        one = with_gap(pair, gap)
        other = one ^ flips
        signed = sine * sign_of(signs & other)
        reals[one], reals[other] = (
            cosine * reals[one] + signed * reals[other],
            cosine * reals[other] - signed * reals[one],
        )


@portable
def rotate_tiles(reals: Array, steps: Array, pivots: int, orders: Array, tile: Array, first: int, last: int) -> None:
    """Does several rotations on each of a range of tiles. A tile is runs of reals that differ by sums of the `steps`.

    Each tile has one run with no bit of `pivots`. An order is flips and signs within a tile, an angle, and all signs.
    """
    for number in range(first, last):
        start, gaps = number * RUN, pivots
        while gaps:
            start, gaps = with_gap(start, gaps & -gaps), gaps & gaps - 1
        _move_runs(reals, start, steps, tile, False)
        for at in range(0, len(orders), 4):
            angle = orders[at + 2] * (1 - 2 * parity(orders[at + 3] & start))
            rotate(tile, orders[at], orders[at + 1], angle, len(tile) // 2)
        _move_runs(reals, start, steps, tile, True)


@portable
def _move_runs(reals: Array, start: int, steps: Array, tile: Array, is_back: bool) -> None:
    for visit in range(1 << len(steps)):
        if visit:
            start ^= steps[trailing_zeros(visit)]
        if is_back:
            copy_words(reals, start, tile, (visit ^ visit >> 1) * RUN, RUN)
        else:
            copy_words(tile, (visit ^ visit >> 1) * RUN, reals, start, RUN)


@portable
def rotate_jointly(reals: Array, magic: int, shorts: Array, movers: int, count: int, pivots: int, angle: int) -> None:
    """A rotation of several rows, of which the first `movers` have independent X halves, and the rest have none.

    Their space meets each orbit of the movers in one line at most. Each orbit has one index with no bit of `pivots`.
    """
    gain = complex(-2 * math.pow(math.sin(radians(angle) / 2), 2), math.sin(radians(angle))) / (1 << movers)
    start = 0
    while start < 1 << magic:
        misses = 0
        for number in range(movers, count):
            misses |= parity(shorts[3 * number + 1] & start) ^ shorts[3 * number + 2] >> 1
        if not misses:
            index, power, overlap, block = start, 0, 0j, 0j
            for visit in range(1, (1 << movers) + 1):
                block += amplitude(reals, index) * unit(-power)
                if not visit % _BLOCK:
                    overlap, block = overlap + block, 0j
                index, power = _walk(shorts, visit, movers, index, power)
            index, power, overlap = start, 0, (overlap + block) * gain
            for visit in range(1, (1 << movers) + 1):
                put_amplitude(reals, index, amplitude(reals, index) + overlap * unit(power))
                index, power = _walk(shorts, visit, movers, index, power)
        start = (start | pivots) + 1 & ~pivots


@inlined
def _walk(shorts: Array, visit: int, movers: int, index: int, power: int) -> tuple[int, int]:
    """One step of a Gray code. What follows the last visit is not used."""
    x, z, own = short_at(shorts, min(trailing_zeros(visit), max(movers - 1, 0)))
    return index ^ x, power + own + 2 * parity(z & index)


@inlined
def _halves(reals: Array, pair: int, gap: int, short: Short, factor: complex) -> tuple[complex, complex]:
    """What a pair of amplitudes has in the string's two eigenspaces; times √2 unless the string is diagonal."""
    index = with_gap(pair, gap)
    if short[0]:
        other = index ^ short[0]
        moved = amplitude(reals, other) * factor * sign_of(short[1] & other)
        return amplitude(reals, index) + moved, amplitude(reals, index) - moved
    index ^= gap * (parity(short[1] & index) ^ short[2] >> 1)
    return amplitude(reals, index), amplitude(reals, index ^ gap)


@inlined
def pivot_bit(short: Short) -> int:
    """The bit of an index that `project` takes away."""
    return top_bit(short[0] if short[0] else short[1])


@portable
def masses_of(reals: Array, magic: int, short: Short) -> tuple[float, float]:
    """Of the eigenvalues +1 and -1."""
    gap, factor, pairs = pivot_bit(short), unit(short[2]), 1 << magic - 1
    plus, minus = 0.0, 0.0
    for first in range(0, pairs, _BLOCK):
        block_plus, block_minus = 0.0, 0.0
        for pair in range(first, min(first + _BLOCK, pairs)):
            one, other = _halves(reals, pair, gap, short, factor)
            block_plus, block_minus = block_plus + mass_of(one), block_minus + mass_of(other)
        plus, minus = plus + block_plus, minus + block_minus
    return (plus / 2, minus / 2) if short[0] else (plus, minus)


@portable
def project(reals: Array, magic: int, short: Short, mass: float) -> None:
    """Keeps the part where the string is +1, which has this mass, in the first half."""
    gap, factor, gain = pivot_bit(short), unit(short[2]), 1 / math.sqrt(2 * mass if short[0] else mass)
    for pair in range(1 << magic - 1):
        put_amplitude(reals, pair, _halves(reals, pair, gap, short, factor)[0] * gain)


@portable
def add_masses(reals: Array, magic: int, changes: Array, masses: Array) -> None:
    """Sums by a linear function of the index. `changes` has its values for 1, 11, 111 and so on, in binary."""
    outcome = 0
    for index in range(1 << magic):
        masses[outcome] += mass_of(amplitude(reals, index))
        outcome ^= changes[trailing_zeros(index + 1)]


@portable
def pick_indices(reals: Array, magic: int, uniforms: Array, least_mass: float, picks: Array) -> None:
    """Draws an index for each of the rising uniforms. A mass up to `least_mass` is never drawn."""
    shot, total, last = 0, 0.0, 0
    for index in range(1 << magic):
        mass = mass_of(amplitude(reals, index))
        if mass > least_mass:
            total, last = total + mass, index
            while shot < len(picks) and uniforms[shot] < total:
                picks[shot] = index
                shot += 1
    for rest in range(shot, len(picks)):
        picks[rest] = last
