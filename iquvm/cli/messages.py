"""What can go wrong with a command's files and its process."""

from ..vm.diagnostics.errors import SEE_HINT, InternalError, LimitError, Message, UsageError

NEEDS_SOURCE = Message(
    "E1014",
    UsageError,
    "{name} is bytecode, and a source file is needed here",
    cause="Bytecode was given to `iquvm compile`, or as an `@FILE` argument.",
    remedy="Give the `.iqu` or `.qasm` file that it was compiled from.",
)
STDIN_TWICE = Message(
    "E1015",
    UsageError,
    "standard input is needed for two things",
    hint="put one of them in a file",
    cause="`-` stands for two inputs, or for the program of `iquvm debug`, which reads its own commands from "
    "standard input.",
    remedy=SEE_HINT,
)
MISSING_EXTRA = Message(
    "E1016",
    UsageError,
    "{user} needs the package {missing}",
    hint="in iquvm's checkout: pip install '.[{extra}]'",
    cause="`repl`, `debug` and `lsp` use optional packages, and one of them is not installed.",
    remedy="In iquvm's checkout, run `pip install '.[tools]'`.",
)

OUT_OF_MEMORY = Message(
    "E1030",
    LimitError,
    "the system has no more memory to give",
    cause="The system refused an allocation outside the machine's run, as in compiling or in writing a result.",
    remedy="Free some memory, raise the limit of the container or of `ulimit -v`, or use a smaller input.",
)
SYSTEM_REFUSAL = Message(
    "E1031",
    UsageError,
    "{place}{reason}",
    cause="A system call failed, as when standard output goes to a full disk. The message is the system's own.",
    remedy="Mend what the message names, and run the command again.",
)
OWN_FAULT = Message(
    "E1032",
    InternalError,
    "a fault in iquvm itself: {kind}: {text}",
    hint="please report it; IQUVM_TRACEBACK=1 shows where it arose",
    cause="An unexpected Python exception reached the top of the command. "
    "That is a bug in iquvm, whatever the input was.",
    remedy="Run it again with `IQUVM_TRACEBACK=1`, and report the traceback with the program and the command.",
)
