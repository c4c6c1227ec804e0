"""The planner's last step: the cheapest instructions for gates whose wires are in the block or the lanes."""

from __future__ import annotations

from math import sqrt
from typing import Any

from ....jit.dialect import portable
from ..kernels import program
from ..kernels.program import COMPLEX, IMAGINARY, KIND_BITS, REAL, SHEARED, SLOTS
from ..kernels.simd import count_ones, lowest
from .dense import emit_dense
from .diagonals import add_phase, apply_phases, flip_phases, lean_is_safe, scale_is_extreme
from .fusion import is_zero, mass
from .instructions import add_instruction, address_of, set_walks
from .workspace import DENSE_PAIR, DIAGONAL_PAIR, FLIP, MATRIX, PHASE, TINY, WAITING_PHASES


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
        add_instruction(work, program.DO_CLEAR, 0, bit, bit)


@portable
def _factorise(work: Any, gates: int, wires: int) -> None:
    """Writes the rotations of `turning`, after their leans, as scale * diag(1, lean) * [[1, upper], [lower, 1]]."""
    due = wires if wires & work.phase_wires else 0
    for number in range(gates):
        gate = work.turning[number]
        wire = lowest(work.moves[gate])
        upper = work.upper[wire] = work.matrix[gate, 1] / work.matrix[gate, 0]
        # A table that is due anyway can take the phase that makes a rotation real.
        work.lower[wire] = 1
        if due and abs(upper.imag) > TINY:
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
def _rotate_slots(work: Any, wires: int) -> int:
    """Writes the coefficients, and gives the steps."""
    steps = 0
    for slot in range(count_ones(wires)):
        wire = lowest(wires)
        wires &= wires - 1
        upper, lower = work.upper[wire], work.lower[wire]
        kind = _kind(upper)
        steps |= kind << program.SLOT_STEPS + KIND_BITS * slot
        if kind & IMAGINARY:
            upper, lower = upper * -1j, lower * -1j
        shear = upper.imag / upper.real if kind & SHEARED else 0.0
        work.coefficients[work.used] = upper.real
        work.coefficients[work.used + 1] = lower.real - lower.imag * shear
        work.coefficients[work.used + 2] = shear
        work.used += 3
        work.lean[wire] /= complex(1, shear)
    return steps


@portable
def _rotate_lanes(work: Any, wires: int) -> int:
    """As `_rotate_slots`."""
    lanes, steps = work.lanes, 0
    if wires:
        work.used = (work.used + lanes - 1 & -lanes) + 2 * lanes * count_ones(lanes - 1)
    while wires:
        wire = lowest(wires)
        wires &= wires - 1
        bit = lowest(work.address[wire])
        steps |= min(_kind(work.upper[wire]), COMPLEX) << program.LANE_STEPS + KIND_BITS * bit
        unit = work.used - 2 * lanes * (bit + 1)
        for lane in range(lanes):
            factor = work.lower[wire] if lane >> bit & 1 else work.upper[wire]
            work.coefficients[unit + lane], work.coefficients[unit + lanes + lane] = factor.real, factor.imag
    return steps


@portable
def emit_rotations(work: Any, gates: int, wires: int) -> None:
    """The first `gates` gates of `turning`, one on each of `wires`. The first chain goes on from a table, if it can."""
    work.is_open = False
    _factorise(work, gates, wires)
    rest = wires
    while rest:
        others = rest & ~work.lane_wires
        for _ in range(SLOTS):
            others &= others - 1
        slots = rest & ~work.lane_wires & ~others
        if work.is_open:
            set_walks(work, slots, 0)
        else:
            add_instruction(work, program.DO_CHAIN, slots, 0, 0)
        words = work.instructions[work.instruction_count - 1]
        words[program.STEPS] |= _rotate_lanes(work, 0 if others else rest & work.lane_wires)
        words[program.COEFFICIENTS] = work.used
        words[program.STEPS] |= _rotate_slots(work, slots)
        rest, work.is_open = rest ^ slots if others else 0, False
    leaning = 0
    for number in range(gates):
        gate = work.turning[number]
        if not lean_is_safe(work.lean[lowest(work.moves[gate])]):
            leaning = wires
    apply_phases(work, 0, leaning)


