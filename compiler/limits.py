"""The limits of the compiler's front end, and the refusals past them. docs/limits.md states them."""

from ..vm.diagnostics.errors import SEE_HINT, LimitError, Message

SOURCE_BYTES = 64 << 20
NESTING = 10_000
TYPE_SIZE = 10_000
IMPORT_DEPTH = 200
SPECIALISED_CHARACTERS = 1 << 21
REPORTED_ERRORS = 20

SOURCE_TOO_LARGE = Message(
    "E0150",
    LimitError,
    "{name} is larger than the limit of {limit} MiB",
    hint="build repeated parts with loops and functions",
    cause="A source file is past the limit on size. An OpenQASM file counts together with all that it includes.",
    remedy=SEE_HINT,
)
NESTED_TOO_DEEPLY = Message(
    "E0151",
    LimitError,
    "this is nested more than {limit:,} levels deep",
    hint="name some parts with `def`",
    cause="Brackets, functions or branches lie too deep inside one another, as they may in generated code.",
    remedy=SEE_HINT,
)
NATURAL_TOO_LARGE = Message(
    "E0152",
    LimitError,
    "this number has more than {limit:,} bits, the most that a `Nat` may have",
    cause="A numeral in the source is past the limit on the size of a `Nat`.",
    remedy="Split the data among several smaller numbers.",
)
IMPORTS_TOO_DEEP = Message(
    "E0250",
    LimitError,
    "imports are nested more than {limit} files deep",
    cause="A chain of files, each of which imports the next, is too long.",
    remedy="Merge some of the files, or import them side by side from one.",
)
TYPE_TOO_LARGE = Message(
    "E0350",
    LimitError,
    "a type here has more than {limit:,} parts",
    hint="a type can double with each polymorphic `let` or `def`",
    cause="An inferred type is too large. "
    "A type can double with each polymorphic `let` or `def` that uses the one before.",
    remedy="Shorten the chain of definitions, or annotate them with simpler types.",
)
DATA_TOO_DEEP = Message(
    "E0352",
    LimitError,
    "tuples and lists are nested more than {limit} levels deep in a type here",
    cause="A type of data is past the limit on depth. The length of a list does not count.",
    remedy="Use one list in place of nested pairs.",
)
TOO_MANY_SPECIALISATIONS = Message(
    "E0351",
    LimitError,
    "`{name}` and the functions around it are used at too many mixtures of types",
    hint="each mixture is compiled apart; annotate parameters, as in `(x : Real)`",
    cause="A polymorphic definition is compiled again for each combination of types at which it is used, and the "
    "copies are too large in all.",
    remedy="Fix some of the types by annotating parameters, as in `(x : Real)`.",
)
