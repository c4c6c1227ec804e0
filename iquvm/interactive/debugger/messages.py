"""What can be wrong with a command of the debugger."""

from ...vm.diagnostics.errors import Message, UsageError

NO_SUCH_PLACE = Message(
    "E1050",
    UsageError,
    "no code is at `{place}`",
    hint="give LINE, FILE:LINE or the name of a definition in use",
    cause="The place is past the file's last line of code, or names an unknown file or a definition that the "
    "program never uses.",
    remedy="Give `LINE`, `FILE:LINE` or the name of a definition in use.",
)
UNKNOWN_COMMAND = Message(
    "E1051",
    UsageError,
    "there is no command `{name}`",
    hint="`help` lists the commands",
    cause="The first word is none of the debugger's commands or their short forms. "
    "The debugger does not evaluate terms.",
    remedy="Enter `help` for the list, or `print NAME` to see a name.",
)
MISUSED_COMMAND = Message(
    "E1052",
    UsageError,
    "this command is written `{usage}`",
    cause="A debugger command lacks its operand, has one that it does not take, or has a word where a number is "
    "needed.",
    remedy="Write it as the message shows. An operand in square brackets is optional.",
)
UNKNOWN_NAME = Message(
    "E1053",
    UsageError,
    "no {kind} `{name}` is in scope here",
    hint="`vars` lists the names; a `def` is only code",
    cause="The name is not bound where the program has stopped, or is not a register and one is needed. "
    "A `def` is only code, and has no value to show.",
    remedy="Enter `vars` for the names in scope, or step to where this one is bound.",
)
IMPOSSIBLE_OUTCOME = Message(
    "E1054",
    UsageError,
    "this {choice} cannot give {value}",
    hint="`choose` alone lists what it can give",
    cause="The outcome given to `choose` has probability 0 in the present state, or has too many bits.",
    remedy="Enter `choose` alone for the possible outcomes, and pick one of those.",
)
NO_BREAKPOINT = Message(
    "E1055",
    UsageError,
    "there is no breakpoint at {line}",
    hint="`break` alone lists them",
    cause="The place to delete a breakpoint from has none.",
    remedy="Enter `break` alone for the lines that have one.",
)
NO_FRAME = Message(
    "E1056",
    UsageError,
    "there is no frame #{number}",
    hint="`stack` lists the frames",
    cause="The number given to `vars` is beyond the outermost call. The innermost frame is 0.",
    remedy="Enter `stack` for the frames and their numbers.",
)
