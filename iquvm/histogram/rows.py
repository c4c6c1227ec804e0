"""Which values a histogram shows, and their labels."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..results import Counts, Outcomes, text_of

USUAL_ROWS = 32

_WIDEST_BIT_STRING = 64
_MOST_KEPT_ROWS = 10_000


class Row(NamedTuple):
    value: str
    bits: list[str]
    weight: Any
    share: float


class Histogram(NamedTuple):
    """`registers` heads each string in a row's `bits`. `notes` say what the rows leave out.

    Many rows are made only as they are read. `extremes` holds at least the widest and the likeliest.
    """

    registers: list[str]
    rows: Iterable[Row]
    extremes: list[Row]
    notes: list[str]


def histogram(outcomes: Outcomes[Any], most_rows: int | None, how_to_see_all: str = "") -> Histogram:
    """The likeliest `most_rows` values, in rising order."""
    total = outcomes.shots if isinstance(outcomes, Counts) else 1
    registers = _registers(outcomes)

    def row(pair: tuple[Any, Any]) -> Row:
        value, weight = pair
        return Row(text_of(value), _bit_strings(value, registers), weight, weight / total)

    notes = []
    rows: Iterable[Row] = map(row, outcomes._pairs())
    if most_rows is not None and len(outcomes) > most_rows:
        rows = extremes = [row(outcomes._pair(at)) for at in sorted(outcomes._likeliest(most_rows))]
        left = len(outcomes) - most_rows
        rest = (_sum(outcomes._weights) - math.fsum(each.weight for each in rows)) / total
        amount = f"{rest:.2%}" if rest >= 1e-4 else "under 0.01%"
        notes.append(f"{left:,} more {'value' if left == 1 else 'values'}, {amount} in all{how_to_see_all}")
    elif len(outcomes) > _MOST_KEPT_ROWS and outcomes._signature.result == "Nat":
        extremes = [row(outcomes._pair(at)) for at in (len(outcomes) - 1, *outcomes._likeliest(1))]
    else:
        rows = extremes = list(rows)
    if outcomes.unresolved:
        of_shots = f"{outcomes.unresolved:,} of {total:,} shots"
        notes.append(f"unresolved: {of_shots if isinstance(outcomes, Counts) else format(outcomes.unresolved, '.6g')}")
    return Histogram([name for name, _, _ in registers], rows, extremes, notes)


def _sum(weights: Any) -> float:
    return float(weights.sum()) if hasattr(weights, "sum") else math.fsum(weights)


def _registers(outcomes: Outcomes[Any]) -> list[tuple[str, int, int]]:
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


def _bit_strings(value: int, registers: list[tuple[str, int, int]]) -> list[str]:
    return [format(value >> low & (1 << width) - 1, f"0{width}b") for _, low, width in registers]


def shortened(text: str, longest: int) -> str:
    """Both ends are kept, since values that are alike may differ at either."""
    half = (longest - 3) // 2
    return text if len(text) <= longest else f"{text[:half]}...{text[-half:]}"
