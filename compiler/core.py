"""Core terms: the small untyped language that IQu and OpenQASM both lower to.

Evaluation is call-by-name. Each binder has a `Name` of its own, and names compare by identity, so nothing is
captured or shadowed. Terms are never changed once built. A command's value is `SKIP`.

Passes recurse over nesting but not over the steps of a `Block`, so long chains of statements, binders or
operators must be lowered to one block.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..vm.bytecode.signature import Signature
from ..vm.diagnostics.errors import Diagnostic
from ..vm.diagnostics.source import Span


@dataclass(slots=True, eq=False)
class Name:
    """`text` is empty for a name that the user did not write. `type` is its ground type, if known, or "array"
    for one of Nats, or "array of" a type.

    The optimiser alone makes a parameter `by_value`, in a function that is always called with all its arguments.
    """

    text: str = ""
    type: str = ""
    by_value: bool = False


@dataclass(slots=True, eq=False)
class Const:
    """An `int` is a Nat or an Int, and a `float` is a Real."""

    value: int | float


@dataclass(slots=True, eq=False)
class Var:
    name: Name
    span: Span | None = None


@dataclass(slots=True, eq=False)
class Lam:
    params: tuple[Name, ...]
    body: Term


@dataclass(slots=True, eq=False)
class App:
    function: Term
    args: tuple[Term, ...]
    span: Span | None = None


@dataclass(slots=True, eq=False)
class Prim:
    """Evaluates each argument once, left to right, then does `op`, which names one of `vm.primitives`."""

    op: str
    args: tuple[Term, ...]
    span: Span | None = None
    detail: Any = None


@dataclass(slots=True, eq=False)
class If:
    test: Term
    zero: Term
    other: Term


@dataclass(slots=True, eq=False)
class While:
    test: Term
    body: Term
    span: Span | None = None


@dataclass(slots=True, eq=False)
class For:
    """`name` is a value, from `start` up to `stop`; both are evaluated once."""

    name: Name
    start: Term
    stop: Term
    body: Term
    span: Span | None = None


@dataclass(slots=True, eq=False)
class Block:
    """Each step's name is in scope to the end of `result`. Only a block of `Let` and `Rec` may be a function.

    `may_escape` says that `result` might be a variable or register, which must not be one of the block's own.
    """

    steps: tuple[Step, ...]
    result: Term
    may_escape: bool = False


@dataclass(slots=True, eq=False)
class Do:
    term: Term


@dataclass(slots=True, eq=False)
class Let:
    """Binds by name."""

    name: Name
    term: Term


@dataclass(slots=True, eq=False)
class Rec:
    """Binds by name; the terms see all the names. `Y M` is `Rec y = M y` with result `y`."""

    bindings: tuple[tuple[Name, Term], ...]


@dataclass(slots=True, eq=False)
class Val:
    """Evaluates a ground term once."""

    name: Name
    term: Term


@dataclass(slots=True, eq=False)
class New:
    """`kind` is "variable", "array" or "register", and `term` gives its first value, length or width.

    An array's cells start as the word 0, which is the zero of Nat, Int and Real. Other data are assigned before use.
    An array's name stands only as an argument of a `Prim`; as a function it is `\\i. element name i`.
    """

    kind: str
    name: Name
    term: Term
    span: Span | None = None


@dataclass(slots=True, eq=False)
class Once:
    """From the optimiser alone: a closed term without effects, whose value is kept."""

    term: Term


@dataclass(slots=True, eq=False)
class Attempt:
    """From the optimiser alone: `slow`, by a faster road where that is open.

    Binds each name to the value of its term, which has no effects, and goes on with `fast`. If a term fails or
    needs a closure, nothing has happened and `slow` runs. `unbounded` says that a term calls or loops.
    """

    bindings: tuple[tuple[Name, Term], ...]
    fast: Term
    slow: Term
    unbounded: bool


Term = Const | Var | Lam | App | Prim | If | While | For | Block | Once | Attempt
Step = Do | Let | Rec | Val | New

SKIP = Const(0)


@dataclass(slots=True)
class Unit:
    """A whole program: a closed term that takes the parameters of its signature."""

    term: Term
    signature: Signature
    warnings: list[Diagnostic]
