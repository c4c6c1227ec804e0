"""The kernel that applies gates: it runs one pass of a `program`."""

from __future__ import annotations

import numpy as np

from . import program
from .compiling import kernel
from .loops import run_instruction
from .simd import flush_denormals, lowest, prefetch_unit
from .walks import image

_ONE_UNIT = 1 << program.PACE_BITS


@kernel
def run_tiles(
    reals: np.ndarray,
    numbers: np.ndarray,
    stages: np.ndarray,
    instructions: np.ndarray,
    stage_count: int,
    first: int,
    last: int,
) -> None:
    """Only the next block is fetched ahead: lines that are fetched much sooner are evicted before they are used."""
    flushing = flush_denormals(True)
    for tile in range(first, last):
        for number in range(stage_count):
            stage = stages[number]
            addresses, indices = stage[program.ADDRESS_WALK :], stage[program.INDEX_WALK :]
            start, blocks = tile << stage[program.BITS], 1 << stage[program.BITS]
            address, index = image(addresses, start), image(indices, start)
            pace, offsets = stage[program.PACE], stage[program.FETCHES :]
            for block in range(start, start + blocks):
                base, progress = address, 0
                address ^= addresses[lowest(block + 1)]
                for row in range(stage[program.FIRST], stage[program.LAST]):
                    words = instructions[row]
                    is_skipped = index & words[program.MASK] != words[program.VALUE]
                    length = words[program.GROUPS] * words[program.SPAN]
                    # A loop fetches one unit at a time, and the rest of its share comes before it.
                    own = 0 if is_skipped or words[program.CODE] == program.DO_SHIFT else min(pace, _ONE_UNIT)
                    ahead = progress + ((pace - own) * length >> program.PAIR)
                    for unit in range(progress >> program.PACE_BITS, ahead >> program.PACE_BITS):
                        prefetch_unit(reals, address ^ offsets[unit])
                    progress += pace * length >> program.PAIR
                    if is_skipped:
                        continue
                    if words[program.CODE] == program.DO_SHIFT:
                        base ^= words[program.ORIGIN]
                    else:
                        run_instruction(reals, numbers, words, base, index, offsets, address, ahead, own)
                index ^= indices[lowest(block + 1)]
    flush_denormals(flushing)
