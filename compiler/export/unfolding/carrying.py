"""What a loop that measurements guard changes, as integers that bits can carry from round to round.

Tuples and lists are carried part by part. A Real or a circuit is carried as its place in a table of the values seen.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from ....vm.circuits.graph import Node
from ....vm.diagnostics.source import Span
from .. import messages
from ..decisions import FALSE
from .run import Run
from .values import Cell, Data, Integer, Parts, data, diagrams_of


class Slot(NamedTuple):
    """A number or circuit in a variable. `path` has its index in each tuple or list on the way."""

    cell: Cell
    path: tuple[int, ...]


class Carrier:
    def __init__(self, run: Run, span: Span | None) -> None:
        self._run = run
        self._span = span
        self.tables: dict[Slot, dict[Any, int]] = {}
        self._growths = Counter[Slot]()

    def changes(self, slot: Slot, new: Any, old: Any, carried: Container[Slot]) -> Iterator[tuple[Slot, Any]]:
        """The new values within `slot` that are `carried` already, or differ under the run's guard."""
        if isinstance(new, Data | Parts):
            if self._differ(new.length, old.length) or (diagrams_of(new.length) and self._differ(new, old)):
                raise messages.NOT_CARRIED.error(self._span, what="the length of a list")
            for at, pair in enumerate(zip(new.items, old.items, strict=False)):
                yield from self.changes(Slot(slot.cell, (*slot.path, at)), *pair, carried)
        elif slot in carried or self._differ(new, old):
            yield slot, new

    def _differ(self, new: Any, old: Any) -> bool:
        run = self._run
        if isinstance(new, Integer):
            return run.where(run.logic.negation(run.equal(new, old, run.guard))) != FALSE
        return bool(run.simplified(new) != run.simplified(old))

    def entering(self, slot: Slot) -> Integer:
        value = self._run.simplified(slot.cell.value)
        for at in slot.path:
            value = value.items[at]
        return self.code(slot, value)

    def code(self, slot: Slot, value: Any) -> Integer:
        if isinstance(value, Integer):
            return value
        table = self.tables.setdefault(slot, {})
        known = len(table)

        def place(plain: Any) -> int:
            if not isinstance(plain, float | Node):
                raise messages.NOT_CARRIED.error(self._span, what="which variable or register it passes on")
            return table.setdefault(plain, len(table))

        code = self._run.tabulate(place, [value], self._run.care_of(value))
        self._growths[slot] += len(table) > known
        if len(table) > messages.CARRIED_VALUES or self._growths[slot] > messages.CARRIED_ROUNDS:
            kind = "Real" if isinstance(next(iter(table)), float) else "circuit"
            raise messages.NOT_CARRIED.error(self._span, what=f"a {kind} in too many ways")
        return code

    def load(self, slot: Slot, code: Integer) -> None:
        """Gives the slot the value for which `code` stands."""
        run, value = self._run, code
        if seen := list(self.tables.get(slot, ())):
            value = run.tabulate(lambda at: seen[min(at, len(seen) - 1)], [code], run.care_of(code))
        run.overwrite(slot.cell, _replaced(run.simplified(slot.cell.value), slot.path, value))


def _replaced(whole: Any, path: tuple[int, ...], value: Any) -> Any:
    if not path:
        return value
    items = list(whole.items)
    items[path[0]] = _replaced(items[path[0]], path[1:], value)
    return data(items, whole.length)
