"""The passes over a product state's waiting gates, as a whole."""

from ...jit.tiers import Tier

PASSES = Tier(
    "passes",
    "the passes over wide registers",
    "states/product/queues.py",
    "states/product/sieve.py",
    "states/factors/steps.py",
    "states/dense/row_format.py",
    "states/dense/scalar/steps.py",
    "states/gate_queue.py",
    "circuits/channels.py",
)
