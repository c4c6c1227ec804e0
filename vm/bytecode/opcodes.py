"""The opcode table. The assembler, verifier, disassembler and reference page all come from it."""

from __future__ import annotations

from typing import NamedTuple

# An instruction is its opcode, four operands and a rescue address.
INSTRUCTION_WORDS = 6
RESCUE = 5

# A frame holds its return link, its environment, and then arguments and locals.
ENVIRONMENT_SLOT = 1
FIRST_SLOT = 2

# Packed wires are six bits each, the first lowest, and each is one more than its wire.
PACKED_WIRES = 5
PACKED_BITS = 6

OPERAND_KINDS = {
    "out": "a slot that is written",
    "in": "a slot that is read",
    "inout": "a slot that is read and written",
    "frame": "the slot at which a new frame starts, and where its result arrives",
    "first": "the first of a run of slots",
    "count": "how many slots the run has",
    "wires": "how many slots after the register hold a view's bounds; if negative, constant wires, packed",
    "number": "a Nat below 2^31",
    "constant": "an index into the constants",
    "cache": "an index into the kept values",
    "text": "an index into the texts",
    "gate": "an index into the gate table",
    "label": "an address to jump to",
    "code": "the address of a function or argument",
    "scope": "an environment: 0 for none, 1 for this frame, 2 for this frame's environment, and so on",
    "outer": "a slot of that environment",
}


class Opcode(NamedTuple):
    """`operation` names its entry in `arithmetic.OPERATIONS`. Nothing follows an opcode that `ends`."""

    name: str
    operands: tuple[str, ...]
    meaning: str
    operation: str = ""
    ends: bool = False


# Bytecode names an opcode by its position, so any change but a new last entry needs a new format version.
OPCODES: list[Opcode] = []


def _declare(name: str, operands: str, meaning: str, operation: str = "", ends: bool = False) -> int:
    OPCODES.append(Opcode(name, tuple(operands.split()), meaning, operation, ends))
    return len(OPCODES) - 1


def _arithmetic(operation: str, arity: int, meaning: str) -> int:
    return _declare(operation.upper(), "out" + " in" * arity, meaning, operation)


def _with_number(operation: str, meaning: str) -> int:
    return _declare(f"{operation.upper()}_N", "out in number", meaning, operation)


HALT = _declare("HALT", "in", "Ends the run with the value `a`.", ends=True)
PUSH = _declare("PUSH", "in", "Pushes the closure or value `a` as a pending argument.")
GRAB = _declare("GRAB", "first count", "Pops pending arguments into the run.")
CLOSURE = _declare("CLOSURE", "out code scope", "Pairs code with an environment.")
ENTER = _declare("ENTER", "frame in", "Runs the closure `b` on the pending arguments, or copies the value `b`.")
TAIL_ENTER = _declare("TAIL_ENTER", "frame in", "As `ENTER`, in place of this frame unless something captures it.")
CALL = _declare("CALL", "frame code scope count", "Runs known code, whose `d` arguments are in the new frame already.")
TAIL_CALL = _declare(
    "TAIL_CALL", "frame code scope count", "As `CALL`, in place of this frame unless something captures it."
)
RETURN = _declare("RETURN", "in", "Gives the value `a` to the frame below.", ends=True)

MOVE = _declare("MOVE", "out in", "Copies a slot.")
NUMBER = _declare("NUMBER", "out number", "Loads a small Nat.")
CONSTANT = _declare("CONSTANT", "out constant", "Loads a Nat or Real.")
GET_OUTER = _declare("GET_OUTER", "out scope outer", "Copies a slot of an environment.")
SET_OUTER = _declare("SET_OUTER", "in scope outer", "Assigns a variable of an environment.")
KEPT = _declare("KEPT", "out cache label", "Loads a kept value and jumps, if there is one.")
KEEP = _declare("KEEP", "in cache", "Keeps the value of a closed term.")

