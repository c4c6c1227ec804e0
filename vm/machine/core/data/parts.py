"""The parts of the loop that are compiled apart, so that only a run which needs one waits for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from importlib import import_module

from ....jit.dialect import Arrays
from .. import layout as at

LISTS, BIG_NUMBERS, NOISE = range(3)
_ENTRIES = (".unit", "use_data"), (".big_numbers", "compute"), ("..qubits.noise_part", "use_noise")
# What a part is given, in place of an index in ROOTS or the WALK, to do the instruction at PC.
INSTRUCTION = at.NOTHING


@cache
def function_of(part: int) -> Callable[[Arrays, int], int]:
    module, name = _ENTRIES[part]
    function: Callable[[Arrays, int], int] = getattr(import_module(module, __package__), name)
    return function


def call_part(arrays: Arrays, part: int, request: int) -> int:
    """Compiled, it calls the address in LINKS, or gives UNLINKED. In plain Python, its own numbers are the quicker."""
    return at.UNLINKED if part == BIG_NUMBERS else function_of(part)(arrays, request)
