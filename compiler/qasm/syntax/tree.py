"""The syntax tree of both versions."""

from __future__ import annotations

from dataclasses import dataclass, field

from ....vm.diagnostics.errors import Diagnostic
from ....vm.diagnostics.source import Span


@dataclass(slots=True, eq=False)
class Node:
    span: Span


@dataclass(slots=True, eq=False)
class Number(Node):
    value: bool | int | float


@dataclass(slots=True, eq=False)
class BitString(Node):
    digits: str


@dataclass(slots=True, eq=False)
class Duration(Node):
    """In nanoseconds, or else in `dt`."""

    value: float


@dataclass(slots=True, eq=False)
class Name(Node):
    text: str


@dataclass(slots=True, eq=False)
class PhysicalQubit(Node):
    number: int


@dataclass(slots=True, eq=False)
class Unary(Node):
    operator: str
    operand: Node


@dataclass(slots=True, eq=False)
class Chain(Node):
    """Binary operators, applied from left to right. It is flat so that a long sum needs no recursion."""

    first: Node
    links: list[tuple[str, Node]]
    real: bool = False  # as in version 2, where only an assignment computes on integers


@dataclass(slots=True, eq=False)
class Concatenation(Node):
    parts: list[Node]


@dataclass(slots=True, eq=False)
class Call(Node):
    name: Name
    arguments: list[Node]


@dataclass(slots=True, eq=False)
class ScalarType(Node):
    kind: str
    size: Node | None


@dataclass(slots=True, eq=False)
class ArrayType(Node):
    """With `#dim`, there is a number of `dimensions` and no `shape`."""

    element: ScalarType
    shape: list[Node]
    writable: bool
    dimensions: Node | None = None


@dataclass(slots=True, eq=False)
class Cast(Node):
    type: ScalarType
    operand: Node


@dataclass(slots=True, eq=False)
class Range(Node):
    start: Node | None
    step: Node | None
    end: Node | None


@dataclass(slots=True, eq=False)
class Braces(Node):
    """A set of indices or loop values, or an array's first values."""

    items: list[Node]


@dataclass(slots=True, eq=False)
class Index(Node):
    base: Node
    indices: list[Node]


@dataclass(slots=True, eq=False)
class Member(Node):
    """An `Index` like `q[3]`, in one node where that has three: large files hold little else."""

    register: str
    index: int

    def as_index(self) -> Index:
        source, start, end = self.span
        opener = source.text.index("[", start)
        base = Name(Span(source, start, start + len(source.text[start:opener].rstrip())), self.register)
        return Index(self.span, base, [Number(Span(source, opener + 1, end - 1), self.index)])


@dataclass(slots=True, eq=False)
class Measure(Node):
    qubits: Node


@dataclass(slots=True, eq=False)
class Library(Node):
    """The `include` of a built-in file."""

    name: str


@dataclass(slots=True, eq=False)
class Declaration(Node):
    """`qualifier` is "", "const", "input" or "output". Qubits are declared with the kind "qubit"."""

    qualifier: str
    type: ScalarType | ArrayType
    name: Name
    value: Node | None = None


@dataclass(slots=True, eq=False)
class Alias(Node):
    name: Name
    value: Node


@dataclass(slots=True, eq=False)
class Assignment(Node):
    """`operator` is "+" for `+=`, and empty for `=`."""

    target: Node
    operator: str
    value: Node


@dataclass(slots=True, eq=False)
class Evaluation(Node):
    value: Node


@dataclass(slots=True, eq=False)
class Modifier(Node):
    word: str
    argument: Node | None


@dataclass(slots=True, eq=False)
class GateCall(Node):
    """With no qubits, this may also be the call of a subroutine."""

    modifiers: list[Modifier]
    name: Name
    angles: list[Node]
    qubits: list[Node]


@dataclass(slots=True, eq=False)
class Unitary(Node):
    """Braket's pragma. The first qubit is the most significant."""

    rows: list[list[complex]]
    qubits: list[Node]


@dataclass(slots=True, eq=False)
class Noise(Node):
    """Braket's pragma. Only `kraus` has `matrices`, in which the first qubit is the most significant."""

    name: Name
    probabilities: list[Node]
    matrices: list[list[list[complex]]]
    qubits: list[Node]


@dataclass(slots=True, eq=False)
class Extern(Node):
    name: Name


@dataclass(slots=True, eq=False)
class Reset(Node):
    qubits: Node


@dataclass(slots=True, eq=False)
class Pause(Node):
    """A `barrier`, `delay` or `nop`."""

    qubits: list[Node]


@dataclass(slots=True, eq=False)
class GateDefinition(Node):
    """An opaque gate has no body."""

    name: Name
    angles: list[Name]
    qubits: list[Name]
    body: list[Node] | None


@dataclass(slots=True, eq=False)
class Subroutine(Node):
    name: Name
    parameters: list[Declaration]
    result: ScalarType | None
    body: list[Node]


@dataclass(slots=True, eq=False)
class Scope(Node):
    """A `box`, or bare braces."""

    body: list[Node]


@dataclass(slots=True, eq=False)
class If(Node):
    test: Node
    then: list[Node]
    otherwise: list[Node]


@dataclass(slots=True, eq=False)
class For(Node):
    type: ScalarType
    name: Name
    values: Node
    body: list[Node]
    assigned: bool  # whether the body assigns to the loop's variable


@dataclass(slots=True, eq=False)
class While(Node):
    test: Node
    body: list[Node]


@dataclass(slots=True, eq=False)
class Switch(Node):
    value: Node
    cases: list[tuple[list[Node], list[Node]]]  # labels and body
    default: list[Node]


@dataclass(slots=True, eq=False)
class Jump(Node):
    """`break`, `continue`, `return` or `end`."""

    word: str
    value: Node | None


@dataclass(slots=True)
class File:
    """A file with its includes spliced in, and what lowering must know before it starts."""

    version: int
    statements: list[Node] = field(default_factory=list)
    assigned: set[str] = field(default_factory=set)  # every name that is assigned to or aliased, in any scope
    physical_qubits: set[int] = field(default_factory=set)
    measures: bool = False  # or resets
    measurements: list[Measure] = field(default_factory=list)
    has_end: bool = False
    subroutines: set[str] = field(default_factory=set)
    libraries: set[str] = field(default_factory=set)  # the built-in files that it includes
    gates: set[str] = field(default_factory=set)  # that it defines
    applied: set[str] = field(default_factory=set)  # the gates that it applies to qubits
    resetting: set[str] = field(default_factory=set)  # those of them that lowering finds to have a reset
    calling: set[Node] = field(default_factory=set)  # the statements whose own expressions call a subroutine
    repeated: set[Node] = field(default_factory=set)  # constant angles that several gate calls share
    labelled: set[str] = field(default_factory=set)  # the gates whose bodies use none of their parameters
    delays: set[str] = field(default_factory=lambda: {"delay"})  # Qiskit's gates of that kind
    # What durations are made of: "ns", "dt", and "unknown" for those that a device's scheduler chooses.
    time_units: set[str] = field(default_factory=set)
    has_braket_pragma: bool = False
    warnings: list[Diagnostic] = field(default_factory=list)
