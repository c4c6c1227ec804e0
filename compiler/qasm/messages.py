"""Everything that can be wrong with an OpenQASM file."""

from __future__ import annotations

from ...vm.diagnostics.errors import SEE_HINT, WARNING, InputError, LimitError, Message
from ...vm.diagnostics.wording import brief_text


class BadValue(InputError):
    """A constant is out of range. That is no fault in a branch that can never run."""


class NotConstant(InputError):
    """A constant is needed. Unrolling a loop around the place may provide one."""


def brief(number: int) -> str:
    return f"{'-' if number < 0 else ''}{brief_text(abs(number))}"


EXPECTED = Message(
    "E0801",
    InputError,
    "expected {wanted}, but found {found}",
    cause="OpenQASM's grammar does not allow this token here.",
    remedy="Look for something missing or extra just before the mark, and check that the `OPENQASM` line gives the "
    "right version.",
)
MISSING_SEMICOLON = Message(
    "E0802",
    InputError,
    "this statement does not end in `;`",
    hint="add `;` after it",
    cause="A line, a block or the file ends after a complete statement that has no semicolon.",
    remedy=SEE_HINT,
)
STRAY_CHARACTER = Message(
    "E0803",
    InputError,
    "{character} has no meaning in OpenQASM",
    hint="{advice}",
    cause="Outside comments and strings there is a character that is in no token, such as a pasted typographic sign.",
    remedy="Remove it, or type the ASCII character that was meant.",
)
UNCLOSED = Message(
    "E0804",
    InputError,
    "this {what} is never closed",
    hint="end it with `{closer}`",
    cause="A comment, string, parenthesis, bracket or brace is opened, and its statement, line or file ends first.",
    remedy="Add the closing mark that the hint gives.",
)
BAD_NUMBER = Message(
    "E0805",
    InputError,
    "`{text}` is not a number that can be read",
    hint="{advice}",
    cause="A word starts with a digit but is not a numeral, as in `2pi`, or a numeral is too large for a 64-bit float.",
    remedy="Write a product with `*`, start a name with a letter, and keep a float below 1.8e308.",
)
BAD_BITS = Message(
    "E0806",
    InputError,
    "a string here must be made of 0s and 1s",
    hint='the last is bit 0: "0101" is 5',
    cause="A string in an expression is a bit string, but this one is empty or has other characters.",
    remedy='Write only 0s and 1s, with single `_`s between them if you like. The last is bit 0, so `"0101"` is 5.',
)
UNKNOWN_VERSION = Message(
    "E0807",
    InputError,
    "OpenQASM {version} is not supported",
    hint="versions 2 and 3 are",
    cause="The `OPENQASM` line gives a major version other than 2 or 3.",
    remedy="Write `OPENQASM 2.0;` or `OPENQASM 3;`, whichever the file's statements follow.",
)
LATE_VERSION = Message(
    "E0808",
    InputError,
    "the version must be the first statement, and the same in every included file",
    cause="An `OPENQASM` line follows other statements, or an included file gives another version than the main one.",
    remedy="Keep one such line at the top of the main file. An included file needs none.",
)
NEEDS_VERSION_3 = Message(
    "E0809",
    InputError,
    "`{word}` is OpenQASM 3, and this file is version 2",
    hint="start with `OPENQASM 3;`",
    cause="A statement starts with a keyword of version 3, in a file that declares version 2 or is taken for it "
    "because it includes `qelib1.inc`.",
    remedy="Start the file with `OPENQASM 3;`, or use the forms of version 2, such as `qreg` and `creg`.",
)
UNSUPPORTED = Message(
    "E0810",
    InputError,
    "{what} is not supported",
    hint="{why}",
    cause="The file uses a part of OpenQASM that iquvm [does not read](openqasm.md#what-is-read), such as pulse "
    "calibration, `complex`, the call of an `extern`, or another tool's pragma that asks for noise.",
    remedy="Remove it, or rewrite it as the hint says.",
)
RESERVED = Message(
    "E0811",
    InputError,
    "`{word}` is a reserved word in OpenQASM {version}",
    hint="choose another name",
    cause="A keyword stands where a name is needed. "
    "Version 3 reserves many words that version 2 does not, such as `input`, `bit` and `angle`.",
    remedy=SEE_HINT,
)
EMPTY = Message(
    "E0812",
    InputError,
    "{name} has no statements",
    hint="an OpenQASM file starts with a line such as `OPENQASM 3;`",
    cause="The file is empty, or has only comments.",
    remedy="Check the file's name, and that whatever wrote it finished.",
)
INCLUDE_FAILED = Message(
    "E0813",
    InputError,
    "cannot include {path}: {reason}",
    hint="paths start at the including file; qelib1.inc, stdgates.inc and hqslib1.inc are built in",
    cause="The path of an `include` does not lead to a plain file that may be read. "
    "Only `qelib1.inc`, `stdgates.inc` and tket's `hqslib1.inc` are built in.",
    remedy="Give the path from the including file's folder, and check the file's permissions.",
)
INCLUDE_CYCLE = Message(
    "E0814",
    InputError,
    "files include each other: {cycle}",
    cause="A file includes itself, directly or through other files.",
    remedy="Remove one `include`. What the files share can go in a third, which the main file includes once.",
)
MISPLACED = Message(
    "E0815",
    InputError,
    "{what} is not allowed {where}",
    hint="{advice}",
    cause="A statement is outside the scope that allows it, such as `measure` in a gate, `qubit` in a block or "
    "`break` outside a loop. Qubits also take no qualifier or initial value.",
    remedy="Move or remove it as the hint says. A gate that must measure or assign can become a `def`.",
)

