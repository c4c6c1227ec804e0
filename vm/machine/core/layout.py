"""Where everything is: the machine's arrays, its counters, and the words that they hold.

A word is NaN-boxed. No Real is a NaN, so those bit patterns are free for everything else:

    00nn nnnn ...                          a Nat or Int below SMALL
    1nnn nnnn ...                          a negative Int above -SMALL, moved down past the closures
    0111 1111 1111 tttt  48 bits           a handle, with its tag and payload
    1111 1111 1111  24 bits  28 bits       a closure: the address of its code, and its environment
    anything else                          the bits of a Real

Types tell a Nat or Int from a Real. Any larger number is an object, so each has just one word.

A Real is a whole word in slots, cells and data alike, and arithmetic leaves the loop on a NaN. So a handle can stand
wherever a Real does, as one that is tracked for a gradient must.
"""

from ...primitives import fast_paths

SMALL_BITS, SMALL = fast_paths.SMALL_BITS, fast_paths.SMALL
TAG_SHIFT = 48
PAYLOAD = (1 << TAG_SHIFT) - 1
OBJECT, REGISTER, SLOT, CELL, ARRAY, RANGE_START = ((0x7FF1 + tag) << TAG_SHIFT for tag in range(6))

CLOSURE_SHIFT = 52
CLOSURE_BASE = -(1 << CLOSURE_SHIFT)
ENVIRONMENT_BITS = 28
ENVIRONMENT_MASK = (1 << ENVIRONMENT_BITS) - 1
NOTHING = -1
NEGATIVE_ZERO = -(1 << 63)

# A return link is (distance to the caller's frame << LINK_SHIFT) + address.
LINK_SHIFT = 32
LINK_ADDRESS = (1 << LINK_SHIFT) - 1

ARRAY_COUNT = 32
(
    COUNTERS,
    CODE,
    WARNED,  # for each instruction, whether its warning was given; or, under a model, ENDS_A_RESET
    CONSTANTS,
    CACHES,
    STACK,
    PENDING,  # arguments on their way to a GRAB
    CELLS,  # each array's length and then its variables
    HEAP,  # see `objects`
    STARTS,  # a bit for each word of the heap, set where an object starts
    BUCKETS,  # the hash table of the interned objects
    ROOTS,
    REGISTERS,
    CONTENTS,  # of the registers
    SELECTED,  # the qubits that the instruction at hand works on
    STAMPS,  # for each wire of a view, or each live qubit, the last selection that took it
    RECENT_VIEWS,  # see `qubits.recent_views`
    WALK,  # what is left of the circuit being applied
    QUEUE,  # see `states.gate_queue`
    WEIGHTS,  # of the outcomes of the choice at hand
    ANGLES,  # of the adjoint of the gate at hand
    WIRES,  # of the gate at hand, as its cluster numbers them
    MATRIX,  # of the step of a gate at hand
    UNITS,  # of each opcode
    LINKS,  # the address of each of `data.parts`, or 0
    GATE_FACTS,
    RECIPES,
    NOISE,  # see `qubits.model_errors`
    IMAGE,  # the snapshot from which each run of a batch starts
    INPUTS,  # for each run of a batch: its number or its sampled basis index,
    RESULTS,  # its value or NOTHING,
    OBSERVED,  # and the bits of that index that it measured
) = range(ARRAY_COUNT)
ENDS_A_RESET = 2  # in CODE, a breakpoint may hide that

# The counters. Those before HISTORY_END belong to one run, and are saved with it.
HISTORY_LENGTH = 16
(
    PC,
    FP,
    STEPS,
    PENDING_TOP,
    CELLS_TOP,
    REGISTERS_TOP,
    CONTENTS_TOP,
    WALK_TOP,
    WALK_REGISTER,  # which takes the gates that have no qubit
    WALK_WAY,  # see `circuit_walk`
    MEASURED,  # how many qubits are done of a measurement that spans clusters
    STAGE,  # of a measurement or a reset under a noise model
    ADDS_ERRORS,  # whether the model's errors follow the gate at hand
    READOUT_SEED,  # unless NOTHING, misreadings are no choices: they depend on this and on CHOICES alone
    RANDOM,
    PROBABILITY,  # a Real
    CHOICE,  # the outcome that the choice at hand is to have, or NOTHING
    WRAPPED_COUNT,
    SPECULATION_DEPTH,  # negative once speculation is given up
    SPECULATION_PC,
    SPECULATION_FP,
    SPECULATION_CELLS,
    SPECULATION_PENDING,
    SPECULATIONS,  # how many outermost ones have started
    CHOICES,  # how many have been made, certain ones too
    FUNCTOR,  # the innermost one whose command is running, or NOTHING
    RECORDING,  # the gates of that command so far, or NOTHING if they are applied at once
    HISTORY,  # the latest outcomes, in a ring
) = range(28)
HISTORY_END = HISTORY + HISTORY_LENGTH
COUNTER_WORDS = HISTORY_END + 33
(
    FUEL,
    STEP_LIMIT,
    FRAME_WORDS,
    RESIDENT_QUBITS,  # the most that a register may have to live in CONTENTS
    WIDEST_RESIDENT,  # the most that a cluster there has had
    DIRTY_MASS,  # a Real: scratch that is likelier than this to be anything but 0 is dirty
    ASKING,  # whether a choice with several outcomes stops the loop, or draws one
    WITH_CHANNELS,  # as the method has it
    HAS_MODEL,
    TAIL_READOUT,
    STOPS_AT_READINGS,  # whether there is a breakpoint between a measurement's errors and its collapse
    MUTED,
    SAMPLED_REGISTER,  # the register whose basis index a batch supplies, or NOTHING
    INDEX_WORDS,  # how many words such an index has, of SMALL_BITS each and the lowest first
    BATCH_NEXT,
    BATCH_END,
    IMAGE_STACK,
    QUEUE_TOP,
    QUEUED_GATES,
    QUEUED_REGISTER,
    HEAP_NEXT,  # objects are made from here
    HEAP_END,  # up to here,
    FREE_RUN,  # and then in this run of free words
    FREE_WORDS,  # after a collection
    SELECTED_REGISTER,  # the newest that has a selected qubit
    SELECTED_OLDEST,
    SELECTED_FIRST,  # not 0 only for a later part of a measurement
    SELECTED_LATER,  # how many qubits follow that part
    SELECTED_COUNT,
    STAMP,
    MISSING_PART,
    DETAIL,  # what the reason for stopping is about
    MORE_DETAIL,
) = range(HISTORY_END, COUNTER_WORDS)

