"""The primitives on tuples and lists. They move items without looking at them, so items may vary freely."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ....vm.diagnostics import faults
from ....vm.diagnostics.wording import brief_text
from ....vm.primitives.record import Undefined
from ....vm.primitives.table import PRIMITIVES
from .. import messages
from .run import Run
from .values import Data, Parts, data, diagrams_of, word

COPYING = frozenset(["slice", "join", "update"])
ON_DATA = COPYING | {"tuple", "list", "part", "length", "item", "same"}


def on_data(run: Run, op: str, detail: Any, values: Sequence[Any]) -> Any:
    match op:
        case "tuple" | "list":
            return data(values)
        case "part":
            return values[0].items[detail]
        case "length":
            return values[0].length
        case "same":
            return word([run.equal(values[0], values[1], run.care_of(values[0], values[1]))])
    if not any(map(diagrams_of, values)):
        return _by_position(op, Data, *values)
    if op == "item" and isinstance(values[0], Data):
        return run.tabulate(lambda index: _by_position(op, Data, values[0], index), values[1:], run.care_of(*values))
    return _by_cases(run, op, values)


def _by_cases(run: Run, op: str, values: Sequence[Any]) -> Any:
    """A case for each combination of the indices and the lengths."""
    types = PRIMITIVES[op].takes
    numbers = {at: values[at] for at, type_ in enumerate(types) if type_ == "Nat"}
    lengths = {at: values[at].length for at, type_ in enumerate(types) if type_.startswith("List")}
    deciding = numbers | lengths
    result = None
    for condition, case in run.cases(list(deciding.values()), run.care_of(*deciding.values())):
        fixed = list(values)
        for at, number in zip(deciding, case, strict=True):
            fixed[at] = number if at in numbers else Data(values[at].items[:number])
        result = run.merge(condition, _by_position(op, data, *fixed), result)
    return result


def _by_position(op: str, make: Callable[[tuple[Any, ...]], Data | Parts], whole: Data, *others: Any) -> Any:
    items = whole.items
    if op == "join":
        if len(items) + others[0].length > messages.LIST_ITEMS:
            raise Undefined(messages.LIST_TOO_LONG, limit=messages.LIST_ITEMS)
        return make(items + others[0].items)
    if op == "slice":
        low, high = others
        if high > max(low, len(items)):
            what = f"the range {brief_text(low)}..{brief_text(high)}"
            raise Undefined(faults.PAST_END_OF_LIST, what=what, length=len(items))
        return make(items[low:high])
    index = others[0]
    if index >= len(items):
        raise Undefined(faults.PAST_END_OF_LIST, what=f"index {brief_text(index)}", length=len(items))
    return items[index] if op == "item" else make((*items[:index], others[1], *items[index + 1 :]))
