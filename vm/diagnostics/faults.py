"""Everything that can go wrong while a program runs."""

from .errors import Message

PRED_OF_ZERO = Message("E0501", "`pred 0` has no value", "a Nat is never negative; `monus n 1` stops at 0")
NEGATIVE = Message("E0502", "{left} - {right} is negative", "a Nat is never negative; `monus a b` stops at 0")
DIVISION_BY_ZERO = Message("E0503", "division by zero")
NOT_FINITE = Message("E0504", "`{term}` is not a finite Real")
NEGATIVE_FLOOR = Message("E0505", "`floor ({real})` is negative", "a Nat is never negative")
INDEX_PAST_END = Message("E0506", "index {index} is past the end of an array of {length}", "indices start at 0")
ESCAPE = Message(
    "E0507",
    "a {kind} leaves the scope that made it",
    "it ends with the body of its `cnew` or `qnew`; make it further out, or return what you read from it",
)
FAILED = Message("E0508", "{text}")
UNEQUAL_WIDTHS = Message(
    "E0510", "`::` joins circuits of unequal widths, {left} and {right}", "widen the narrower one with `|| idle n`"
)
WIRE_OUT_OF_RANGE = Message("E0511", "wire {wire} is out of range for a width of {width}", "wires start at 0")
WIRE_TWICE = Message("E0512", "wire {wire} is listed twice")
PLACE_MISMATCH = Message("E0513", "`place` lists {listed} wire(s) for a circuit of width {width}")
ORACLE_OVERFLOW = Message(
    "E0514", "the oracle's function gives {value} at {input}, which does not fit in {outputs} bit(s)"
)
PERMUTATION_OVERFLOW = Message("E0515", "the function is no bijection on {inputs} bit(s): it gives {value} at {input}")
NOT_A_BIJECTION = Message("E0516", "the function is no bijection: it gives {value} at both {first} and {second}")

WRONG_WIDTH = Message(
    "W0520",
    "a circuit of width {width} does nothing to a register of {qubits} qubit(s)",
    "the widths must be equal; choose wires with a view, as in `r[0] <| H`",
)
WRAPPED = Message(
    "W0521",
    "`meas^{count}` on {qubits} qubit(s) wraps round and measures {measured}",
    "`measure r` measures every qubit",
)

NAT_TOO_LARGE = Message("E0601", "a Nat would have more than {limit} bits")
STACK_FULL = Message(
    "E0602", "the stack is full, at {size}", "is there a recursion that never ends? `if` takes its first branch on 0"
)
STEP_LIMIT = Message("E0603", "the limit of {limit} steps was reached", "raise it with --max-steps")
OUT_OF_MEMORY = Message("E0604", "{what} needs {needed}, and {free} can be had", "the limit is --max-memory")
REGISTER_TOO_LARGE = Message(
    "E0605",
    "a register of {qubits} qubits needs {needed}, and {free} can be had",
    "each qubit doubles the memory; --precision single halves it, and --max-memory sets the limit",
)
CIRCUIT_TOO_WIDE = Message("E0606", "a circuit would have more than {limit} wires")
CIRCUIT_TOO_LONG = Message("E0607", "the circuit has more than {limit} gates, too many to apply")
COUNT_TOO_LARGE = Message("E0608", "a circuit cannot be repeated 2^62 times or more")
TABLE_TOO_WIDE = Message("E0609", "a table over {wires} wires is too wide; the limit is {limit}")
ARRAY_TOO_LONG = Message("E0610", "an array of {length} variables is too long; the limit is {limit} in all")
TOO_MANY_ARGUMENTS = Message("E0611", "a function is given more than {limit} arguments at once")
TOO_MUCH_CODE = Message("E0612", "the program compiles to more than {limit} instructions")
FRAME_TOO_LARGE = Message("E0613", "a function has more than {limit} names in scope at once")
NO_MEMORY = Message("E0614", "the system has no more memory to give")
TOO_MANY_OUTCOMES = Message(
    "E0615", "this measurement has more outcomes than memory can list", "measure fewer qubits, or use --shots"
)
REGISTER_TOO_WIDE = Message("E0616", "a register would have more than {limit} qubits")

DAMAGED = Message("E0701", "{name} is damaged: {reason}", "compile it again from its source")
NOT_BYTECODE = Message(
    "E0702", "{name} is not IQu bytecode", "`iquvm run` takes source, and `iquvm compile` makes bytecode"
)
NEWER_FORMAT = Message(
    "E0703",
    "{name} was written by a newer release of iquvm, in format {version}; this one reads up to format {known}",
    "upgrade iquvm, or compile it again from its source",
)

TOO_INTRICATE = Message("E0904", "the circuit is both too wide and too long for its depth to be found")
TOO_MANY_GATES = Message("E0901", "the circuit has {count} gates, and at most {limit:,} can be applied one by one")
TOO_WIDE_TO_SIMULATE = Message(
    "E0903", "{what} of {wires} wires needs {needed} of memory, and {available} is available"
)
