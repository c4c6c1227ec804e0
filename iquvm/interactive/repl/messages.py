"""What can be wrong with a command of the REPL."""

from ...vm.diagnostics.errors import Message, UsageError

UNKNOWN_COMMAND = Message(
    "E1040",
    UsageError,
    "there is no command `:{name}`",
    hint="`:help` lists the commands",
    cause="A REPL entry starts with `:`, but the word after it is no command, nor the start of one.",
    remedy="Enter `:help` for the list. A term needs no colon.",
)
MISUSED_COMMAND = Message(
    "E1041",
    UsageError,
    "this command is written `:{name} {operands}`",
    cause="A REPL command lacks an operand, or has one of the wrong form.",
    remedy="Write it as the message shows; `:help` describes each command.",
)
