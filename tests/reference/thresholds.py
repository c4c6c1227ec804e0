"""Sends small programs down the paths that the product keeps for large code, long runs and many branches."""

from contextlib import ExitStack, contextmanager
from random import Random
from unittest.mock import patch

LOWERED = {
    "compiler.optimiser.demand._EFFORT": 20,
    "compiler.optimiser.inlining._DEPTH": 2,
    "compiler.optimiser.inlining._SMALL": 0,
    "compiler.optimiser.inlining._SPECIALISED_SIZE": 30,
    "compiler.optimiser.passing._VERSIONS": 1,
    "vm.branching.explorer.FIRST_SLICE": 5,
    "vm.branching.shot_queue.FIRST_SLICE": 5,
    "vm.branching.shots.FIRST_SLICE": 5,
    "vm.branching.explorer._FIRST_QUOTA": 2,
    "vm.branching.explorer._BREADTH_BYTES": 0,
    "vm.branching.explorer._TAIL_QUBITS": 1,
    "vm.branching.explorer._TABLE_BITS": 1,
    "vm.branching.liveness._LARGEST_FRAME": 0,
    "vm.branching.shots._FEW_BRANCHES": 2,
    "vm.branching.shots._MANY_BRANCHES": 2,
    "vm.branching.shot_queue._JOBS_AT_A_TIME": 2,
    "vm.branching.shots._MERGED_BYTES": 0,
    "vm.branching.shots._NARROW_BITS": 0,
    "vm.branching.shots._SAMPLES_AT_A_TIME": 700,
    "vm.branching.tails.final_measurements._TAIL_STEPS": 12,
    "vm.branching.tally._FEW": 1,
    "vm.branching.tally._CHUNKS_KEPT_APART": 1,
    "vm.machine.storage.heap._BYTES_BETWEEN_COLLECTIONS": 0,
    "vm.machine.speculation._FIRST_PROBE": 4,
    "vm.machine.storage.heap._AMPLE_WORDS": 0,
    "vm.machine.storage.initial_memory._HEAP_WORDS": 32,
    "vm.machine.storage.initial_memory._HEAP_WORDS_WHEN_COMPILED": 32,
    "vm.machine.storage.data_objects._FEW": 1,
    "compiler.forms.data._ITEMS_AT_ONCE": 2,
    "compiler.forms.data.MOST_PICKED": 2,
    "vm.states.dense.state.DenseMethod.resident_qubits": 2,
    "vm.states.methods._DENSEST_QUBITS": 2,
    "vm.states.methods.LISTED_QUBITS": 2,
}


@contextmanager
def lowered_thresholds(seed):
    """The seed chooses which, since one path can hide another."""
    random = Random(seed)
    with ExitStack() as patches:
        for name, value in LOWERED.items():
            if random.random() < 0.5:
                patches.enter_context(patch(f"iquvm.{name}", value))
        yield