UNKNOWN_NAME = Message(
    "E0820",
    InputError,
    "`{name}` is not declared",
    hint="{advice}",
    cause="No variable, register or function of this name is in scope. "
    "A name holds from its declaration to the end of its block.",
    remedy="Correct the spelling, or declare it earlier or further out.",
)
UNKNOWN_GATE = Message(
    "E0821",
    InputError,
    "there is no gate `{name}`",
    hint="{advice}",
    cause="The gate is not defined above this place, and is none of the [known ones](openqasm.md#dialects). "
    "In version 2, only `U` and `CX` need no include.",
    remedy="Include `qelib1.inc`, correct the spelling, or define it with `gate` before its use.",
)
DECLARED_TWICE = Message(
    "E0822",
    InputError,
    "`{name}` is declared twice",
    hint="the first is at {first}",
    cause="One scope declares a name twice, or a gate is defined twice. A file that is included twice does this too.",
    remedy="Rename or remove one of the two.",
)
HIDDEN_FROM_GATE = Message(
    "E0823",
    InputError,
    "a gate cannot use `{name}`",
    hint="it sees only its own angles and qubits, and constants; pass it as an argument",
    cause="A gate's body uses a qubit or a variable from outside. "
    "It sees only its own angles and qubits, and constants.",
    remedy="Pass it as an argument, or declare the number `const`.",
)
WRONG_KIND = Message(
    "E0824",
    InputError,
    "expected {wanted}, but this is {found}",
    cause="An operand is the wrong sort of thing, such as bits where qubits are needed, an array where one value "
    "is, or an index too many.",
    remedy="Compare the operand with its declaration, and check the order of the operands.",
)
WRONG_COUNT = Message(
    "E0825",
    InputError,
    "`{name}` takes {wanted}, but is given {given}",
    cause="A gate, subroutine or function has the wrong number of angles, qubits or arguments.",
    remedy="Match its definition. Each control from `ctrl @` or `negctrl @` takes one more qubit, at the front.",
)
OPAQUE = Message(
    "E0826",
    InputError,
    "`{name}` is opaque, so it cannot be simulated",
    hint="give it a body with `gate`",
    cause="A gate that was declared `opaque` is applied. It has no definition, so its matrix is unknown.",
    remedy=SEE_HINT,
)
SAME_QUBIT = Message(
    "E0827",
    BadValue,
    "the same qubit is given twice",
    hint="each qubit of a gate, call or alias must be different",
    cause="The operands of a gate, a call or an alias overlap, as in `cx q[0], q[0]` or `cx q[0], q`.",
    remedy="Change the indices so that no qubit occurs twice.",
)
UNEQUAL_SIZES = Message(
    "E0828",
    InputError,
    "the sizes differ: {one} and {other}",
    hint="{advice}",
    cause="Things that are paired one by one differ in size: the registers of a broadcast gate, measured qubits "
    "and their bits, or an array and its list of values.",
    remedy="Make the sizes equal, or take a slice of the longer one.",
)
OUT_OF_RANGE = Message(
    "E0829",
    BadValue,
    "index {index} is out of range for a size of {size}",
    hint="{indices}",
    cause="An index or a slice's end that is known while compiling lies outside its register, array or bits.",
    remedy="Keep it from 0 to the size less 1. An OpenQASM range includes its end, so all of `qubit[4] q` is `q[0:3]`.",
)
BAD_RANGE = Message(
    "E0830",
    BadValue,
    "this range {problem}",
    hint="a range is `start:end` or `start:step:end`, and includes its end",
    cause="A slice selects nothing, a step is 0, or the range of a `for` lacks an end.",
    remedy="Write `start:end` or `start:step:end`, with the end included. To count down, give a negative step.",
)
NOT_CONSTANT = Message(
    "E0831",
    NotConstant,
    "{what} must be known before the program runs",
    hint="build it from numbers and `const`s",
    cause="A size, a `const`, a count of controls or the length of a slice that is joined depends on a variable, an "
    "`input` or a measurement.",
    remedy="Build it from numbers, `const`s and the variables of `for` loops with constant bounds.",
)
BAD_SIZE = Message(
    "E0832",
    BadValue,
    "{what} must be at least {least}, but is {size}",
    cause="A constant that gives a size, a width or a count is too small, as in `int[0] n`.",
    remedy="Correct the constant, or remove the declaration or modifier if it is not needed.",
)
READ_ONLY = Message(
    "E0833",
    InputError,
    "this cannot be assigned to",
    hint="constants and `readonly` arrays do not change",
    cause="A constant, a `readonly` array or another value that is not a variable is assigned to, or is passed as "
    "a `mutable` array.",
    remedy="Copy it to a variable, or declare it without `const`, or as `mutable`.",
)
NO_CONVERSION = Message(
    "E0834",
    InputError,
    "`{source}` cannot be converted to `{target}`",
    hint="{advice}",
    cause="The two types have no direct conversion, as from a float to bits, from an angle to an integer, or "
    "between bits of different widths.",
    remedy="Cast in two steps or take a slice, as the hint says.",
)
NO_OPERATOR = Message(
    "E0835",
    InputError,
    "`{operator}` does not apply to {types}",
    hint="convert with a cast, as in `uint[8](x)`",
    cause="The operator or function is not defined on these types, as with a bitwise operator on a float.",
    remedy=SEE_HINT,
)
DOES_NOT_FIT = Message(
    "E0836",
    BadValue,
    "{value} does not fit in `{type}`",
    cause="An integer constant is stored in a `bit` register that has too few bits for it.",
    remedy="Widen the register, or store a smaller number.",
)
CASE_TWICE = Message(
    "E0837",
    InputError,
    "this value already has a case",
    cause="Two labels of one `switch` have the same value.",
    remedy="Remove one label, or merge the two cases.",
)
MIXED_QUBITS = Message(
    "E0839",
    InputError,
    "this file has both declared and physical qubits",
    hint="use only one kind",
    cause="The file declares qubits with `qubit` or `qreg`, and also uses physical ones such as `$0`.",
    remedy=SEE_HINT,
)
BAD_RETURN = Message(
    "E0840",
    InputError,
    "this subroutine returns {returns}",
    hint="its result type stands after `->`",
    cause="A `return` has a value in a subroutine with no result type, or has none in a subroutine with one.",
    remedy="Make the `return` agree with the type after `->`, or change that type.",
)
BAD_MATRIX = Message(
    "E0841",
    InputError,
    "this matrix {problem}",
    cause="The matrix of a `#pragma braket unitary` is not unitary, or does not have 2^n rows and columns for its n "
    "qubits.",
    remedy="Give a unitary matrix of the right size, with its entries to at least seven digits.",
)
BAD_NOISE = Message(
    "E0842",
    InputError,
    "the noise `{name}` {problem}",
    cause="A `#pragma braket noise` has an unknown name or a probability outside 0 to 1, or its matrices are no Kraus "
    "operators on its qubits.",
    remedy="Write one of [the noise pragmas](openqasm.md#noise), with matrices' entries to at least seven digits.",
)

