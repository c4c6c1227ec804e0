"""Moving the centre, a site at a time, so that a sweep can pause or leave a split to Python.

The centre's tensor is in hand as MATRIX. Its BASIS stays at the site, and its WEIGHTS go into the next one. An operator
is applied by a sweep out that multiplies its pieces in, and a sweep back that finds the true bonds.
"""

from __future__ import annotations

from ....jit.dialect import Array, portable
from ..layout import (
    BASIS,
    CAPACITY,
    CENTRE,
    CHANNELS,
    COLUMNS,
    DIRECTION,
    GOAL,
    HOME,
    KEPT,
    LENGTH,
    LOST,
    MATRIX,
    MAX_BOND,
    PHASE,
    PRODUCT,
    ROWS,
    SPLITS,
    SWEEP,
    TERMS,
    TURN,
    WEIGHTS,
    WIRE,
    WORK,
    Arrays,
)
from .algebra import NOISE_MASS, clear, multiply, product_work, scale, split, split_work, turn
from .operators import piece_of
from .sites import bonds_towards, has_room, load, store

# Values of PHASE.
AT_REST, TO_SPLIT, TO_PASS_ON = range(3)
# Values of SWEEP. One that trims goes on past its goal for as long as bonds shrink.
MOVES, TRIMS, APPLIES = range(3)

# From this product of rows, columns and rank, matrix products in BLAS beat the kernel.
_LARGE_SPLIT = 150_000_000
_ROUNDING_PER_SPLIT = 2e-31
_MOST_DOUBT = 1e-22


@portable
def doubt_of(sums: Array) -> float:
    """The most mass that may be error which has built up."""
    return min(4 * sums[LOST], _MOST_DOUBT)


@portable
def begin_sweep(chain: Arrays, regions: Array, goal: int, sweep: int) -> None:
    head, sites = chain[0], chain[2]
    if goal != head[CENTRE]:
        direction = 1 if goal > head[CENTRE] else -1
        ahead, behind = bonds_towards(sites, head[CENTRE], direction)
        load(chain, head[CENTRE], direction, regions[MATRIX])
        head[PHASE], head[SWEEP], head[DIRECTION], head[GOAL] = TO_SPLIT, sweep, direction, goal
        head[ROWS], head[COLUMNS] = ahead, 2 * behind


@portable
def _channels_after(chain: Arrays, pieces: Array, site: int, direction: int, term: int, before: int) -> int:
    _, left, right = piece_of(chain[0], pieces, chain[2][site, WIRE], term)
    return before if not left else right if direction > 0 else left


@portable
def operator_fits(chain: Arrays, scratch: Arrays) -> bool:
    """Whether there is room for all that the sweep out may store, so that it never has to be undone."""
    head, sites = chain[0], chain[2]
    direction = 1 if head[TURN] > head[HOME] else -1
    first, second = 1, head[TERMS] - 1
    behind = bonds_towards(sites, head[HOME], direction)[1]
    items, region, largest = 0, 0, 1
    for site in range(head[HOME], head[TURN] + direction, direction):
        ahead, before = bonds_towards(sites, site, direction)[0], first + second
        first = _channels_after(chain, scratch[2], site, direction, 0, first)
        second = _channels_after(chain, scratch[2], site, direction, 1, second) if second else 0
        region = max(region, 2 * ahead * behind * max(before, first + second))
        bond = ahead if site == head[TURN] else min(2 * behind, ahead * (first + second))
        if 2 * bond * behind > sites[site, CAPACITY]:
            items += 2 * bond * behind
        behind, largest = bond, max(largest, bond)
    return has_room(chain, scratch[0], items, region, largest)


