"""The arrays of a matrix product state, as its kernels see them.

A `chain` is the tuple (head, sums, sites, places, tensors). `sites` has a row for each site, and `places` has each
wire's site. A site's tensor is a stretch of `tensors`, with the axes left bond, bit and right bond. The first LENGTH
sites are linked, in mixed canonical form about the CENTRE. The rest are parked: unentangled, and in no order.
"""

from typing import Any

from ...jit.tiers import Tier

Arrays = tuple[Any, ...]

_SOURCES = "states/mps/**/*.py", "states/factors/steps.py"
KERNELS = Tier(
    "mps",
    "the matrix product kernels",
    *_SOURCES,
    "states/bits.py",
    "states/dense/kernels/simd.py",
    "states/dense/scalar/amplitudes.py",
)
# Apart, since it also serves circuits that this method never runs.
PLANNER = Tier("mps-planner", "the matrix product planner", *_SOURCES)

# Columns of `sites`. Linked sites are kept in the order of their RANK, which tells a parked one where to go.
WIRE, RANK, LEFT, RIGHT, START, CAPACITY = range(6)
SITE_WORDS = 6

(
    LENGTH,
    CENTRE,
    TOP,  # of the used part of `tensors`
    REGION,  # the items that each region of scratch must have
    LARGEST_BOND,
    MAX_BOND,
    SORTED,  # the sites up to this one are in order
    TRAVELLER,  # the wire that may leave its place to follow its gates, or -1
    SPLITS,  # how many there have been in running steps,
    ENTANGLING,  # and how many of those steps were on several wires
    WANTED_ITEMS,  # above TOP, when there was no room,
    WANTED_BOND,  # and for what bond
    # The rest lasts for one job.
    STAGE,
    DONE,  # steps, or wires
    STOP,  # the step after those of the operator
    SERIAL,  # of the operator
    POOL_TOP,
    STRAYS,
    TERMS,
    HOME,  # the end of the operator's span where it starts and ends,
    TURN,  # and the other
    BELOW_TAKEN,  # the count of linked sites before all that were taken,
    ABOVE_TAKEN,  # and after them
    PHASE,
    SWEEP,
    DIRECTION,
    GOAL,
    ROWS,  # of the matrix in hand
    COLUMNS,
    KEPT,  # its rank, once it is split
    CHANNELS,  # the operator's bond, for each of two terms
) = range(31)
HEAD_WORDS = CHANNELS + 2

# Items of `sums`. LOST is the mass that rounding may have misplaced; the means are over the linked sites.
WORK, LOST, PROBABILITY, MEAN_WORK, MEAN_ITEMS = range(5)
SUM_COUNT = 5

# `scratch` is the tuple (regions, pool, pieces, strays). These are the rows of `regions`.
MATRIX, BASIS, WEIGHTS, PRODUCT, MASSES = range(5)
REGION_COUNT = 5
LEAST_REGION = 64
ITEM_BYTES = 16

# Why a kernel returned.
FINISHED, PAUSED, NEEDS_ROOM, NEEDS_SPLIT, TOO_MANY = range(5)

NO_MAX_BOND = 1 << 40
# Kernels pause after about this much work, so that Ctrl-C is seen.
POLL_WORK = 4e6
