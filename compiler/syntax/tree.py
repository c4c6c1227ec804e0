"""The syntax tree. A node knows its characters, from `start` up to `end`; the checker fills in the later fields.

Chains of statements and of operators are flat, so that passes loop over them.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from ...vm.diagnostics.source import Source, Span
from ..core import Term
from ..types import Type, TypeSyntax, Variable

Role = Literal["parameter", "definition", "value", "variable", "array", "register", "built-in"]


@dataclass(slots=True, eq=False, repr=False)
class Binding:
    """A name where it is introduced. A local one can be used from `visible_from` up to `visible_to`.

    A tuple pattern is a binding that no use can name, with a binding for each of its `parts`.
    """

    name: str
    role: Role
    span: Span | None = None
    annotation: TypeSyntax | None = None
    parts: tuple[Binding, ...] = ()
    visible_from: int = 0
    visible_to: int = 0
    type: Type = field(init=False)
    definition: Definition | None = None
    # Set once the definition is checked, from when on each use may take its own instance of `type`.
    group: Group | None = None


@dataclass(slots=True, eq=False, repr=False)
class Node:
    start: int
    end: int


@dataclass(slots=True, eq=False, repr=False)
class Number(Node):
    value: int | float
    type: Type = field(init=False)


@dataclass(slots=True, eq=False, repr=False)
class Use(Node):
    """A name, or an operator in parentheses. `instance` pairs the binding's generic variables with their types here."""

    name: str
    binding: Binding | None
    label: Number | None = None
    instance: dict[Variable, Type] | None = None


@dataclass(slots=True, eq=False, repr=False)
class Pauli(Node):
    """`pauli "XIZ"`. The checker sees to it that the `name` is the built-in one."""

    name: Use
    letters: str


@dataclass(slots=True, eq=False, repr=False)
class Tuple(Node):
    parts: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class List(Node):
    items: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class Lambda(Node):
    """`result` is the type of its body."""

    parameters: list[Binding]
    body: Node
    result: Type = field(init=False)


@dataclass(slots=True, eq=False, repr=False)
class Call(Node):
    function: Node
    arguments: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class Link:
    """An operator, which is at `start`, and its right operand, which ends at `end`."""

    operator: str
    operand: Node
    start: int
    end: int


@dataclass(slots=True, eq=False, repr=False)
class Chain(Node):
    """Operators of one precedence, grouped to the left. `type` is that of the operands."""

    precedence: int
    first: Node
    links: list[Link]
    type: Type = field(init=False)


@dataclass(slots=True, eq=False, repr=False)
class Prefix(Node):
    """`-`, `not` or `!`."""

    operator: str
    operand: Node
    type: Type = field(init=False)


# One wire, or the two ends of a range.
Wires = list[tuple[Node, ...]]


@dataclass(slots=True, eq=False, repr=False)
class Index(Node):
    """A view of a register, a cell of an array, or an item or slice of a list, as its `type` tells."""

    target: Node
    wires: Wires
    type: Type = field(init=False)


@dataclass(slots=True, eq=False, repr=False)
class Place(Node):
    width: Node
    wires: Wires
    circuit: Node


@dataclass(slots=True, eq=False, repr=False)
class Measure(Node):
    count: Node
    register: Node


@dataclass(slots=True, eq=False, repr=False)
class Update(Node):
    """`:=` or `<|`."""

    operator: str
    target: Node
    value: Node


@dataclass(slots=True, eq=False, repr=False)
class When(Node):
    test: Node
    then: Node
    otherwise: Node | None


@dataclass(slots=True, eq=False, repr=False)
class While(Node):
    test: Node
    body: Node


@dataclass(slots=True, eq=False, repr=False)
class For(Node):
    """Without a `stop`, `first` is a list."""

    counter: Binding
    first: Node
    stop: Node | None
    body: Node


@dataclass(slots=True, eq=False, repr=False)
class Print(Node):
    """`types` has an entry for each item that is not text."""

    items: list[Node | str]
    types: list[Type] = field(init=False)


@dataclass(slots=True, eq=False, repr=False)
class Fail(Node):
    text: str


@dataclass(slots=True, eq=False, repr=False)
class Annotated(Node):
    term: Node
    annotation: TypeSyntax


@dataclass(slots=True, eq=False, repr=False)
class Hole(Node):
    """Stands where a syntax error was."""


class ForeignGate(Protocol):
    """`term` is closed, and takes `angles` Reals to a circuit."""

    angles: int
    wires: int | None

    @property
    def term(self) -> Term: ...


@dataclass(slots=True, eq=False, repr=False)
class Foreign(Node):
    """A gate or circuit from OpenQASM."""

    gate: ForeignGate


@dataclass(slots=True, eq=False, repr=False)
class Local(Node):
    """The head of a `val`, `cnew` or `qnew`. `filling` is what the cells of an array start as."""

    binding: Binding
    term: Node
    filling: Node | None = None


@dataclass(slots=True, eq=False, repr=False)
class Definition:
    """A `def` or `let`. A `def` lists the `free` names that it uses, and is `broken` if it has an error."""

    binding: Binding
    term: Node
    source: Source
    free: list[Use] = field(default_factory=list)
    broken: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Group:
    """A `let`, or `def`s that use each other."""

    definitions: list[Definition]
    recursive: bool


@dataclass(slots=True, eq=False, repr=False)
class Block(Node):
    """A chain of `;` and binders. A step is a `Group`, a `Local` or a command."""

    steps: list[Node | Group]
    result: Node
    type: Type = field(init=False)


class Import(NamedTuple):
    path: str
    span: Span


@dataclass(slots=True, eq=False, repr=False)
class File:
    """A file that is one term has it as `term`, a definition with no name. `locals` and `uses` list all of each."""

    source: Source
    spellings: set[str]  # of its tokens, so that a pass can tell at once that it has nothing to do
    imports: list[Import] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    term: Definition | None = None
    # What looks like a term after the last `def`, in a file with no `main`.
    stray_term: Span | None = None
    locals: list[Binding] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
