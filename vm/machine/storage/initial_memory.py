"""The machine's arrays as a run finds them."""

from __future__ import annotations

import numpy as np

from ...bytecode.opcodes import OPCODES
from ...bytecode.program import Bytecode
from ...circuits.channels import CHANNEL_WIRES
from ...options import JitMode
from ...resources.budget import Budget
from ...resources.limits import PENDING_ARGUMENTS
from ...states.dense.recipes import RECIPES
from ...states.dense.row_format import MATRIX_REALS
from ...states.dense.scalar.amplitudes import SMALL_QUBITS
from ...states.gate_queue import GATE_FACTS, MOST_ANGLES, MOST_WIRES
from ..core import layout as at
from ..core.heap import STARTS_SHIFT, WORDS_PER_BUCKET
from ..core.qubits.recent_views import RECENT_WORDS
from .memory import Memory, constant
from .tiers import LINKS

# Compiled code fills a small heap in less time than Python takes to grow it.
_HEAP_WORDS, _HEAP_WORDS_WHEN_COMPILED = 1 << 10, 1 << 13

_LENGTHS = {
    at.CONTENTS: 2 << SMALL_QUBITS,  # first, so that no vector of amplitudes straddles two cache lines
    at.COUNTERS: at.COUNTER_WORDS,
    at.PENDING: PENDING_ARGUMENTS,
    at.CELLS: 64,
    at.REGISTERS: 4 * at.REGISTER_WORDS,
    at.SELECTED: 64,
    at.STAMPS: 64,
    at.RECENT_VIEWS: RECENT_WORDS,
    at.WALK: 256,
    at.QUEUE: 0,
    at.WEIGHTS: 1 << SMALL_QUBITS,
    at.ANGLES: MOST_ANGLES,
    at.WIRES: max(MOST_WIRES, 1 << CHANNEL_WIRES),
    at.MATRIX: max(MATRIX_REALS, 2 << CHANNEL_WIRES),
}
_TABLES = {
    at.UNITS: constant(np.array([opcode.unit for opcode in OPCODES], np.int64)),
    at.LINKS: constant(LINKS),
    at.GATE_FACTS: constant(GATE_FACTS),
    at.RECIPES: constant(RECIPES),
}


def initial_memory(bytecode: Bytecode, budget: Budget, jit: JitMode) -> Memory:
    """The constants are still to be filled in, since a big one needs the heap."""
    memory = Memory(budget, jit, _TABLES)
    is_roomy = memory.is_compiled and budget.fits(256 * _HEAP_WORDS_WHEN_COMPILED)
    heap = _HEAP_WORDS_WHEN_COMPILED if is_roomy else _HEAP_WORDS
    memory.put_zeros(
        _LENGTHS
        | {at.HEAP: heap, at.STARTS: heap >> STARTS_SHIFT, at.BUCKETS: heap // WORDS_PER_BUCKET}
        | {at.STACK: 2 * bytecode.frame_words + 256, at.CACHES: bytecode.caches, at.CONSTANTS: len(bytecode.constants)}
    )
    memory.put(at.CODE, bytecode.code.flatten())
    memory.put(at.WARNED, np.zeros(len(bytecode.code), np.int32))
    memory.arrays[at.CACHES][:] = memory.arrays[at.BUCKETS][:] = at.NOTHING
    counters, reals = memory.views[at.COUNTERS]
    counters[at.PC] = bytecode.main
    counters[at.FRAME_WORDS] = bytecode.frame_words
    counters[at.HEAP_END] = heap
    counters[at.CHOICE] = counters[at.WRAPPED_COUNT] = counters[at.SAMPLED_REGISTER] = at.NOTHING
    counters[at.READOUT_SEED] = at.NOTHING
    counters[at.FREE_RUN] = counters[at.FUNCTOR] = counters[at.RECORDING] = at.NOTHING
    reals[at.PROBABILITY] = 1.0
    return memory
