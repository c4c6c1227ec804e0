"""What an export refuses or warns of, and its limits."""

from ...vm.diagnostics.errors import SEE_HINT, WARNING, InputError, LimitError, Message, UsageError

STEPS = 5_000_000
STATEMENTS = 1 << 21
QUBITS = 1 << 20
CASES = 1 << 12
DECISION_STEPS = 1 << 21
UNROLLED_ROUNDS = 32
COUNTER_BITS = 16
CARRIED_VALUES = 1 << 10
CARRIED_ROUNDS = 64
LIST_ITEMS = 1 << 22
PERMUTATION_WIRES = 20
VERSION_2_CASES = 256

_USE_VERSION_3 = "use --to qasm3"
_RETURN_THE_BITS = "return what was measured, and do the rest of the arithmetic on the results"

BAD_VERSION = Message(
    "E0910",
    UsageError,
    "the OpenQASM version must be 2 or 3, not {given}",
    cause="`Circuit.to_qasm` was given a version that it cannot write.",
    remedy="Pass the integer 2 or 3.",
)
TOO_LONG = Message(
    "E0911",
    LimitError,
    "the OpenQASM would have more than {limit:,} statements",
    cause="The export unrolls loops with known bounds and writes large gates in standard ones, and the result is "
    "too long.",
    remedy="Export a smaller instance, or build repeated gates with `repeat`, which is written as nested definitions.",
)
TOO_MANY_QUBITS = Message(
    "E0912",
    LimitError,
    "the OpenQASM would have more than {limit:,} qubits",
    cause="All live registers share one OpenQASM register, and together they are past the limit on its size.",
    remedy="Use smaller registers, or end the scope of one before making the next, so that its qubits are used again.",
)
TABLE_TOO_IRREGULAR = Message(
    "E0913",
    LimitError,
    "this {kind} on {wires} wires is too large to write in standard gates",
    hint="a table without a pattern takes about a gate for each entry; build the function from smaller circuits",
    cause="An oracle or permutation has too many wires or too little pattern. "
    "Such a table takes about a gate for each entry.",
    remedy="Build the function from smaller circuits.",
)
TOO_MANY_STEPS = Message(
    "E0914",
    LimitError,
    "the program's classical part did not end within {limit:,} steps",
    hint="an export runs it ahead of time, for every outcome of the measurements; --max-steps raises the limit",
    cause="An export, or `check --stats`, runs the classical part ahead of time for every outcome of the "
    "measurements, and that took too long.",
    remedy="Look for a loop that never ends. If there is none, raise `--max-steps` of `iquvm export`.",
)
TOO_MANY_CASES = Message(
    "E0915",
    LimitError,
    "cannot export this: it depends on measurements in too many ways to list",
    hint=_RETURN_THE_BITS,
    cause="Each case of a computation on measured values becomes an `if`, and there are too many. "
    "Classical post-processing is the usual reason.",
    remedy=SEE_HINT,
)
WIDTH_IS_MEASURED = Message(
    "E0916",
    InputError,
    "cannot export this: the size of {what} depends on a measurement",
    hint="OpenQASM fixes every size beforehand",
    cause="A measured value decides the size of a register, a table or a `circuit`. "
    "OpenQASM fixes every size beforehand.",
    remedy="Use the largest size that can arise, and only a part of it in the other cases.",
)
CIRCUIT_IS_MEASURED = Message(
    "E0917",
    InputError,
    "cannot export this: the circuit that the program gives depends on a measurement",
    hint="apply the circuit to a register, so that the choice becomes feedback",
    cause="The program has type `circ`, and its measurements decide which circuit it returns. "
    "There is no one circuit to write.",
    remedy=SEE_HINT,
)
MAY_FAIL = Message(
    "E0918",
    InputError,
    "cannot export this: it fails after some measurement outcomes, and a circuit has no way to fail",
    hint="give a value for that case too, even if it never arises",
    cause="After some outcomes the program reaches the run-time error in the note. "
    "The export does not simulate, so even outcomes of probability 0 count.",
    remedy=SEE_HINT,
)
NOT_A_LOOP = Message(
    "E0919",
    InputError,
    "cannot export this: measurements decide how deep the recursion goes, and it is not a loop",
    hint="make the call the last thing that the function does, with arguments from `val`, or use `while`",
    cause="A function calls itself under a measured condition, and has work left after the call or an argument "
    "with effects. The exported file has no stack.",
    remedy=SEE_HINT,
)
NOT_CARRIED = Message(
    "E0920",
    InputError,
    "cannot export this: a loop that measurements guard changes {what}",
    hint="bits carry integers from round to round, and Reals and circuits with few values; carry a count, or bound "
    "the loop",
    cause="A loop that ends on a measurement passes on something that no fixed bits can hold: a list whose length "
    "changes, a `Real` or circuit with too many values, or a choice of variable or register.",
    remedy="Carry an integer, such as a count, and compute the other value from it. "
    "Or bound the loop, so that it is unrolled.",
)
UNBOUNDED = Message(
    "E0921",
    InputError,
    "cannot export this: {what} grows too fast in a loop that measurements guard",
    hint="only a bounded integer or a counter can be kept in bits; bound the loop, or reduce the number with `%`",
    cause="In a loop that ends on a measurement, a number has no bound and grows faster than a counter, so no "
    "fixed number of bits holds it.",
    remedy="Bound the loop, or reduce the number with `%`.",
)
NEVER_ENDS = Message(
    "E0922",
    InputError,
    "cannot export this: the loop never ends",
    cause="The export found no outcome of the measurements for which the loop stops.",
    remedy="Make the body change what the condition tests, or measure again in the condition.",
)
LOOP_IN_VERSION_2 = Message(
    "E0923",
    InputError,
    "cannot export this: measurements guard the loop, and OpenQASM 2 has no loops",
    hint=_USE_VERSION_3,
    cause="The loop ends on a measurement, and is not sure to end soon enough to be unrolled.",
    remedy="Use `--to qasm3`, or bound the loop to a few rounds.",
)
TEST_IN_VERSION_2 = Message(
    "E0924",
    InputError,
    "cannot export this: it depends on more measured bits than an OpenQASM 2 `if` can test",
    hint=_USE_VERSION_3,
    cause="An OpenQASM 2 `if` compares one register with one number, and this condition would need too many of them.",
    remedy=SEE_HINT,
)
NO_SOURCE = Message(
    "E0925",
    InputError,
    "this bytecode was not compiled from the sources that it holds, or not by this release",
    hint="a program is exported from its source; give the source file",
    cause="A program in bytecode is exported from the sources inside it, and they do not compile to the same code "
    "in this release.",
    remedy="Give the source file, or compile it again with this release.",
)
TOO_DEEP = Message(
    "E0926",
    LimitError,
    "cannot export this: the recursion is too deep to run ahead of time",
    hint="does it end? If so, make the call the last thing that the function does, or use a loop",
    cause="The export ran out of stack in the program's classical part. It has less room for recursion than a run has.",
    remedy="Check that the recursion ends. If so, make the call the last thing that the function does, or use a loop.",
)
RANDOM_NUMBER = Message(
    "E0927",
    InputError,
    "cannot export this: `chance` and `uniform` draw random numbers, and OpenQASM has only measurements",
    hint="measure a qubit: `chance p` is `qnew k[1] in k <| Ry (2 * asin (sqrt p)); measure k`",
    cause="The program calls `chance` or `uniform`. OpenQASM has no classical source of randomness.",
    remedy="Measure qubits that were prepared with those probabilities, or pass the numbers as arguments.",
)
CIRCUITS_IN_VALUE = Message(
    "E0928",
    InputError,
    "cannot export this: the program's value, a `{type}`, holds circuits, which bits cannot",
    hint="give one circuit, or only numbers",
    cause="The program gives a tuple or a list with circuits in it. A file is one circuit, or leaves numbers in bits.",
    remedy="Export each circuit on its own, or leave the circuits out of the value.",
)
LIST_TOO_LONG = Message(
    "E0929",
    LimitError,
    "cannot export this: the list would have more than {limit:,} items",
    cause="An export holds each list item by item, while it runs the classical part ahead of time.",
    remedy="Export a smaller instance.",
)
HAS_NOISE = Message(
    "E0566",
    InputError,
    "cannot export this: it has the channel `{channel}`, and OpenQASM has only gates",
    hint="export it without its channels; `--noise` adds noise to a run of the file",
    cause="The circuit, or one that the program applies, has noise. Only Braket has a way to write that, in pragmas "
    "that other readers would pass over without a word.",
    remedy=SEE_HINT,
)

COUNTER_WRAPS = Message(
    "W0930",
    WARNING,
    "{what} is kept in {bits} bits, so the export agrees with the program only while it stays {bounds}",
    hint="bound the loop to make the export exact",
    cause="A counter in a loop that ends on a measurement has no bound, and the result can depend on it. "
    "In the export it wraps round.",
    remedy=SEE_HINT,
)
REAL_VALUE = Message(
    "W0931",
    WARNING,
    "the program's value is a Real, which the classical bits do not hold; they hold the measurements",
    hint="return a Nat, or a tuple with the Real in it, to have it in the bits; or say --raw",
    cause="The program returns a `Real` that is not affine in a measured number, so the export leaves the value out.",
    remedy="Return a `Nat`, or a tuple with the `Real` in it, to have it in the bits. "
    "Or give `--raw` to ask for the measurements alone.",
)
