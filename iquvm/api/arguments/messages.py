"""What can be wrong with data or a Python function as an argument."""

from ...vm.diagnostics.errors import WARNING, InputError, Message, RunError, UsageError

_HOW_TO_FIT = (
    "Change the value at that path, or the parameter's type. A number whose type nothing decides is a `Nat`, so "
    "annotate a parameter that is to take others, as in `(xs : List Real)`."
)

BAD_VALUE = Message(
    "E1021",
    UsageError,
    "`{place}` must have type `{wanted}`, not {found}",
    hint="{hint}",
    cause="A Python value, or a part of one, does not [fit](python.md#arguments) the type of its parameter.",
    remedy=_HOW_TO_FIT,
)
BAD_JSON_VALUE = Message(
    "E1046",
    InputError,
    "`{place}` must have type `{wanted}`, not {found}",
    hint="{hint}",
    cause="A JSON value, or a part of one, does not [fit](commands.md#arguments) the type of its parameter.",
    remedy=_HOW_TO_FIT,
)
NOT_JSON = Message(
    "E1047",
    InputError,
    "this is not valid JSON: {reason}",
    hint="{hint}",
    cause="An `@FILE` argument has a name that ends in `.json`, or starts with `[`, but it cannot be read as JSON.",
    remedy="Mend the text at the marked place. JSON has no comments, no round brackets and no comma after a last item.",
)
WRONG_SORT = Message(
    "E1048",
    UsageError,
    "the parameter `{name}` has type `{type}`, so it cannot take {given}",
    hint="{hint}",
    cause="JSON and Python values are data, and a Python function stands only for a function from data to data. "
    "Neither can be or use a register, a variable or a command.",
    remedy="Write the argument as an IQu term.",
)
FUNCTION_FAILED = Message(
    "E1049",
    RunError,
    "the Python function failed in `{call}`: {reason}",
    hint="{hint}",
    cause="A Python function that was passed to the program raised an exception, or its result does not fit its type.",
    remedy="Mend the function. Its exception, with the traceback, is this error's `__cause__`.",
)
NUMBERS_AS_PAIRS = Message(
    "W1048",
    WARNING,
    "`{name}` has real numbers where its type has pairs, so each `x` is read as the complex number `(x, 0)`",
    hint="if they are the parts of pairs, group them in twos; if they are complex, write each as a pair or a `complex`",
    cause="Every value given for a `(Real, Real)` is a lone real number, and they are not the entries of a matrix. "
    "A program that uses `unitary` or `prepare` is not warned.",
    remedy="Group the numbers as the type has them, as with `reshape(-1, 2)`, or make them complex.",
)
