"""What a session refuses."""

from ..vm.diagnostics.errors import Message, UsageError

NOT_A_TERM = Message(
    "E1042",
    UsageError,
    "this makes a name, and a term is needed here",
    hint="enter it by itself first",
    cause="A definition or a lasting name was given as the term of `:exact`, `:shots` or `:draw`.",
    remedy="Enter it by itself first, and then give a term that uses the name.",
)
NEEDS_ARGUMENTS = Message(
    "E1043",
    UsageError,
    "this is a function, of type {type}",
    hint="give it its arguments",
    cause="The term of `:exact`, `:shots` or `:draw` still has parameters, so it cannot be run.",
    remedy="Apply it to its arguments, as in `:draw qft 3`.",
)
LASTING_REFERENCE = Message(
    "E1044",
    UsageError,
    "a lasting `val` cannot hold a {type}",
    hint="name it with `def {name} = ...`",
    cause="A `val` with no `in` names a variable, a register or a view. "
    "Those cannot be kept as values between entries.",
    remedy="Name it with `def`, as in `def q = r[0]`.",
)
LOADS_BYTECODE = Message(
    "E1045",
    UsageError,
    "{name} is bytecode, which has no definitions to load",
    hint="load its source",
    cause="A session was asked to load bytecode, which can only be run whole.",
    remedy="Load its source, or run it with `iquvm exec`.",
)
