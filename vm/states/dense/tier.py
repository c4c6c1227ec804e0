"""The vector kernels as a whole, for code that must decide on them without importing numba."""

from ...jit.tiers import Tier

KERNELS = Tier(
    "kernels",
    "the statevector kernels",
    "states/dense/row_format.py",
    "states/bits.py",
    "states/dense/kernels/*.py",
    "states/dense/planner/*.py",
    "states/dense/scalar/steps.py",
    "states/gate_queue.py",
)
