"""The planner's middle step: gates are dealt into passes over memory, and those of a pass into stages over a tile.

Both levels ask the same thing: which few wires let the most gates run next? A gate that would place a wire waits as
long as any other can run, for until then every gate costs half as much.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....jit.dialect import portable
from ..kernels.compiling import kernel
from ..kernels.simd import count_ones, lowest
from .diagonals import apply_phases, flip_phases
from .emitter import emit_gate, emit_rotations, is_linear, place, readdress
from .fusion import SMALLEST_PIVOT, mass
from .growth import lateness_of
from .instructions import add_stage, end_stage, nearest
from .workspace import (
    FLIP,
    PASS_GATES,
    ROOMY_COEFFICIENTS,
    ROOMY_INSTRUCTIONS,
    ROTATION,
    STAGE_GATES,
    WAITING_PHASES,
    open_workspace,
)


@portable
def _advance(work: Any, gate: int, allowed: int, unreadable: int, unflippable: int) -> tuple[int, int, int]:
    """The wires that `gate` lacks in order to run (-1 if it must wait for a skipped gate), and the blocked wires.

    Gates commute where on each shared wire both are diagonal or both are flips.
    """
    moves, reads = work.moves[gate], work.reads[gate]
    mixes = 0 if work.kind[gate] == FLIP else moves
    lacking = -1 if (reads | mixes) & unreadable | moves & unflippable else moves & ~allowed
    if lacking:
        return lacking, unreadable | moves, unflippable | reads | mixes
    return 0, unreadable, unflippable


@portable
def _gain(work: Any, first: int, last: int, allowed: int) -> int:
    gain = unreadable = unflippable = 0
    for number in range(first, last):
        gate = work.queue[number]
        lacking, unreadable, unflippable = _advance(work, gate, allowed, unreadable, unflippable)
        if not lacking:
            gain += count_ones(work.moves[gate])
        elif not allowed & ~unflippable:
            break
    return gain


@portable
def _list_candidates(work: Any, first: int, last: int, allowed: int, room: int) -> tuple[int, int]:
    """Counts and lists sets of placed wires that would each let another gate run. Gives the best set that is not."""
    count = growing = unreadable = unflippable = 0
    for number in range(first, last):
        gate = work.queue[number]
        lacking, unreadable, unflippable = _advance(work, gate, allowed, unreadable, unflippable)
        if lacking > 0 and lacking & ~work.placed:
            if not growing or lateness_of(work, lacking & ~work.placed) < lateness_of(work, growing & ~work.placed):
                growing = lacking
        elif lacking > 0 and count_ones(lacking) <= room:
            work.candidates[count] = lacking
            count += 1
        if count == work.choices or not work.touched & ~unflippable:
            break
    return count, growing


@portable
def _choose_wires(work: Any, first: int, last: int, allowed: int, size: int, spare: int) -> int:
    """Adds to `allowed` until it has `size` wires beside the lanes: useful ones greedily, then near ones of `spare`."""
    while True:
        room = size - count_ones(allowed & ~work.lane_wires)
        count, growing = _list_candidates(work, first, last, allowed, room) if room else (0, 0)
        if not count and not 0 < count_ones(growing) <= room:
            break
        best, best_gain = work.candidates[0] if count else growing, -1
        if count > 1:
            before = _gain(work, first, last, allowed)
            for number in range(count):
                wires = work.candidates[number]
                gain = (_gain(work, first, last, allowed | wires) - before) * (3 - count_ones(wires))
                if gain > best_gain:
                    best, best_gain = wires, gain
        allowed |= best
    for _ in range(min(room, count_ones(spare & ~allowed))):
        allowed |= 1 << nearest(work, spare & ~allowed)
    return allowed


@portable
def _take(work: Any, first: int, last: int, allowed: int, most_pivots: bool) -> int:
    """Moves the gates that can run to the front of `queue[first:last]`, and gives the place where they end.

    With `most_pivots`, a rotation blocks its wire, and all of them together shrink the scale only so far.
    """
    kept = unreadable = unflippable = 0
    pivots = 1.0
    for number in range(first, last):
        gate = work.queue[number]
        lacking, unreadable, unflippable = _advance(work, gate, allowed, unreadable, unflippable)
        if lacking:
            work.kept[kept] = gate
            kept += 1
            continue
        work.queue[first] = gate
        first += 1
        if most_pivots and work.kind[gate] == ROTATION:
            unreadable |= work.moves[gate]
            unflippable |= work.moves[gate]
            pivots *= mass(work.matrix[gate, 0])
            if pivots < SMALLEST_PIVOT**4:
                allowed = 0
    for number in range(kept):
        work.queue[first + number] = work.kept[number]
    return first


@portable
def _skip_flips(work: Any, last: int, targets: int) -> None:
    """Between stages or passes, a linear flip needs no place in a block or a tile. This does all that can run next."""
    kept = unreadable = unflippable = 0
    end = work.head
    while end < last and targets & ~unflippable:
        gate = work.queue[end]
        end += 1
        moves, reads, wanted = work.moves[gate], work.reads[gate], work.wanted[gate]
        is_free = (
            work.kind[gate] == FLIP
            and not (moves & (~targets | unflippable) or reads & (~work.placed | unreadable))
            and work.phases < WAITING_PHASES
            and reads != 0
            and is_linear(work, moves, reads)
        )
        if is_free and flip_phases(work, moves, reads, wanted):
            readdress(work, moves, reads, wanted)
        else:
            unreadable |= moves
            unflippable |= reads if work.kind[gate] == FLIP else reads | moves
            work.kept[kept] = gate
            kept += 1
    work.head = end - kept
    for number in range(kept):
        work.queue[work.head + number] = work.kept[number]


@portable
def _emit_stage(work: Any, last: int) -> None:
    """Emits `queue[head:last]` in rounds, so that rotations share chains, and the phases between them one table."""
    while work.head < last:
        end = _take(work, work.head, last, work.placed, True)
        if end == work.head:
            apply_phases(work, work.placed, 0)
            place(work, lowest(_list_candidates(work, end, last, work.placed, 0)[1] & ~work.placed))
            continue
        rotations = wires = 0
        for number in range(work.head, end):
            gate = work.queue[number]
            if work.kind[gate] == ROTATION:
                work.turning[rotations] = gate
                rotations += 1
                wires |= work.moves[gate]
            else:
                emit_gate(work, gate)
        if rotations:
            emit_rotations(work, rotations, wires)
        work.head = end


@kernel
def plan_pass(workspace: np.ndarray) -> bool:
    """Plans the next pass of the fused gates. True if more are to come."""
    work = open_workspace(workspace)
    _skip_flips(work, min(work.head + PASS_GATES, work.gates), work.placed)
    tile = 0
    for wire in range(work.qubits):
        if work.address[wire] < work.run_reals:
            tile |= work.placed & 1 << wire
    last = min(work.head + PASS_GATES, work.gates)
    if count_ones((work.placed | work.touched) & ~work.lane_wires) <= work.tile_bits:
        tile = work.placed
    else:
        tile = _choose_wires(work, work.head, last, tile, work.tile_bits, work.placed)
        last = _take(work, work.head, last, tile, False)
    outer = work.placed & ~tile
    work.tiles = 1 << count_ones(outer)
    work.stage_count = work.instruction_count = work.used = work.groups = work.block = 0
    while True:
        end = min(work.head + min(STAGE_GATES, 64 * work.choices), last)
        _skip_flips(work, end, work.placed & ~outer)
        wires = _choose_wires(work, work.head, end, work.lane_wires, work.block_bits, work.placed & ~outer)
        work.block = wires & ~work.lane_wires
        add_stage(work, work.placed & ~outer & ~wires, outer)
        _emit_stage(work, _take(work, work.head, end, wires, False))
        if work.head == work.gates:
            apply_phases(work, work.placed, work.placed)
        end_stage(work)
        if work.head == last or work.instruction_count > ROOMY_INSTRUCTIONS or work.used > ROOMY_COEFFICIENTS:
            return work.head < work.gates
