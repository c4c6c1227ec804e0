"""The bodies of compiled code that make up the loop, and when each of its parts is linked in."""

from __future__ import annotations

from collections.abc import Container
from functools import cache

import numpy as np

from ...jit.tiers import Tier
from ...options import JitMode
from ...states.dense.tier import KERNELS
from ...states.product.tier import PASSES
from ..core.data import parts

# Every file that the compiled loop takes a function or a constant from. A test keeps the list complete.
_SOURCES = (
    *("machine/core/**/*.py", "machine/compiled_loop.py", "primitives/*.py", "bytecode/op*.py"),
    *("resources/limits.py", "circuits/gates.py", "circuits/channels.py", "states/bits.py", "states/gate_queue.py"),
    *("states/state.py", "states/dense/row_format.py", "states/dense/scalar/*.py"),
)
LOOP = Tier("loop", "the machine's loop", *_SOURCES)
PARTS = {
    parts.LISTS: Tier("lists", "the operations on lists", *_SOURCES),
    parts.BIG_NUMBERS: Tier("numbers", "the arithmetic on big numbers", *_SOURCES),
    parts.NOISE: Tier("noise", "the channels and noise models", *_SOURCES),
}
LINKS = np.zeros(len(PARTS), np.int64)

_SECONDS_OF_A_SLOW_PATH = 5e-6
_SLOW_PATHS_BETWEEN_CHOICES = 1024
_slow_paths = 0


def follow_the_kernels() -> None:
    """Loads the compiled loop if any state has machine code. Plain Python could not feed them gates fast enough."""
    if (KERNELS.started or PASSES.started) and not LOOP.started:
        from ..compiled_loop import compiled

        compiled(LOOP)


def link(part: int) -> None:
    from ..compiled_loop import address_of_part

    LINKS[part] = address_of_part(PARTS[part], part)


@cache
def big_number_opcodes() -> Container[int]:
    from ..core.data.big_numbers import OPCODES

    return OPCODES


def count_big_number(opcode: int, mode: JitMode) -> None:
    """Python has done an operation for the compiled loop. Links in the part that does them, once that pays."""
    global _slow_paths
    if opcode not in big_number_opcodes():
        return
    _slow_paths += 1
    if not LINKS[parts.BIG_NUMBERS] and (mode == "always" or _slow_paths % _SLOW_PATHS_BETWEEN_CHOICES == 0):
        if PARTS[parts.BIG_NUMBERS].pays(mode, _SLOW_PATHS_BETWEEN_CHOICES * _SECONDS_OF_A_SLOW_PATH):
            link(parts.BIG_NUMBERS)
