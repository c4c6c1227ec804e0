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
from .chain import Chain, peak_size
from .kernels.algebra import site_work
from .layout import LENGTH, PLANNER, RANK, RIGHT, SITE_WORDS, SORTED, TRAVELLER, Arrays
from .ordering import SPACE_PER_WIRE, bits_for, propose_orders

_WORK, _ITEMS, _REGION = range(3)
_MOST_BITS = 200
_FEWEST_HUB_STEPS, _HUB_OVER_OTHERS = 24, 3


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
    chain: Arrays, steps: Arrays, ranks: Array, moves: int, max_bond: float, spare_bits: int, space: Array
) -> tuple[float, float, float]:
    """The work, the items of all tensors at once, and those of a region of scratch."""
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
    crossing = spare_bits + (present + 1 if moves else 0)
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
    # On its way out, an operator that is no fan multiplies a bond by five at most. On neighbours it doubles one.
    growth = 25 if longest > 1 else 4
    return work, items + growth * min(items, (longest + 1) * largest), (25 if longest > 1 else 16) * largest


@portable
def _plan(
    sites: Array,
    length: int,
    places: Array,
    rows: Array,
    controls: Array,
    max_bond: float,
    spare_bits: int,
    chooses: bool,
    space: Array,
    ranks: Array,
    bounds: Array,
) -> None:
    """Writes `ranks` if it `chooses`, and their `bounds` if those are not empty."""
    chain, steps, free, moves = (sites, length, places), (rows, controls), space[SPACE_PER_WIRE * len(places) :], 0
    if chooses:
        moves = propose_orders(sites, length, places, steps, space, (ranks, free))
    if not moves and not len(bounds):
        return
    best = _bound(chain, steps, ranks, 0, max_bond, spare_bits, space)
    if moves:
        moved = _bound(chain, steps, free, moves, max_bond, spare_bits, space)
        # Where truncation or the width caps both bounds, the order with fewer crossings still needs fewer splits.
        if moved[_WORK] < best[_WORK]:
            best = moved
            for site in range(len(places)):
                ranks[site] = free[site]
    if len(bounds):
        bounds[_WORK], bounds[_ITEMS], bounds[_REGION] = best


_PLAN = Routine(_plan, PLANNER)
_NO_BOUNDS = np.empty(0)


class Plan(NamedTuple):
    """The ranks were chosen for so many steps, whose controls are in this array."""

    controls: np.ndarray
    length: int

    def covers(self, steps: Steps) -> bool:
        return steps.controls is self.controls and steps.length <= self.length


def planning_work(width: int, steps: Steps) -> float:
    return 150.0 * width + 8.0 * steps.length


def _traveller(steps: Steps) -> int:
    """The wire that is in far more entangling steps than any other, or -1. Its travels double a bond at worst."""
    if steps.length < _FEWEST_HUB_STEPS:
        return -1
    rows = steps.rows.reshape(-1, ROW_WORDS)
    controlled = rows[rows[:, CONTROL_COUNT] > 0]
    uses = np.bincount(np.append(controlled[:, TARGET], steps.controls[controlled[:, FIRST_CONTROL]]), minlength=2)
    second, first = uses.argsort(kind="stable")[-2:].tolist()
    return first if uses[first] >= max(_FEWEST_HUB_STEPS, _HUB_OVER_OTHERS * uses[second]) else -1


def _call(chain: Chain, steps: Steps, context: Context, traveller: int, chooses: bool, *results: np.ndarray) -> None:
    width = len(chain.places)
    state = chain.sites.reshape(-1), chain.head.item(LENGTH), chain.places, steps.rows, steps.controls
    limits = float(min(context.options.max_bond or math.inf, 2.0**_MOST_BITS)), int(traveller >= 0)
    space = np.empty((SPACE_PER_WIRE + 1) * width, np.int64)
    _PLAN(context.options.jit, planning_work(width, steps), *state, *limits, chooses, space, *results)


def make_plan(chain: Chain, steps: Steps, context: Context) -> Plan:
    """The chain is sorted by its new ranks when it next runs."""
    ranks, traveller = np.empty(len(chain.places), np.int64), _traveller(steps)
    _call(chain, steps, context, traveller, True, ranks, _NO_BOUNDS)
    chain.sites[:, RANK], chain.head[SORTED], chain.head[TRAVELLER] = ranks, 0, traveller
    return Plan(steps.controls, steps.length)


def outlook(chain: Chain, steps: Steps, context: Context, *, is_planned: bool) -> Outlook:
    ranks, bounds = chain.sites[:, RANK].argsort(kind="stable").argsort(), np.empty(3)
    traveller = chain.head.item(TRAVELLER) if is_planned else _traveller(steps)
    _call(chain, steps, context, traveller, not is_planned, ranks, bounds)
    work, items, region = bounds.tolist()
    return Outlook(work, peak_size(len(chain.places), max(items, len(chain.tensors)), region))