JUMP = _declare("JUMP", "label", "Jumps.", ends=True)
JUMP_EQ = _declare("JUMP_EQ", "in in label", "Jumps if `a == b`.")
JUMP_NE = _declare("JUMP_NE", "in in label", "Jumps if `a != b`.")
JUMP_LT = _declare("JUMP_LT", "in in label", "Jumps if `a < b`.")
JUMP_GE = _declare("JUMP_GE", "in in label", "Jumps if `a >= b`.")
JUMP_EQ_N = _declare("JUMP_EQ_N", "in number label", "Jumps if `a == b`.")
JUMP_NE_N = _declare("JUMP_NE_N", "in number label", "Jumps if `a != b`.")
JUMP_LT_N = _declare("JUMP_LT_N", "in number label", "Jumps if `a < b`.")
JUMP_GE_N = _declare("JUMP_GE_N", "in number label", "Jumps if `a >= b`.")
NEXT = _declare("NEXT", "inout in label", "Adds 1 to `a`, and jumps if `a < b`.")
JUMP_CLOSURE = _declare("JUMP_CLOSURE", "in label", "Jumps if `a` is a closure.")
SPECULATE = _declare("SPECULATE", "label", "Starts work that is given up, for the code at `a`, if it fails.")
COMMIT = _declare("COMMIT", "", "Ends the work that `SPECULATE` started.")

ADDRESS = _declare("ADDRESS", "out scope outer", "Gives the variable that lives in a slot.")
READ = _declare("READ", "out in", "`read b`")
ASSIGN = _declare("ASSIGN", "in in", "`b := a`")
NEW_ARRAY = _declare("NEW_ARRAY", "out in", "Makes an array of `b` zeros.")
FREE_ARRAY = _declare("FREE_ARRAY", "in", "Frees the newest array, `a`.")
ELEMENT = _declare("ELEMENT", "out in in", "Gives the variable `b[c]`.")
GET_ELEMENT = _declare("GET_ELEMENT", "out in in", "`read b[c]`")
SET_ELEMENT = _declare("SET_ELEMENT", "in in in", "`b[c] := a`")

ADD = _arithmetic("add", 2, "`b + c`")
ADD_N = _with_number("add", "`b + c`")
SUB = _arithmetic("sub", 2, "`b - c`")
SUB_N = _with_number("sub", "`b - c`")
PRED = _arithmetic("pred", 1, "`pred b`")
MUL = _arithmetic("mul", 2, "`b * c`")
MUL_N = _with_number("mul", "`b * c`")
DIV = _arithmetic("div", 2, "`b / c`")
DIV_N = _with_number("div", "`b / c`")
MOD = _arithmetic("mod", 2, "`b % c`")
MOD_N = _with_number("mod", "`b % c`")
BAND = _arithmetic("band", 2, "`band b c`")
BAND_N = _with_number("band", "`band b c`")
BOR = _arithmetic("bor", 2, "`bor b c`")
BXOR = _arithmetic("bxor", 2, "`bxor b c`")
SHL = _arithmetic("shl", 2, "`shl b c`")
SHR = _arithmetic("shr", 2, "`shr b c`")
BIT = _arithmetic("bit", 2, "`bit b c`")
MONUS = _arithmetic("monus", 2, "`monus b c`")
MIN = _arithmetic("min", 2, "`min b c`")
MAX = _arithmetic("max", 2, "`max b c`")
POPCOUNT = _arithmetic("popcount", 1, "`popcount b`")
GCD = _arithmetic("gcd", 2, "`gcd b c`")
POW = _arithmetic("pow", 2, "`pow b c`")
POWMOD = _arithmetic("powmod", 3, "`powmod b c d`")
REAL = _arithmetic("real", 1, "`real b`")
BITS_REAL = _arithmetic("bits_real", 1, "The Real whose IEEE bits are `b`.")

