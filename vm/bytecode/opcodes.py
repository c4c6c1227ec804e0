"""The opcode table. The assembler, verifier, disassembler and reference page all come from it.

Files name an opcode by its number, so a released one never changes. The arithmetic declares its own opcodes.
"""

from __future__ import annotations

from typing import NamedTuple

from ..primitives.record import Primitive
from ..primitives.table import COMPUTATIONS, PRIMITIVES

# An instruction is its opcode, four operands and a rescue address.
INSTRUCTION_WORDS = 6
OPERAND_LETTERS = "abcd"
RESCUE = 5

# The unit of the machine that carries an opcode out, unless the loop has a case for it.
(
    LOOP,  # it always has
    ARITHMETIC,  # the primitive's fast path, or else its meaning
    STORE,
    DATA,
    CIRCUITS,
    REGISTERS,
    CHOICES,
    OUTPUT,  # Python, unless the run is muted
    PYTHON,  # Python, with no effect but its result or an error
) = range(9)
# These can be run and then taken back, by restoring a snapshot.
REVERSIBLE_UNITS = (LOOP, ARITHMETIC, STORE, DATA, CIRCUITS, PYTHON)

GOES_ON, ENDS = False, True


class Opcode(NamedTuple):
    """The next instruction never follows one that `ends`. Only arithmetic has a `primitive`."""

    number: int
    name: str
    operands: tuple[str, ...]
    unit: int
    ends: bool
    meaning: str
    primitive: Primitive | None


_declared: list[Opcode] = []


def _declare(number: int, name: str, operands: str, unit: int, ends: bool, meaning: str) -> int:
    _declared.append(Opcode(number, name, tuple(operands.split()), unit, ends, meaning, None))
    return number


def _arithmetic(number: int, name: str, operands: tuple[str, ...], primitive: Primitive) -> int:
    formula = COMPUTATIONS[primitive.name].formula.replace("({})", "{}").format(*OPERAND_LETTERS[1:])
    meaning = f"`{formula}` : `{primitive.type}`"
    _declared.append(Opcode(number, name, ("out", *operands), ARITHMETIC, GOES_ON, meaning, primitive))
    return number


def _with_number(number: int, primitive: str) -> int:
    return _arithmetic(number, f"{primitive.upper()}_N", ("in", "number"), PRIMITIVES[primitive])


HALT = _declare(0, "HALT", "in", DATA, ENDS, "Ends the run with the value `a`.")
PUSH = _declare(1, "PUSH", "in", LOOP, GOES_ON, "Pushes the closure or value `a` as a pending argument.")
GRAB = _declare(2, "GRAB", "first_out count", LOOP, GOES_ON, "Pops pending arguments into the run.")
CLOSURE = _declare(3, "CLOSURE", "out code scope", LOOP, GOES_ON, "Pairs code with an environment.")
ENTER = _declare(
    4, "ENTER", "frame in", LOOP, GOES_ON, "Runs the closure `b` on the pending arguments, or copies the value `b`."
)
TAIL_ENTER = _declare(
    5, "TAIL_ENTER", "frame in", LOOP, GOES_ON, "As `ENTER`, in place of this frame unless something captures it."
)
CALL = _declare(
    6,
    "CALL",
    "frame code scope arguments",
    LOOP,
    GOES_ON,
    "Runs known code, whose `d` arguments are in the new frame already.",
)
TAIL_CALL = _declare(
    7,
    "TAIL_CALL",
    "frame code scope arguments",
    LOOP,
    GOES_ON,
    "As `CALL`, in place of this frame unless something captures it.",
)
RETURN = _declare(8, "RETURN", "in", LOOP, ENDS, "Gives the value `a` to the frame below.")

MOVE = _declare(9, "MOVE", "out in", LOOP, GOES_ON, "Copies a slot.")
NUMBER = _declare(10, "NUMBER", "out number", LOOP, GOES_ON, "Loads a small Nat.")
CONSTANT = _declare(11, "CONSTANT", "out constant", LOOP, GOES_ON, "Loads a number.")
GET_OUTER = _declare(12, "GET_OUTER", "out scope outer", LOOP, GOES_ON, "Copies a slot of an environment.")
SET_OUTER = _declare(13, "SET_OUTER", "in scope outer_out", LOOP, GOES_ON, "Assigns a variable of an environment.")
KEPT = _declare(14, "KEPT", "out cache label", LOOP, GOES_ON, "Loads a kept value and jumps, if there is one.")
KEEP = _declare(15, "KEEP", "in cache", STORE, GOES_ON, "Keeps the value of a closed term.")

