"""What an export refuses or warns of, and its limits."""

from ...vm.diagnostics.errors import Message

STEPS = 5_000_000
STATEMENTS = 1 << 21
QUBITS = 1 << 20
CASES = 1 << 12
DECISION_STEPS = 1 << 21
UNROLLED_ROUNDS = 32
COUNTER_BITS = 16
PERMUTATION_WIRES = 20
VERSION_2_CASES = 256

_USE_VERSION_3 = "use --to qasm3"
_RETURN_THE_BITS = "return what was measured, and do the rest of the arithmetic on the results"

BAD_VERSION = Message("E0910", "the OpenQASM version must be 2 or 3, not {given}")
TOO_LONG = Message("E0911", "the OpenQASM would have more than {limit:,} statements")
TOO_MANY_QUBITS = Message("E0912", "the OpenQASM would have more than {limit:,} qubits")
TABLE_TOO_IRREGULAR = Message(
    "E0913",
    "this {kind} on {wires} wires is too large to write in standard gates",
    "a table without a pattern takes about a gate for each entry; build the function from smaller circuits",
)
TOO_MANY_STEPS = Message(
    "E0914",
    "the program's classical part did not end within {limit:,} steps",
    "an export runs it ahead of time, for every outcome of the measurements; --max-steps raises the limit",
)
TOO_MANY_CASES = Message(
    "E0915", "cannot export this: it depends on measurements in too many ways to list", _RETURN_THE_BITS
)
WIDTH_IS_MEASURED = Message(
    "E0916", "cannot export this: the size of {what} depends on a measurement", "OpenQASM fixes every size beforehand"
)
CIRCUIT_IS_MEASURED = Message(
    "E0917",
    "cannot export this: the circuit that the program gives depends on a measurement",
    "apply the circuit to a register, so that the choice becomes feedback",
)
MAY_FAIL = Message(
    "E0918",
    "cannot export this: it fails after some measurement outcomes, and OpenQASM has no way to fail",
    "give a value for that case too, even if it never arises",
)
NOT_A_LOOP = Message(
    "E0919",
    "cannot export this: measurements decide how deep the recursion goes, and it is not a loop",
    "make the call the last thing that the function does, with arguments from `val`, or use `while`",
)
NOT_CARRIED = Message(
    "E0920",
    "cannot export this: a loop that measurements guard changes a value that is not a Nat",
    "only Nats can be kept in bits from one round to the next",
)
UNBOUNDED = Message(
    "E0921",
    "cannot export this: {what} grows too fast in a loop that measurements guard",
    "only a bounded Nat or a counter can be kept in bits; bound the loop, or reduce the number with `%`",
)
NEVER_ENDS = Message("E0922", "cannot export this: the loop never ends")
LOOP_IN_VERSION_2 = Message(
    "E0923", "cannot export this: measurements guard the loop, and OpenQASM 2 has no loops", _USE_VERSION_3
)
TEST_IN_VERSION_2 = Message(
    "E0924",
    "cannot export this: it depends on more measured bits than an OpenQASM 2 `if` can test",
    _USE_VERSION_3,
)
NO_SOURCE = Message(
    "E0925",
    "this bytecode was not compiled from the sources that it holds, or not by this release",
    "a program is exported from its source; give the source file",
)
TOO_DEEP = Message(
    "E0926",
    "cannot export this: the recursion is too deep to run ahead of time",
    "does it end? If so, make the call the last thing that the function does, or use a loop",
)

COUNTER_WRAPS = Message(
    "W0930",
    "{what} is kept in {bits} bits, so the export agrees with the program only while it stays below {limit:,}",
    "bound the loop to make the export exact",
)
REAL_VALUE = Message(
    "W0931",
    "the program's value is a Real, which the classical bits do not hold; they hold the measurements",
    "return a Nat to have it in the bits, or say --raw",
)
