"""The passes over noisy queues, as a whole."""

from ...jit.tiers import Tier

NOISE = Tier(
    "trajectories",
    "the passes over noisy shots",
    "states/trajectories/*.py",
    "states/factors/steps.py",
    "states/gate_queue.py",
)
