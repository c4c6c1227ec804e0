"""The compiled loop that changes a chain: it runs steps, takes wires or moves the centre. It can stop and go on."""

from __future__ import annotations

from ....jit.dialect import Array, portable
from ...factors.steps import OTHER, ROW_WORDS, TARGET
from ..layout import (
    ABOVE_TAKEN,
    BELOW_TAKEN,
    CENTRE,
    DONE,
    ENTANGLING,
    FINISHED,
    HOME,
    LEFT,
    LENGTH,
    NEEDS_ROOM,
    NEEDS_SPLIT,
    PAUSED,
    PHASE,
    PROBABILITY,
    RANK,
    RIGHT,
    SORTED,
    STAGE,
    START,
    STOP,
    STRAYS,
    TERMS,
    TRAVELLER,
    TURN,
    WIRE,
    WORK,
    Arrays,
)
from .algebra import turn
from .operators import (
    GATE,
    LONGEST_BLOCK,
    is_relabelling,
    next_operator,
    piece_of,
    read_gate,
    swap_operator,
    wire_count,
)
from .sites import exchange, items_at, park_unentangled, survey, take_site
from .sweeps import MOVES, TO_PASS_ON, TRIMS, begin_operator, begin_sweep, operator_fits, pass_on, split_in_hand

# Jobs. The last two run steps.
MOVE, TAKE, RUN, RUN_WITHOUT_FANS = range(4)

# Values of STAGE, in running and in taking.
_READY, _APPROACHED, _APPLIED = range(3)
_STARTING, _TAKING, _TRIMMED_RIGHT, _TRIMMED = range(4)

_GOES_ON = -1
_NEAR = 2


@portable
def _apply_single(chain: Arrays, pool: Array, steps: Arrays, step: int) -> None:
    _, sums, sites, places, tensors = chain
    site = places[steps[0][step * ROW_WORDS + TARGET]]
    tensor = tensors[sites[site, START] :]
    read_gate(steps[2], step, pool[GATE:])
    turn(tensor, tensor, pool[GATE:], sites[site, LEFT], sites[site, RIGHT], False)
    sums[WORK] += 15 + items_at(sites, site)


