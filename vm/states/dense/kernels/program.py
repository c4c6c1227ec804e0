"""The form of one pass over memory, which the planner writes and `sweeps.run_tiles` runs.

A unit is a vector of real parts followed by one of imaginary parts. A pass takes one tile of units after another,
and runs its stages on it. A stage takes one block of the tile after another, and runs its instructions on it.
An instruction loops over the block in groups of a few units, which differ along its slots.
An address counts reals. An index has a bit for each wire.
"""

from .simd import REGISTERS, VECTOR_BYTES

MOST_WIRES = 64
MOST_BLOCK_BITS = 9

# A stage has 2 ** BITS blocks to a tile. Two walks lead from block to block, and on from tile to tile.
# A block has UNITS units, at the offsets from FETCHES on. The next block is fetched while the instructions work:
# PACE / 2 ** PACE_BITS units for every four that they work on.
BITS, FIRST, LAST, UNITS, PACE, ADDRESS_WALK = range(6)
INDEX_WALK = ADDRESS_WALK + MOST_WIRES
FETCHES = INDEX_WALK + MOST_WIRES
STAGE_WORDS = FETCHES + (1 << MOST_BLOCK_BITS)
PACE_BITS = 16

# An instruction acts on the blocks with `index & MASK == VALUE`, in GROUPS groups of SPAN units from ORIGIN on.
# Its TABLE has a row of ROW_LENGTH coefficients for each setting of the wires of ROW_MASK.
CODE, STEPS, MASK, VALUE, ORIGIN, GROUPS, SPAN, COEFFICIENTS = range(8)
TABLE, ROW_MASK, ROW_LENGTH, SOURCES, ADDRESSES = range(8, 13)
# ADDRESSES has an offset for each slot, then a walk over the groups. ENTRIES has the same for a table's row.
# A chain has SLOTS slots, so that its group fills half of the registers. Other instructions have at most a PAIR.
SLOTS, PAIR = 3 if REGISTERS >= 32 else 2, 2
ENTRIES = ADDRESSES + SLOTS + MOST_BLOCK_BITS + 1
INSTRUCTION_WORDS = ENTRIES + SLOTS + MOST_BLOCK_BITS + 1

# The STEPS of a chain, in their order: a table, a rotation on each slot, one along each bit of a lane's number,
# and a shuffle, by the vector of lanes' numbers at SOURCES.
# A rotation has KIND_BITS bits. Only one on a slot can be SHEARED, and only one on the lanes COMPLEX.
UNIT_TABLE, LANE_TABLE = 1, 2
REAL, IMAGINARY, SHEARED, COMPLEX = 1, 2, 4, 4
KIND_BITS = 3
SLOT_STEPS = 2
LANE_STEPS = SLOT_STEPS + KIND_BITS * SLOTS
SHUFFLE = 1 << LANE_STEPS + KIND_BITS * 4

# A matrix on two slots has single numbers for coefficients, not vectors, where a multiplication can broadcast them.
BROADCASTS = VECTOR_BYTES == 64

MOST_LANES = 16
DO_SHIFT = 0  # moves the block's own address by ORIGIN
DO_CLEAR = 1
DO_CHAIN = 2
DO_FLIP = 3
DO_MASKED_FLIP = 4  # only in some lanes
DO_DENSE = 5  # plus the bits of a lane's number along which it acts, plus MOST_LANES times the number of slots
DO_PIVOTED = DO_DENSE + MOST_LANES * PAIR + 1  # dense on two slots, and the first entry of three rows is 1