TOO_LARGE = Message(
    "E0850",
    LimitError,
    "{what} is larger than the limit of {limit:,}",
    cause="The file has too many qubits, too many bits in one register or number, or an array with too many "
    "elements or dimensions.",
    remedy="Declare fewer qubits, or split the register or array into smaller ones.",
)
TOO_DEEP = Message(
    "E0851",
    LimitError,
    "this is nested more than {limit:,} levels deep",
    hint="name some of its parts",
    cause="Expressions or blocks lie too deep inside one another, as they may in generated code.",
    remedy="Keep inner expressions in variables, and move inner blocks to subroutines.",
)
INCLUDES_TOO_DEEP = Message(
    "E0852",
    LimitError,
    "includes are nested more than {limit} files deep",
    cause="A chain of files, each of which includes the next, is too long.",
    remedy="Merge some of the files, or include them side by side from the main one.",
)
TOO_MANY_INCLUDES = Message(
    "E0853",
    LimitError,
    "more than {limit:,} files are included",
    cause="Too many `include`s are read in all. A file counts each time that it is included.",
    remedy="Include each file once, and put what is repeated in a `gate` or a `def`.",
)
GATE_TOO_LARGE = Message(
    "E0854",
    LimitError,
    "`{name}` expands to more than {limit:,} gates",
    hint="repeat a gate with `pow(n) @`, which is not expanded",
    cause="A gate with angles is built anew at each call, and its nested calls multiply to too many gates.",
    remedy=SEE_HINT,
)
TOO_MUCH_EXPANSION = Message(
    "E0855",
    LimitError,
    "wide registers and slices spell out more than {limit:,} qubits and bits",
    hint="use a loop",
    cause="Operations on very wide registers, slices or aliases are compiled one member at a time, and there are "
    "too many members in all.",
    remedy="Use a `for` loop over single indices, or narrower registers.",
)

