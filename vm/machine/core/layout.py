"""Where everything is: the machine's arrays, its counters, and the words that they hold."""

from ...resources.limits import REGISTER_QUBITS

# A word is a Nat below SMALL, the bits of a Real, or else one of the NaNs, which no Real is:
# a positive NaN is a tagged handle and a negative one is a closure.
SMALL_BITS = 62
SMALL = 1 << SMALL_BITS
TAG_SHIFT = 48
PAYLOAD = (1 << TAG_SHIFT) - 1
BIG, NODE, REGISTER, SLOT, CELL, ARRAY, RANGE_START = ((0x7FF1 + tag) << TAG_SHIFT for tag in range(7))

# A closure is CLOSURE_BASE + (address << ENVIRONMENT_BITS) + environment.
CLOSURE_SHIFT = 52
CLOSURE_BASE = -(1 << CLOSURE_SHIFT)
ENVIRONMENT_BITS = 28
ENVIRONMENT_MASK = (1 << ENVIRONMENT_BITS) - 1
NOTHING = -1  # in a cache, a result or a link between nodes

# A return link is (distance to the caller's frame << LINK_SHIFT) + address.
LINK_SHIFT = 32
LINK_ADDRESS = (1 << LINK_SHIFT) - 1

# The arrays.
(
    STATE,  # the counters below
    CODE,
    WARNED,  # for each instruction, whether its warning was given
    CONSTANTS,
    CACHES,
    STACK,
    PENDING,  # arguments on their way to a GRAB
    CELLS,  # each array's length and then its variables
    NODES,  # circuits and views
    BUCKETS,  # the hash table that makes equal nodes one node
    ROOTS,
    REGISTERS,
    AMPLITUDES,  # of the small registers, real and imaginary parts in turn
    WALK,  # what is left of the circuit being applied
    ROWS,  # gates queued for a large register
    MATRICES,
    GATE_FORMS,
    GATE_MATRICES,
    WIRES,  # the bits of the selected wires
    MASSES,  # the probability of each outcome of the measurement at hand
    IMAGE,  # the state from which each run of a batch starts
    INPUTS,  # for each run of a batch: its number or its sampled basis index,
    RESULTS,  # its value or NOTHING,
    OBSERVED,  # and the bits of the sampled register that it measured
) = range(24)
ARRAY_COUNT = 24

# The counters. Those before HISTORY_END belong to one run, and are saved with it.
(
    PC,
    FP,
    STEPS,
    PENDING_TOP,
    CELLS_TOP,
    REGISTERS_TOP,
    AMPLITUDES_TOP,
    WALK_TOP,
    WALK_REGISTER,
    RANDOM,
    PROBABILITY,  # a Real
    CHOICE,  # the outcome that the measurement at hand is to have, or NOTHING
    SEEN_BITS,
    WRAPPED_COUNT,
    SPECULATION_DEPTH,  # negative once speculation is given up
    SPECULATION_PC,
    SPECULATION_FP,
    SPECULATION_CELLS,
    SPECULATION_PENDING,
    SPECULATIONS,  # how many outermost ones have started
    MEASUREMENTS,
    HISTORY,  # the latest outcomes, in a ring
) = range(22)
HISTORY_LENGTH = 16
HISTORY_END = HISTORY + HISTORY_LENGTH
(
    FUEL,
    STEP_LIMIT,
    FRAME_WORDS,
    ASKING,  # whether a measurement with several outcomes stops the loop, or draws one
    MUTED,
    SAMPLED_REGISTER,  # the register whose basis index a batch supplies, or NOTHING
    BATCH_NEXT,
    BATCH_END,
    IMAGE_STACK,
    QUEUED,
    QUEUED_REGISTER,
    FREE_NODE,
    FREE_NODES,
    SELECTED_REGISTER,
    SELECTED_WIRES,
    DETAIL,  # what the reason for stopping is about
    MORE_DETAIL,
) = range(HISTORY_END, HISTORY_END + 17)
STATE_WORDS = MORE_DETAIL + 1

# Why the loop stopped. The instruction at PC has not been done.
(
    GO_ON,
    HALTED,
    OUT_OF_FUEL,
    OUT_OF_STEPS,
    AT_BREAKPOINT,
    AT_CHOICE,
    SLOW,  # Python does this instruction, or says why it fails
    UNDEFINED,  # the same, but it is sure to fail
    NEEDS_STACK,
    NEEDS_CELLS,
    NEEDS_NODES,
    NEEDS_WALK,
    NEEDS_FLUSH,
    NEEDS_STATE,  # a sampled register is used for more than measuring
    AT_TABLE,
    AT_LARGE_MEASUREMENT,
    WRONG_WIDTH,
    WRAPPED,
    UNEQUAL_WIDTHS,
    WIRE_OUT_OF_RANGE,
    WIRE_TWICE,
    PLACE_MISMATCH,
    INDEX_PAST_END,
    ESCAPED,
    TOO_WIDE,
    TOO_LONG,
    TOO_OFTEN,
    TOO_MANY_ARGUMENTS,
    DAMAGED,
) = range(29)

# A node. LEFT is a part of every kind from SERIES on, and RIGHT of those up to PLACE.
KIND, WIDTH, SIZE, LEFT, RIGHT, THIRD, FOURTH, CHAIN = range(8)
NODE_WORDS = 8
(
    FREE,
    GATE,  # its number and three angles
    TABLE,  # its number
    IDLE,
    SERIES,
    PARALLEL,
    PLACE,  # a circuit and its last SPAN
    REVERSE,
    CONTROL,
    REPEAT,  # a circuit and a count
    COPIES,
    SPAN,  # the span before or NOTHING, a first wire and an end
    VIEW,  # the view of the earlier wires or NOTHING, a register, and up to VIEW_WIRES more bits, packed
) = range(13)
VIEW_WIRES = 10
SIZE_CAP = 1 << 61

# A register. OFFSET is NOTHING for a large one, and then KNOWN marks the bits that are sure to be as in KNOWN_INDEX.
QUBITS, OFFSET, KNOWN, KNOWN_INDEX = range(4)
REGISTER_WORDS = 4
SMALL_QUBITS = 10
WIRES_WORDS = 2 * REGISTER_QUBITS

# A task of the walk. A task without a node stands on top of COUNTER bits, which are a map from wires to bits.
TASK_NODE, TASK_MAP, TASK_CONTROLS, TASK_INVERSE, TASK_COUNTER = range(5)
TASK_WORDS = 5

# Probability below this is rounding noise in a small register.
NOISE = 1e-20