JUMP = _declare(16, "JUMP", "label", LOOP, ENDS, "Jumps.")
JUMP_EQ = _declare(17, "JUMP_EQ", "in in label", LOOP, GOES_ON, "Jumps if `a == b`.")
JUMP_NE = _declare(18, "JUMP_NE", "in in label", LOOP, GOES_ON, "Jumps if `a != b`.")
JUMP_LT = _declare(19, "JUMP_LT", "in in label", LOOP, GOES_ON, "Jumps if `a < b`.")
JUMP_GE = _declare(20, "JUMP_GE", "in in label", LOOP, GOES_ON, "Jumps if `a >= b`.")
JUMP_EQ_N = _declare(21, "JUMP_EQ_N", "in number label", LOOP, GOES_ON, "Jumps if `a == b`.")
JUMP_NE_N = _declare(22, "JUMP_NE_N", "in number label", LOOP, GOES_ON, "Jumps if `a != b`.")
JUMP_LT_N = _declare(23, "JUMP_LT_N", "in number label", LOOP, GOES_ON, "Jumps if `a < b`.")
JUMP_GE_N = _declare(24, "JUMP_GE_N", "in number label", LOOP, GOES_ON, "Jumps if `a >= b`.")
NEXT = _declare(25, "NEXT", "inout in label", LOOP, GOES_ON, "Adds 1 to `a`, and jumps if `a < b`.")
JUMP_CLOSURE = _declare(26, "JUMP_CLOSURE", "in label", LOOP, GOES_ON, "Jumps if `a` is a closure.")
SPECULATE = _declare(
    27, "SPECULATE", "label", STORE, GOES_ON, "Starts work that is given up, for the code at `a`, if it fails."
)
COMMIT = _declare(28, "COMMIT", "", STORE, GOES_ON, "Ends the work that `SPECULATE` started.")

ADDRESS = _declare(29, "ADDRESS", "out scope outer", STORE, GOES_ON, "Gives the variable that lives in a slot.")
READ = _declare(30, "READ", "out in", STORE, GOES_ON, "`read b`")
ASSIGN = _declare(31, "ASSIGN", "in in", STORE, GOES_ON, "`b := a`")
NEW_ARRAY = _declare(32, "NEW_ARRAY", "out in", STORE, GOES_ON, "Makes an array of `b` zeros.")
FREE_ARRAY = _declare(33, "FREE_ARRAY", "in", STORE, GOES_ON, "Frees the newest array, `a`.")
ELEMENT = _declare(34, "ELEMENT", "out in in", STORE, GOES_ON, "Gives the variable `b[c]`.")
GET_ELEMENT = _declare(35, "GET_ELEMENT", "out in in", LOOP, GOES_ON, "`read b[c]`")
SET_ELEMENT = _declare(36, "SET_ELEMENT", "in in in", LOOP, GOES_ON, "`b[c] := a`")

ADD_N = _with_number(38, "add")
SUB_N = _with_number(40, "sub")
MUL_N = _with_number(43, "mul")
DIV_N = _with_number(45, "div")
MOD_N = _with_number(47, "mod")
BAND_N = _with_number(49, "band")

GATE = _declare(84, "GATE", "out first count gate", CIRCUITS, GOES_ON, "A gate, with the run as its angles.")
SERIES = _declare(85, "SERIES", "out in in", CIRCUITS, GOES_ON, "`b :: c`")
PARALLEL = _declare(86, "PARALLEL", "out in in", CIRCUITS, GOES_ON, "`b || c`")
REVERSE = _declare(87, "REVERSE", "out in", CIRCUITS, GOES_ON, "`reverse b`")
CONTROL = _declare(88, "CONTROL", "out in", CIRCUITS, GOES_ON, "`control b`")
CSIZE = _declare(89, "CSIZE", "out in", CIRCUITS, GOES_ON, "`csize b`")
IDLE = _declare(90, "IDLE", "out in", CIRCUITS, GOES_ON, "`idle b`")
COPIES = _declare(91, "COPIES", "out in in", CIRCUITS, GOES_ON, "`copies b c`")
REPEAT = _declare(92, "REPEAT", "out in in", CIRCUITS, GOES_ON, "`repeat b c`")
RANGE = _declare(
    93, "RANGE", "inout", CIRCUITS, GOES_ON, "Marks the bound `a` as the start of a range, which the next slot ends."
)
PLACE = _declare(
    94, "PLACE", "out first count", CIRCUITS, GOES_ON, "`place`, with the run as its width, bounds and circuit."
)

