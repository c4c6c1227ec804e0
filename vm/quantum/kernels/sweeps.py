"""The kernel that applies gates: it runs one pass of a `program`."""

from __future__ import annotations

import numpy as np

from .compiling import kernel
from .loops import run_instruction
from .program import (
    ADDRESS_WALK,
    BITS,
    CODE,
    DO_SHIFT,
    FIRST,
    GROUPS,
    INDEX_WALK,
    INSTRUCTION_WORDS,
    LAST,
    MASK,
    ORIGIN,
    VALUE,
)
from .simd import flush_denormals, lowest, prefetch_unit
from .walks import image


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
    """Each tile is fetched, a little after each instruction, during the `groups` groups of work on the one before."""
    flushing = flush_denormals(True)
    units, fetches = 1 << stages[0, BITS], stages[0, ADDRESS_WALK:]
    for tile in range(first, last):
        fetched = (tile + 1) * units
        ahead = image(fetches, fetched) ^ origin
        stop = fetched + units if tile + 1 < last else 0
        credit = 0
        for stage in range(1, stage_count):
            addresses, indices = stages[stage, ADDRESS_WALK:], stages[stage, INDEX_WALK:]
            start = tile << stages[stage, BITS]
            address, index = image(addresses, start), image(indices, start)
            for block in range(start, start + (1 << stages[stage, BITS])):
                base = address
                for row in range(stages[stage, FIRST], stages[stage, LAST]):
                    credit += instructions[row, GROUPS] * units
                    while credit > 0 and fetched < stop:
                        prefetch_unit(reals, ahead)
                        fetched += 1
                        ahead ^= fetches[lowest(fetched)]
                        credit -= groups
                    if index & instructions[row, MASK] != instructions[row, VALUE]:
                        continue
                    if instructions[row, CODE] == DO_SHIFT:
                        base ^= instructions[row, ORIGIN]
                    else:
                        run_instruction(reals, numbers, instructions, row * INSTRUCTION_WORDS, base, index)
                address ^= addresses[lowest(block + 1)]
                index ^= indices[lowest(block + 1)]
    flush_denormals(flushing)