# From here to the end of the arithmetic, operands are Reals.
RADD = _arithmetic("radd", 2, "`b + c` on Reals")
RSUB = _arithmetic("rsub", 2, "`b - c` on Reals")
RMUL = _arithmetic("rmul", 2, "`b * c` on Reals")
RDIV = _arithmetic("rdiv", 2, "`b / c` on Reals")
RPOW = _arithmetic("rpow", 2, "`b` to the power `c`, on Reals")
RNEG = _arithmetic("rneg", 1, "`-b` on a Real")
REQ = _arithmetic("req", 2, "`b == c` on Reals")
RNE = _arithmetic("rne", 2, "`b != c` on Reals")
RLT = _arithmetic("rlt", 2, "`b < c` on Reals")
RLE = _arithmetic("rle", 2, "`b <= c` on Reals")
FLOOR = _arithmetic("floor", 1, "`floor b`")
SQRT = _arithmetic("sqrt", 1, "`sqrt b`")
SIN = _arithmetic("sin", 1, "`sin b`")
COS = _arithmetic("cos", 1, "`cos b`")
ASIN = _arithmetic("asin", 1, "`asin b`")
ACOS = _arithmetic("acos", 1, "`acos b`")
ATAN = _arithmetic("atan", 1, "`atan b`")
EXP = _arithmetic("exp", 1, "`exp b`")
LN = _arithmetic("ln", 1, "`ln b`")
REAL_BITS = _arithmetic("real_bits", 1, "The IEEE bits of `b`.")

GATE = _declare("GATE", "out first count gate", "A gate, with the run as its angles.")
SERIES = _declare("SERIES", "out in in", "`b :: c`")
PARALLEL = _declare("PARALLEL", "out in in", "`b || c`")
REVERSE = _declare("REVERSE", "out in", "`reverse b`")
CONTROL = _declare("CONTROL", "out in", "`control b`")
CSIZE = _declare("CSIZE", "out in", "`csize b`")
IDLE = _declare("IDLE", "out in", "`idle b`")
COPIES = _declare("COPIES", "out in in", "`copies b c`")
REPEAT = _declare("REPEAT", "out in in", "`repeat b c`")
RANGE = _declare("RANGE", "inout", "Marks the bound `a` as the start of a range, which the next slot ends.")
PLACE = _declare("PLACE", "out first count", "`place`, with the run as its width, bounds and circuit.")

NEW_REGISTER = _declare("NEW_REGISTER", "out in", "Makes a register of `b` qubits.")
FREE_REGISTER = _declare("FREE_REGISTER", "", "Frees the newest register.")
CONFINE = _declare("CONFINE", "in in", "Fails if the value `a` is, or is part of, the variable, array or register `b`.")
VIEW = _declare("VIEW", "out in wires", "A view of the register `b`.")
RSIZE = _declare("RSIZE", "out in wires", "The number of those wires of `b`.")
APPLY = _declare("APPLY", "in in wires", "Applies the circuit `a` to those wires of `b`.")
MEASURE = _declare("MEASURE", "out in wires", "Measures those wires of `b`.")
MEAS = _declare("MEAS", "out in wires in", "Measures the first `d` of those wires of `b`.")
FLIP = _declare("FLIP", "in in wires", "Applies `Not` to each of those wires of `b` whose bit in `a` is 1.")

PRINT = _declare("PRINT", "first count text", "Prints a line, with the run as its values.")
DUMP = _declare("DUMP", "in", "Prints the amplitudes of the register `a`.")
FAIL = _declare("FAIL", "text", "Fails with a message.", ends=True)
TABLE_SIZE = _declare("TABLE_SIZE", "out in", "2 to the power `b`, if a table may be that long.")
ORACLE = _declare("ORACLE", "out in in in", "The oracle from `b` wires to `c` wires whose values are the array `d`.")
PHASE_ORACLE = _declare("PHASE_ORACLE", "out in in", "The phase oracle on `b` wires whose values are the array `c`.")
PERMUTATION = _declare("PERMUTATION", "out in in", "The permutation on `b` wires whose values are the array `c`.")

# No file holds this one. The machine writes it over an instruction in its own copy of the code.
BREAKPOINT = -1
