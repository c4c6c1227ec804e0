"""The parts of the loop that are compiled apart, so that only a run which needs one waits for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from ....jit.dialect import Arrays
from .. import layout as at

LISTS, BIG_NUMBERS = range(2)
# What a part is given, in place of an index in ROOTS, to do the instruction at PC.
INSTRUCTION = at.NOTHING


@cache
def function_of(part: int) -> Callable[[Arrays, int], int]:
    if part == LISTS:
        from .unit import use_data

        return use_data
    from .big_numbers import compute

    return compute


def call_part(arrays: Arrays, part: int, request: int) -> int:
    """Compiled, it calls the address in LINKS, or gives UNLINKED. In plain Python, its own numbers are the quicker."""
    return at.UNLINKED if part == BIG_NUMBERS else function_of(part)(arrays, request)
