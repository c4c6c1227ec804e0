"""The vector kernels as a whole, for code that must decide on them without importing numba."""

from ..jit import Tier

KERNELS = Tier(
    "kernels",
    "the statevector kernels",
    "quantum/records.py",
    "quantum/bits.py",
    "quantum/kernels/*.py",
    "quantum/planner/*.py",
)
