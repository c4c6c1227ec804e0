"""Kernels for small registers, which live inside the machine and are always in double precision."""

from __future__ import annotations

import math

from ...jit.dialect import Array, Arrays, inlined, random_word, reals, words
from . import layout as at

_PER_WORD = 2.0**-53
_DRIFT = 1e-15


@inlined
def exchange(amplitudes: Array, base: int, size: int, controls: int, zero: int, one: int) -> None:
    """Where the controls are set, swaps the amplitude that has the bit `zero` with the one that has the bit `one`."""
    fixed = controls | one | zero
    index = 0
    while index < size:
        low = base + 2 * (index | controls | zero)
        high = base + 2 * (index | controls | one)
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1] = yr, yi, xr, xi
        index = ((index | fixed) + 1) & ~fixed


@inlined
def multiply(amplitudes: Array, base: int, size: int, controls: int, bit: int, matrices: Array, matrix: int) -> None:
    ar, ai, br, bi = matrices[matrix], matrices[matrix + 1], matrices[matrix + 2], matrices[matrix + 3]
    cr, ci, dr, di = matrices[matrix + 4], matrices[matrix + 5], matrices[matrix + 6], matrices[matrix + 7]
    fixed = controls | bit
    index = 0
    while index < size:
        low = base + 2 * (index | controls)
        high = low + 2 * bit
        xr, xi, yr, yi = amplitudes[low], amplitudes[low + 1], amplitudes[high], amplitudes[high + 1]
        # A phase has no bit and no other entry than the first, so `low` is written last.
        amplitudes[high] = (cr * xr - ci * xi) + (dr * yr - di * yi)
        amplitudes[high + 1] = (cr * xi + ci * xr) + (dr * yi + di * yr)
        amplitudes[low] = (ar * xr - ai * xi) + (br * yr - bi * yi)
        amplitudes[low + 1] = (ar * xi + ai * xr) + (br * yi + bi * yr)
        index = ((index | fixed) + 1) & ~fixed


@inlined
def uniform(arrays: Arrays) -> float:
    """The draw for the measurement at hand. It depends on the seed and the measurement's number alone."""
    state = words(arrays, at.STATE)
    return (random_word(state[at.RANDOM], state[at.MEASUREMENTS]) >> 10) * _PER_WORD


@inlined
def measure(arrays: Arrays, base: int, size: int, mask: int) -> int:
    """Collapses the masked bits and gives them. If the choice is Python's, gives NOTHING and leaves the MASSES."""
    state = words(arrays, at.STATE)
    amplitudes = reals(arrays, at.AMPLITUDES)
    masses = reals(arrays, at.MASSES)
    total = noise = 0.0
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
            noise += mass
            mass = 0.0
        masses[outcome] = mass
        outcome = (outcome - mask) & mask
        if outcome == 0:
            break

    if possible > 1:
        if state[at.CHOICE] != at.NOTHING and masses[state[at.CHOICE] & mask] > 0.0:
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

    # A certain outcome leaves the state as it is, unless rounding has crept in.
    if possible == 1 and noise == 0.0 and abs(total - 1.0) < _DRIFT:
        return chosen
    scale = 1.0 / math.sqrt(masses[chosen])
    for index in range(size):
        factor = scale if index & mask == chosen else 0.0
        amplitudes[base + 2 * index] *= factor
        amplitudes[base + 2 * index + 1] *= factor
    return chosen
