"""Reading a gate's recipe.

From `recipes[g]` up to `recipes[g + 1]` lie the width of gate `g`, and then its steps.
`numbers` is the same array, as Reals.
"""

from __future__ import annotations

import math

from ....jit.dialect import Array, inlined, portable
from ... import gate_queue
from .. import row_format
from ..row_format import MATRIX_REALS, ROW_WORDS

# A step. CONTROLS is a mask of the gate's wires, and IS_CONTROLLED says whether those around the gate count too.
# Its matrix is ENTRIES, unless it has ROTATIONS. A phase has a negative TARGET.
KIND, IS_CONTROLLED, CONTROLS, TARGET, OTHER, LENGTH, ENTRIES = range(7)
ROTATIONS = ENTRIES + MATRIX_REALS
MATRIX, SWAP, PHASE = row_format.MATRIX, row_format.SWAP, row_format.PHASE
NOT = 3

# A rotation is CONSTANT + COSINE cos(RATE θ) + SINE sin(RATE θ), for the gate's angle at position ANGLE.
ANGLE, RATE, CONSTANT = range(3)
COSINE, SINE, ROTATION_WORDS = (CONSTANT + MATRIX_REALS * count for count in (1, 2, 3))


@portable
def write_matrix(recipes: Array, numbers: Array, step: int, angles: Array, first: int, out: Array, at: int) -> None:
    """The product of a step's rotations, for a gate whose angles start at `first`."""
    rotation = step + ROTATIONS
    while rotation < step + recipes[step + LENGTH]:
        angle = numbers[rotation + RATE] * angles[first + recipes[rotation + ANGLE]]
        cos, sin = math.cos(angle), math.sin(angle)
        ar, ai, br, bi = out[at], out[at + 1], out[at + 2], out[at + 3]
        cr, ci, dr, di = out[at + 4], out[at + 5], out[at + 6], out[at + 7]
        entry = 0
        while entry < MATRIX_REALS:
            part = rotation + entry
            out[at + entry] = numbers[part + CONSTANT] + numbers[part + COSINE] * cos + numbers[part + SINE] * sin
            entry += 1
        row = at
        while rotation > step + ROTATIONS and row < at + MATRIX_REALS:
            xr, xi, yr, yi = out[row], out[row + 1], out[row + 2], out[row + 3]
            out[row] = (xr * ar - xi * ai) + (yr * cr - yi * ci)
            out[row + 1] = (xr * ai + xi * ar) + (yr * ci + yi * cr)
            out[row + 2] = (xr * br - xi * bi) + (yr * dr - yi * di)
            out[row + 3] = (xr * bi + xi * br) + (yr * di + yi * dr)
            row += 4
        rotation += ROTATION_WORDS


@inlined
def _bit_of(qubit_of_bit: Array, qubit: int) -> int:
    # Most often the qubits are consecutive.
    bit = qubit_of_bit[0] - qubit
    if bit >= len(qubit_of_bit) or qubit_of_bit[bit] != qubit:
        bit = 0
        while qubit_of_bit[bit] != qubit:
            bit += 1
    return bit


def write_rows(
    queue: Array,
    angles: Array,
    qubit_of_bit: Array,
    recipes: Array,
    numbers: Array,
    rows: Array,
    out: Array,
    gates: int,
) -> int:
    """Writes a row in `row_format`, and a matrix in `out`, for each step of each gate. Gives their number."""
    count = end = 0
    for _ in range(gates):
        gate, first_angle = queue[end + gate_queue.GATE], end + gate_queue.HEADER_WORDS
        wires = first_angle + queue[end + gate_queue.ANGLES]
        end = wires + queue[end + gate_queue.QUBITS]
        outer = 0
        while wires < end - recipes[recipes[gate]]:
            outer |= 1 << _bit_of(qubit_of_bit, queue[wires])
            wires += 1
        step = recipes[gate] + 1
        while step < recipes[gate + 1]:
            controls = outer if recipes[step + IS_CONTROLLED] else 0
            for wire in range(end - wires):
                if recipes[step + CONTROLS] >> wire & 1:
                    controls |= 1 << _bit_of(qubit_of_bit, queue[wires + wire])
            kind, row = recipes[step + KIND], count * ROW_WORDS
            rows[row + row_format.KIND] = MATRIX if kind == NOT else kind
            rows[row + row_format.CONTROLS] = controls
            rows[row + row_format.TARGET] = rows[row + row_format.OTHER] = 0
            if kind != PHASE:
                rows[row + row_format.TARGET] = _bit_of(qubit_of_bit, queue[wires + recipes[step + TARGET]])
                rows[row + row_format.OTHER] = _bit_of(qubit_of_bit, queue[wires + recipes[step + OTHER]])
            for entry in range(MATRIX_REALS):
                out[count * MATRIX_REALS + entry] = numbers[step + ENTRIES + entry]
            write_matrix(recipes, numbers, step, angles, first_angle, out, count * MATRIX_REALS)
            count += 1
            step += recipes[step + LENGTH]
    return count
