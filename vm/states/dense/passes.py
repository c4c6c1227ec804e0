"""Plans a batch of gates and runs it, one pass at a time."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...resources.threads import Crew
from ..bits import bits_of
from .allocation import allocate, claim
from .kernels.program import MOST_BLOCK_BITS, SLOTS
from .kernels.simd import VECTOR_BYTES
from .kernels.sweeps import run_tiles
from .layout import Layout, Tiling
from .planner.fusion import fuse
from .planner.scheduler import plan_pass
from .planner.workspace import COEFFICIENTS, HEADER_WORDS, LARGEST_TABLE_BITS, WORKSPACE

_CYCLES_PER_GROUP = 12
# Planning may search harder where a gate costs more. These are bits of the number of units.
_SEARCH_FROM_BITS, _MOST_CHOICES = 11, 24
# Past this, a register is cut into at least four tiles, for the threads.
_SHARED_FROM_BYTES = 1 << 19
_CLAIMED_FROM_BYTES = 1 << 25


@cache
def _settings(qubits: int, lanes: int, tiling: Tiling) -> tuple[int, ...]:
    """The constant start of the workspace's header."""

    def unit_bits(size: int) -> int:
        return max(size // (2 * VECTOR_BYTES), 1).bit_length() - 1

    register, run = qubits + 1 - lanes.bit_length(), unit_bits(tiling.run)
    tile = max(min(unit_bits(tiling.tile), max(register - 2, unit_bits(_SHARED_FROM_BYTES) - 1)), run + SLOTS)
    block = max(min(unit_bits(tiling.block), tile, MOST_BLOCK_BITS), SLOTS)
    choices = min(1 << max(register - _SEARCH_FROM_BITS, 0), _MOST_CHOICES)
    return qubits, lanes, 2 * lanes << run, block, tile, LARGEST_TABLE_BITS, choices


class _Planner:
    def __init__(self) -> None:
        workspace = np.zeros(1, WORKSPACE)
        self.words, self.scale = workspace.view(np.int64), workspace["scale"]
        self.wire_of, self.coefficients = workspace["wire_of"][0], workspace["coefficients"][0]
        self.stages, self.instructions = workspace["stages"][0], workspace["instructions"][0]
        self.numbers = {np.dtype(real): allocate(COEFFICIENTS, np.dtype(real)) for real in (np.float32, np.float64)}


_idle: list[_Planner] = []


def run_batch(
    reals: np.ndarray, layout: Layout, tiling: Tiling, crew: Crew, rows: np.ndarray, matrices: np.ndarray, needed: int
) -> None:
    """Applies at most `BATCH_ROWS` gates, and updates `layout`. The bits of `needed` end up placed."""
    try:
        planner = _idle.pop()
    except IndexError:
        planner = _Planner()
    qubits, words, numbers = len(layout.addresses), planner.words, planner.numbers[reals.dtype]
    settings = _settings(qubits, layout.lanes, tiling)
    start = [*settings, layout.origin, layout.placed, layout.ones, 0, 0, 0, 0, *layout.addresses]
    words[: len(start)] = start
    planner.scale[0] = layout.scale
    fuse(words, rows, matrices, needed)
    more = True
    while more:
        more = plan_pass(words)
        layout.origin, placed, ones, stage_count, groups, tiles, used = words[len(settings) : HEADER_WORDS].tolist()
        if layout.claimed < len(reals) and reals.nbytes >= _CLAIMED_FROM_BYTES:
            reach = 1 << int(words[HEADER_WORDS:][bits_of(placed)].max(initial=0)).bit_length()
            claim(reals[layout.claimed : reach], crew)
            layout.claimed = max(layout.claimed, reach)
        if groups:
            numbers[:used] = planner.coefficients[:used]
            arguments = reals, numbers, planner.stages, planner.instructions, stage_count
            crew.share(run_tiles, arguments, tiles, groups * _CYCLES_PER_GROUP)
    # A swap only renames its wires.
    addresses, wires = words[HEADER_WORDS:][:qubits].tolist(), planner.wire_of[:qubits].tolist()
    layout.addresses = [addresses[wire] for wire in wires]
    layout.placed = sum([1 << bit for bit, wire in enumerate(wires) if placed >> wire & 1])
    layout.ones = sum([1 << wires.index(wire) for wire in bits_of(ones)])
    layout.scale = complex(planner.scale[0])
    _idle.append(planner)
