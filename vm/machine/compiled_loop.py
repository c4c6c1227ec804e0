"""The loop, compiled."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from ..jit.dialect import STAND_INS, Arrays, call_at, inlined, words, words_at
from ..jit.kinds import ENDLESS, INT, Array
from ..jit.tiers import Tier
from ..states.dense.scalar import quads  # noqa: F401 - it registers its stand-ins
from .core import layout as at
from .core.arithmetic import fast_path_switch, take_fast_path
from .core.batch import perform
from .core.data.parts import call_part, function_of

_TABLE = Array(np.dtype(np.int64), (ENDLESS,))


@inlined
def _call_part(arrays: Arrays, part: int, request: int) -> int:
    address = words(arrays, at.LINKS)[part]
    if address:
        return call_at(address, arrays, request)
    words(arrays, at.COUNTERS)[at.MISSING_PART] = part
    return at.UNLINKED


STAND_INS[take_fast_path] = fast_path_switch
STAND_INS[call_part] = lambda: _call_part


def _entry(table: int, command: int) -> int:
    return perform(words_at(table), command)


@cache
def compiled(tier: Tier) -> Callable[[int, int], int]:
    return tier.compile(_entry, INT, INT)


@cache
def address_of_part(tier: Tier, part: int) -> int:
    return tier.address_of_part(function_of(part), _TABLE, INT)
