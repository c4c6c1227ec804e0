"""The types of data at run time. Bytecode names a type by its source text, and words carry none."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .resources.limits import DATA_DEPTH

NUMBERS = ("Nat", "Int", "Real")
LIST, TUPLE = "List", "tuple"


class DataType(NamedTuple):
    """A number, `circ`, a LIST of its one part, or a TUPLE of its parts."""

    name: str
    parts: tuple[DataType, ...] = ()

    def __str__(self) -> str:
        if self.name == TUPLE:
            return f"({', '.join(map(str, self.parts))})"
        return applied(LIST, str(self.parts[0])) if self.parts else self.name

    @property
    def has_circuits(self) -> bool:
        return self.name == "circ" or any(part.has_circuits for part in self.parts)


def applied(constructor: str, argument: str) -> str:
    """The text of `List T` or `Var T`."""
    if (constructor, argument) == ("Var", "Nat"):
        return "cVar"
    return f"{constructor} ({argument})" if argument.startswith(("List ", "Var ")) else f"{constructor} {argument}"


@lru_cache(maxsize=1024)
def data_type(text: str) -> DataType | None:
    """None if `text` is no type of data, or is nested too deeply."""
    tokens = ["", *re.findall(r"\w+|\S", text)[::-1]]
    try:
        found = _read(tokens, DATA_DEPTH)
    except ValueError:
        return None
    return found if tokens == [""] else None


def _read(tokens: list[str], depth: int) -> DataType:
    token = tokens.pop()
    if token in (*NUMBERS, "circ"):
        return DataType(token)
    if token == LIST and depth:
        return DataType(LIST, (_read(tokens, depth - 1),))
    if token != "(" or not depth:
        raise ValueError
    if tokens[-1] == LIST:
        # The brackets in `List (List T)` are no level of their own.
        tokens.pop()
        parts = [DataType(LIST, (_read(tokens, depth - 1),))]
    else:
        parts = [_read(tokens, depth - 1)]
    while (token := tokens.pop()) == ",":
        parts.append(_read(tokens, depth - 1))
    if token != ")":
        raise ValueError
    return DataType(TUPLE, tuple(parts)) if len(parts) > 1 else parts[0]


def content_type(text: str) -> DataType | None:
    """What a variable of this type holds; None if it is no variable."""
    if text == "cVar":
        return DataType("Nat")
    return data_type(text[4:]) if text.startswith("Var ") else None


def is_ground(text: str) -> bool:
    return text in ("cmd", "qVar") or bool(data_type(text) or content_type(text))
