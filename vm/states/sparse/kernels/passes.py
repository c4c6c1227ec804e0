"""Passes over the terms, which one driver calls in either of two ways.

On a few terms the driver is compiled, with its passes inside it. On many it stays in Python, where each pass is cut
into slices for threads and for polls.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ....jit.dialect import STAND_INS, Array, inlined
from ....jit.routines import Routine
from ....jit.tiers import Tier
from ....options import JitMode
from ....resources.threads import Crew
from .layout import WORK

TIER = Tier(
    "sparse",
    "the sparse method",
    "states/sparse/kernels/*.py",
    "states/factors/steps.py",
    "states/bits.py",
    "states/dense/kernels/simd.py",
    "states/dense/scalar/amplitudes.py",
)

_CYCLES_PER_NANOSECOND = 3
_NANOSECONDS_TO_START, _NANOSECONDS_UNSLICED = 150, 300_000
_PLAIN_SLOWNESS = 200


class Workers(NamedTuple):
    """A compiled driver has 0 in their place."""

    jit: JitMode
    crew: Crew


# Workers, and the nanoseconds that a pass will take.
Order = Any


@inlined
def charged(workers: Any, head: Array, nanoseconds: int) -> Order:
    head[WORK] += nanoseconds
    return workers, nanoseconds


class Pass:
    """A function of an order, which it ignores, of whole arrays and numbers, and of the `first` and `last` of its jobs.

    A driver asks for all the jobs from 0.
    """

    def __init__(self, function: Callable[..., None], is_parallel: bool) -> None:
        self._routine = Routine(function, TIER)
        self._is_parallel = is_parallel
        STAND_INS[self] = lambda: function

    def __call__(self, order: Order, *arguments: Any) -> None:
        (jit, crew), nanoseconds = order
        *whole, _, jobs = [each.obj if type(each) is memoryview else each for each in arguments]
        slowness = _PLAIN_SLOWNESS if jit == "never" else 1
        if nanoseconds * slowness < _NANOSECONDS_UNSLICED or not jobs:
            self._routine(jit, _NANOSECONDS_TO_START + nanoseconds, 0, *whole, 0, jobs)
            return
        self._routine(jit, nanoseconds, 0, *whole, 0, 0)  # so that it is compiled before other threads come
        if not self._is_parallel or jit == "never":
            crew = Crew(1, crew.poll)
        job_cost = max(nanoseconds * slowness * _CYCLES_PER_NANOSECOND // jobs, 1)
        crew.share(self._routine, (jit, 0, 0, *whole), jobs, job_cost)


parallel = partial(Pass, is_parallel=True)
in_order = partial(Pass, is_parallel=False)
