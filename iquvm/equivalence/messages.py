"""Why a comparison of programs can end without a verdict."""

from ..vm.diagnostics.errors import LimitError, Message

UNDECIDED = Message(
    "E0940",
    LimitError,
    "no verdict: no difference was found, but a probability of {first:.3g} is unresolved in A, and {second:.3g} in B",
    cause="An exact run of `equiv` stopped, usually at a limit, with more than the tolerance unresolved. "
    "A difference could lie in that part.",
    remedy="Raise the limit that the next error names, or accept a larger `--tolerance`.",
)
TOO_MANY_CIRCUITS = Message(
    "E0941",
    LimitError,
    "the programs give more than {limit} circuits, too many to compare in pairs",
    cause="The programs given to `equiv` return circuits that depend on measurements, and too many of those "
    "differ in their text.",
    remedy="Apply the circuit and compare what is measured, or compare the circuits for one outcome at a time.",
)