NEW_REGISTER = _declare(95, "NEW_REGISTER", "out in", REGISTERS, GOES_ON, "Makes a register of `b` qubits.")
FREE_REGISTER = _declare(96, "FREE_REGISTER", "", REGISTERS, GOES_ON, "Frees the newest register.")
CONFINE = _declare(
    97,
    "CONFINE",
    "in in",
    REGISTERS,
    GOES_ON,
    "Fails if the value `a` is, or is part of, the variable, array or register `b`.",
)
VIEW = _declare(98, "VIEW", "out in wires", REGISTERS, GOES_ON, "A view of the register `b`.")
RSIZE = _declare(99, "RSIZE", "out in wires", REGISTERS, GOES_ON, "The number of those wires of `b`.")
APPLY = _declare(100, "APPLY", "in in wires", REGISTERS, GOES_ON, "Applies the circuit `a` to those wires of `b`.")
MEASURE = _declare(101, "MEASURE", "out in wires", REGISTERS, GOES_ON, "Measures those wires of `b`.")
MEAS = _declare(102, "MEAS", "out in wires in", REGISTERS, GOES_ON, "Measures the first `d` of those wires of `b`.")
FLIP = _declare(
    103, "FLIP", "in in wires", REGISTERS, GOES_ON, "Applies `Not` to each of those wires of `b` whose bit in `a` is 1."
)

PRINT = _declare(104, "PRINT", "first count text", OUTPUT, GOES_ON, "Prints a line, with the run as its values.")
DUMP = _declare(105, "DUMP", "in", OUTPUT, GOES_ON, "Prints the amplitudes of the register `a`.")
FAIL = _declare(106, "FAIL", "text", PYTHON, ENDS, "Fails with a message.")
TABLE_SIZE = _declare(107, "TABLE_SIZE", "out in", PYTHON, GOES_ON, "2 to the power `b`, if a table may be that long.")
ORACLE = _declare(
    108,
    "ORACLE",
    "out in in in",
    PYTHON,
    GOES_ON,
    "The oracle from `b` wires to `c` wires whose values are the array `d`.",
)
PHASE_ORACLE = _declare(
    109, "PHASE_ORACLE", "out in in", PYTHON, GOES_ON, "The phase oracle on `b` wires whose values are the array `c`."
)
PERMUTATION = _declare(
    110, "PERMUTATION", "out in in", PYTHON, GOES_ON, "The permutation on `b` wires whose values are the array `c`."
)

TUPLE = _declare(112, "TUPLE", "out first count", LOOP, GOES_ON, "The tuple of the run.")
UNPACK = _declare(
    113,
    "UNPACK",
    "first_out count in number",
    LOOP,
    GOES_ON,
    "Copies the parts of the tuple `c`, from part `d` on, into the run.",
)
LIST = _declare(114, "LIST", "out first count", DATA, GOES_ON, "The list of the run.")
GATHER = _declare(
    115, "GATHER", "out in in", DATA, GOES_ON, "The list of what the first `b` cells of the array `c` hold."
)
ITEM = _declare(116, "ITEM", "out in in", LOOP, GOES_ON, "`b[c]`, of a list")
LENGTH = _declare(117, "LENGTH", "out in", LOOP, GOES_ON, "`length b`")
SLICE = _declare(118, "SLICE", "out in in in", DATA, GOES_ON, "`b[c..d]`, of a list")
JOIN = _declare(119, "JOIN", "out in in", DATA, GOES_ON, "`b ++ c`, of lists")
UPDATE = _declare(120, "UPDATE", "out in in in", DATA, GOES_ON, "`update b c d`")
SAME = _declare(121, "SAME", "out in in", DATA, GOES_ON, "`b == c`, of tuples or lists")
CHANCE = _declare(122, "CHANCE", "out in", CHOICES, GOES_ON, "`chance b`")
MOST_PICKED = 256
PICK = _declare(123, "PICK", "out in", CHOICES, GOES_ON, f"`uniform b`, where `b` is at most {MOST_PICKED}")
UNEQUAL = _declare(
    124, "UNEQUAL", "out in in", PYTHON, GOES_ON, "Fails, since `zip` was given lists of the lengths `b` and `c`."
)
CALL_PYTHON = _declare(
    145,
    "CALL_PYTHON",
    "out in first count",
    PYTHON,
    GOES_ON,
    "Calls the Python function `b`, which is an argument of the program, on the run.",
)

