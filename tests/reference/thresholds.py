"""Sends small programs down the paths that the machine keeps for long runs, many branches and full memory."""

from contextlib import ExitStack, contextmanager
from random import Random
from unittest.mock import patch

LOWERED = {
    "branching.explorer._FIRST_SLICE": 5,
    "branching.explorer._FIRST_QUOTA": 2,
    "branching.explorer._BREADTH_BYTES": 0,
    "branching.explorer._TAIL_QUBITS": 1,
    "branching.explorer._TABLE_BITS": 1,
    "branching.liveness._LARGEST_FRAME": 0,
    "branching.shots._FEW_BRANCHES": 2,
    "branching.shots._MANY_BRANCHES": 2,
    "branching.shots._JOBS_AT_A_TIME": 2,
    "branching.shots._MERGED_BYTES": 0,
    "branching.shots._NARROW_BITS": 0,
    "branching.shots._SAMPLES_AT_A_TIME": 700,
    "branching.tails._TAIL_STEPS": 12,
    "branching.tally._FEW": 1,
    "branching.tally._CHUNKS_KEPT_APART": 1,
    "machine.heap._BYTES_BETWEEN_COLLECTIONS": 0,
    "machine.heap._FIRST_NODES": 1,
    "machine.speculation._FIRST_PROBE": 4,
}


@contextmanager
def lowered_thresholds(seed):
    """The seed chooses which, since one path can hide another."""
    random = Random(seed)
    with ExitStack() as patches:
        for name, value in LOWERED.items():
            if random.random() < 0.5:
                patches.enter_context(patch(f"iquvm.vm.{name}", value))
        yield
