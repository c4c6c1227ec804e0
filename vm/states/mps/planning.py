"""Bounds on the bonds that steps can make under an order, and the choice of order that follows from them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...jit.dialect import Array, portable
from ...jit.routines import Routine
from ..factors.factor import Outlook
from ..factors.steps import CONTROL_COUNT, DIAGONAL, FIRST_CONTROL, KIND, OTHER, ROW_WORDS, SWAP, TARGET, Steps
from ..state import Context
from .algebra import site_work
from .chain import Chain, peak_size
from .layout import LENGTH, NO_MAX_BOND, PLANNER, RANK, RIGHT, SITE_WORDS, Arrays
from .ordering import SPACE_PER_WIRE, bits_for, propose_orders

_WORK, _ITEMS, _LARGEST = range(3)
_MOST_BITS = 200
# On its way out, an operator that is no fan multiplies a bond by at most this.
_MOST_CHANNELS = 5


@portable
def _add(changes: Array, one: int, other: int, amount: int) -> None:
    """To each cut between two ranks. Cut k is the one after rank k."""
    changes[min(one, other)] += amount
    changes[max(one, other)] -= amount


@portable
def _count_crossings(steps: Arrays, ranks: Array, bits: Array, visits: Array, lows: Array, highs: Array) -> int:
    """Adds to the changes from cut to cut in the bits of a bond, and in its splits. Gives the longest span.

    While a wire's bit stays as it is, all that it controls costs a cut one bit. `lows` and `highs` have how far that
    is paid. Successive steps on one pair cost two bits at most.
    """
    rows, controls = steps
    last_low, last_high, pair_bits, longest = -1, -1, 0, 1
    for row in range(0, len(rows), ROW_WORDS):
        kind, count, target = rows[row + KIND], rows[row + CONTROL_COUNT], ranks[rows[row + TARGET]]
        if not count:
            if kind == SWAP:
                ranks[rows[row + TARGET]], ranks[rows[row + OTHER]] = ranks[rows[row + OTHER]], target
            elif kind != DIAGONAL:
                lows[target] = highs[target] = target
            continue
        other = ranks[rows[row + OTHER]] if kind == SWAP else target
        low, high, control = min(target, other), max(target, other), 0
        for index in range(count):
            control = ranks[controls[rows[row + FIRST_CONTROL] + index]]
            low, high = min(low, control), max(high, control)
        is_pair = count == 1 and kind != SWAP
        if not is_pair or low != last_low or high != last_high:
            _add(visits, low, high, 2)
            _add(visits, low, max(last_low, 0), 1)
            pair_bits, longest = 0, max(longest, high - low)
        last_low, last_high = low, high if is_pair else -1
        if count > 1:
            _add(bits, low, high, 1)
        else:
            unpaid = max(lows[control] - low, 0) + max(high - highs[control], 0)
            if kind == DIAGONAL and max(lows[target] - low, 0) + max(high - highs[target], 0) < unpaid:
                control = target
            if pair_bits < 2 and (low < lows[control] or high > highs[control]):
                pair_bits += int(lows[control] == highs[control])
                _add(bits, min(low, lows[control]), lows[control], 1)
                _add(bits, highs[control], max(high, highs[control]), 1)
                lows[control], highs[control] = min(low, lows[control]), max(high, highs[control])
        _add(bits, target, other, 2)
        if kind != DIAGONAL:
            lows[target] = highs[target] = target
            lows[other] = highs[other] = other
    return longest


@portable
def _bound(
    chain: Arrays, steps: Arrays, ranks: Array, moves: int, max_bond: float, space: Array
) -> tuple[float, float, float]:
    """The work, the items of all tensors at once, and those of the largest."""
    sites, length, places = chain
    width = len(places)
    bits, visits, lows, highs = space[0:], space[width:], space[2 * width :], space[3 * width :]
    of_wires, present = space[4 * width :], 0
    for rank in range(width):
        bits[rank], visits[rank], lows[rank], highs[rank], of_wires[rank] = 0, 0, rank, rank, ranks[places[rank]]
    for site in range(length - 1):
        present = max(present, bits_for(sites[site * SITE_WORDS + RIGHT]))
        _add(bits, ranks[site], ranks[site + 1], bits_for(sites[site * SITE_WORDS + RIGHT]))
    longest = _count_crossings(steps, of_wires, bits, visits, lows, highs)
    # While sites are being sorted, a cut may also have the bond to the unsorted ones, and a wire on its way.
    crossing = present + 1 if moves else 0
    for cut in range(width):
        crossing += bits[cut]
        bits[cut] = min(crossing, bits[cut - 1] + 1 if cut else 1, _MOST_BITS)
    bits[width - 1] = 0
    for cut in range(width - 2, -1, -1):
        bits[cut] = min(bits[cut], bits[cut + 1] + 1)
    work, items, largest, left, splits = 0.0, 0.0, 0.0, 1.0, 1.0 + 2 * moves / width
    for cut in range(width):
        right = min(math.pow(2.0, bits[cut]), max_bond)
        splits += visits[cut]
        work += 2 * splits * site_work(left, right)
        items, largest, left = items + 2 * left * right, max(largest, 2 * left * right), right
    work += len(steps[0]) // ROW_WORDS * (50 + items / width)
    return work, items + _MOST_CHANNELS * _MOST_CHANNELS * min(items, (longest + 1) * largest), largest


@portable
def _plan(
    sites: Array,
    length: int,
    places: Array,
    rows: Array,
    controls: Array,
    max_bond: float,
    chooses: bool,
    ranks: Array,
    space: Array,
    bounds: Array,
) -> None:
    """Writes `ranks` if it `chooses`, and their `bounds` if those are not empty."""
    chain, steps, free, moves = (sites, length, places), (rows, controls), space[SPACE_PER_WIRE * len(places) :], 0
    if chooses:
        moves = propose_orders(sites, length, places, steps, space, (ranks, free))
    if not moves and not len(bounds):
        return
    best = _bound(chain, steps, ranks, 0, max_bond, space)
    if moves:
        moved = _bound(chain, steps, free, moves, max_bond, space)
        # Where truncation or the width caps both bounds, the order with fewer crossings still needs fewer splits.
        if moved[_WORK] < best[_WORK]:
            best = moved
            for site in range(len(places)):
                ranks[site] = free[site]
    if len(bounds):
        bounds[_WORK], bounds[_ITEMS], bounds[_LARGEST] = best


_PLAN = Routine(_plan, PLANNER)
_NO_BOUNDS = np.empty(0)


class Plan(NamedTuple):
    """The ranks were chosen for so many steps, whose controls are in this array."""

    controls: np.ndarray
    count: int

    def covers(self, steps: Steps) -> bool:
        return steps.controls is self.controls and steps.length <= self.count


def planning_work(width: int, steps: Steps) -> float:
    return 150.0 * width + 8.0 * steps.length


def _ranks(chain: Chain, steps: Steps, context: Context, chooses: bool, bounds: np.ndarray) -> np.ndarray:
    width, ranks = len(chain.places), chain.sites[:, RANK].copy()
    space = np.empty((SPACE_PER_WIRE + 1) * width, np.int64)
    max_bond = float(min(context.options.max_bond or NO_MAX_BOND, NO_MAX_BOND))
    max_bond = math.inf if max_bond == NO_MAX_BOND else max_bond
    state = chain.sites.reshape(-1), int(chain.head[LENGTH]), chain.places
    work = planning_work(width, steps)
    _PLAN(context.options.jit, work, *state, steps.rows, steps.controls, max_bond, chooses, ranks, space, bounds)
    return ranks


def choose_ranks(chain: Chain, steps: Steps, context: Context) -> np.ndarray:
    return _ranks(chain, steps, context, True, _NO_BOUNDS)


def outlook(chain: Chain, steps: Steps, context: Context, *, is_planned: bool) -> Outlook:
    bounds = np.empty(3)
    _ranks(chain, steps, context, not is_planned, bounds)
    work, items, largest = bounds.tolist()
    region = _MOST_CHANNELS * _MOST_CHANNELS * largest
    return Outlook(work, peak_size(len(chain.places), max(items, len(chain.tensors)), region))
