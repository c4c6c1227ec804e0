"""The planner's first step: from the machine's rows to fewer, cheaper gates."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....jit.dialect import portable
from .. import row_format
from ..kernels.compiling import kernel
from ..kernels.simd import count_ones, lowest
from .growth import rank_wires
from .workspace import (
    DENSE_PAIR,
    DIAGONAL_PAIR,
    DROPPED,
    FLIP,
    MATRIX,
    PASS_GATES,
    PHASE,
    ROTATION,
    TINY,
    TOUCH,
    open_workspace,
)

# Measured processor cycles for each vector of the state, with the gate's usual share of a table of phases.
_FLIP_COST, _PHASE_COST, _ROTATION_COST, _MATRIX_COST, _DENSE_PAIR_COST = 0.6, 0.5, 1.4, 2.0, 3.9

SMALLEST_PIVOT = 2.0**-10
_UNTWISTED = 1e-12


@portable
def mass(number: complex) -> float:
    return number.real * number.real + number.imag * number.imag


@portable
def is_zero(number: complex) -> bool:
    return abs(number.real) + abs(number.imag) < TINY


@portable
def _push(work: Any, kind: int, moves: int, reads: int, wanted: int, first: complex) -> int:
    gate = work.gates
    work.gates += 1
    work.kind[gate], work.moves[gate], work.reads[gate], work.wanted[gate] = kind, moves, reads, wanted
    work.matrix[gate, 0] = first
    work.touched |= moves
    return gate


@portable
def _push_phase(work: Any, reads: int, wanted: int, factor: complex) -> None:
    if not reads:
        work.scale *= factor
    elif not is_zero(factor - 1):
        _push(work, PHASE, 0, reads, wanted, factor)


@portable
def _is_rotation(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Between diagonal matrices. Any unitary with a pivot is, but not every product with a damping."""
    if min(mass(a), mass(d)) <= SMALLEST_PIVOT**2 or max(mass(b), mass(c)) > 16 * min(mass(b), mass(c)) + TINY**2:
        return False
    twist = (b * c * (a * d).conjugate()).imag
    return twist * twist <= _UNTWISTED**2 * mass(b) * mass(a * d)


@portable
def _push_matrix(work: Any, bit: int, reads: int, wanted: int, a: complex, b: complex, c: complex, d: complex) -> None:
    kind = ROTATION if not reads and _is_rotation(a, b, c, d) else MATRIX
    is_flip = is_zero(a) and is_zero(d) and is_zero(b - 1) and is_zero(c - 1)
    gate = _push(work, FLIP if is_flip else kind, bit, reads, wanted, a)
    work.matrix[gate, 1], work.matrix[gate, 2], work.matrix[gate, 3] = b, c, d


@portable
def _hold(work: Any, wire: int, a: complex, b: complex, c: complex, d: complex) -> None:
    work.held[wire, 0], work.held[wire, 1], work.held[wire, 2], work.held[wire, 3] = a, b, c, d


@portable
def _release(work: Any, wire: int) -> None:
    """Emits the product of the one-qubit gates that were held back on `wire`."""
    a, b, c, d = work.held[wire, 0], work.held[wire, 1], work.held[wire, 2], work.held[wire, 3]
    bit = 1 << wire
    if is_zero(a) and is_zero(d):
        _push_matrix(work, bit, 0, 0, 0j, 1 + 0j, 1 + 0j, 0j)
        a, b, c, d = b, a, d, c
    if is_zero(b) and is_zero(c):
        work.scale *= a
        if work.touched & bit:
            _push_phase(work, bit, bit, d / a)
    else:
        _push_matrix(work, bit, 0, 0, a, b, c, d)
    _hold(work, wire, 1 + 0j, 0j, 0j, 1 + 0j)


@portable
def _held_flip(work: Any, wire: int) -> int:
    """0 or 1 if what is held on `wire` keeps or flips its basis states, and -1 if it mixes them."""
    if is_zero(work.held[wire, 1]) and is_zero(work.held[wire, 2]):
        return 0
    return 1 if is_zero(work.held[wire, 0]) and is_zero(work.held[wire, 3]) else -1


