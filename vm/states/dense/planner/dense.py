"""Instructions for matrices on one or two wires. A matrix counts its lower wire fastest."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import portable
from ..kernels.program import BROADCASTS, DO_DENSE, DO_PIVOTED, MOST_LANES, ORIGIN, PAIR
from ..kernels.simd import count_ones, lowest
from .diagonals import lean_is_safe, take_scale
from .fusion import mass
from .instructions import add_instruction, address_of

_SMALLEST_PIVOT = 0.25


@portable
def _write_entry(work: Any, place: int, lanes: int, factor: complex) -> None:
    work.coefficients[place] = factor.real
    work.coefficients[place + lanes] = -factor.real - factor.imag
    work.coefficients[place + 2 * lanes] = factor.imag - factor.real


@portable
def _leans(work: Any, column: int, near: int, far: int) -> complex:
    factor = work.lean[lowest(near)] if column & 1 else 1 + 0j
    return factor * work.lean[lowest(far)] if column & 2 else factor


@portable
def _choose_pivot(matrix: Any) -> int:
    """The largest diagonal entry whose column has two neighbours of about its size, or -1."""
    best, best_mass = -1, _SMALLEST_PIVOT**2
    for corner in range(4):
        pivot = matrix[5 * corner]
        if mass(pivot) > best_mass:
            near, far = matrix[5 * corner ^ 4] / pivot, matrix[5 * corner ^ 8] / pivot
            if lean_is_safe(near) and lean_is_safe(far):
                best, best_mass = corner, mass(pivot)
    return best


@portable
def _emit_pivoted(work: Any, matrix: Any, near: int, far: int, corner: int) -> None:
    """Three entries of the column `corner` become 1, and their factors wait as the scale and the two leans."""
    lanes = 1 if BROADCASTS else work.lanes
    work.used = (work.used + lanes - 1) & -lanes
    add_instruction(work, DO_PIVOTED, near | far, 0, 0)
    work.instructions[work.instruction_count - 1, ORIGIN] ^= address_of(work, near * (corner & 1) | far * (corner >> 1))
    for entry in range(16):
        matrix[entry] *= _leans(work, entry & 3, near, far)
    pivot = matrix[5 * corner]
    for wire, bit in (near, 1), (far, 2):
        other = matrix[5 * corner ^ 4 * bit]
        work.lean[lowest(wire)] = pivot / other if corner & bit else other / pivot
    scale = pivot / _leans(work, corner, near, far)
    work.scale *= scale
    for row in range(4):
        factor = 1 / (scale * _leans(work, row ^ corner, near, far))
        for entry in range(4 * row, 4 * row + 4):
            for lane in range(lanes):
                _write_entry(work, work.used + lane, lanes, matrix[entry ^ 5 * corner] * factor)
            work.used += 3 * lanes


@portable
def emit_dense(work: Any, gate: int, reads: int, wanted: int) -> None:
    """The matrix takes in the leans of its wires."""
    moves = work.moves[gate]
    bits, near, far = count_ones(moves), moves & -moves, moves & moves - 1
    lane_bits, along = count_ones(moves & work.lane_wires), address_of(work, moves & work.lane_wires)
    slots = bits - lane_bits
    corner = _choose_pivot(work.dense[work.wanted[gate]]) if slots == PAIR and work.may_lean[gate] else -1
    if corner >= 0:
        _emit_pivoted(work, work.dense[work.wanted[gate]], near, far, corner)
        return
    crossed = far & work.lane_wires != 0 and address_of(work, far) < address_of(work, near)
    if crossed:
        near, far = far, near
    lanes, scale = 1 if slots == PAIR and BROADCASTS else work.lanes, 1.0 if reads else take_scale(work)
    work.used = (work.used + lanes - 1) & -lanes
    add_instruction(work, DO_DENSE + along + MOST_LANES * slots, moves & work.block, reads, wanted)
    mask, value = address_of(work, reads & work.lane_wires), address_of(work, wanted & work.lane_wires)
    for entry in range(1 << slots + bits):
        for lane in range(lanes):
            own = int(lane & along & -along != 0) | int(lane & along & along - 1 != 0) << 1
            row, column = entry >> bits << lane_bits | own, entry & (1 << bits) - 1 ^ own
            source = row << bits | column
            if crossed:
                source = (source & 5) << 1 | (source & 10) >> 1
            factor = work.dense[work.wanted[gate], source] if far else work.matrix[gate, source]
            factor *= _leans(work, column, near, far) * scale
            if lane & mask != value:
                factor = 1 + 0j if row == column else 0j
            _write_entry(work, work.used + lane, lanes, factor)
        work.used += 3 * lanes
    work.lean[lowest(near)] = work.lean[lowest(far or near)] = 1
