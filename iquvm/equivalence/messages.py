"""Why a comparison can end without a verdict."""

from ..vm.diagnostics.errors import SEE_HINT, InputError, LimitError, Message


def bounds_text(low: float, high: float) -> str:
    return f"between {low:.6g} and {high:.6g}"


UNDECIDED = Message(
    "E0940",
    LimitError,
    "no verdict: no difference was found, but a probability of {first:.3g} is unresolved in A, and {second:.3g} in B",
    cause="An exact run of `equiv` stopped, usually at a limit, with too much unresolved. "
    "A difference above the tolerance could lie in that part.",
    remedy="Raise the limit that the next error names, or accept a larger `--tolerance`.",
)
TOO_MANY_CIRCUITS = Message(
    "E0941",
    LimitError,
    "the programs give more than {limit} circuits, too many to compare in pairs",
    cause="The programs given to `equiv` return circuits that depend on chance or lie in tuples or lists, and too "
    "many of those differ in their text.",
    remedy="Apply the circuit and compare what is measured, or compare the circuits for one outcome at a time.",
)
TOO_CLOSE = Message(
    "E0942",
    LimitError,
    "no verdict: the distance is {bounds}, too near to the tolerance of {tolerance:g} to tell",
    hint="give a tolerance outside that range; 0 asks for equality up to rounding",
    cause="Rounding, or the slack in a randomised check, leaves it open on which side of the tolerance the distance "
    "between the two lies.",
    remedy=SEE_HINT,
)
CIRCUITS_IN_A_CHAIN = Message(
    "E0943",
    LimitError,
    "no verdict: the programs give circuits that differ, but are linked by others within the tolerance",
    hint="give a larger or a smaller tolerance",
    cause="The programs given to `equiv` return circuits that depend on measurements. Some are near enough to count "
    "as one value with each of two circuits that are too far apart to.",
    remedy=SEE_HINT,
)
NOT_AN_OPERATOR = Message(
    "E0944",
    InputError,
    "cannot compare {name} as an operator: {reason}",
    hint="--operators takes gates followed by measurements; without it, the distributions of values are compared",
    cause="With its final measurements left out, the program is still not a circuit. It resets a qubit, applies a "
    "gate to one that it has measured, lets a measurement decide what happens, leaves scratch dirty on some input, or "
    "has no qubits.",
    remedy="Take those statements out, or leave out `--operators` to compare the distributions of values.",
)
NO_PHASE = Message(
    "E0945",
    InputError,
    "cannot compare the global phase of {name}: bytecode keeps that only for a circuit",
    hint="give the source file, or leave out --phase",
    cause="No run can show the global phase of a program that measures, so the compiler may leave it out.",
    remedy=SEE_HINT,
)
HAS_NOISE = Message(
    "E0567",
    InputError,
    "cannot compare {name} as an operator: it has the channel `{channel}`",
    hint="programs that apply the circuits and measure can be compared by their distributions, without --operators",
    cause="`equiv` compares circuits as unitary operators, and one with noise is none.",
    remedy=SEE_HINT,
)
