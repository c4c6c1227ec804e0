"""The machine's arrays as a run finds them."""

from __future__ import annotations

import numpy as np

from ..bytecode.program import Bytecode
from ..options import JitMode
from ..resources.budget import Budget
from ..resources.limits import PENDING_ARGUMENTS
from ..states.dense import recipes
from ..states.dense.row_format import MATRIX_REALS, ROW_WORDS
from .core import layout as at
from .core.circuit_walk import WALK_MARGIN
from .memory import Memory

_NODES = 128
_QUEUE_ROWS = 64
_FREE_LIST = np.append(np.arange(1, _NODES) * at.NODE_WORDS, at.NOTHING)

_LENGTHS = {
    at.STATE: at.STATE_WORDS,
    at.PENDING: PENDING_ARGUMENTS,
    at.CELLS: 64,
    at.NODES: _NODES * at.NODE_WORDS,
    at.BUCKETS: _NODES,
    at.REGISTERS: 4 * at.REGISTER_WORDS,
    at.AMPLITUDES: 256,
    at.WALK: 2 * WALK_MARGIN,
    at.ROWS: _QUEUE_ROWS * ROW_WORDS,
    at.MATRICES: _QUEUE_ROWS * MATRIX_REALS,
    at.GATE_FORMS: len(recipes.GATE_FORMS),
    at.GATE_MATRICES: len(recipes.GATE_MATRICES),
    at.WIRES: at.WIRES_WORDS,
    at.MASSES: 1 << at.SMALL_QUBITS,
}


def initial_memory(bytecode: Bytecode, budget: Budget, jit: JitMode) -> Memory:
    """The constants are still to be filled in, since a big one needs the heap."""
    memory = Memory(budget, jit)
    stack_words = 2 * bytecode.frame_words + 256
    memory.put_zeros(
        {**_LENGTHS, at.STACK: stack_words, at.CACHES: bytecode.caches, at.CONSTANTS: len(bytecode.constants)}
    )
    memory.put(at.CODE, bytecode.code.flatten())
    memory.put(at.WARNED, np.zeros(len(bytecode.code), np.int32))
    arrays = memory.arrays
    arrays[at.CACHES][:] = arrays[at.BUCKETS][:] = at.NOTHING
    arrays[at.NODES][at.CHAIN :: at.NODE_WORDS] = _FREE_LIST
    arrays[at.GATE_FORMS][:] = recipes.GATE_FORMS
    arrays[at.GATE_MATRICES][:] = recipes.GATE_MATRICES
    state, reals = memory.views[at.STATE]
    state[at.PC] = bytecode.main
    state[at.FRAME_WORDS] = bytecode.frame_words
    state[at.FREE_NODES] = _NODES
    state[at.CHOICE] = state[at.WRAPPED_COUNT] = state[at.SAMPLED_REGISTER] = at.NOTHING
    reals[at.PROBABILITY] = 1.0
    return memory
