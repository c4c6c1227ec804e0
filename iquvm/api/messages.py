"""What can be wrong with the options, files and arguments that a program is given."""

from ..vm.diagnostics.errors import SEE_HINT, InputError, Message, UsageError

NOT_A_CIRCUIT = Message(
    "E0902",
    InputError,
    "this OpenQASM text has type {type}, so it is not a circuit",
    hint="a circuit never measures or resets, and has no inputs; `iquvm.load` takes any program",
    cause="`Circuit.from_qasm` was given text that measures, resets or has an `input`.",
    remedy="Remove those statements, or compile the text as a program with `iquvm.compile` or `iquvm.load`.",
)

BAD_OPTION = Message(
    "E1001",
    UsageError,
    "`{name}` must be {wanted}, not {given}",
    cause="An option of a command, or an argument of a Python method, has the wrong type or is out of range.",
    remedy="Give a value of the kind that the message names; see the [options](commands.md#options-of-exec-and-run).",
)
UNKNOWN_OPTION = Message(
    "E1002",
    UsageError,
    "there is no option `{name}`",
    hint="the options are {known}",
    cause="A Python call was given a keyword that is not one of the options of a run.",
    remedy="Use one that the hint lists. They are spelt with underscores, as in `max_steps`.",
)
BOND_WITHOUT_MPS = Message(
    "E1003",
    UsageError,
    "`{name}` lets the method mps truncate, and the method {method} never approximates",
    hint="leave out `{other}`, or make it mps",
    cause="`--max-bond` was given with a `--method` other than `mps`. Only a matrix product has bonds to cut, "
    "and `auto` promises an exact result.",
    remedy="Give `--max-bond` alone, which implies `--method mps`, or leave it out for an exact result.",
)

UNREADABLE = Message(
    "E1010",
    UsageError,
    "cannot read {name}: {reason}",
    cause="A file that was named as a program or as an `@FILE` argument is missing, is a folder, or may not be read.",
    remedy="Check the path and the permissions. To give a term in place of a file, use `-e`.",
)
UNWRITABLE = Message(
    "E1011",
    UsageError,
    "cannot write {name}: {reason}",
    cause="The output's folder is missing or read-only, the name is a folder, or the disk is full. "
    "An existing file is left as it was.",
    remedy="Make the folder, free some space, or choose another path.",
)
NOT_FOR_BYTECODE = Message(
    "E1012",
    UsageError,
    "{name} is the name of a source file",
    hint="bytecode goes in a file that ends in .iqub",
    cause="Bytecode was to be written under a name that ends in `.iqu`, `.qasm` or `.inc`, or through a link to one.",
    remedy="Choose a name that ends in `.iqub`.",
)
OVERWRITES_INPUT = Message(
    "E1013",
    UsageError,
    "{name} is an input, and would be overwritten",
    hint="choose another name",
    cause="The output is a file that was read for this program, perhaps as an import, or under another name or link.",
    remedy=SEE_HINT,
)

NO_MEAN = Message(
    "E1060",
    UsageError,
    "a value of type {type} has no mean",
    hint="a mean needs numbers, or tuples or lists of them",
    cause="A mean or a standard error was asked of a program whose value is no number, or holds a circuit.",
    remedy="Have the program give only the numbers that are to be averaged.",
)
UNEQUAL_LISTS = Message(
    "E1061",
    UsageError,
    "lists of lengths {one} and {other} have no mean",
    hint="a mean is taken item by item, so every run must give a list of the same length",
    cause="A mean or a standard error was asked of a program that gave lists of different lengths in different runs.",
    remedy="Pad the lists to one length, or give a number such as their `sum` or `length`.",
)
NOTHING_FINISHED = Message(
    "E1062",
    UsageError,
    "there is no mean, because no run gave a value",
    cause="A mean or a standard error was asked of a result that is all unresolved.",
    remedy="Raise the limit that stopped the runs, or lower `--tolerance`.",
)

ARGUMENT_COUNT = Message(
    "E1020",
    UsageError,
    "the program takes {wanted}, but got {given}",
    hint="{hint}",
    cause="The number of arguments is not the number of parameters of `main`. "
    "The shell splits a term with spaces into several.",
    remedy="Give one argument for each parameter, and quote a term with spaces. "
    "`iquvm check` shows the program's type.",
)
NOT_TEXT = Message(
    "E1022",
    UsageError,
    "`compile` takes a program's text, not {given}",
    hint="`iquvm.load` reads a file",
    cause="`iquvm.compile` was given something other than a `str`, such as a `Path` or `bytes`.",
    remedy="Read a file with `iquvm.load`, or decode the bytes first.",
)
NEGATIVE_ARGUMENT = Message(
    "E1023",
    UsageError,
    "a negative number is given for a Nat, which is never negative",
    hint="if `{name}` may be negative, annotate it as `({name} : Int)` or `({name} : Real)`; "
    "an OpenQASM `int[n]` takes its bits, so add 2^n",
    cause="An argument is below 0, and its parameter has type `Nat`, perhaps only because nothing made it another.",
    remedy="Annotate the parameter as `(x : Int)` or `(x : Real)` if it is one. "
    "For a signed OpenQASM `input`, pass its bits: −1 is 255 for an `int[8]`.",
)
OUTPUTS_OF_BYTECODE = Message(
    "E1024",
    UsageError,
    "this bytecode was compiled without --outputs, and its value cannot be changed",
    hint="compile the OpenQASM file again, with --outputs",
    cause="`--outputs` or `outputs=True` was given for bytecode whose value is not its file's `output`s.",
    remedy=SEE_HINT,
)
NAMED_ARGUMENT = Message(
    "E1025",
    UsageError,
    "arguments go by position, not by name",
    hint="leave out `{name}=`; the order is {order}",
    cause="An argument has the form `name=value`, where `name` is a parameter.",
    remedy="Give the values alone, in the order of the parameters or of the `input`s.",
)

BAD_NOISE = Message(
    "E1100",
    UsageError,
    "in `{name}`, {problem}",
    hint="give rates as in gate1=0.0003,gate2=0.005,readout=0.01, or Aer's NoiseModel, as from NoiseModel.from_backend",
    cause="The noise option is neither a model of Aer's nor the short form, which names each rate once.",
    remedy=SEE_HINT,
)
