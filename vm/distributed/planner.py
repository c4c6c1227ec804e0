"""Which bits of a register choose the rank, and when that must change. Nothing here needs MPI or amplitudes.

A bit is *far* while it chooses the rank, and *near* while it is a bit of the shard. Gates run in stages, out of
order wherever they commute, and the far bits change only between stages.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..states.bits import bits_of
from ..states.dense import row_format

Matrix = Sequence[complex]

NOT = [0j, 1 + 0j, 1 + 0j, 0j]
# The search for a stage ends after this many gates in a row that no choice of far bits would let run.
_HOPELESS_GATES = 256
SAMPLING_BITS = 17


class Gate(NamedTuple):
    """A row of `records`. It changes the bits of `moves` and only looks at `reads`. Those of `needs` must be near."""

    kind: int
    controls: int
    target: int
    other: int
    matrix: Matrix
    moves: int
    needs: int
    reads: int


class Stage(NamedTuple):
    far: int
    gates: list[Gate]


def moved(mask: int, places: Sequence[int]) -> int:
    """The mask with each bit at its place."""
    result = 0
    while mask:
        bit = mask.bit_length() - 1
        result |= 1 << places[bit]
        mask ^= 1 << bit
    return result


def _is_diagonal(matrix: Matrix) -> bool:
    return not (matrix[1] or matrix[2])


def _gate(kind: int, controls: int, target: int, other: int, matrix: Matrix) -> Gate:
    moves = needs = 0
    reads = controls
    if kind == row_format.SWAP:
        moves = needs = 1 << target | 1 << other
    elif kind == row_format.MATRIX and _is_diagonal(matrix):
        reads |= 1 << target
    elif kind == row_format.MATRIX:
        moves = 1 << target
        # An X or a Y on a far bit only changes which rank holds what.
        needs = moves if controls or matrix[0] or matrix[3] else 0
    return Gate(kind, controls, target, other, matrix, moves, needs, reads)


def read_gates(qubits: int, rows: np.ndarray, matrices: np.ndarray) -> tuple[list[int], list[Gate]]:
    """Plain SWAPs only rename. Gives the name that each bit ends with, and the other gates in those names."""
    names, gates = list(range(qubits)), []
    for row, matrix in zip(rows[::-1].tolist(), matrices.view(np.complex128)[::-1].tolist(), strict=True):
        kind, controls, target, other = row
        if kind == row_format.SWAP and not controls:
            names[target], names[other] = names[other], names[target]
            continue
        target, other = (
            (0 if kind == row_format.PHASE else names[target]),
            (names[other] if kind == row_format.SWAP else 0),
        )
        gates.append(_gate(kind, moved(controls, names), target, other, matrix))
        if len(gates) >= 3 and gates[-1] == gates[-3] and (pair := _as_diagonals(gates[-1], gates[-2])):
            gates[-3:] = pair
    return names, gates[::-1]


def _as_diagonals(outer: Gate, inner: Gate) -> list[Gate] | None:
    """A diagonal gate between two CNOTs, which is how Rzz comes, is diagonal as a whole."""
    if (
        outer.kind != row_format.MATRIX
        or inner.kind != row_format.MATRIX
        or inner.moves
        or inner.target != outer.target
    ):
        return None
    if outer.matrix != NOT or not outer.controls:
        return None
    ratio = inner.matrix[3] / inner.matrix[0]
    return [
        inner,
        _gate(row_format.MATRIX, inner.controls | outer.controls, inner.target, 0, [ratio, 0j, 0j, 1 / ratio]),
    ]


def stages(gates: list[Gate], qubits: int, far: int, *, is_blank: bool) -> Iterator[Stage]:
    """`far` has the bits that are far at first. While the register `is_blank`, changing them costs nothing."""
    count, may_change = far.bit_count(), is_blank
    while gates:
        needs = _needs(gates, qubits, qubits - count)
        if may_change:
            far = _choose(needs, qubits, count, 0 if is_blank else far)
        ready = [gate for gate, need in zip(gates, needs, strict=False) if not need & far]
        gates = [gate for gate, need in zip(gates, needs, strict=False) if need & far] + gates[len(needs) :]
        if ready:
            yield Stage(far, ready)
        may_change, is_blank = True, False


def _needs(gates: list[Gate], qubits: int, near: int) -> list[int]:
    """For each gate, the bits that must be near if it is to run in the next stage, with all that must run before it."""
    # What it takes to get past the gates so far that move each bit, and past those that touch it in any way.
    past_moves, past_all = [0] * qubits, [0] * qubits
    needs, hopeless = [], 0
    for gate in gates:
        need, moves, reads = gate.needs, _few_bits(gate.moves), _few_bits(gate.reads)
        for bit in moves:
            need |= past_all[bit]
        for bit in reads:
            need |= past_moves[bit]
        for bit in moves:
            past_moves[bit] = past_all[bit] = need
        for bit in reads:
            past_all[bit] |= need
        needs.append(need)
        hopeless = hopeless + 1 if need.bit_count() > near else 0
        if hopeless > _HOPELESS_GATES:
            break
    return needs


_few_bits = lru_cache(1 << 12)(bits_of)


def _choose(needs: list[int], qubits: int, count: int, far_now: int) -> int:
    """One by one, the bits that hold up the fewest gates. Ties go to those that are far already, then to the top."""
    waiting, far = np.array(needs, np.int64), 0
    for _ in range(count):
        held_up = (waiting[:, None] >> np.arange(qubits) & 1).sum(0).tolist()
        free = bits_of((1 << qubits) - 1 & ~far & ~needs[0])
        chosen = min(free, key=lambda bit: (held_up[bit], not far_now >> bit & 1, -bit))
        far |= 1 << chosen
        waiting = waiting[waiting >> chosen & 1 == 0]
    return far


def far_avoiding(unwanted: int, qubits: int, far_now: int) -> int:
    """Far bits that are not `unwanted`, with as little change as can be."""
    return _choose([unwanted], qubits, far_now.bit_count(), far_now)


def far_for_sampling(qubits: int, far_now: int) -> int:
    """Sampling goes by a table of masses over the top bits, which must include the far ones."""
    return far_avoiding((1 << max(qubits - max(SAMPLING_BITS, far_now.bit_count()), 0)) - 1, qubits, far_now)
