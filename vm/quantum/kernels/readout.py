"""Kernels that read a state. Each sums in double precision, and job by job, so that threads change no result."""

from __future__ import annotations

import numpy as np

from ..bits import digest_weight
from .compiling import helper, kernel
from .program import MOST_LANES
from .simd import VECTOR_BYTES, add_masses, lowest, prefetch_unit, stack_doubles
from .walks import AHEAD, image

# A job of `sum_masses` keeps apart the sums of this many units in a row.
NEAR_BITS = 4
_NEAR_SUMS = MOST_LANES << NEAR_BITS

_digest_weight = helper(digest_weight)


@helper
def _amplitude(reals: np.ndarray, address: int) -> complex:
    place = np.uint64(address)
    return complex(np.float64(reals[place]), np.float64(reals[place + np.uint64(VECTOR_BYTES // reals.itemsize)]))


@kernel
def sum_masses(
    reals: np.ndarray,
    masses: np.ndarray,
    addresses: np.ndarray,
    job_keys: np.ndarray,
    near_keys: np.ndarray,
    origin: int,
    key: int,
    units: int,
    lane_mask: int,
    lane_value: int,
    floor: float,
    first: int,
    last: int,
) -> None:
    """Adds each job's `units` units to `masses`. No two jobs share a key. `near_keys` walks the lanes, then units."""
    lanes = VECTOR_BYTES // reals.itemsize
    near = min(units, 1 << NEAR_BITS)
    sums = stack_doubles(_NEAR_SUMS)
    address, ahead = image(addresses, first * units) ^ origin, image(addresses, first * units + AHEAD) ^ origin
    key ^= image(job_keys, first)
    for job in range(first, last):
        for place in range(near * lanes):
            sums[place] = 0
        for unit in range(job * units, (job + 1) * units):
            prefetch_unit(reals, ahead)
            add_masses(sums, (unit & near - 1) * lanes, reals, address, floor)
            address ^= addresses[lowest(unit + 1)]
            ahead ^= addresses[lowest(unit + 1 + AHEAD)]
        own = key
        for place in range(near * lanes):
            if place & lane_mask == lane_value:
                masses[np.uint64(own)] += sums[place]
            own ^= near_keys[lowest(place + 1)]
        key ^= job_keys[lowest(job + 1)]


@kernel
def locate_points(
    reals: np.ndarray,
    points: np.ndarray,
    found: np.ndarray,
    ends: np.ndarray,
    stops: np.ndarray,
    blocks: np.ndarray,
    block_addresses: np.ndarray,
    addresses: np.ndarray,
    origin: int,
    length: int,
    floor: float,
    first: int,
    last: int,
) -> None:
    """A block has `length` amplitudes. It ends at the running mass `ends[block]` and the point `stops[block]`."""
    block, base = image(blocks, first), image(block_addresses, first) ^ origin
    for job in range(first, last):
        point, stop = stops[block - 1] if block else 0, stops[block]
        if point < stop:
            before = ends[block - 1] if block else 0.0
            address, present, total, goal = base, 0, 0.0, points[point] - before
            ahead = base ^ image(addresses, AHEAD)
            for place in range(length):
                prefetch_unit(reals, ahead)
                ahead ^= addresses[lowest(place + 1 + AHEAD)]
                amplitude = _amplitude(reals, address)
                mass = amplitude.real * amplitude.real + amplitude.imag * amplitude.imag
                total += mass if mass > floor else 0.0
                # `sum_masses` rounds in its own way. A point that this leaves over goes to the last amplitude present.
                present = place if mass > 0.999 * floor else present
                while goal < total:
                    found[point] = block * length + place
                    point += 1
                    goal = points[point] - before if point < stop else np.inf
                if point == stop:
                    break
                address ^= addresses[lowest(place + 1)]
            for late in range(point, stop):
                found[late] = block * length + present
        block ^= blocks[lowest(job + 1)]
        base ^= block_addresses[lowest(job + 1)]


@kernel
def sum_digests(
    reals: np.ndarray,
    sums: np.ndarray,
    addresses: np.ndarray,
    indices: np.ndarray,
    origin: int,
    index: int,
    length: int,
    first: int,
    last: int,
) -> None:
    address = image(addresses, first * length) ^ origin
    index ^= image(indices, first * length)
    for job in range(first, last):
        total = 0j
        for place in range(job * length, (job + 1) * length):
            total += _amplitude(reals, address) * _digest_weight(index)
            address ^= addresses[lowest(place + 1)]
            index ^= indices[lowest(place + 1)]
        sums[job] = total


@kernel
def sum_differences(
    reals: np.ndarray,
    others: np.ndarray,
    sums: np.ndarray,
    addresses: np.ndarray,
    other_addresses: np.ndarray,
    origin: int,
    other_origin: int,
    factor: complex,
    length: int,
    first: int,
    last: int,
) -> None:
    """For each job, the inner product of the two, and the squared distance from `factor` times one to the other."""
    address = image(addresses, first * length) ^ origin
    other_address = image(other_addresses, first * length) ^ other_origin
    for job in range(first, last):
        overlap, distance = 0j, 0.0
        for place in range(job * length, (job + 1) * length):
            own, other = _amplitude(reals, address), _amplitude(others, other_address)
            overlap += own.conjugate() * other
            difference = own * factor - other
            distance += difference.real * difference.real + difference.imag * difference.imag
            address ^= addresses[lowest(place + 1)]
            other_address ^= other_addresses[lowest(place + 1)]
        sums[job, 0], sums[job, 1] = overlap, distance
