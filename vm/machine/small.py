"""Kernels for small registers, which live inside the machine and are always in double precision."""

from __future__ import annotations

import math

from ..quantum import records
from . import layout as at
from .portable import Array, Arrays, portable, random_word, reals, words

_PER_WORD = 2.0**-53


@portable
def apply_row(amplitudes: Array, base: int, size: int, rows: Array, row: int, matrices: Array, matrix: int) -> None:
    kind = rows[row + records.KIND]
    controls = rows[row + records.CONTROLS]
    one = 0 if kind == records.PHASE else 1 << rows[row + records.TARGET]
    zero = 1 << rows[row + records.OTHER] if kind == records.SWAP else 0
    ar, ai, br, bi = matrices[matrix], matrices[matrix + 1], matrices[matrix + 2], matrices[matrix + 3]
    cr, ci, dr, di = matrices[matrix + 4], matrices[matrix + 5], matrices[matrix + 6], matrices[matrix + 7]
    exchanges = kind == records.SWAP or (
        br == 1.0 and cr == 1.0 and ar == 0.0 and ai == 0.0 and bi == 0.0 and ci == 0.0
    )
    fixed = controls | one | zero
    index = 0
    while index < size:
        low = base + 2 * (index | controls | zero)
        high = base + 2 * (index | controls | one)
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        if exchanges:
            amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1] = yr, yi, xr, xi
        elif xr != 0.0 or xi != 0.0 or yr != 0.0 or yi != 0.0:
            # A phase has `low == high` and no other entry than the first, so `low` is written last.
            amplitudes[high] = (cr * xr - ci * xi) + (dr * yr - di * yi)
            amplitudes[high + 1] = (cr * xi + ci * xr) + (dr * yi + di * yr)
            amplitudes[low] = (ar * xr - ai * xi) + (br * yr - bi * yi)
            amplitudes[low + 1] = (ar * xi + ai * xr) + (br * yi + bi * yr)
        index = ((index | fixed) + 1) & ~fixed


@portable
def uniform(arrays: Arrays) -> float:
    """The draw for the measurement at hand. It depends on the seed and the measurement's number alone."""
    state = words(arrays, at.STATE)
    return (random_word(state[at.RANDOM], state[at.MEASUREMENTS]) >> 10) * _PER_WORD


@portable
def measure(arrays: Arrays, base: int, size: int, mask: int) -> int:
    """Collapses the masked bits and gives them. If the choice is Python's, gives NOTHING and leaves the MASSES."""
    state = words(arrays, at.STATE)
    amplitudes = reals(arrays, at.AMPLITUDES)
    masses = reals(arrays, at.MASSES)
    total = 0.0
    possible = 0
    chosen = outcome = 0
    while outcome < size:
        mass = 0.0
        rest = 0
        while rest < size:
            place = base + 2 * (outcome | rest)
            mass += amplitudes[place] * amplitudes[place] + amplitudes[place + 1] * amplitudes[place + 1]
            rest = ((rest | mask) + 1) & ~mask
        if mass > at.NOISE:
            total += mass
            possible += 1
            chosen = outcome
        else:
            mass = 0.0
        masses[outcome] = mass
        outcome = (outcome - mask) & mask
        if outcome == 0:
            break

    if possible > 1:
        if state[at.CHOICE] != at.NOTHING:
            chosen = state[at.CHOICE] & mask
        elif state[at.ASKING]:
            return at.NOTHING
        else:
            left = uniform(arrays) * total
            while outcome != chosen and left >= masses[outcome]:
                left -= masses[outcome]
                outcome = (outcome - mask) & mask
            chosen = outcome
        reals(arrays, at.STATE)[at.PROBABILITY] *= masses[chosen] / total
    state[at.CHOICE] = at.NOTHING

    scale = 1.0 / math.sqrt(masses[chosen])
    for index in range(size):
        factor = scale if index & mask == chosen else 0.0
        amplitudes[base + 2 * index] *= factor
        amplitudes[base + 2 * index + 1] *= factor
    return chosen
