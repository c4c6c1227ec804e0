"""The mean of weighted values, and its standard error, part by part."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from ..vm.datatypes import LIST, TUPLE, DataType, data_type
from .messages import NO_MEAN, NOTHING_FINISHED, UNEQUAL_LISTS

# Floats hold every integer below this, and their squares and sums are far from overflowing.
_QUICK_BELOW = 2.0**53
_DIGITS_OF_A_SUM = 15


class Average(NamedTuple):
    """Each has the shape of a value."""

    mean: Any
    standard_error: Any


def check_numeric(kind: str) -> DataType:
    type_ = data_type(kind)
    if type_ is None or type_.has_circuits:
        raise NO_MEAN.error(None, type=kind)
    return type_


def average(kind: str, values: Sequence[Any], weights: Sequence[Any], digits: int | None) -> Average:
    """`weights` are counts, or else probabilities that are good to so many `digits`. They need not add up to 1."""
    type_ = check_numeric(kind)
    if not len(values):
        raise NOTHING_FINISHED.error(None)
    means, errors = _of_places(values, 1, type_, np.asarray(weights), digits)
    return Average(means[0], errors[0])


def _of_places(
    table: Sequence[Any], places: int, type_: DataType, weights: np.ndarray, digits: int | None
) -> tuple[list[Any], list[Any]]:
    """The mean and error at each place. `table` has so many `places` of one type from each value in turn."""
    means: list[Any]
    errors: list[Any]
    if not places:
        return [], []
    if type_.name == TUPLE:
        parts = [
            _of_places([each[at] for each in table], places, part, weights, digits)
            for at, part in enumerate(type_.parts)
        ]
        means, errors = (list(zip(*side, strict=True)) for side in zip(*parts, strict=True))
    elif type_.name == LIST:
        lengths = list(map(len, table[:places]))
        for at, each in enumerate(table):
            if len(each) != lengths[at % places]:
                raise UNEQUAL_LISTS.error(None, one=lengths[at % places], other=len(each))
        items = _of_places(list(chain.from_iterable(table)), sum(lengths), type_.parts[0], weights, digits)
        means, errors = ([tuple(islice(side, length)) for length in lengths] for side in map(iter, items))
    elif (numbers := _as_floats(table)) is not None:
        means, errors = _of_floats(numbers.reshape(-1, places), weights, digits)
    else:
        exact = [_exactly(table[at::places], weights.tolist(), digits) for at in range(places)]
        means, errors = map(list, zip(*exact, strict=True))
    return means, errors


def _as_floats(table: Sequence[Any]) -> np.ndarray | None:
    try:
        numbers = np.asarray(table, np.float64)
    except OverflowError:
        return None
    return numbers if np.abs(numbers).max() < _QUICK_BELOW else None


def _of_floats(numbers: np.ndarray, weights: np.ndarray, digits: int | None) -> tuple[list[float], list[float]]:
    """`numbers` has a row for each weight."""
    column = weights.astype(np.float64)[:, None]
    total = column.sum()
    lowest, highest = numbers.min(axis=0), numbers.max(axis=0)
    means = np.clip((numbers * column).sum(axis=0) / total, lowest, highest)
    if digits:
        # Error in the weights moves the mean by a share of the spread, and error in the sum by a share of the size.
        spreads, sizes = ((np.abs(each) * column).sum(axis=0) / total for each in (numbers - means, numbers))
        sizes = np.maximum(spreads, sizes * 10.0 ** (digits - _DIGITS_OF_A_SUM))
        triples = zip(means.tolist(), sizes.tolist(), (lowest == highest).tolist(), strict=True)
        means = np.array([mean if is_sure else _denoised(mean, size, digits) for mean, size, is_sure in triples])
    if digits or total < 2:
        return (means + 0.0).tolist(), [math.nan] * len(means)
    # Scaled to lie between 0 and 1, so that large numbers do not cancel, nor tiny ones underflow.
    spread = np.where(lowest < highest, highest - lowest, 1)
    scaled = (numbers - lowest) / spread
    squares = ((scaled - (scaled * column).sum(axis=0) / total) ** 2 * column).sum(axis=0)
    return (means + 0.0).tolist(), (np.sqrt(squares / total / (total - 1)) * spread).tolist()


def _denoised(mean: float, size: float, digits: int) -> float:
    """Drops the digits that are rounding error for terms about `size` apart, so that ±1 can average 0."""
    return round(mean, digits - 1 - math.floor(math.log10(size))) if size else mean


def _exactly(numbers: Sequence[Any], weights: list[Any], digits: int | None) -> tuple[float | int, float | int]:
    """For numbers too large to be added as floats."""
    (xs, unit), (ws, _) = _as_integers(numbers), _as_integers(weights)
    total, first = sum(ws), sum(map(int.__mul__, ws, xs))
    mean = _nearest(Fraction(first, total * unit))
    if digits and len(xs) > 1 and isinstance(mean, float):
        spread = sum(w * abs(x * total - first) for w, x in zip(ws, xs, strict=True))
        size = _nearest(Fraction(spread, total * total * unit))
        mean = _denoised(mean, size, digits) if abs(mean) < sys.float_info.max / 2 else mean
    if digits or total < 2:
        return mean, math.nan
    # The standard error is sqrt(n Σwx² - (Σwx)²) / (n sqrt(n - 1)).
    scatter = total * sum(w * x * x for w, x in zip(ws, xs, strict=True)) - first * first
    return mean, _nearest(Fraction(math.isqrt((scatter << 256) // (total - 1)), total * unit << 128))


def _as_integers(numbers: Sequence[Any]) -> tuple[list[int], int]:
    """The numbers times one power of two, and that power."""
    ratios = [(each if isinstance(each, float) else int(each)).as_integer_ratio() for each in numbers]
    unit = max(below for _, below in ratios)
    return [above * (unit // below) for above, below in ratios], unit


def _nearest(number: Fraction) -> float | int:
    return float(number) if abs(number) <= sys.float_info.max else round(number)
