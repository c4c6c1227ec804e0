"""What is left of a program once its classical part has run.

Each statement happens only where its `guard`, a condition on earlier bits, holds. Outside a loop's `updates`, each bit
is written by one statement.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...vm.circuits.graph import Node
from ...vm.diagnostics.source import Span


@dataclass(slots=True)
class Apply:
    """The gates that `within` does and undoes take no controls from a `controlled` around it."""

    guard: int
    span: Span | None
    circuit: Node
    qubits: Sequence[int]
    takes_controls: bool = True


class Register(NamedTuple):
    """One that a functor's command makes `is_scratch`. One `is_inner` if an outer block has a register too."""

    name: str
    qubits: range
    is_scratch: bool
    is_inner: bool
    is_the_librarys: bool = False


@dataclass(slots=True)
class Boundary:
    """Where a register takes its qubits, if it `opens`, or gives them up."""

    guard: int
    span: Span | None
    register: Register
    opens: bool


@dataclass(slots=True)
class Measure:
    guard: int
    span: Span | None
    qubit: int
    bit: int


@dataclass(slots=True)
class Reset:
    guard: int
    span: Span | None
    qubit: int


@dataclass(slots=True)
class Assign:
    """Sets each bit to its condition, all at once."""

    guard: int
    span: Span | None
    values: dict[int, int]


@dataclass(slots=True)
class Loop:
    """Does `body`; then, for as long as `again` holds, `updates` and `body`."""

    guard: int
    span: Span | None
    body: list[Statement]
    again: int
    updates: list[Statement]


@dataclass(slots=True)
class While:
    """What a Loop becomes. `test` is of one bit, or compares one register with a number."""

    guard: int
    span: Span | None
    test: int
    body: list[Statement]


Statement = Apply | Boundary | Measure | Reset | Assign | Loop | While


def every(statements: Sequence[Statement]) -> Iterator[Statement]:
    """The statements and all those inside them."""
    for statement in statements:
        yield statement
        if isinstance(statement, Loop | While):
            yield from every(statement.body)
        if isinstance(statement, Loop):
            yield from every(statement.updates)


def conditions(statement: Statement) -> list[int]:
    """What the statement itself reads."""
    if isinstance(statement, Assign):
        return [statement.guard, *statement.values.values()]
    return [statement.guard, statement.again] if isinstance(statement, Loop) else [statement.guard]
