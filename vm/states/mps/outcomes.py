"""Listing the outcomes of some wires, by a depth-first walk from the first of their sites to the last.

The walk carries a matrix V whose V†V is the state of the bond, given the bits so far. Masses are thus sums of squares,
in which rounding error is squared too.
"""

from __future__ import annotations

import math

import numpy as np

from ...jit.dialect import Array, portable, random_word
from ...jit.routines import Routine
from ..bits import WORD_BITS
from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..keys import words_for
from ..rounding import are_real
from ..state import Context
from .chain import Chain, new_regions
from .kernels.algebra import NOISE_MASS, mass_of, multiply, product_work, reverse_axes, scale, split, split_work
from .layout import (
    CENTRE,
    FINISHED,
    ITEM_BYTES,
    KERNELS,
    LARGEST_BOND,
    LEFT,
    LENGTH,
    MATRIX,
    PAUSED,
    POLL_WORK,
    PRODUCT,
    REGION_COUNT,
    RIGHT,
    START,
    TOO_MANY,
    WEIGHTS,
)

# A level is a wanted site. It has a bit in the key, the rows and the place of its V, and the next bit to try.
_SITE, _SHIFT, _ROWS, _AT, _NEXT_BIT = range(5)
_LEVEL, _FOUND, _PROBES, _DRAWS = range(4)

# First come random descents. With at most `most` outcomes, one of them ends below 1 / (4 most) with a chance under
# 1/4. So if all of these do, there are more, but for a chance that is less than rounding error.
_PROBE_COUNT, _PROBE_MARGIN = 34, 4
_FIRST_CAPACITY = 256
_SURE_MASS = 1e-24


@portable
def _cross(sites: Array, tensors: Array, regions: Array, site: int, goal: int, rows: int) -> tuple[int, float]:
    """Carries V, in PRODUCT, over the unwanted sites from `site` to `goal`. Gives its rows, and the work."""
    carried, work = regions[PRODUCT], 0.0
    if sites[goal, LEFT] == 1 and (site < goal or rows > 1):
        carried[0] = 1
        return 1, work
    while True:
        bond = sites[site, LEFT]
        if rows > bond:
            reverse_axes(regions[MATRIX], carried, rows, 1, bond, bond)
            rank, _ = split(regions, bond, rows, NOISE_MASS, 0.0)
            reverse_axes(carried, regions[WEIGHTS], bond, 1, rank, bond)
            work += split_work(float(bond), float(rows), float(rank))
            rows = rank
        if site == goal:
            return rows, work
        columns = 2 * sites[site, RIGHT]
        scale(regions[MATRIX], carried, rows * bond, 1.0)
        multiply(carried, regions[MATRIX], tensors[sites[site, START] :], rows, bond, columns, columns)
        work += product_work(float(rows), float(bond), float(columns))
        site, rows = site + 1, 2 * rows