@portable
def _apply_pieces(chain: Arrays, scratch: Arrays, ahead: int, behind: int, stride: int) -> None:
    """From PRODUCT, which has a tensor for each channel, `stride` apart, to MATRIX, which gets one for each new one."""
    head, sums, sites = chain[0], chain[1], chain[2]
    regions, pool, pieces, _ = scratch
    site, direction, items = head[CENTRE], head[DIRECTION], 2 * ahead * behind
    sources, targets, cleared = 0, 0, 0
    for term in range(head[TERMS]):
        at, left, right = piece_of(head, pieces, sites[site, WIRE], term)
        before = head[CHANNELS + term]
        after = _channels_after(chain, pieces, site, direction, term, before)
        targets = 0 if site == head[TURN] else targets  # where the terms are summed
        clear(regions[MATRIX, cleared * items :], (targets + after - cleared) * items)
        cleared = targets + after
        for old in range(before):
            for new in range(0 if left else old, after if left else old + 1):
                channel = 0 if not left else old * right + new if direction > 0 else new * right + old
                source = regions[PRODUCT, (sources + old) * stride :]
                turn(regions[MATRIX, (targets + new) * items :], source, pool[at + 4 * channel :], ahead, behind, True)
                sums[WORK] += 15 + items
        head[CHANNELS + term] = after
        sources, targets = sources + before, targets + after
    head[ROWS], head[COLUMNS] = targets * ahead, 2 * behind


@portable
def begin_operator(chain: Arrays, scratch: Arrays) -> None:
    """The centre may be anywhere in its span."""
    head, sites = chain[0], chain[2]
    direction = 1 if head[TURN] > head[HOME] else -1
    head[PHASE], head[SWEEP], head[DIRECTION], head[GOAL] = TO_SPLIT, APPLIES, direction, head[TURN]
    head[CENTRE], head[CHANNELS], head[CHANNELS + 1] = head[HOME], 1, head[TERMS] - 1
    ahead, behind = bonds_towards(sites, head[HOME], direction)
    load(chain, head[HOME], direction, scratch[0][PRODUCT])
    _apply_pieces(chain, scratch, ahead, behind, 0)


@portable
def split_in_hand(chain: Arrays, regions: Array) -> bool:
    """Says whether that is done. Python splits a large matrix, for which KEPT is 0, and it truncates."""
    head, sums = chain[0], chain[1]
    rows, columns, is_outward = head[ROWS], head[COLUMNS], head[SWEEP] == APPLIES
    most = min(rows, columns)
    head[PHASE] = TO_PASS_ON
    head[SPLITS] += 1
    if is_outward and rows >= columns:
        # Any basis will do on the way out, and this one is free.
        scale(regions[WEIGHTS], regions[MATRIX], rows * columns, 1.0)
        clear(regions[BASIS], columns * columns)
        for row in range(columns):
            regions[BASIS, row * columns + row] = 1
        head[KEPT] = columns
        return True
    if rows * columns * most >= _LARGE_SPLIT:
        head[KEPT] = 0
        return False
    rank, rest = split(regions, rows, columns, NOISE_MASS, doubt_of(sums))
    head[KEPT] = rank
    sums[LOST] += min(rest, rows * NOISE_MASS) + _ROUNDING_PER_SPLIT
    sums[WORK] += split_work(float(rows), float(columns), float(rank))
    return is_outward or rank <= head[MAX_BOND]


@portable
def pass_on(chain: Arrays, scratch: Arrays) -> None:
    head, sums, sites = chain[0], chain[1], chain[2]
    regions, direction, rank = scratch[0], head[DIRECTION], head[KEPT]
    stride, is_outward = min(head[ROWS], head[COLUMNS]), head[SWEEP] == APPLIES
    store(chain, head[CENTRE], direction, regions[BASIS], rank, head[COLUMNS] // 2)
    head[CENTRE] += direction
    site = head[CENTRE]
    ahead, behind = bonds_towards(sites, site, direction)
    load(chain, site, direction, regions[BASIS])
    for channel in range(head[ROWS] // behind):
        product = regions[PRODUCT if is_outward else MATRIX, channel * 2 * ahead * rank :]
        weights = regions[WEIGHTS, channel * behind * stride :]
        multiply(product, regions[BASIS], weights, 2 * ahead, behind, rank, stride)
        sums[WORK] += product_work(2.0 * ahead, float(behind), float(rank))
    head[PHASE], head[ROWS], head[COLUMNS] = TO_SPLIT, ahead, 2 * rank
    if is_outward:
        _apply_pieces(chain, scratch, ahead, rank, 2 * ahead * rank)
    if site == head[GOAL] and head[SWEEP] == TRIMS and rank < behind and 0 <= site + direction < head[LENGTH]:
        head[GOAL] += direction
    if site == head[GOAL]:
        store(chain, site, direction, regions[MATRIX], ahead, rank)
        head[PHASE] = AT_REST
        if is_outward:
            begin_sweep(chain, regions, head[HOME], MOVES)