JOIN_VIEWS = _declare(146, "JOIN_VIEWS", "out in in", REGISTERS, GOES_ON, "`b ++ c`, of registers")
BEGIN = _declare(
    147,
    "BEGIN",
    "out in functor",
    REGISTERS,
    GOES_ON,
    "Starts a functor's command. `controlled` takes the view `b`; `circuit` gives a register of `b` wires.",
)
END = _declare(148, "END", "out", REGISTERS, GOES_ON, "Ends the newest functor's command, and gives its recording.")
PLAY = _declare(149, "PLAY", "in number", REGISTERS, GOES_ON, "Applies the recording `a`, or its adjoint if `b` is 1.")
ROTATION = _declare(150, "ROTATION", "out in in", CIRCUITS, GOES_ON, "`rotation b c`")
PAULI_BASIS = _declare(
    151,
    "PAULI_BASIS",
    "first_out count in in",
    REGISTERS,
    GOES_ON,
    "Gives a circuit that turns the Pauli product `c` on the register `d` into `Z` on one wire, and a view of that.",
)
UNITARY = _declare(152, "UNITARY", "out in", PYTHON, GOES_ON, "`unitary b`, whose entries are Reals or pairs of them")
PREPARE = _declare(153, "PREPARE", "out in", PYTHON, GOES_ON, "`prepare b`, whose entries are Reals or pairs of them")
POWER = _declare(154, "POWER", "out in in", PYTHON, GOES_ON, "The circuit `c` to the Real power `b`.")
CHANNEL = _declare(156, "CHANNEL", "out first count channel", CIRCUITS, GOES_ON, "The channel `d`, of the run's Reals.")
KRAUS = _declare(157, "KRAUS", "out in", PYTHON, GOES_ON, "`kraus b`, whose entries are Reals or pairs of them")
NAME = _declare(
    158, "NAME", "out in text naming", LOOP, GOES_ON, "The circuit `b`, which a noise model knows by the name `c`."
)
HAS_MODEL = _declare(159, "HAS_MODEL", "out", CIRCUITS, GOES_ON, "Whether the run has a noise model.")

MEASUREMENTS = (MEAS, MEASURE)
RANDOM_CHOICES = (CHANCE, PICK)
CHANNEL_MAKERS = (CHANNEL, KRAUS)
# Where a run has none of these and no noise, no seed can matter.
RANDOM = MEASUREMENTS + RANDOM_CHOICES

_OF_PRIMITIVE = {
    name: _arithmetic(computation.opcode, name.upper(), ("in",) * len(PRIMITIVES[name].takes), PRIMITIVES[name])
    for name, computation in COMPUTATIONS.items()
    if computation.opcode is not None
}
# The arithmetic that is common enough for the loop to have its own cases.
ADD, SUB, PRED, MUL, DIV, MOD = (_OF_PRIMITIVE[name] for name in ("add", "sub", "pred", "mul", "div", "mod"))
REAL, SQRT = (_OF_PRIMITIVE[name] for name in ("real", "sqrt"))
RADD, RSUB, RMUL, RDIV = (_OF_PRIMITIVE[name] for name in ("radd", "rsub", "rmul", "rdiv"))

OPCODES = sorted(_declared, key=lambda opcode: opcode.number)
assert all(each.number == place for place, each in enumerate(OPCODES)), f"a new opcode is number {len(OPCODES) - 1}"

# No file holds this one. The machine writes it over an instruction in its own copy of the code.
BREAKPOINT = -1