@portable
def _walk(
    sites: Array,
    tensors: Array,
    regions: Array,
    levels: Array,
    stack: Array,
    norms: Array,
    state: Array,
    most: int,
    keys: Array,
    values: Array,
    pause: float,
) -> int:
    """Each V on the stack is normalised. A value is an amplitude if all sites are wanted, and else has that size."""
    level, work, carried = state[_LEVEL], 0.0, regions[PRODUCT]
    while level >= 0:
        state[_LEVEL] = level
        if work > pause or state[_FOUND] == len(values):
            return PAUSED
        site, rows, bit = levels[level, _SITE], levels[level, _ROWS], levels[level, _NEXT_BIT]
        if bit == 2:
            level -= 1
            if state[_PROBES]:
                state[_PROBES], level, levels[0, _NEXT_BIT] = 0, 0, 0
            continue
        levels[level, _NEXT_BIT] += 1
        left, right = sites[site, LEFT], sites[site, RIGHT]
        half = tensors[sites[site, START] + bit * right :]
        multiply(carried, stack[levels[level, _AT] :], half, rows, left, right, 2 * right)
        work += product_work(float(rows), float(left), float(right))
        mass = mass_of(carried, rows * right)
        state[_DRAWS] += 1
        if mass <= ROUNDING_MASS or (state[_PROBES] and not bit and random_word(0, state[_DRAWS]) / 2.0**63 >= mass):
            continue
        norm, is_last = norms[level] * math.sqrt(mass), level + 1 == len(levels)
        is_faint = norm * norm * _PROBE_MARGIN * most < 1
        if state[_PROBES] and (is_faint or is_last):
            if is_faint and state[_PROBES] == 1:
                return TOO_MANY
            state[_PROBES], level, levels[0, _NEXT_BIT] = state[_PROBES] - 1 if is_faint else 0, 0, 0
        elif is_last:
            found = state[_FOUND]
            if found == most:
                return TOO_MANY
            for each in range(len(levels)):
                shift = levels[each, _SHIFT]
                keys[found, shift // WORD_BITS] |= levels[each, _NEXT_BIT] - 1 << shift % WORD_BITS
            values[found] = carried[0] * norms[level] if len(levels) == len(sites) else complex(norm)
            state[_FOUND] += 1
            work += 2 * len(levels)
        else:
            level += 1
            scale(carried, carried, rows * right, 1 / math.sqrt(mass))
            rows, crossing = _cross(sites, tensors, regions, site + 1, levels[level, _SITE], rows)
            scale(stack[levels[level, _AT] :], carried, rows * sites[levels[level, _SITE], LEFT], 1.0)
            levels[level, _ROWS], levels[level, _NEXT_BIT], norms[level] = rows, 0, norm
            work += crossing
    return FINISHED


_WALK = Routine(_walk, KERNELS)


def _without_noise(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Given a faint prefix, rounding error can look like an outcome. So the faintest must be products of true ones."""
    masses = np.abs(values) ** 2
    if masses.min() > _SURE_MASS:
        return keys, values
    padded = np.pad(masses, (0, (1 << len(masses).bit_length()) - len(masses)))
    is_real = are_real(padded, _SURE_MASS)[: len(masses)]
    return keys[is_real], values[is_real]


def list_outcomes(chain: Chain, wires: np.ndarray, most: int, context: Context) -> tuple[np.ndarray, np.ndarray]:
    """Their keys, and for all the wires their amplitudes, or else the roots of their probabilities."""
    count, most = len(wires), min(most, 1 << 60)
    places = chain.places[wires]
    order = places.argsort()
    first = int(places[order[0]])
    if chain.head[CENTRE] != first < chain.head[LENGTH]:
        chain.move(context, first)
    levels = np.zeros((count, 5), np.int64)
    levels[:, _SITE], levels[:, _SHIFT] = places[order], count - 1 - order
    bonds = chain.sites[levels[:, _SITE], LEFT]
    ends = np.cumsum(bonds if count == len(chain.places) else bonds * bonds)
    levels[1:, _AT], levels[0, _ROWS] = ends[:-1], bonds[0]
    items, region = int(ends[-1]), 2 * int(chain.head[LARGEST_BOND]) ** 2
    with context.budget.room_for(ITEM_BYTES * (items + REGION_COUNT * region), what="reading a matrix product"):
        stack, regions = np.zeros(items, complex), new_regions(region)
    stack[: ends[0] : bonds[0] + 1] = 1
    state = np.array([0, 0, _PROBE_COUNT * (_PROBE_MARGIN * most < 1 << count), 0])
    capacity = min(most + 1, _FIRST_CAPACITY)
    keys, values = np.zeros((capacity, words_for(count)), np.int64), np.empty(capacity, complex)
    walk = chain.sites, chain.tensors, regions, levels, stack, np.ones(count), state, most
    work, pause = 200.0 * count, POLL_WORK / 32
    while (status := _WALK(context.options.jit, work, *walk, keys, values, pause)) == PAUSED:
        context.poll()
        work, pause = pause, min(2 * pause, POLL_WORK)
        if state[_FOUND] == len(values):
            with context.budget.room_for(3 * (keys.nbytes + values.nbytes), what="reading a matrix product"):
                keys, values = (np.concatenate([found, np.zeros_like(found)]) for found in (keys, values))
    if status == TOO_MANY:
        raise MemoryError
    return _without_noise(keys[: state[_FOUND]], values[: state[_FOUND]])
