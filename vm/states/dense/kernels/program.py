"""The form of one pass over memory, which the planner writes and `sweeps.run_tiles` runs.

A unit is a vector of real parts followed by one of imaginary parts. A pass takes one tile of units after another,
and runs its stages on it. A stage takes one block of the tile after another, and runs its instructions on it.
An instruction loops over the block in groups of up to four units, which differ along its slots.
An address counts reals. An index has a bit for each wire.
"""

MOST_WIRES = 64
MOST_BLOCK_BITS = 10

# A stage has 2 ** BITS blocks to a tile. Two walks lead from block to block, and on from tile to tile.
# A block has UNITS units, which UNIT_WALK visits from START on.
# Stage 0 has no instructions: its blocks are the single units that the pass will read.
BITS, FIRST, LAST, UNITS, START, ADDRESS_WALK = range(6)
INDEX_WALK = ADDRESS_WALK + MOST_WIRES
UNIT_WALK = INDEX_WALK + MOST_WIRES
STAGE_WORDS = UNIT_WALK + MOST_BLOCK_BITS + 1

# An instruction acts on the blocks with `index & MASK == VALUE`, in GROUPS groups from the address ORIGIN on.
# A table has a row of ROW_LENGTH coefficients for each setting of the wires of ROW_MASK.
CODE, MASK, VALUE, ORIGIN, GROUPS, COEFFICIENTS, ROW_MASK, ROW_LENGTH, ADDRESSES = range(9)
# ADDRESSES has an offset for each slot, then a walk over the groups. ENTRIES has the same for a table's row.
SLOTS = 2
ENTRIES = ADDRESSES + SLOTS + MOST_BLOCK_BITS + 1
INSTRUCTION_WORDS = ENTRIES + SLOTS + MOST_BLOCK_BITS + 1

# Kinds of rotation. Only one on a slot can be SHEARED, and only one on the lanes COMPLEX.
REAL, IMAGINARY, SHEARED, COMPLEX, ABSENT = 0, 1, 2, 2, 4

# Where a code counts lanes, it adds the bits of a lane's number along which the instruction acts.
MOST_LANES = 16
DO_SHIFT = 0  # moves the block's own address by ORIGIN
DO_CLEAR = 1
DO_TABLE = 2
DO_LANE_TABLE = 3
DO_FLIP = 4
DO_MASKED_FLIP = 5  # counts lanes; with none, it flips the first slot
DO_ROTATIONS = DO_MASKED_FLIP + MOST_LANES  # plus the first slot's kind, plus ABSENT times the second's
DO_LANE_ROTATIONS = DO_ROTATIONS + ABSENT * (ABSENT + 1)  # counts lanes, one or all; plus MOST_LANES times the kind
DO_DENSE = DO_LANE_ROTATIONS + 3 * MOST_LANES  # counts lanes; plus MOST_LANES times the number of slots
