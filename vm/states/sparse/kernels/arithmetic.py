"""Formulas that serve floats, NumPy arrays and vectors alike, so that every tier rounds in the same way."""

from __future__ import annotations

import math
from typing import Any

from ....jit.dialect import inlined

Pair = tuple[Any, Any]  # a real and an imaginary part

# A sum that is less than this share of what was added has cancelled. It allows for a thousand roundings.
_CANCELLED = 2.0**-42
# What was added may itself be the small remainder of larger numbers, and have their error. So a sum has also cancelled
# if it is less than this far greater share, and is so small that to lose all such would move the state by rounding.
_MOSTLY_CANCELLED, _ROUNDING_DISTANCE = 2.0**-14, 2.0**-46


@inlined
def times(a: Pair, x: Pair) -> Pair:
    return a[0] * x[0] - a[1] * x[1], a[0] * x[1] + a[1] * x[0]


@inlined
def _size(x: Pair) -> Any:
    """A square would underflow sooner."""
    return abs(x[0]) + abs(x[1])


@inlined
def floor_for(count: int) -> float:
    """The rounding error in each of so many amplitudes."""
    return _ROUNDING_DISTANCE / math.sqrt(count)


@inlined
def summed(a: Pair, x: Pair, b: Pair, y: Pair) -> tuple[Pair, Any]:
    """`a x + b y`, and whether the two are far from cancelling."""
    one, other = times(a, x), times(b, y)
    total = one[0] + other[0], one[1] + other[1]
    return total, _size(total) > _size(a) * _MOSTLY_CANCELLED * _size(x)


@inlined
def mixed(a: Pair, x: Pair, b: Pair, y: Pair, floor: Any) -> Pair:
    """`a x + b y`, or exactly 0 if the two cancel."""
    total, is_clear = summed(a, x, b, y)
    stays = is_clear | (_size(total) > floor) & (_size(total) > _size(a) * _CANCELLED * _size(x))
    return total[0] * stays, total[1] * stays