INTEGER_DIVISION = Message(
    "W0860",
    WARNING,
    "this divides integers, so the fraction is dropped before the result is used as a real number",
    hint="that is OpenQASM 3's rule; make one side a float to keep the fraction, as in `1.0 / 2`",
    cause="A quotient of integers is used as an angle, a float or a gate's power. In OpenQASM 3, `rx(1/2)` turns by 0.",
    remedy="Make one side a float, as in `1.0 / 2`.",
)
DISPUTED_PHASE = Message(
    "W0861",
    WARNING,
    "{action} `{name}` shows the global phase of `{culprit}`, on which Qiskit and OpenQASM 3 differ",
    hint="the specification's phase is used; `cu(θ, φ, λ, 0)` is what Qiskit would make of `ctrl @ U(θ, φ, λ)`",
    cause="`ctrl @`, `negctrl @` or a fractional `pow` is applied to `U`, `u2`, `u3` or a gate built from them. "
    "iquvm uses the specification's [global phase](openqasm.md#global-phases), so results may differ from Qiskit's.",
    remedy="For Qiskit's meaning of `ctrl @ U(θ, φ, λ)`, write `cu(θ, φ, λ, 0)`, on which the two agree.",
)
NEVER_EQUAL = Message(
    "W0862",
    WARNING,
    "an `int[{width}]` never has this value, since its top bit is its sign",
    hint="cast to `uint[{width}]`",
    cause="A signed integer is compared for equality with a constant outside its range, as in `int[2](c) == 2`.",
    remedy="Cast to `uint` of the same width: `uint[2](c) == 2`.",
)
NOTHING_RECORDED = Message(
    "W0863",
    WARNING,
    "this file records no measurement, so its value is always 0",
    hint="the value is made of the top-level bits; store the outcome in some, as in `measure q -> c;`",
    cause="The file measures or resets, but it writes to no bits at its top level and has no `output`.",
    remedy="Declare bits at the top level, and measure into them. `--strict` lets this warning pass.",
    is_advice=True,
)
RESULT_PRAGMA = Message(
    "W0864",
    WARNING,
    "the pragma `{name}` is not carried out",
    hint="the file's value is its bits, or its circuit if it does not measure",
    cause="A Braket file asks for a result type, such as a state vector or an expectation. That changes no gate, but "
    "iquvm does not compute it.",
    remedy="Measure the qubits, or use the circuit from IQu or Python. `--strict` lets this warning pass.",
    is_advice=True,
)
