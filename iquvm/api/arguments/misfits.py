"""A part of a value that does not fit its type, and how a message describes it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from numbers import Number, Rational
from typing import Any

import numpy as np

from ...vm.datatypes import DataType
from ...vm.diagnostics.errors import Error
from ...vm.diagnostics.wording import brief_text, shortened


class Misfit(Exception):
    """`path` leads to `value`, and starts with its row in the column at hand.

    `reason` ends the sentence that says so. With an `error`, the value is of the right sort but fails in that way.
    """

    def __init__(self, row: int, value: Any, wanted: DataType, reason: str = "", error: Error | None = None) -> None:
        self.path = [row]
        self.value = value.item() if isinstance(value, np.inexact | np.bool_ | np.str_) or _is_integer(value) else value
        self.wanted = wanted
        self.reason = reason
        self.error = error

    def place(self, name: str) -> str:
        return name + "".join(f"[{index}]" for index in self.path[1:])

    def found(self, *, in_json: bool = False) -> str:
        return _described(self.value, in_json) + (self.reason and f", {self.reason}")

    def hint(self, *, in_json: bool = False) -> str:
        if self.wanted.name == "Nat" and self.reason.endswith(("negative", "not whole")):
            return "if the value is right, the program must make this an `Int` or a `Real`, as by an annotation"
        if in_json and isinstance(self.value, Mapping):
            return "data have no named parts; write a tuple or a list as an array"
        if in_json and isinstance(self.value, str):
            return "only a circuit is written as a string" * (self.wanted.name != "circ")
        if self.wanted.name == "circ" and hasattr(self.value, "__array__"):
            return "`Circuit.from_unitary` makes a circuit of a matrix"
        if isinstance(self.value, Mapping):
            return "pass a list, such as `sorted(value.items())`" * bool(self.wanted.parts)
        is_collection = isinstance(self.value, Set | Iterator)
        return "put the items in order with `list` or `sorted`" * (is_collection and bool(self.wanted.parts))


def _is_integer(value: Any) -> bool:
    """NumPy counts a duration among its integers."""
    return isinstance(value, np.integer) and not isinstance(value, np.timedelta64)


def _described(value: Any, in_json: bool) -> str:
    if isinstance(value, str):
        return f'the string "{shortened(value)}"'
    if value is None or isinstance(value, bool):
        return str(value).replace("None", "null").lower() if in_json else str(value)
    if isinstance(value, np.timedelta64):
        return "timedelta64"
    if isinstance(value, int):
        return brief_text(int(value))
    if isinstance(value, Rational):
        return f"{brief_text(int(value.numerator))}/{brief_text(int(value.denominator))}"
    if isinstance(value, Number):
        text = shortened(str(value), keep_end=True)
        return text.replace("nan", "NaN").replace("inf", "Infinity") if in_json else text
    if in_json:
        return f"an array of length {len(value)}" if isinstance(value, list) else "an object"
    if isinstance(value, np.ndarray):
        return f"ndarray of shape {value.shape}"
    has_length = isinstance(value, Sequence) and not isinstance(value, range)
    return type(value).__name__ + (f" of length {len(value)}" if has_length else "")
