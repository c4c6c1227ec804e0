"""Comparing chains up to a global phase, whatever bases their bonds have."""

from __future__ import annotations

import math

import numpy as np

from ...jit.dialect import Array, portable, random_word
from ...jit.routines import Routine
from ..state import Context
from .chain import Chain, new_regions
from .kernels.algebra import mass_of, multiply, reverse_axes, scale, site_work, split, turn
from .layout import (
    BASIS,
    ITEM_BYTES,
    KERNELS,
    LARGEST_BOND,
    LEFT,
    LENGTH,
    MATRIX,
    POLL_WORK,
    REGION_COUNT,
    RIGHT,
    START,
    WEIGHTS,
    WIRE,
)

_STEPS_PER_UNIT = 1 << 20
_SAME_MASS = 1e-26
_PACKED = 1 << 30  # a kernel gives only one number


@portable
def _log_overlap(sites: Array, tensors: Array, vectors: Array) -> float:
    """With a product state that has nothing special about it."""
    carried, product, gate, total = vectors[0], vectors[1], vectors[2], 0.0
    carried[0], gate[0], gate[2], gate[3] = 1, 1, 0, 0
    for site in range(len(sites)):
        right, word = sites[site, RIGHT], random_word(1, int(sites[site, WIRE]))
        gate[1] = complex(0.3 + (word & 0xFFFFF) / 0x200000, 0.3 + (word >> 20 & 0xFFFFF) / 0x200000)
        multiply(product, carried, tensors[sites[site, START] :], 1, sites[site, LEFT], 2 * right, 2 * right)
        turn(product, product, gate, 1, right, False)
        mass = mass_of(product, right)
        if not mass:
            return 0.0
        scale(carried, product, right, 1 / math.sqrt(mass))
        total += math.log(mass)
    return total


_LOG_OVERLAP = Routine(_log_overlap, KERNELS)


def fingerprint(chain: Chain, context: Context) -> bytes:
    vectors = np.empty((3, 2 * chain.head[LARGEST_BOND] + 2), complex)
    overlap = _LOG_OVERLAP(context.options.jit, 80.0 * len(chain.sites), chain.sites, chain.tensors, vectors)
    return round(overlap * _STEPS_PER_UNIT).to_bytes(8, "little", signed=True)


@portable
def _write_both(
    sites: Array, tensors: Array, other_sites: Array, other_tensors: Array, regions: Array, rank: int, stride: int
) -> int:
    """Goes through these sites of two chains. Gives the size of one basis for all that is to the left in either.

    WEIGHTS has a row in that basis for each index of the first one's bond, and then of the other's.
    """
    for site in range(len(sites)):
        lefts, rights = 0, 0
        for table, items in (sites, tensors), (other_sites, other_tensors):
            left, right = table[site, LEFT], table[site, RIGHT]
            reverse_axes(regions[BASIS], items[table[site, START] :], left, 2, right, 2 * right)
            weights = regions[WEIGHTS, lefts * stride :]
            multiply(regions[MATRIX, rights * 2 * rank :], regions[BASIS], weights, 2 * right, left, rank, stride)
            lefts, rights = lefts + left, rights + right
        stride = min(rights, 2 * rank)
        rank = split(regions, rights, 2 * rank, _SAME_MASS, 0.0)[0]
    return rank * _PACKED + stride


_WRITE_BOTH = Routine(_write_both, KERNELS)


def same_ray(one: Chain, other: Chain, context: Context) -> bool:
    """An overlap would square their distance, and lose it in rounding. So both are written in one basis instead."""
    length, places = one.head.item(LENGTH), other.places[one.sites[:, WIRE]]
    if length != other.head[LENGTH] or (places[:length] != np.arange(length)).any():
        return False
    bond, other_sites = one.head.item(LARGEST_BOND) + other.head.item(LARGEST_BOND), other.sites[places]
    if not context.budget.make_room(REGION_COUNT * ITEM_BYTES * 2 * bond * bond):
        return False
    regions, rank, stride, work = new_regions(2 * bond * bond), 1, 1, site_work(bond, bond)
    regions[WEIGHTS, :2], count = 1, int(POLL_WORK / work) + 1
    for first in range(0, len(places), count):
        part = slice(first, first + count)
        chains = one.sites[part], one.tensors, other_sites[part], other.tensors
        packed = _WRITE_BOTH(context.options.jit, work * len(chains[0]), *chains, regions, rank, stride)
        rank, stride = divmod(packed, _PACKED)
        context.poll()
    return rank == 1
