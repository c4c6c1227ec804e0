"""The shape of a tile, and the compiled code that works on one as a whole."""

from ...jit.tiers import Tier

# A tile is every setting of so many digits. Its blocks leave two of them alone, along which vectors run.
TILE_WIRES, ROW_WIRES, LANES = 7, 5, 16

KERNELS = Tier(
    "density",
    "the density kernels",
    "states/density/kernels.py",
    "states/density/tiles.py",
    "states/dense/kernels/simd.py",
)
