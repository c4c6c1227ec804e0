"""Formulas that serve floats, NumPy arrays and vectors alike, so that every tier rounds in the same way."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import inlined

Pair = tuple[Any, Any]  # a real and an imaginary part

# A sum that is less than this share of what was added has cancelled. It allows for a thousand roundings.
_CANCELLED = 2.0**-42


@inlined
def times(a: Pair, x: Pair) -> Pair:
    return a[0] * x[0] - a[1] * x[1], a[0] * x[1] + a[1] * x[0]


@inlined
def _size(x: Pair) -> Any:
    """A square would underflow sooner."""
    return abs(x[0]) + abs(x[1])


@inlined
def mixed(a: Pair, x: Pair, b: Pair, y: Pair) -> Pair:
    """`a x + b y`, or exactly 0 if the two cancel."""
    one, other = times(a, x), times(b, y)
    total = one[0] + other[0], one[1] + other[1]
    stays = _size(total) > _size(a) * _CANCELLED * _size(x)
    return total[0] * stays, total[1] * stays
