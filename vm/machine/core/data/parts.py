"""The parts of the loop that are compiled apart, so that only a run which needs one waits for it."""

from __future__ import annotations

from ....jit.dialect import Arrays
from .. import layout as at
from .big_numbers import compute
from .unit import use_data

PARTS = use_data, compute
LISTS, BIG_NUMBERS = range(len(PARTS))
# What a part is given, in place of an index in ROOTS, to do the instruction at PC.
INSTRUCTION = at.NOTHING


def call_part(arrays: Arrays, part: int, request: int) -> int:
    """Compiled, it calls the address in LINKS, or gives UNLINKED. In plain Python, its own numbers are the quicker."""
    return at.UNLINKED if part == BIG_NUMBERS else PARTS[part](arrays, request)
