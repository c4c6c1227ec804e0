"""Which values a histogram shows, and their labels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..vm.bytecode.signature import Signature

USUAL_ROWS = 32

_WIDEST_BIT_STRING = 64
_MOST_KEPT_ROWS = 10_000


class Tallied(Protocol):
    """What a histogram reads of `Counts` and `Distribution`. The underscores keep it out of their public API."""

    unresolved: Any

    _signature: Signature
    _values: Sequence[Any]
    _weights: Sequence[Any]

    @property
    def _shots(self) -> int | None: ...
    def __len__(self) -> int: ...
    def _text(self, value: Any) -> str: ...
    def _reported(self, weight: Any) -> Any: ...
    def _pair(self, position: int) -> tuple[Any, Any]: ...
    def _batches(self) -> Iterator[tuple[list[Any], list[Any]]]: ...
    def _likeliest(self, count: int) -> list[int]: ...


class Rows(NamedTuple):
    """Column by column, which is several times quicker to format. `bits` has a column for each register."""

    values: list[str]
    bits: list[list[str]]
    weights: list[Any]


class Histogram(NamedTuple):
    """`notes` say what the rows leave out. Weights add up to `total`.

    Many rows are made only as their batch is read. `extremes` has at least the widest, likeliest and rarest rows.
    """

    registers: list[str]
    batches: Iterable[Rows]
    extremes: Rows
    total: int
    notes: list[str]


def histogram(outcomes: Tallied, most_rows: int | None, how_to_see_all: str = "") -> Histogram:
    """The likeliest `most_rows` values, in rising order. With a `most_rows`, `extremes` has them all."""
    total = outcomes._shots or 1
    registers = _registers(outcomes)

    def rows(values: list[Any], weights: list[Any]) -> Rows:
        bits = [_bit_strings(values, low, width) for _, low, width in registers]
        return Rows(list(map(outcomes._text, values)), bits, list(map(outcomes._reported, weights)))

    def rows_at(positions: Iterable[int]) -> Rows:
        pairs = list(map(outcomes._pair, positions))
        return rows([value for value, _ in pairs], [weight for _, weight in pairs])

    batches: Iterable[Rows]
    if most_rows is None and len(outcomes) > _MOST_KEPT_ROWS and outcomes._signature.result == "Nat":
        extremes = rows_at([len(outcomes) - 1, *outcomes._likeliest(1), int(np.argmin(outcomes._weights))])
        batches = starmap(rows, outcomes._batches())
    else:
        extremes = rows_at(sorted(outcomes._likeliest(most_rows or len(outcomes))))
        batches = [extremes]

    notes = []
    if most_rows is not None and (left := len(outcomes) - most_rows) > 0:
        rest = (_sum(outcomes._weights) - math.fsum(extremes.weights)) / total
        amount = f"{rest:.2%}" if rest >= 1e-4 else "under 0.01%"
        notes.append(f"{left:,} more {'value' if left == 1 else 'values'}, {amount} in all{how_to_see_all}")
    if outcomes.unresolved:
        of_shots = f"{outcomes.unresolved:,} of {total:,} shots"
        notes.append(f"unresolved: {of_shots if outcomes._shots else format(outcomes.unresolved, '.6g')}")
    return Histogram([name for name, _, _ in registers], batches, extremes, total, notes)


def _sum(weights: Any) -> float:
    return float(weights.sum()) if hasattr(weights, "sum") else math.fsum(weights)


def _registers(outcomes: Tallied) -> list[tuple[str, int, int]]:
    """The name, lowest bit and width of each bit string, most significant first, as Qiskit prints them."""
    if outcomes._signature.result != "Nat" or not outcomes:
        return []
    registers: list[tuple[str, int, int]] = []
    low = 0
    for name, width in outcomes._signature.bit_registers:
        registers.append((name, low, width))
        low += width
    if registers:
        return registers[::-1]
    width = max(int(outcomes._values[-1]).bit_length(), 1)
    return [("bits", 0, width)] if width <= _WIDEST_BIT_STRING else []


def _bit_strings(values: list[int], low: int, width: int) -> list[str]:
    top = 1 << width
    return [bin(value >> low & top - 1 | top)[3:] for value in values]
