"""Everything that the planner knows, as one record. Here a wire is a bit of the index as it was when planning began."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....jit.dialect import inlined, record_at
from ..kernels.program import INSTRUCTION_WORDS, MOST_LANES, MOST_WIRES, STAGE_WORDS

# Fused gates. Each acts where `index & reads == wanted`, and mixes amplitudes only along the wires of `moves`.
DROPPED = 0
PHASE = 1  # multiplies by matrix[0]
DIAGONAL_PAIR = 2  # multiplies by the entry of matrix that the two wires of `reads` choose
FLIP = 3
ROTATION = 4  # a matrix without controls whose first entry can be divided by
MATRIX = 5
DENSE_PAIR = 6  # the 4x4 matrix dense[wanted]
TOUCH = 7  # only places its wire

BATCH_ROWS = 1 << 13
PASS_GATES = 1 << 10
STAGE_GATES = 1 << 8
WAITING_PHASES = 1 << 8
LARGEST_TABLE_BITS = 12

# A number smaller than this is taken for a rounded zero.
TINY = 1e-15

# A pass ends with the stage that takes it past one of these. From then on, tables are as small as can be.
ROOMY_INSTRUCTIONS, ROOMY_COEFFICIENTS = 1 << 11, 1 << 18

_GATES = 4 * BATCH_ROWS + 3 * MOST_WIRES
_PHASES = WAITING_PHASES + 2 * MOST_WIRES
# With the phases that it leaves behind, a gate makes fewer than 12 instructions, of which one may be dense.
_STAGE_INSTRUCTIONS = 12 * STAGE_GATES + _PHASES + 2 * MOST_WIRES
INSTRUCTIONS = ROOMY_INSTRUCTIONS + _STAGE_INSTRUCTIONS
COEFFICIENTS = ROOMY_COEFFICIENTS + (2 << LARGEST_TABLE_BITS) + MOST_LANES * (48 * STAGE_GATES + 8 * INSTRUCTIONS)


def _fields(kind: type, names: str, *shape: int) -> list[tuple[Any, ...]]:
    return [(name, kind, shape) if shape else (name, kind) for name in names.split()]


# The start of the record, which the caller fills and reads back as plain words.
HEADER = (
    "qubits lanes run_reals block_bits tile_bits table_bits choices origin placed ones stage_count groups tiles used"
)
HEADER_WORDS = len(HEADER.split())

WORKSPACE = np.dtype(
    [
        *_fields(np.int64, HEADER),
        *_fields(np.int64, "address wire_of", MOST_WIRES),
        *_fields(np.complex128, "scale"),
        # Fusion.
        *_fields(np.int64, "gates touched"),
        *_fields(np.int64, "neighbour", MOST_WIRES),
        *_fields(np.complex128, "held", MOST_WIRES, 4),
        # Scheduling: queue[head:gates] is still to be planned. `block` has no wire of `lane_wires`.
        *_fields(np.int64, "head block lane_wires instruction_count"),
        # Of the last instruction. It `is_open` if it is a table that rotations may join.
        *_fields(np.int64, "controls keyed entry_reals is_open"),
        *_fields(np.int64, "candidates turning lateness", MOST_WIRES),
        # Diagonal factors that wait: `lean[w]` multiplies the half where wire w is 1.
        *_fields(np.complex128, "lean upper lower", MOST_WIRES),
        *_fields(np.int64, "phases phase_wires"),
        *_fields(np.int64, "phase_mask phase_value chosen_mask chosen_value", _PHASES + MOST_WIRES),
        *_fields(np.complex128, "phase_factor chosen_factor", _PHASES + MOST_WIRES),
        *_fields(np.complex128, "table", 1 << LARGEST_TABLE_BITS),
        *_fields(np.int64, "kind moves reads wanted queue may_lean", _GATES),
        *_fields(np.int64, "kept", PASS_GATES),
        *_fields(np.int64, "following", _GATES, 2),
        *_fields(np.complex128, "matrix", _GATES, 4),
        *_fields(np.complex128, "dense", _GATES // 2, 16),
        # One pass. It has `used` coefficients.
        *_fields(np.int64, "stages", PASS_GATES + 2, STAGE_WORDS),
        *_fields(np.int64, "instructions", INSTRUCTIONS, INSTRUCTION_WORDS),
        *_fields(np.float64, "coefficients", COEFFICIENTS),
    ],
    align=True,
)


@inlined
def open_workspace(words: np.ndarray) -> Any:
    return record_at(words, WORKSPACE)