@portable
def is_linear(work: Any, target: int, reads: int) -> bool:
    """Whether a flip need only change addresses. Lanes, and runs of memory, must stay together."""
    if reads & reads - 1 or (target | reads) & work.lane_wires:
        return False
    return not reads or not address_of(work, reads) < work.run_reals <= address_of(work, target)


@portable
def readdress(work: Any, target: int, reads: int, wanted: int) -> None:
    offset = address_of(work, target)
    if reads:
        work.address[lowest(reads)] ^= offset
    if not wanted:
        work.origin ^= offset


@portable
def _flip_lanes(work: Any, target: int, reads: int, wanted: int) -> None:
    """Flips within the lanes make one shuffle, which ends the chain before them if that works on the lanes."""
    lanes, first = work.lanes, work.stages[work.stage_count - 1, program.FIRST]
    words = work.instructions[max(work.instruction_count - 1, first)]
    is_whole = not (work.controls | reads) & ~work.lane_wires
    if work.instruction_count == first or not is_whole or not words[program.STEPS] >> program.LANE_STEPS:
        add_instruction(work, program.DO_CHAIN, 0, reads, wanted)
        words = work.instructions[work.instruction_count - 1]
    if not words[program.STEPS] & program.SHUFFLE:
        words[program.STEPS] |= program.SHUFFLE
        words[program.SOURCES] = (work.used + lanes - 1) & -lanes
        work.used = words[program.SOURCES] + lanes
        for lane in range(lanes):
            work.coefficients[words[program.SOURCES] + lane] = lane
    sources, along = work.coefficients[words[program.SOURCES] :], address_of(work, target)
    mask, value = address_of(work, reads & work.lane_wires), address_of(work, wanted & work.lane_wires)
    for lane in range(lanes):
        if lane & (mask | along) == value:
            sources[lane], sources[lane | along] = sources[lane | along], sources[lane]


@portable
def _emit_flip(work: Any, target: int, reads: int, wanted: int) -> None:
    lanes = work.lanes
    if is_linear(work, target, reads):
        if reads & ~work.block:
            add_instruction(work, program.DO_SHIFT, 0, reads | work.block & work.placed, reads)
            work.instructions[work.instruction_count - 1, program.ORIGIN] = address_of(work, target)
        readdress(work, target, reads, wanted)
    elif target & work.lane_wires:
        _flip_lanes(work, target, reads, wanted)
    elif reads & work.lane_wires:
        work.used = (work.used + lanes - 1) & -lanes
        add_instruction(work, program.DO_MASKED_FLIP, target, reads, wanted)
        mask, value = address_of(work, reads & work.lane_wires), address_of(work, wanted & work.lane_wires)
        for lane in range(lanes):
            work.coefficients[work.used + lane] = lane & mask != value
            work.coefficients[work.used + lanes + lane] = lane & mask == value
        work.used += 2 * lanes
    else:
        add_instruction(work, program.DO_FLIP, target, reads, wanted)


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
        emit_dense(work, gate, 0, 0)
    elif (kind == MATRIX or kind == FLIP) and not wanted & ~work.placed:
        reads &= work.placed
        if kind == MATRIX or reads & reads - 1 or not flip_phases(work, moves, reads, wanted):
            # Where one lean needs a table, its neighbours' leans come along for nothing.
            leans = reads != 0 and not is_zero(work.lean[lowest(moves)] - 1)
            apply_phases(work, moves, (work.block | work.lane_wires) & work.placed if leans else 0)
        if kind == FLIP:
            _emit_flip(work, moves, reads, wanted)
        else:
            emit_dense(work, gate, reads, wanted)
    if work.phases >= WAITING_PHASES or scale_is_extreme(work):
        apply_phases(work, work.placed, 0)
