"""Everything that can be wrong with an OpenQASM file."""

from __future__ import annotations

from ...vm.diagnostics.errors import InputError, Message
from ...vm.diagnostics.wording import brief_text


class BadValue(InputError):
    """A constant is out of range. That is no fault in a branch that can never run."""


class NotConstant(InputError):
    """A constant is needed. Unrolling a loop around the place may provide one."""


def brief(number: int) -> str:
    return f"{'-' if number < 0 else ''}{brief_text(abs(number))}"


EXPECTED = Message("E0801", "expected {wanted}, but found {found}")
MISSING_SEMICOLON = Message("E0802", "this statement does not end in `;`", "add `;` after it")
STRAY_CHARACTER = Message("E0803", "{character} has no meaning in OpenQASM", "{advice}")
UNCLOSED = Message("E0804", "this {what} is never closed", "end it with `{closer}`")
BAD_NUMBER = Message("E0805", "`{text}` is not a number that can be read", "{advice}")
BAD_BITS = Message("E0806", "a string here must be made of 0s and 1s", 'the last is bit 0: "0101" is 5')
UNKNOWN_VERSION = Message("E0807", "OpenQASM {version} is not supported", "versions 2 and 3 are")
LATE_VERSION = Message("E0808", "the version must be the first statement, and the same in every included file")
NEEDS_VERSION_3 = Message("E0809", "`{word}` is OpenQASM 3, and this file is version 2", "start with `OPENQASM 3;`")
UNSUPPORTED = Message("E0810", "{what} is not supported", "{why}")
RESERVED = Message("E0811", "`{word}` is a reserved word in OpenQASM {version}", "choose another name")
EMPTY = Message("E0812", "{name} has no statements", "an OpenQASM file starts with a line such as `OPENQASM 3;`")
INCLUDE_FAILED = Message(
    "E0813",
    "cannot include {path}: {reason}",
    "paths start at the including file; qelib1.inc and stdgates.inc are built in",
)
INCLUDE_CYCLE = Message("E0814", "files include each other: {cycle}")
MISPLACED = Message("E0815", "{what} is not allowed {where}", "{advice}")

UNKNOWN_NAME = Message("E0820", "`{name}` is not declared", "{advice}")
UNKNOWN_GATE = Message("E0821", "there is no gate `{name}`", "{advice}")
DECLARED_TWICE = Message("E0822", "`{name}` is declared twice", "the first is at {first}")
HIDDEN_FROM_GATE = Message(
    "E0823",
    "a gate cannot use `{name}`",
    "it sees only its own angles and qubits, and constants; pass it as an argument",
)
WRONG_KIND = Message("E0824", "expected {wanted}, but this is {found}")
WRONG_COUNT = Message("E0825", "`{name}` takes {wanted}, but is given {given}")
OPAQUE = Message("E0826", "`{name}` is opaque, so it cannot be simulated", "give it a body with `gate`")
SAME_QUBIT = Message("E0827", "the same qubit is given twice", "each qubit of a gate, call or alias must be different")
UNEQUAL_SIZES = Message("E0828", "the sizes differ: {one} and {other}", "{advice}")
OUT_OF_RANGE = Message("E0829", "index {index} is out of range for a size of {size}", "indices go from 0 to {last}")
BAD_RANGE = Message("E0830", "this range {problem}", "a range is `start:end` or `start:step:end`, and includes its end")
NOT_CONSTANT = Message("E0831", "{what} must be known before the program runs", "build it from numbers and `const`s")
BAD_SIZE = Message("E0832", "{what} must be at least {least}, but is {size}")
READ_ONLY = Message("E0833", "this cannot be assigned to", "constants and `readonly` arrays do not change")
NO_CONVERSION = Message("E0834", "`{source}` cannot be converted to `{target}`", "{advice}")
NO_OPERATOR = Message("E0835", "`{operator}` does not apply to {types}", "convert with a cast, as in `uint[8](x)`")
DOES_NOT_FIT = Message("E0836", "{value} does not fit in `{type}`")
CASE_TWICE = Message("E0837", "this value already has a case")
FRACTIONAL_POWER = Message(
    "E0838", "`pow` is supported only for integer powers", "write the rotation itself: `pow(0.5) @ z` is `p(pi / 2)`"
)
MIXED_QUBITS = Message("E0839", "this file has both declared and physical qubits", "use only one kind")
BAD_RETURN = Message("E0840", "this subroutine returns {returns}", "its result type stands after `->`")

TOO_LARGE = Message("E0850", "{what} is larger than the limit of {limit:,}")
TOO_DEEP = Message("E0851", "this is nested more than {limit:,} levels deep", "name some of its parts")
INCLUDES_TOO_DEEP = Message("E0852", "includes are nested more than {limit} files deep")
TOO_MANY_INCLUDES = Message("E0853", "more than {limit:,} files are included")
GATE_TOO_LARGE = Message(
    "E0854", "`{name}` expands to more than {limit:,} gates", "repeat a gate with `pow(n) @`, which is not expanded"
)
TOO_MUCH_EXPANSION = Message(
    "E0855", "wide registers and slices spell out more than {limit:,} qubits and bits", "use a loop"
)

INTEGER_DIVISION = Message(
    "W0860",
    "this divides integers, so the fraction is dropped before the result is used as a real number",
    "that is OpenQASM 3's rule; make one side a float to keep the fraction, as in `1.0 / 2`",
)
DISPUTED_PHASE = Message(
    "W0861",
    "controlling `{name}` shows the global phase of `{culprit}`, on which Qiskit and OpenQASM 3 differ",
    "the specification's phase is used; `cu(θ, φ, λ, 0)` is what Qiskit would make of `ctrl @ U(θ, φ, λ)`",
)
NEVER_EQUAL = Message(
    "W0862", "an `int[{width}]` never has this value, since its top bit is its sign", "cast to `uint[{width}]`"
)
