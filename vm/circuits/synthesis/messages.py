"""What can be wrong with a matrix, a state or a Pauli string."""

from ...diagnostics.errors import LimitError, Message, UsageError

NOT_NUMBERS = Message(
    "E1070",
    UsageError,
    "a {what} must be an array of numbers, but {fault}",
    cause="`Circuit.from_unitary` or `from_state` was given text, `None`, or rows of different lengths.",
    remedy="Give a NumPy array, or lists of `int`s, `float`s or `complex` numbers.",
)
WRONG_SHAPE = Message(
    "E1071",
    UsageError,
    "a {what} must be {wanted}, but this has shape {shape}",
    cause="The array has the wrong number of dimensions, or the matrix is not square.",
    remedy="Reshape it. `ravel()` makes a vector of a column.",
)
NOT_A_POWER_OF_TWO = Message(
    "E1072",
    UsageError,
    "the size of a {what} must be a power of two, not {size:,}",
    cause="A state of n wires has 2^n amplitudes, and a matrix has 2^n rows.",
    remedy="Pad a state with zeros, and a matrix with an identity block.",
)
NOT_FINITE = Message(
    "E1073",
    UsageError,
    "entry {index} of the {what} is not a finite number",
    cause="An entry is NaN, infinite, or too large for a `float`.",
    remedy="Check the computation that made the array.",
)
NOT_UNITARY = Message(
    "E1074",
    UsageError,
    "the matrix is not unitary: U†U differs from the identity by {distance:.3g}, and {tolerance:g} is allowed",
    cause="The columns are not orthonormal, perhaps because a factor is missing or the entries were rounded.",
    remedy="Give more digits, or take the nearest unitary: `u @ vh`, where `u, _, vh = numpy.linalg.svd(m)`.",
)
ZERO_STATE = Message(
    "E1075",
    UsageError,
    "every amplitude is 0, so the state cannot be normalised",
    cause="`Circuit.from_state` was given the zero vector.",
    remedy="Give at least one amplitude that is not 0.",
)
NOT_PAULI = Message(
    "E1076",
    UsageError,
    "a Pauli product must be a str of the letters I, X, Y and Z, but {fault}",
    cause="`Circuit.from_pauli` was given something else, such as small letters, spaces or a sign.",
    remedy='Write one capital for each wire, as in `"XIZ"`.',
)
TOO_LARGE = Message(
    "E1077",
    LimitError,
    "this {what} needs {wires:,} wires, and the limit is {limit:,}",
    cause="The matrix, state or Pauli product is too large. A matrix has 4^n entries, and a state 2^n.",
    remedy="Build the circuit from smaller parts.",
)
