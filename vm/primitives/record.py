"""What is declared of a primitive. No field has a default: a wrong guess would be a wrong answer."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import cache
from typing import Any, NamedTuple

from ..diagnostics.errors import Error, Message
from ..diagnostics.source import Span


class Effect(Enum):
    """What a primitive does beside giving a value. Only those with NONE may be shared, moved or dropped."""

    NONE = "nothing"
    READS = "reads the variable that is its last operand"
    WRITES = "assigns the variable that is its last operand"
    ACTS = "changes a register"
    CHOOSES = "gives a random outcome"
    PRINTS = "prints"


class Failure(Enum):
    """When a primitive ends the run with an error. Reaching a limit does not count."""

    NEVER = "never"
    BY_ZERO = "only if its last operand is 0"
    SOMETIMES = "sometimes"


class Computation(NamedTuple):
    """How a function of numbers is worked out, by the compiler and the machine alike."""

    formula: str  # with a `{}` for each operand
    meaning: Callable[..., Any]  # raises Undefined where there is no result
    is_cheap: Callable[..., bool]  # whether these operands take so little work that doing it needlessly does no harm
    opcode: int | None  # None if it compiles to other instructions
    fast_path: (
        Callable[..., Any] | None
    )  # see `fast_paths`; without one the loop has its own case, or leaves it to Python


class Primitive(NamedTuple):
    """An operation of core terms. It evaluates each operand once, from left to right.

    One with a `summary` is also a built-in function of IQu, under its name. One with no `computation` needs code of
    its own in the machine and in the export.
    """

    name: str
    type: str  # a run of operands ends in "..."
    summary: str | None
    effect: Effect
    failure: Failure
    is_quick: bool  # takes a few steps and gives up nothing that was built, so it may be tried ahead of its use
    width_rule: Callable[..., Any] | None  # its result from its operands, where circuits and registers are their widths
    computation: Computation | None

    @property
    def takes(self) -> tuple[str, ...]:
        return _parts(self.type)[:-1]

    @property
    def gives(self) -> str:
        return _parts(self.type)[-1]


@cache
def _parts(type: str) -> tuple[str, ...]:
    return tuple(type.split(" -> "))


class Undefined(Exception):
    """An operation has no result."""

    def __init__(self, message: Message, **fields: object) -> None:
        self.message = message
        self.fields = fields

    def error(self, span: Span | None) -> Error:
        return self.message.error(span, **self.fields)