@portable
def _next_is_to_the_right(chain: Arrays, rows: Array, low: int, high: int) -> bool:
    head, sites, places = chain[0], chain[2], chain[3]
    for step in range(head[STOP], min(head[STOP] + LONGEST_BLOCK, len(rows) // ROW_WORDS)):
        if wire_count(rows, step) > 1:
            return 2 * sites[places[rows[step * ROW_WORDS + TARGET]], RANK] > sites[low, RANK] + sites[high, RANK]
    return False


@portable
def _approach(chain: Arrays, scratch: Arrays, low: int, high: int, ends_right: bool) -> bool:
    """Sets out for the span of the operator, if there is room for that."""
    head = chain[0]
    head[HOME], head[TURN] = (high, low) if ends_right else (low, high)
    if not operator_fits(chain, scratch):
        return False
    head[STAGE] = _APPROACHED
    begin_sweep(chain, scratch[0], min(max(head[CENTRE], low), high), MOVES)
    return True


@portable
def _sets_out(chain: Arrays, pieces: Array, low: int) -> bool:
    """If the traveller is far from the rest of its block, it takes the rank of the nearest, and is sorted to there."""
    head, sites, places = chain[0], chain[2], chain[3]
    home = places[head[TRAVELLER]]
    direction = 1 if home == low else -1
    goal = home + direction
    while not piece_of(head, pieces, sites[goal, WIRE], 0)[1]:
        goal += direction
    if abs(goal - home) <= _NEAR or sites[home, RANK] == sites[goal, RANK]:
        return False
    sites[home, RANK], head[SORTED] = sites[goal, RANK], max(home - 1, 0)
    return True


@portable
def _run_further(chain: Arrays, scratch: Arrays, steps: Arrays, limit: float, makes_fans: bool) -> int:
    head, sums, sites, places, _ = chain
    rows, step = steps[0], head[DONE]
    if head[STAGE] == _APPROACHED:
        head[STAGE] = _APPLIED
        begin_operator(chain, scratch)
    elif head[STAGE] == _APPLIED:
        for index in range(head[STRAYS]):
            _apply_single(chain, scratch[1], steps, scratch[3][index])
        for done in range(step, head[STOP]):
            head[ENTANGLING] += int(wire_count(rows, done) > 1)
        park_unentangled(chain, min(head[HOME], head[TURN]), max(head[HOME], head[TURN]))
        head[STAGE], head[DONE] = _READY, head[STOP]
    elif step * ROW_WORDS == len(rows) or (step and sums[WORK] >= limit):
        return FINISHED
    elif head[SORTED] + 1 < head[LENGTH]:
        # Insertion sort by swaps of neighbours, after a new plan or for the traveller.
        site = head[SORTED]
        if sites[site, RANK] > sites[site + 1, RANK]:
            exchange(chain, site, site + 1, RANK + 1)
            swap_operator(chain, scratch, sites[site, WIRE], sites[site + 1, WIRE])
            if not _approach(chain, scratch, site, site + 1, False):
                exchange(chain, site, site + 1, RANK + 1)
                return NEEDS_ROOM
            head[STOP], head[SORTED] = step, max(site - 1, 0)
        else:
            head[SORTED] += 1
    elif wire_count(rows, step) == 1:
        _apply_single(chain, scratch[1], steps, step)
        head[DONE] += 1
    elif is_relabelling(rows, step):
        one, other = rows[step * ROW_WORDS + TARGET], rows[step * ROW_WORDS + OTHER]
        exchange(chain, places[one], places[other], WIRE + 1)
        if head[TRAVELLER] in (one, other):
            head[TRAVELLER] ^= one ^ other
        sums[WORK] += 15
        head[DONE] += 1
    else:
        first, last = next_operator(chain, scratch, steps, max(limit - sums[WORK], 0.0) if makes_fans else -1.0)
        if first < 0:
            return NEEDS_ROOM
        low, high = places[first], places[last]
        if head[TERMS] == 1 and head[TRAVELLER] in (first, last) and _sets_out(chain, scratch[2], low):
            return _GOES_ON
        if not _approach(chain, scratch, low, high, _next_is_to_the_right(chain, rows, low, high)):
            return NEEDS_ROOM
    return _GOES_ON


@portable
def _take_further(chain: Arrays, regions: Array, wires: Array, bits: Array, uniforms: Array) -> int:
    """Takes each in turn, and then sweeps outwards for as long as bonds shrink."""
    head, sums, places = chain[0], chain[1], chain[3]
    length, index = head[LENGTH], head[DONE]
    if head[STAGE] == _STARTING:
        head[STAGE], head[BELOW_TAKEN], head[ABOVE_TAKEN], sums[PROBABILITY] = _TAKING, len(places), len(places), 1.0
    if index < len(wires):
        site, is_drawn = places[wires[index]], len(uniforms) > 0
        if site < length:
            if site != head[CENTRE]:
                begin_sweep(chain, regions, site, MOVES)
                return _GOES_ON
            head[BELOW_TAKEN], head[ABOVE_TAKEN] = (
                min(head[BELOW_TAKEN], site),
                min(head[ABOVE_TAKEN], length - 1 - site),
            )
        bit = take_site(chain, regions, site, -1 if is_drawn else bits[index], uniforms[index] if is_drawn else 0.0)
        if bit < 0:
            sums[PROBABILITY] = -1
            return FINISHED
        if is_drawn:
            bits[index] = bit
        head[DONE] += 1
    elif head[STAGE] == _TRIMMED or head[ABOVE_TAKEN] == len(places) or not length:
        park_unentangled(chain, 0, length - 1)
        return FINISHED
    elif head[STAGE] == _TAKING:
        head[STAGE] = _TRIMMED_RIGHT
        begin_sweep(chain, regions, min(length - head[ABOVE_TAKEN] + 1, length - 1), TRIMS)
    else:
        head[STAGE] = _TRIMMED
        begin_sweep(chain, regions, max(head[BELOW_TAKEN] - 2, 0), TRIMS)
    return _GOES_ON


@portable
def advance(
    head: Array,
    sums: Array,
    sites: Array,
    places: Array,
    tensors: Array,
    regions: Array,
    pool: Array,
    pieces: Array,
    strays: Array,
    job: int,
    first: Array,
    second: Array,
    reals: Array,
    limit: float,
    pause: float,
) -> int:
    """The job's three arrays are steps; or wires, bits and uniforms; or first a site to go to.

    It starts no step once WORK has reached `limit`, and returns for a while when that has reached `pause`.
    """
    chain, scratch = (head, sums, sites, places, tensors), (regions, pool, pieces, strays)
    status = _GOES_ON
    while status == _GOES_ON:
        if sums[WORK] >= pause:
            return PAUSED
        if head[PHASE] == TO_PASS_ON:
            pass_on(chain, scratch)
        elif head[PHASE]:
            status = _GOES_ON if split_in_hand(chain, regions) else NEEDS_SPLIT
        elif job >= RUN:
            status = _run_further(chain, scratch, (first, second, reals), limit, job == RUN)
        elif job == TAKE:
            status = _take_further(chain, regions, first, second, reals)
        elif head[CENTRE] != first[0]:
            begin_sweep(chain, regions, first[0], MOVES)
        else:
            status = FINISHED
    if status == FINISHED:
        survey(chain)
    return status