@portable
def _add_gate(work: Any, target: int, controls: int, a: complex, b: complex, c: complex, d: complex) -> None:
    """A controlled matrix on wire `target`, or the controlled factor `a` if `target` is negative."""
    reads = wanted = 0
    while controls:
        wire = lowest(controls)
        controls &= controls - 1
        if _held_flip(work, wire) < 0:
            _release(work, wire)
        flipped = _held_flip(work, wire)
        if work.touched >> wire & 1:
            reads |= 1 << wire
            wanted |= (1 - flipped) << wire
        elif not flipped:
            return
    if target < 0:
        _push_phase(work, reads, wanted, a)
    elif not reads:
        p, q, r, s = work.held[target, 0], work.held[target, 1], work.held[target, 2], work.held[target, 3]
        _hold(work, target, a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s)
    elif is_zero(b) and is_zero(c):
        if _held_flip(work, target) < 0:
            _release(work, target)
        if _held_flip(work, target):
            a, d = d, a
        bit = work.touched & 1 << target
        _push_phase(work, reads | bit, wanted, a)
        if bit:
            _push_phase(work, reads | bit, wanted | bit, d)
    else:
        _release(work, target)
        _push_matrix(work, 1 << target, reads, wanted, a, b, c, d)


@portable
def _simplify(work: Any, rows: np.ndarray, matrices: np.ndarray, needed: int) -> None:
    """Renames wires for swaps, follows wires that are in a basis state, and multiplies runs of one-qubit gates."""
    for wire in range(work.qubits):
        work.wire_of[wire] = wire
        one = complex(work.ones >> wire & 1)
        _hold(work, wire, 1 - one, one, one, 1 - one)
    for row in range(len(rows)):
        controls, bits = 0, rows[row, row_format.CONTROLS]
        while bits:
            controls |= 1 << work.wire_of[lowest(bits)]
            bits &= bits - 1
        kind = rows[row, row_format.KIND]
        target = -1 if kind == row_format.PHASE else work.wire_of[rows[row, row_format.TARGET]]
        if kind != row_format.SWAP:
            _add_gate(work, target, controls, matrices[row, 0], matrices[row, 1], matrices[row, 2], matrices[row, 3])
            continue
        other = work.wire_of[rows[row, row_format.OTHER]]
        if controls:
            for turn in range(3):
                _add_gate(work, target, 1 << other | (controls if turn == 1 else 0), 0j, 1 + 0j, 1 + 0j, 0j)
                target, other = other, target
        else:
            work.wire_of[rows[row, row_format.TARGET]], work.wire_of[rows[row, row_format.OTHER]] = other, target
    work.ones = 0
    for bit in range(work.qubits):
        wire = work.wire_of[bit]
        flipped = _held_flip(work, wire)
        if needed >> bit & 1 and not work.placed >> wire & 1:
            _push(work, TOUCH, 1 << wire, 0, 0, 0j)
        if work.touched >> wire & 1 or flipped < 0:
            _release(work, wire)
        else:
            work.scale *= work.held[wire, 2 * flipped]
            work.ones |= flipped << wire


@portable
def _wires(work: Any, gate: int) -> int:
    return work.moves[gate] | work.reads[gate] if gate >= 0 and work.kind[gate] != TOUCH else 0


@portable
def _cost(work: Any, gate: int) -> float:
    kind = work.kind[gate]
    if kind == ROTATION or kind == MATRIX:
        return _ROTATION_COST if kind == ROTATION else _MATRIX_COST
    return _FLIP_COST if kind == FLIP else _PHASE_COST


@portable
def _multiply(work: Any, block: int, pair: int, gate: int) -> None:
    """Applies `gate` to the 4x4 matrix `dense[block]`, whose rows count the lower wire of `pair` fastest."""
    low = pair & -pair
    for row in range(4):
        index = (low if row & 1 else 0) | (pair ^ low if row & 2 else 0)
        if index & work.reads[gate] != work.wanted[gate] or index & work.moves[gate]:
            continue
        for place in range(4 * row, 4 * row + 4):
            x = work.dense[block, place]
            work.dense[block, place] = work.matrix[gate, 0] * x
            if work.moves[gate]:
                partner = place + (4 if work.moves[gate] == low else 8)
                y = work.dense[block, partner]
                work.dense[block, place] += work.matrix[gate, 1] * y
                work.dense[block, partner] = work.matrix[gate, 2] * x + work.matrix[gate, 3] * y


@portable
def _is_diagonal(work: Any, block: int) -> bool:
    for place in range(16):
        if place % 5 and not is_zero(work.dense[block, place]):
            return False
    return True


@portable
def _start_block(work: Any, block: int) -> None:
    for place in range(16):
        work.dense[block, place] = 0.0 if place % 5 else 1.0


