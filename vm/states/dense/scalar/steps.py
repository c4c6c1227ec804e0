"""Reading a gate's recipe.

From `recipes[g]` up to `recipes[g + 1]` lie the width of gate `g`, and then its steps.
`numbers` is the same array, as Reals.
"""

from __future__ import annotations

import math

from ....jit.dialect import Array, inlined
from ... import gate_queue
from .. import row_format
from ..row_format import MATRIX_REALS, ROW_WORDS

# A step. CONTROLS is a mask of the gate's wires, and IS_CONTROLLED says whether those around the gate count too.
# Its matrix is ENTRIES, unless it has ROTATIONS. A phase has a negative TARGET.
KIND, IS_CONTROLLED, CONTROLS, TARGET, OTHER, LENGTH, ENTRIES = range(7)
ROTATIONS = ENTRIES + MATRIX_REALS
MATRIX, SWAP, PHASE = row_format.MATRIX, row_format.SWAP, row_format.PHASE
NOT, REAL_MATRIX = row_format.KINDS, row_format.KINDS + 1  # matrices that take less work

# A rotation is CONSTANT + COSINE cos(RATE θ) + SINE sin(RATE θ), for the gate's angle at position ANGLE.
ANGLE, RATE, CONSTANT = range(3)
COSINE, SINE, ROTATION_WORDS = (CONSTANT + MATRIX_REALS * count for count in (1, 2, 3))


@inlined
def _entry(numbers: Array, place: int, cos: float, sin: float) -> float:
    return numbers[place] + numbers[place + COSINE - CONSTANT] * cos + numbers[place + SINE - CONSTANT] * sin


@inlined
def write_matrix(recipes: Array, numbers: Array, step: int, angles: Array, first: int, out: Array, at: int) -> None:
    """The product of a step's rotations, for a gate whose angles start at `first`."""
    rotation = step + ROTATIONS
    while rotation < step + recipes[step + LENGTH]:
        angle = numbers[rotation + RATE] * angles[first + recipes[rotation + ANGLE]]
        cos, sin = math.cos(angle), math.sin(angle)
        part = rotation + CONSTANT
        ar, ai = _entry(numbers, part, cos, sin), _entry(numbers, part + 1, cos, sin)
        br, bi = _entry(numbers, part + 2, cos, sin), _entry(numbers, part + 3, cos, sin)
        cr, ci = _entry(numbers, part + 4, cos, sin), _entry(numbers, part + 5, cos, sin)
        dr, di = _entry(numbers, part + 6, cos, sin), _entry(numbers, part + 7, cos, sin)
        if rotation == step + ROTATIONS:
            out[at], out[at + 1], out[at + 2], out[at + 3] = ar, ai, br, bi
            out[at + 4], out[at + 5], out[at + 6], out[at + 7] = cr, ci, dr, di
        else:
            for top in range(at, at + 4, 2):
                xr, xi, yr, yi = out[top], out[top + 1], out[top + 4], out[top + 5]
                out[top], out[top + 1] = (
                    ar * xr - ai * xi + (br * yr - bi * yi),
                    ar * xi + ai * xr + (br * yi + bi * yr),
                )
                out[top + 4] = cr * xr - ci * xi + (dr * yr - di * yi)
                out[top + 5] = cr * xi + ci * xr + (dr * yi + di * yr)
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
            wire, wanted = wires, recipes[step + CONTROLS]
            while wanted:
                if wanted & 1:
                    controls |= 1 << _bit_of(qubit_of_bit, queue[wire])
                wire += 1
                wanted >>= 1
            kind, row = recipes[step + KIND], count * ROW_WORDS
            rows[row + row_format.KIND] = kind if kind == SWAP or kind == PHASE else MATRIX
            rows[row + row_format.CONTROLS] = controls
            rows[row + row_format.TARGET] = rows[row + row_format.OTHER] = 0
            if kind != PHASE:
                rows[row + row_format.TARGET] = _bit_of(qubit_of_bit, queue[wires + recipes[step + TARGET]])
            if kind == SWAP:
                rows[row + row_format.OTHER] = _bit_of(qubit_of_bit, queue[wires + recipes[step + OTHER]])
            if recipes[step + LENGTH] > ROTATIONS:
                write_matrix(recipes, numbers, step, angles, first_angle, out, count * MATRIX_REALS)
            else:
                for entry in range(MATRIX_REALS):
                    out[count * MATRIX_REALS + entry] = numbers[step + ENTRIES + entry]
            count += 1
            step += recipes[step + LENGTH]
    return count
