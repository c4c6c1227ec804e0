"""Rotations of a large φ. Those whose flips span few directions share one trip through memory."""

from __future__ import annotations

import numpy as np

from ...resources.system import usable_cpus
from ...resources.threads import Crew
from ..state import Context
from . import routines
from .kernels.passes import RUN

# A tile has 2 ** this many runs, and fits the second level of cache.
_DIRECTIONS = 8
_CACHE_LINE = 64

Order = list[int]  # flips, signs and an angle, as `passes.rotate` takes them


def aligned_reals(count: int) -> np.ndarray:
    padded = np.empty(count + _CACHE_LINE // 8)
    start = -padded.__array_interface__["data"][0] % _CACHE_LINE // 8
    return padded[start : start + count]


def _split(flips: int, steps: list[int]) -> tuple[int, int]:
    """Into a subset of the steps, and the rest. No step has the top bit of an earlier one."""
    subset = 0
    for place, step in enumerate(steps):
        if flips ^ step < flips:
            flips, subset = flips ^ step, subset | 1 << place
    return subset, flips


def rotate_in_tiles(reals: np.ndarray, orders: list[Order], context: Context) -> None:
    steps, first = list[int](), 0
    for place, (flips, _, _) in enumerate(orders):
        if rest := _split(flips & -RUN, steps)[1]:
            if len(steps) == _DIRECTIONS:
                _rotate_group(reals, steps, orders[first:place], context)
                steps, first, rest = [], place, flips & -RUN
            steps.append(rest)
    _rotate_group(reals, steps, orders[first:], context)


def _rotate_group(reals: np.ndarray, steps: list[int], orders: list[Order], context: Context) -> None:
    # The lowest directions that are left fill up the tile.
    bit = RUN
    while len(steps) < _DIRECTIONS:
        if rest := _split(bit, steps)[1]:
            steps.append(rest)
        bit *= 2
    words: list[int] = []
    for flips, signs, angle in orders:
        subset, low = _split(flips, steps)
        step_signs = sum([((signs & step).bit_count() & 1) << place for place, step in enumerate(steps)])
        words += subset * RUN + low, step_signs * RUN + signs % RUN, angle, signs
    arguments = reals, np.array(steps), sum([1 << step.bit_length() - 1 for step in steps]), np.array(words)
    size = RUN << _DIRECTIONS
    time = size * (4 + len(orders)) // 6

    def work(first: int, last: int) -> None:
        routines.rotate_tiles(context.options.jit, time * (last - first), *arguments, aligned_reals(size), first, last)

    Crew(context.options.threads or usable_cpus(), context.poll).share(work, (), len(reals) // size, 3 * time)