@portable
def _list_block(work: Any, first: int, pair: int) -> int:
    """Lists in `queue` the gates from `first` on that stay within the wires of `pair`, and counts them."""
    low = pair & -pair
    count, on_low, on_high = 0, first, first
    while True:
        if _wires(work, on_low) == low:
            gate, on_low = on_low, work.following[on_low, 0]
        elif _wires(work, on_high) == pair ^ low:
            gate, on_high = on_high, work.following[on_high, 0]
        elif on_low == on_high and _wires(work, on_low) == pair:
            gate, on_low, on_high = on_low, work.following[on_low, 0], work.following[on_low, 1]
        else:
            return count
        work.queue[count] = gate
        count += 1


@portable
def _merge_block(work: Any, first: int, block: int) -> bool:
    """Replaces gates on the two wires of `first` by one, if that is cheaper. True if it took `dense[block]`."""
    pair = _wires(work, first)
    count = core = _list_block(work, first, pair)
    while _wires(work, work.queue[core - 1]) != pair:
        core -= 1
    # One-qubit gates after the core do not count, for the next block may take them as well.
    cost, diagonal = 0.0, 0
    _start_block(work, block)
    for place in range(core):
        cost += _cost(work, work.queue[place])
        if core > 1:
            _multiply(work, block, pair, work.queue[place])
        if place and _is_diagonal(work, block):
            cost, diagonal = _PHASE_COST, place + 1
    leading = work.neighbour[lowest(pair)], work.neighbour[lowest(pair & pair - 1)]
    for gate in leading:
        if count_ones(_wires(work, gate)) == 1:
            cost += _cost(work, gate)
    dense = cost > _DENSE_PAIR_COST
    if not dense and not diagonal:
        return False
    _start_block(work, block)
    for gate in leading:
        if dense and count_ones(_wires(work, gate)) == 1:
            _multiply(work, block, pair, gate)
            work.kind[gate] = DROPPED
    for place in range(count if dense else diagonal):
        _multiply(work, block, pair, work.queue[place])
        work.kind[work.queue[place]] = DROPPED
    if dense:
        work.kind[first], work.moves[first], work.reads[first], work.wanted[first] = DENSE_PAIR, pair, 0, block
    else:
        work.kind[first], work.moves[first], work.reads[first] = DIAGONAL_PAIR, 0, pair
        for row in range(4):
            work.matrix[first, row] = work.dense[block, 5 * row]
    return dense


@portable
def _mark_neighbour(work: Any, gate: int) -> None:
    wires = work.moves[gate] | work.reads[gate]
    while wires:
        work.neighbour[lowest(wires)] = gate
        wires &= wires - 1


@portable
def _merge_pairs(work: Any) -> None:
    for wire in range(work.qubits):
        work.neighbour[wire] = -1
    for gate in range(work.gates - 1, -1, -1):
        wires = work.moves[gate] | work.reads[gate]
        work.following[gate, 0] = work.neighbour[lowest(wires)]
        work.following[gate, 1] = work.neighbour[lowest(wires & wires - 1 or wires)]
        _mark_neighbour(work, gate)
    for wire in range(work.qubits):
        work.neighbour[wire] = -1
    blocks = 0
    for gate in range(work.gates):
        if work.kind[gate] != DROPPED:
            if count_ones(_wires(work, gate)) == 2:
                blocks += _merge_block(work, gate, blocks)
            _mark_neighbour(work, gate)


@kernel
def fuse(workspace: np.ndarray, rows: np.ndarray, matrices: np.ndarray, needed: int) -> None:
    """Fills the workspace's queue. The bits of `needed` will be placed even if no gate mixes them."""
    work = open_workspace(workspace)
    work.gates = work.head = work.phases = work.phase_wires = work.lane_wires = 0
    for wire in range(work.qubits):
        work.lean[wire] = 1
        if work.address[wire] < work.lanes:
            work.lane_wires |= work.placed & 1 << wire
    work.touched = work.placed
    _simplify(work, rows, matrices, needed)
    _merge_pairs(work)
    count = work.touched = 0
    for gate in range(work.gates):
        if work.kind[gate] != DROPPED:
            work.queue[count] = gate
            work.touched |= work.moves[gate]
            count += 1
    work.gates = count
    # A dense pair may leave leans where the next gates on both of its wires take them in for nothing.
    taking = 0
    for number in range(count - 1, -1, -1):
        gate = work.queue[number]
        work.may_lean[gate] = not work.moves[gate] & ~taking
        taking = taking | work.moves[gate] if work.kind[gate] == DENSE_PAIR else taking & ~work.moves[gate]
    rank_wires(work, min(count, PASS_GATES))
