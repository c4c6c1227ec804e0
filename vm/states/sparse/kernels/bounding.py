"""A dry run, which follows a set of keys that holds all the terms, knowing only its size and a fact about each wire."""

from __future__ import annotations

from ....jit.dialect import Array, inlined
from ...factors.steps import CONTROL_COUNT, DIAGONAL, FIRST_CONTROL, MATRIX, NOT, OTHER, ROW_WORDS, SWAP, TARGET
from .layout import kind_at

# Besides 0 and 1. To flip a closed wire in any key of the set gives another one.
_UNKNOWN, _CLOSED = -1, 2
# A greater bound is as good as none.
MOST_DOUBLINGS = 900

# Bounds on the most terms at once, and on the sums of the terms that each sort of step meets.
PEAK, FLIPS, PHASES, BRANCHES = range(4)


@inlined
def _varies(fact: int) -> int:
    return int(fact == _UNKNOWN or fact == _CLOSED)


def bound(facts: Array, count: int, rows: Array, controls: Array, matrices: Array, bounds: Array) -> None:
    """`facts` start as `Factor.certain` gives them."""
    terms, varying, everything, doublings = float(count), 0, 1.0, 0
    for wire in range(len(facts)):
        varying += _varies(facts[wire])
    for step in range(len(rows) // ROW_WORDS):
        row, kind = step * ROW_WORDS, kind_at(rows, matrices, step)
        target, start = rows[row + TARGET], rows[row + FIRST_CONTROL]
        other, stop = rows[row + OTHER] if kind == SWAP else target, start + rows[row + CONTROL_COUNT]
        is_sure, is_idle = True, False
        for place in range(start, stop):
            is_sure, is_idle = is_sure and facts[controls[place]] == 1, is_idle or facts[controls[place]] == 0
        if kind == NOT or kind == SWAP or is_idle:
            bounds[FLIPS] += terms * (1 + stop - start)
        elif kind != MATRIX:
            bounds[PHASES] += terms
        if is_idle or kind == DIAGONAL:
            continue
        one, two = facts[target], facts[other]
        if kind == MATRIX:
            varying += 1 - _varies(one)
            while doublings < min(varying, MOST_DOUBLINGS):
                everything, doublings = 2 * everything, doublings + 1
            # Room for twice the terms is taken before it is known how many have partners.
            bounds[PEAK] = max(bounds[PEAK], min(2 * terms, everything))
            if one != _CLOSED:
                terms, facts[target] = min(2 * terms, everything), _CLOSED
            bounds[BRANCHES] += terms
        elif is_sure:
            if kind == SWAP:
                facts[target], facts[other] = two, one
            elif not _varies(one):
                facts[target] = 1 - one
        elif one != two or one == _UNKNOWN or kind != SWAP and one != _CLOSED:
            varying += 1 - _varies(one) + (1 - _varies(two) if kind == SWAP else 0)
            facts[target] = facts[other] = _UNKNOWN
            for place in range(start, stop):
                if facts[controls[place]] == _CLOSED:
                    facts[controls[place]] = _UNKNOWN
