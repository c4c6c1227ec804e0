"""The kernel that applies gates: it runs one pass of a `program`."""

from __future__ import annotations

import numpy as np

from . import program
from .compiling import kernel
from .loops import run_instruction
from .simd import flush_denormals, lowest, prefetch_unit
from .walks import image

# A processor has room for only so many reads at once, and then waits.
_MOST_FETCHES = 32


@kernel
def run_tiles(
    reals: np.ndarray,
    numbers: np.ndarray,
    stages: np.ndarray,
    instructions: np.ndarray,
    stage_count: int,
    origin: int,
    groups: int,
    first: int,
    last: int,
) -> None:
    """A tile takes `groups` groups of work. Before each instruction, a share of the next tile and block is fetched."""
    flushing = flush_denormals(True)
    tile_units, tile_walk = 1 << stages[0, program.BITS], stages[0, program.ADDRESS_WALK :]
    for tile in range(first, last):
        far_unit = (tile + 1) * tile_units
        far, far_end = image(tile_walk, far_unit) ^ origin, far_unit + tile_units if tile + 1 < last else 0
        credit = 0
        for number in range(1, stage_count):
            stage = stages[number]
            addresses, indices = stage[program.ADDRESS_WALK :], stage[program.INDEX_WALK :]
            block_walk = stage[program.UNIT_WALK :]
            start, blocks = tile << stage[program.BITS], 1 << stage[program.BITS]
            address, index = image(addresses, start), image(indices, start)
            share = min(stage[program.UNITS] // max(stage[program.LAST] - stage[program.FIRST], 1) + 1, _MOST_FETCHES)
            for block in range(start, start + blocks):
                base = address
                address ^= addresses[lowest(block + 1)]
                near, near_unit = address ^ stage[program.START], 0
                near_end = stage[program.UNITS] if block + 1 < start + blocks else 0
                for row in range(stage[program.FIRST], stage[program.LAST]):
                    for _ in range(min(share, near_end - near_unit)):
                        prefetch_unit(reals, near)
                        near_unit += 1
                        near ^= block_walk[lowest(near_unit)]
                    credit += instructions[row, program.GROUPS] * tile_units
                    while credit > 0 and far_unit < far_end:
                        prefetch_unit(reals, far)
                        far_unit += 1
                        far ^= tile_walk[lowest(far_unit)]
                        credit -= groups
                    if index & instructions[row, program.MASK] != instructions[row, program.VALUE]:
                        continue
                    if instructions[row, program.CODE] == program.DO_SHIFT:
                        base ^= instructions[row, program.ORIGIN]
                    else:
                        run_instruction(reals, numbers, instructions[row], base, index)
                index ^= indices[lowest(block + 1)]
    flush_denormals(flushing)
