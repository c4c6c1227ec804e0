"""Which wires to place last. A gate that runs before a wire is placed costs half as much."""

from __future__ import annotations

from typing import Any

from ....jit.dialect import portable
from ..kernels.simd import count_ones, lowest

# Whatever runs before so many wires are placed costs next to nothing, in any order.
_LATE_WIRES = 6


@portable
def _find_causes(work: Any, gates: int) -> None:
    """For each gate of the queue, the wires that must be placed before it can run."""
    for wire in range(work.qubits):
        work.neighbour[wire] = 0
    for number in range(gates):
        gate = work.queue[number]
        causes, wires = work.moves[gate] & ~work.placed, work.moves[gate] | work.reads[gate]
        while wires:
            causes |= work.neighbour[lowest(wires)]
            wires &= wires - 1
        work.kept[number], wires = causes, work.moves[gate]
        while wires:
            work.neighbour[lowest(wires)] = causes
            wires &= wires - 1


@portable
def rank_wires(work: Any, gates: int) -> None:
    """Fills `lateness` from the first `gates` gates. The last wire is the one that the fewest gates wait for."""
    for wire in range(work.qubits):
        work.lateness[wire] = 0
    if work.choices == 1:
        return
    _find_causes(work, gates)
    rest = work.touched & ~work.placed
    late = 0
    for lateness in range(min(count_ones(rest), _LATE_WIRES), 0, -1):
        best, least = 0, 2 * gates + 1
        for wire in range(work.qubits):
            waiting = 0
            for number in range(gates):
                if not work.kept[number] & late:
                    waiting += (work.kept[number] >> wire & 1) * count_ones(work.moves[work.queue[number]])
            if (rest & ~late) >> wire & 1 and waiting <= least:
                best, least = wire, waiting
        work.lateness[best] = lateness
        late |= 1 << best


@portable
def lateness_of(work: Any, wires: int) -> int:
    lateness = 0
    while wires:
        lateness = max(lateness, work.lateness[lowest(wires)])
        wires &= wires - 1
    return lateness
