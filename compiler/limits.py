"""The limits of the compiler's front end, and the refusals past them. docs/limits.md states them."""

from ..vm.diagnostics.errors import Message

SOURCE_BYTES = 64 << 20
NESTING = 10_000
TYPE_SIZE = 10_000
IMPORT_DEPTH = 200
SPECIALISED_CHARACTERS = 1 << 21
REPORTED_ERRORS = 20

SOURCE_TOO_LARGE = Message(
    "E0150", "{name} is larger than the limit of {limit} MiB", "build repeated parts with loops and functions"
)
NESTED_TOO_DEEPLY = Message("E0151", "this is nested more than {limit:,} levels deep", "name some parts with `def`")
NATURAL_TOO_LARGE = Message("E0152", "this number has more than {limit:,} bits, the most that a `Nat` may have")
IMPORTS_TOO_DEEP = Message("E0250", "imports are nested more than {limit} files deep")
TYPE_TOO_LARGE = Message(
    "E0350", "a type here has more than {limit:,} parts", "a type can double with each polymorphic `let` or `def`"
)
TOO_MANY_SPECIALISATIONS = Message(
    "E0351",
    "`{name}` and the functions around it are used at too many mixtures of types",
    "each mixture is compiled apart; annotate parameters, as in `(x : Real)`",
)
