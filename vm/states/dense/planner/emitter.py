"""The planner's last step: the cheapest instructions for gates whose wires are in the block or the lanes."""

from __future__ import annotations

from math import sqrt
from typing import Any

from ....jit.dialect import portable
from ..kernels import program
from ..kernels.program import ABSENT, COMPLEX, IMAGINARY, MOST_LANES, REAL, SHEARED, SLOTS
from ..kernels.simd import count_ones, lowest
from .diagonals import add_phase, apply_phases, flip_phases, scale_is_extreme
from .fusion import is_zero, mass
from .instructions import add_instruction, address_of
from .workspace import DENSE_PAIR, DIAGONAL_PAIR, FLIP, MATRIX, PHASE, TINY, WAITING_PHASES

# A shear shortens its wire's lean. This bound keeps the product of all leans in range.
_SMALLEST_LEAN = 0.4


@portable
def place(work: Any, wire: int) -> None:
    """Gives a wire that has been 0 so far the nearest free address, and so doubles the amplitudes that are stored."""
    for other in range(work.qubits):
        if not work.placed >> other & 1 and work.address[other] < work.address[wire]:
            work.address[other], work.address[wire] = work.address[wire], work.address[other]
    bit = 1 << wire
    work.placed |= bit
    if work.address[wire] < work.lanes:
        work.lane_wires |= bit
        work.block &= ~bit
    else:
        add_instruction(work, program.DO_CLEAR, SLOTS, 0, 0, bit, bit, 0, 0)


@portable
def _factorise(work: Any, gates: int, wires: int) -> None:
    """Writes the rotations of `turning`, after their leans, as scale * diag(1, lean) * [[1, upper], [lower, 1]]."""
    due = wires & work.phase_wires
    for number in range(gates):
        gate = work.turning[number]
        wire = lowest(work.moves[gate])
        upper = work.upper[wire] = work.matrix[gate, 1] / work.matrix[gate, 0]
        # A table that is due anyway can take the phase that would need a shear.
        work.lower[wire] = 1
        if due >> wire & 1 and min(abs(upper.real), abs(upper.imag)) > TINY:
            work.lower[wire] = upper * (1 / sqrt(mass(upper)))
            work.lean[wire] *= work.lower[wire]
    apply_phases(work, due, due)
    for number in range(gates):
        gate = work.turning[number]
        wire = lowest(work.moves[gate])
        lean = work.lower[wire].conjugate() if due >> wire & 1 else work.lean[wire]
        work.upper[wire] *= lean
        work.lower[wire] = work.matrix[gate, 2] / (work.matrix[gate, 3] * lean)
        work.lean[wire] = lean * work.matrix[gate, 3] / work.matrix[gate, 0]
        work.scale *= work.matrix[gate, 0]


@portable
def _kind(upper: complex) -> int:
    kind = IMAGINARY if abs(upper.imag) > abs(upper.real) else REAL
    return kind | SHEARED if min(abs(upper.real), abs(upper.imag)) > TINY else kind


@portable
def _rotate_slots(work: Any, first: int, second: int) -> None:
    kinds = _kind(work.upper[lowest(first)]), _kind(work.upper[lowest(second)]) if second else ABSENT
    if kinds[0] > kinds[1]:
        first, second = second, first
    code = program.DO_ROTATIONS + min(kinds[0], kinds[1]) + ABSENT * max(kinds[0], kinds[1])
    add_instruction(work, code, SLOTS, first, second, 0, 0, 0, 0)
    while first:
        wire, first, second = lowest(first), second, 0
        upper, lower = work.upper[wire], work.lower[wire]
        kind = _kind(upper)
        if kind & IMAGINARY:
            upper, lower = upper * -1j, lower * -1j
        shear = upper.imag / upper.real if kind & SHEARED else 0.0
        work.coefficients[work.used] = upper.real
        work.coefficients[work.used + 1] = lower.real - lower.imag * shear
        work.coefficients[work.used + 2] = shear
        work.used += 3
        work.lean[wire] /= complex(1, shear)


@portable
def _rotate_lanes(work: Any, wires: int) -> None:
    lanes = work.lanes
    along = lanes - 1 if wires & wires - 1 else address_of(work, wires)
    start = work.used = (work.used + lanes - 1) & -lanes
    kind = -1
    for entry in range(2 * lanes * count_ones(along)):
        work.coefficients[start + entry] = 0
    while wires:
        wire = lowest(wires)
        wires &= wires - 1
        own = min(_kind(work.upper[wire]), COMPLEX)
        kind = own if kind < 0 or kind == own else COMPLEX
        unit = start + 2 * lanes * count_ones(along & work.address[wire] - 1)
        for lane in range(lanes):
            factor = work.lower[wire] if lane & work.address[wire] else work.upper[wire]
            work.coefficients[unit + lane], work.coefficients[unit + lanes + lane] = factor.real, factor.imag
    add_instruction(work, program.DO_LANE_ROTATIONS + along + MOST_LANES * kind, SLOTS, 0, 0, 0, 0, 0, 0)
    work.used += 2 * lanes * count_ones(along)


