"""Drawing shots, a batch at a time. A batch goes through the sites together, and draws a bit at each."""

from __future__ import annotations

import math

import numpy as np

from ...jit.dialect import STAND_INS, Array, portable
from ...jit.routines import Routine
from ..bits import WORD_BITS
from ..dense.scalar.amplitudes import ROUNDING_MASS
from ..keys import words_for
from ..state import Context
from .chain import Chain
from .kernels.algebra import multiply, reverse_axes
from .large_splits import NUMPY_GAIN
from .layout import CENTRE, ITEM_BYTES, KERNELS, LARGEST_BOND, LEFT, LENGTH, POLL_WORK, RIGHT, START, Arrays

_FEWEST_IN_BATCH, _MOST_IN_BATCH = 64, 1024


def _draw_each(chain: Arrays, route: Array, shifts: Array, uniforms: Array, keys: Array, scratch: Arrays) -> None:
    """`route` has the sites, and `shifts` their bits in a key, or -1. `keys` has a row for each word."""
    sites, tensors = chain
    shots = np.arange(uniforms.shape[1])
    for site, shift, draws in zip(route, shifts, uniforms, strict=True):
        left, right, start = sites[site, [LEFT, RIGHT, START]]
        if left == 1:
            vectors = np.ones((len(shots), 1), complex)
        branches = (vectors @ tensors[start : start + 2 * left * right].reshape(left, -1)).reshape(-1, 2, right)
        masses = np.einsum("ijk,ijk->ij", branches.view(float), branches.view(float))
        zero, one = masses.T
        bits = ((one > ROUNDING_MASS) & ((zero <= ROUNDING_MASS) | (draws * (zero + one) >= zero))).astype(np.int64)
        vectors = branches[shots, bits] / np.sqrt(masses[shots, bits, None])
        if shift >= 0:
            keys[shift // WORD_BITS] |= bits << shift % WORD_BITS


@portable
def _draw_by_prefix(chain: Arrays, route: Array, shifts: Array, uniforms: Array, keys: Array, scratch: Arrays) -> None:
    """The same draws. Shots with the same bits so far are a group, whose vector is one column of a matrix."""
    sites, tensors = chain
    items, reals, words = scratch
    vectors, branches, transposed = items[0], items[1], items[2]
    masses, factors, lines = reals[0], reals[1], reals[2]
    group_of, children, parents = words[0], words[1], words[2]
    shots, groups = len(uniforms[0]), 1
    for index in range(len(route)):
        site, shift = route[index], shifts[index]
        left, right = sites[site, LEFT], sites[site, RIGHT]
        if left == 1:
            vectors[0], groups = 1, 1
            for shot in range(shots):
                group_of[shot] = 0
        reverse_axes(transposed, tensors[sites[site, START] :], left, 1, 2 * right, 2 * right)
        multiply(branches, transposed, vectors, 2 * right, left, groups, groups)
        for branch in range(2 * groups):
            masses[branch], children[branch] = 0, -1
        for row in range(2 * right):
            sums, amplitudes = masses[groups if row >= right else 0 :], branches[row * groups :]
            for group in range(groups):
                amplitude = amplitudes[group]
                sums[group] += amplitude.real * amplitude.real + amplitude.imag * amplitude.imag
        for group in range(groups):
            zero, one = masses[group], masses[groups + group]
            lines[group] = 2.0 if one <= ROUNDING_MASS else 0.0 if zero <= ROUNDING_MASS else zero / (zero + one)
        draws, word, count = uniforms[index], keys[max(shift, 0) // WORD_BITS], 0
        mask = 1 << shift % WORD_BITS if shift >= 0 else 0
        for shot in range(shots):
            group = group_of[shot]
            bit = int(draws[shot] >= lines[group])
            word[shot] |= mask * bit
            branch = group + groups * bit
            if children[branch] < 0:
                children[branch], parents[count], factors[count] = count, group + groups * bit * right, masses[branch]
                count += 1
            group_of[shot] = children[branch]
        for group in range(count):
            factors[group] = 1 / math.sqrt(factors[group])
        for row in range(right):
            target, amplitudes = vectors[row * count :], branches[row * groups :]
            for group in range(count):
                target[group] = amplitudes[parents[group]] * factors[group]
        groups = count


STAND_INS[_draw_each] = lambda: _draw_by_prefix


def _draw(
    sites: Array,
    tensors: Array,
    route: Array,
    shifts: Array,
    uniforms: Array,
    keys: Array,
    items: Array,
    reals: Array,
    words: Array,
) -> None:
    _draw_each((sites, tensors), route, shifts, uniforms, keys, (items, reals, words))


_DRAW = Routine(_draw, KERNELS)


def sample(chain: Chain, wires: np.ndarray, shots: int, random: np.random.Generator, context: Context) -> np.ndarray:
    """Unwanted sites are drawn too, if a wanted one follows before the next bond of 1."""
    places, width = chain.places[wires], len(chain.places)
    if chain.head[CENTRE] and places.min() < chain.head[LENGTH]:
        chain.move(context, 0)
    shifts, stretches = np.full(width, -1), np.cumsum(chain.sites[:, LEFT] == 1)
    shifts[places] = np.arange(len(wires))[::-1]
    last_wanted = np.full(width + 1, -1)
    np.maximum.at(last_wanted, stretches[places], places)
    route = np.flatnonzero(np.arange(width) <= last_wanted[stretches])
    shifts, bond = shifts[route], int(chain.head[LARGEST_BOND])
    work = 10.0 * len(route) + 0.2 * int(chain.sites[route, LEFT] @ chain.sites[route, RIGHT])
    batch = max(min(max(int(4 * POLL_WORK / work) & -8, _FEWEST_IN_BATCH), _MOST_IN_BATCH, shots), 1)
    items, word_count = 2 * bond * max(batch, bond), words_for(len(wires))
    with context.budget.room_for(
        3 * ITEM_BYTES * items + 8 * (batch * len(route) + shots * word_count), what="reading a matrix product"
    ):
        scratch = np.empty((3, items), complex), np.empty((3, 2 * batch)), np.empty((3, 2 * batch), np.int64)
        keys = np.empty((shots, word_count), np.int64)
    for first in range(0, shots, batch):
        count = min(batch, shots - first)
        drawn, uniforms = np.zeros((word_count, count), np.int64), random.random((len(route), count))
        guess = work * (shots - first) / NUMPY_GAIN
        _DRAW(context.options.jit, guess, chain.sites, chain.tensors, route, shifts, uniforms, drawn, *scratch)
        keys[first : first + count] = drawn.T
        context.poll()
    return keys
