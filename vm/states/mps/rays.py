"""Comparing chains up to a global phase, whatever bases their bonds have."""

from __future__ import annotations

import math

import numpy as np

from ...jit.dialect import Array, portable, random_word
from ...jit.routines import Routine
from ..state import Context
from .algebra import mass_of, multiply, scale, turn
from .chain import Chain
from .layout import KERNELS, LARGEST_BOND, LEFT, LENGTH, RIGHT, START, WIRE

_STEPS_PER_UNIT = 1 << 20
_SAME_DISTANCE = 3e-13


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


def _are_parallel(ones: np.ndarray, others: np.ndarray) -> bool:
    """For unit vectors of two items."""
    return bool(np.all(np.abs(ones[..., 0] * others[..., 1] - ones[..., 1] * others[..., 0]) <= _SAME_DISTANCE))


def same_ray(one: Chain, other: Chain, context: Context) -> bool:
    """An overlap would square their distance, and lose it in rounding. So both are written in one basis instead."""
    length = int(one.head[LENGTH])
    if length != other.head[LENGTH] or not np.array_equal(one.sites[:length, WIRE], other.sites[:length, WIRE]):
        return False
    parked = one.sites[length:, WIRE]
    if not _are_parallel(one.parked_vectors(one.places[parked]), other.parked_vectors(other.places[parked])):
        return False
    both = np.ones((1, 2), complex)
    for site in range(length):
        first, second = one.tensor(site), other.tensor(site)
        halves = np.tensordot(both[:, : len(first)], first, 1), np.tensordot(both[:, len(first) :], second, 1)
        both = np.linalg.qr(np.concatenate(halves, 2).reshape(2 * len(both), -1), "r")
        context.poll()
    return len(both) == 1 or _are_parallel(*both.T)
