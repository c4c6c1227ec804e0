"""Kernels that read a state. Each sums in double precision, and job by job, so that threads change no result."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....jit.dialect import portable, stack_reals
from ...bits import digest_weight
from .compiling import kernel
from .program import MOST_LANES
from .simd import VECTOR_BYTES, add_masses, lowest, prefetch_unit, store_masses
from .walks import AHEAD, image

# A job of `sum_masses` keeps apart the sums of this many units in a row.
NEAR_BITS = 4
_NEAR_SUMS = MOST_LANES << NEAR_BITS

STRETCH_BITS = 9
_LONGEST_STRETCH, _STRETCH_MASSES = 1 << STRETCH_BITS, MOST_LANES << STRETCH_BITS
_POINTS_IN_STEP = 256
_BELOW_ONE = 1 - 2.0**-52


@portable
def _amplitude(reals: np.ndarray, address: int) -> complex:
    return complex(reals[address], reals[address + VECTOR_BYTES // reals.itemsize])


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
    sums = stack_reals(_NEAR_SUMS)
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
                masses[own] += sums[place]
            own ^= near_keys[lowest(place + 1)]
        key ^= job_keys[lowest(job + 1)]


@portable
def _search(
    running: Any,
    length: int,
    uniforms: np.ndarray,
    found: np.ndarray,
    start: int,
    stop: int,
    ends: np.ndarray,
    stretch: int,
) -> None:
    """Bisects for a stretch's points in step, which leaves no branch to guess. Rounding picks no empty place."""
    whole, before, highest = (
        ends[len(ends) - 1],
        ends[stretch - 1] if stretch else 0.0,
        running[length - 1] * _BELOW_ONE,
    )
    goals = stack_reals(_POINTS_IN_STEP)
    for first in range(start, stop, _POINTS_IN_STEP):
        count, places = min(stop - first, _POINTS_IN_STEP), found[first:]
        for point in range(count):
            goals[point] = min(max(uniforms[first + point] * whole - before, 0.0), highest)
            places[point] = stretch * length
        half = length >> 1
        while half:
            for point in range(count):
                places[point] += half * (running[(places[point] & length - 1) + half - 1] <= goals[point])
            half >>= 1


@kernel
def locate_points(
    reals: np.ndarray,
    uniforms: np.ndarray,
    found: np.ndarray,
    ends: np.ndarray,
    stops: np.ndarray,
    job_walk: np.ndarray,
    job_stretches: np.ndarray,
    unit_walk: np.ndarray,
    lane_stretches: np.ndarray,
    lane_walk: np.ndarray,
    mass_walk: np.ndarray,
    origin: int,
    units: int,
    length: int,
    floor: float,
    first: int,
    last: int,
) -> None:
    """A stretch is `length` amplitudes in basis order, up to the running mass `ends[k]` and the uniform `stops[k]`.

    A job reads `units` units, whose lanes may belong to several stretches. The six walks give a job's
    address, its first stretch, its units, its other stretches, their first lanes, and the places of a stretch's masses.
    """
    lanes = VECTOR_BYTES // reals.itemsize
    masses, running = stack_reals(_STRETCH_MASSES), stack_reals(_LONGEST_STRETCH)
    base, own = image(job_walk, first) ^ origin, image(job_stretches, first)
    for job in range(first, last):
        address, stretch, lane, read = base, own, 0, False
        base ^= job_walk[lowest(job + 1)]
        own ^= job_stretches[lowest(job + 1)]
        ahead, fetched = base, 0
        for number in range(1, lanes + 1):
            start, stop = stops[stretch - 1] if stretch else 0, stops[stretch]
            if start < stop and not read:
                read = True
                for unit in range(units):
                    store_masses(masses, unit * lanes, reals, address, floor)
                    address ^= unit_walk[lowest(unit + 1)]
            if start < stop:
                # Four at a time, so that few additions wait for the one before.
                place, total, second, fourth = lane, 0.0, mass_walk[0], mass_walk[1]
                for step in range(0, length, 4):
                    if fetched < units:
                        prefetch_unit(reals, ahead)
                        fetched += 1
                        ahead ^= unit_walk[lowest(fetched)]
                    two = masses[place] + masses[place ^ second]
                    three = two + masses[place ^ second ^ fourth]
                    running[step], running[step + 1], running[step + 2] = (
                        total + masses[place],
                        total + two,
                        total + three,
                    )
                    total = running[step + 3] = total + (three + masses[place ^ fourth])
                    place ^= fourth ^ mass_walk[lowest(step + 4)]
                _search(running, length, uniforms, found, start, stop, ends, stretch)
            if not lane_walk[lowest(number)]:
                break
            stretch ^= lane_stretches[lowest(number)]
            lane ^= lane_walk[lowest(number)]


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
            total += _amplitude(reals, address) * digest_weight(index)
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
