"""Functions of the dialect that run as plain Python until compiling them pays."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from ..options import JitMode
from .dialect import portable
from .tiers import Tier

# Plain Python takes about this many seconds for what compiled code does in a nanosecond.
_PLAIN_SECONDS = 2e-7


class Routine:
    """Its arguments must always be of the same kinds, and arrays contiguous: compiled code checks nothing.

    As plain Python it gets an array of integers or reals with one axis as a memoryview, so no word may overflow.
    """

    # A Python process is likely to run programs again, so once it has made a wide state it waits for machine code.
    is_in_a_lasting_process = False
    has_met_a_wide_state = False

    def __init__(self, function: Callable[..., Any], tier: Tier) -> None:
        self.function = portable(function)
        self._tier = tier
        self._compiled: Callable[..., Any] | None = None

    def __call__(self, jit: JitMode, nanoseconds: float, *arguments: Any) -> Any:
        """`nanoseconds` is about how long the call takes when compiled."""
        if self._compiled and jit != "never":
            return self._compiled(*arguments)
        is_eager = self.is_in_a_lasting_process and self.has_met_a_wide_state and jit == "auto"
        if not self._tier.pays(jit, expected := math.inf if is_eager else nanoseconds * _PLAIN_SECONDS):
            start = perf_counter()
            result = self.function(*map(_as_plain, arguments))
            self._tier.seconds_interpreted += max(perf_counter() - start - expected, 0)
            return result
        from .kinds import kind_of

        self._compiled = self._tier.compile(self.function, *map(kind_of, arguments))
        return self._compiled(*arguments)


def _as_plain(argument: Any) -> Any:
    is_flat = isinstance(argument, np.ndarray) and argument.ndim == 1 and argument.dtype.kind in "iuf"
    return argument.data if is_flat else argument
