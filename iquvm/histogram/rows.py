"""Which values a histogram shows, and their labels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat, starmap
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..vm.bytecode.signature import Signature
from ..vm.datatypes import DataType
from ..vm.diagnostics.wording import CUT, near_one_text
from .columns import Column, bit_strings, columns_for
from .labels import LEAST_ROOM, label, shared

USUAL_ROWS = 32

_MOST_KEPT_ROWS = 10_000


class Tallied(Protocol):
    """What a histogram reads of `Counts` and `Distribution`. The underscores keep it out of their public API."""

    unresolved: Any
    fidelity: float

    _signature: Signature
    _values: Sequence[Any]
    _weights: Sequence[Any]

    @property
    def _shots(self) -> int | None: ...
    def __len__(self) -> int: ...
    def _text(self, value: Any, type_: DataType | None, /) -> str: ...
    def _reported(self, weight: Any) -> Any: ...
    def _pair(self, position: int) -> tuple[Any, Any]: ...
    def _batches(self) -> Iterator[tuple[list[Any], list[Any]]]: ...
    def _likeliest(self, count: int) -> list[int]: ...


class Rows(NamedTuple):
    """Column by column, which is several times quicker to format."""

    cells: list[list[str]]
    weights: list[Any]


class Histogram(NamedTuple):
    """`notes` say what the rows leave out. Weights add up to `total`.

    Many rows are made only as their batch is read. `extremes` has at least the widest, likeliest and rarest rows.
    """

    columns: list[Column]
    batches: Iterable[Rows]
    extremes: Rows
    total: int
    notes: list[str]


def histogram(outcomes: Tallied, most_rows: int | None, room: int | None, how_to_see_all: str = "") -> Histogram:
    """The likeliest `most_rows` values, in rising order, each cut to about `room` characters.

    With a `most_rows`, `extremes` has them all.
    """
    total = outcomes._shots or 1
    columns = columns_for(outcomes._signature, outcomes._values)
    room = room and max(shared(room, [column.type for column in columns]), LEAST_ROOM)

    def cells(column: Column, values: list[Any]) -> list[str]:
        parts = column.parts_of(values)
        if column.bits is not None:
            return bit_strings(parts, column.bits)
        if room:
            return [label(part, column.type, room, outcomes._text) for part in parts]
        return list(map(outcomes._text, parts, repeat(column.type)))

    def rows(values: list[Any], weights: list[Any]) -> Rows:
        return Rows([cells(column, values) for column in columns], list(map(outcomes._reported, weights)))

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
    elif room and how_to_see_all and any(CUT in cell for column in extremes.cells for cell in column):
        notes.append(f"long values are cut{how_to_see_all}")
    if outcomes.unresolved:
        of_shots = f"{outcomes.unresolved:,} of {total:,} shots"
        notes.append(f"unresolved: {of_shots if outcomes._shots else format(outcomes.unresolved, '.6g')}")
    if outcomes.fidelity < 1:
        notes.append(f"approximate: estimated fidelity {near_one_text(outcomes.fidelity)}")
    return Histogram(columns, batches, extremes, total, notes)


def _sum(weights: Any) -> float:
    return float(weights.sum()) if hasattr(weights, "sum") else math.fsum(weights)