# The STAGE. In the middle a measurement collapses the state, and a reset has flipped its qubits.
AT_START, AT_ERRORS, AT_MIDDLE, AT_READOUT = range(4)
# TAIL_READOUT says what becomes of readout errors in a batch that has a sampled register:
(
    CHOSEN,  # each is a choice, as anywhere else
    SEEDED,  # the last word of each row of INPUTS is its READOUT_SEED
    APPLIED,  # the index has them already, so a second reading of a qubit that has any NEEDS_STATE
) = range(3)

# Why the loop stopped. The instruction at PC has not been done.
(
    GO_ON,
    HALTED,
    AGAIN,  # a part of it has been done; this never leaves the loop
    OUT_OF_FUEL,
    OUT_OF_STEPS,
    AT_BREAKPOINT,
    AT_CHOICE,  # among DETAIL of the WEIGHTS; MORE_DETAIL is the register that is measured, or NOTHING
    AT_MEASUREMENT,  # of a register that is not resident, so that only its state knows the weights
    AT_TABLE,  # or a wide rotation, on the cluster DETAIL
    AT_JOIN,  # of the clusters DETAIL and MORE_DETAIL, which will not be resident
    AT_DISCARD,  # of the dead qubits of the cluster DETAIL, which is not resident
    AT_NEW_SCRATCH,  # of DETAIL qubits, too many to be resident, that the instruction MORE_DETAIL recorded
    AT_END_OF_SCRATCH,  # which is the newest register, in a cluster that is not resident
    SLOW,  # Python does this instruction, or says why it fails
    UNDEFINED,  # the same, but it is sure to fail
    UNLINKED,  # the MISSING_PART is yet to be compiled
    NEEDS_STACK,
    NEEDS_CELLS,
    NEEDS_HEAP,  # these four need DETAIL words
    NEEDS_WALK,
    NEEDS_QUEUE,
    NEEDS_WEIGHTS,
    NEEDS_ERRORS,  # the model's answer to the question in MORE_DETAIL words of the WALK, from DETAIL on
    NEEDS_ROOM,  # for a register of DETAIL qubits, and MORE_DETAIL words of CONTENTS
    NEEDS_STATE,  # a sampled register is used for more than measuring
    WRONG_WIDTH,
    WRAPPED,
    UNEQUAL_WIDTHS,
    WIRE_OUT_OF_RANGE,
    WIRE_TWICE,
    QUBIT_TWICE,
    PLACE_MISMATCH,
    NOT_PAULI,
    PAULI_WIDTH,
    MEASURED_IN_FUNCTOR,
    NOISE_IN_FUNCTOR,
    CONTROL_TOUCHED,
    FOREIGN_REGISTER,
    DIRTY_SCRATCH,
    UNSHARED_CHANNEL,  # runs would part ways at it, and only its state knows the weights
    INDEX_PAST_END,
    ESCAPED,
    TOO_WIDE,
    TOO_LONG,
    TOO_OFTEN,
    TOO_MANY_ARGUMENTS,
    DAMAGED,
) = range(47)

# A register. Those that gates have joined are a *cluster*, which has one state and goes by its oldest register.
REGISTER_WORDS = 9
(
    WIDTH,
    BELOW,  # how many qubits the older registers have
    BORN,  # the address of the instruction that made it; for one that was lent, -1 less its place among the arguments
    HOST,  # the oldest register of its cluster; NOTHING while its gates are only recorded
    START,  # the place of its first wire among the cluster's qubits
    OFFSET,  # of its words in CONTENTS. Only a host has any
    IS_RESIDENT,  # if so those words are the amplitudes; if not, for each qubit the bit that it must be, or NOTHING
    HELD,  # how many qubits the cluster has; NOTHING but in a host
    DEAD,  # how many of those belong to registers that have ended
) = range(REGISTER_WORDS)
# A qubit is (its register << WIRE_BITS) + its wire. A state and its queue know it as (host << WIRE_BITS) + its place,
# which is the same for a register that is alone.
WIRE_BITS = 24
WIRE_MASK = (1 << WIRE_BITS) - 1