@portable
def emit_rotations(work: Any, gates: int, wires: int) -> None:
    """The first `gates` gates of `turning`, one on each of `wires`."""
    _factorise(work, gates, wires)
    rest = wires & ~work.lane_wires
    while rest:
        first = rest & -rest
        second = (rest ^ first) & -(rest ^ first)
        rest ^= first | second
        _rotate_slots(work, first, second)
    if wires & work.lane_wires:
        _rotate_lanes(work, wires & work.lane_wires)
    leaning = 0
    for number in range(gates):
        gate = work.turning[number]
        if not _SMALLEST_LEAN**2 < mass(work.lean[lowest(work.moves[gate])]) < _SMALLEST_LEAN**-2:
            leaning = wires
    apply_phases(work, 0, leaning)


@portable
def _emit_flip(work: Any, target: int, reads: int, wanted: int) -> None:
    lanes = work.lanes
    offset, control = address_of(work, target), address_of(work, reads)
    # A linear flip only changes where amplitudes are looked for. Lanes, and runs of memory, must stay together.
    together = (target | reads) & work.lane_wires or (reads and control < work.run_reals <= offset)
    if not reads & reads - 1 and not together:
        if reads & ~work.block:
            add_instruction(work, program.DO_SHIFT, SLOTS, 0, 0, reads | work.block & work.placed, reads, 0, 0)
            work.instructions[work.instruction_count - 1, program.ORIGIN] = offset
        if reads:
            work.address[lowest(reads)] ^= offset
        if not wanted:
            work.origin ^= offset
    elif (target | reads) & work.lane_wires:
        work.used = (work.used + lanes - 1) & -lanes
        code = program.DO_MASKED_FLIP + address_of(work, target & work.lane_wires)
        add_instruction(work, code, SLOTS, target & work.block, 0, reads, wanted, 0, 0)
        mask, value = address_of(work, reads & work.lane_wires), address_of(work, wanted & work.lane_wires)
        for lane in range(lanes):
            work.coefficients[work.used + lane] = lane & mask != value
            work.coefficients[work.used + lanes + lane] = lane & mask == value
        work.used += 2 * lanes
    else:
        add_instruction(work, program.DO_FLIP, SLOTS, target, 0, reads, wanted, 0, 0)


@portable
def _emit_dense(work: Any, gate: int, reads: int, wanted: int) -> None:
    """A matrix on one or two wires, which takes in their leans. It counts the lower wire fastest."""
    moves = work.moves[gate]
    lanes, bits = work.lanes, count_ones(moves)
    near, far = moves & -moves, moves & moves - 1
    crossed = far != 0 and address_of(work, far) < address_of(work, near)
    if crossed:
        near, far = far, near
    lane_bits, along = count_ones(moves & work.lane_wires), address_of(work, moves & work.lane_wires)
    slots = bits - lane_bits
    first, second = (far & work.block, 0) if lane_bits else (near, far)
    work.used = (work.used + lanes - 1) & -lanes
    add_instruction(work, program.DO_DENSE + along + MOST_LANES * slots, slots, first, second, reads, wanted, 0, 0)
    mask, value = address_of(work, reads & work.lane_wires), address_of(work, wanted & work.lane_wires)
    for entry in range(1 << slots + bits):
        for lane in range(lanes):
            own = int(lane & along & -along != 0) | int(lane & along & along - 1 != 0) << 1
            row, column = entry >> bits << lane_bits | own, entry & (1 << bits) - 1 ^ own
            source = row << bits | column
            if crossed:
                source = (source & 5) << 1 | (source & 10) >> 1
            factor = work.dense[work.wanted[gate], source] if far else work.matrix[gate, source]
            if column & 1:
                factor *= work.lean[lowest(near)]
            if column & 2:
                factor *= work.lean[lowest(far)]
            if lane & mask != value:
                factor = 1 + 0j if row == column else 0j
            work.coefficients[work.used + lane] = factor.real
            work.coefficients[work.used + lanes + lane] = -factor.real - factor.imag
            work.coefficients[work.used + 2 * lanes + lane] = factor.imag - factor.real
        work.used += 3 * lanes
    work.lean[lowest(near)] = work.lean[lowest(far or near)] = 1


@portable
def emit_gate(work: Any, gate: int) -> None:
    """Any gate but a rotation. A control that is not placed yet is 0."""
    kind, moves, reads, wanted = work.kind[gate], work.moves[gate], work.reads[gate], work.wanted[gate]
    a, b, c, d = work.matrix[gate, 0], work.matrix[gate, 1], work.matrix[gate, 2], work.matrix[gate, 3]
    if kind == PHASE:
        add_phase(work, reads, wanted, a)
    elif kind == DIAGONAL_PAIR:
        low = reads & -reads
        work.scale *= a
        add_phase(work, low, low, b / a)
        add_phase(work, reads ^ low, reads ^ low, c / a)
        add_phase(work, reads, reads, d * a / (b * c))
    elif kind == DENSE_PAIR:
        apply_phases(work, moves, 0)
        _emit_dense(work, gate, 0, 0)
    elif (kind == MATRIX or kind == FLIP) and not wanted & ~work.placed:
        reads &= work.placed
        if kind == MATRIX or reads & reads - 1 or not flip_phases(work, moves, reads, wanted):
            # Where one lean needs a table, its neighbours' leans come along for nothing.
            leans = reads != 0 and not is_zero(work.lean[lowest(moves)] - 1)
            apply_phases(work, moves, (work.block | work.lane_wires) & work.placed if leans else 0)
        if kind == FLIP:
            _emit_flip(work, moves, reads, wanted)
        else:
            _emit_dense(work, gate, reads, wanted)
    if work.phases >= WAITING_PHASES or scale_is_extreme(work):
        apply_phases(work, work.placed, 0)
