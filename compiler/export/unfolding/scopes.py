"""What names stand for while a term is run ahead of time."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...core import Const, Name, Term, Var
from ..decisions import FALSE
from .values import Cell

# Names and their thunks or values, then the scope outside.
Scope = tuple[dict[Name, Any], Any]


@dataclass(slots=True, eq=False)
class Thunk:
    """`value` holds wherever `guard` does."""

    term: Term
    scope: Scope
    guard: int = FALSE
    value: Any = None


@dataclass(slots=True, eq=False)
class Recursive:
    """`calls` has, for each call under way, its guard, the bits so far, and how many calls measurements led to."""

    term: Term
    scope: Scope
    calls: list[tuple[int, int, int]] = field(default_factory=list)


class Tail(NamedTuple):
    """A call whose result the term at hand would be. `jumps` gathers the guards and arguments of its next round."""

    function: Recursive
    arguments: tuple[Any, ...]
    jumps: Cell
    loop_depth: int
    outer: Tail | None


def look_up(scope: Any, name: Name) -> Any:
    while scope and name not in scope[0]:
        scope = scope[1]
    return scope and scope[0][name]


def delay(term: Term, scope: Scope) -> Any:
    if type(term) is Var:
        return look_up(scope, term.name)
    return term.value if type(term) is Const else Thunk(term, scope)


def is_value(argument: Any) -> bool:
    return not isinstance(argument, Thunk | Recursive)
