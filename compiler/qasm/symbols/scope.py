"""What names mean. Gates have names of their own, since files often call a register `s` or an angle `p`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

from ....vm.diagnostics.errors import Error
from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import counted, shortened
from ... import core
from .. import messages
from ..numbers.functions import CONSTANTS
from ..numbers.values import Type, Value
from ..syntax import tree
from .places import Array, Bits, Cell, Slice
from .positions import Positions


class External:
    """An `extern` function."""


@dataclass(slots=True, eq=False)
class Routine:
    """A parameter is a type, or else the qubits or array as the body sees them. A result is left in `result`."""

    name: core.Name
    parameters: list[Type | Positions | Array]
    result: Cell | None
    builds: bool


Meaning = Value | Cell | Bits | Positions | Slice | Array | Routine | External


class _Entry(NamedTuple):
    meaning: Meaning
    depth: int
    span: Span | None


class Scope:
    def __init__(self) -> None:
        self._entries = {name: _Entry(value, -1, None) for name, value in CONSTANTS.items()}
        self._shadowed: list[dict[str, _Entry | None]] = [{}]
        self._floor = 0  # below this depth, only constants can be seen

    @property
    def is_global(self) -> bool:
        return len(self._shadowed) == 1

    @contextmanager
    def nested(self, *, closed: bool = False) -> Iterator[None]:
        floor = self._floor
        if closed:
            self._floor = len(self._shadowed)
        self._shadowed.append({})
        try:
            yield
        finally:
            self._floor = floor
            for name, entry in self._shadowed.pop().items():
                if entry:
                    self._entries[name] = entry
                else:
                    del self._entries[name]

    def declare(self, name: tree.Name, meaning: Meaning) -> None:
        if name.text in self._shadowed[-1]:
            first = self._entries[name.text].span
            raise messages.DECLARED_TWICE.error(name.span, name=shortened(name.text), first=first)
        self._shadowed[-1][name.text] = self._entries.get(name.text)
        self._entries[name.text] = _Entry(meaning, len(self._shadowed) - 1, name.span)

    def find(self, name: str) -> Meaning | None:
        """Only what is declared inside the gate, if this is in one."""
        entry = self._entries.get(name)
        return entry.meaning if entry and entry.depth >= self._floor else None

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def is_routine(self, name: str) -> bool:
        return name in self._entries and isinstance(self._entries[name].meaning, (Routine, External))

    def look_up(self, name: tree.Name) -> Meaning:
        entry = self._entries.get(name.text)
        if entry is None:
            advice = suggestion(name.text, list(self._entries)) or "declare it before it is used"
            raise messages.UNKNOWN_NAME.error(name.span, name=shortened(name.text), advice=advice)
        meaning = entry.meaning
        if entry.depth < self._floor and not (isinstance(meaning, Value) and isinstance(meaning.term, core.Const)):
            raise messages.HIDDEN_FROM_GATE.error(name.span, name=shortened(name.text))
        return meaning


def suggestion(name: str, known: list[str]) -> str:
    close = [each for each in known if each.lower() == name.lower()] or get_close_matches(name[:100], known[:1000], 1)
    return f"did you mean `{shortened(close[0])}`?" if close else ""


def wrong_kind(meaning: Meaning, wanted: str, span: Span) -> Error:
    match meaning:
        case Positions():
            found = "a qubit" if meaning.single else f"a register of {counted(meaning.size, 'qubit')}"
        case Array():
            found = f"an `{meaning}`"
        case Routine() | External():
            found = "a subroutine"
        case Slice():
            found = f"a slice of {'qubits' if isinstance(meaning.whole, Positions) else 'bits'}"
        case _:
            found = f"of type `{meaning.type}`"
    return messages.WRONG_KIND.error(span, wanted=wanted, found=found)
