"""Threads for kernels that release the GIL. Unlike numba's own, they survive `fork` and callers on several threads."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

# Costs are in rough processor cycles. Waking a thread takes some 200,000.
_WORTH_A_THREAD = 600_000
_SHORTEST_SLICE, _LONGEST_SLICE = 300_000, 12_000_000
_SLICES_PER_THREAD = 4
_MOST_THREADS = 1024


@cache
def _pool() -> ThreadPoolExecutor:
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(_MOST_THREADS, "iquvm")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


class Crew(NamedTuple):
    """`poll` is called on the caller's thread before each of its slices."""

    threads: int
    poll: Callable[[], None]

    def share(self, kernel: Callable[..., object], arguments: tuple[object, ...], jobs: int, job_cost: int) -> None:
        """Calls `kernel(*arguments, first, last)` on slices that cover `range(jobs)`."""
        cost = jobs * job_cost
        threads = max(min(self.threads, jobs, cost // _WORTH_A_THREAD), 1)
        slice_cost = max(cost // (threads * _SLICES_PER_THREAD), _SHORTEST_SLICE) if threads > 1 else cost
        length = max(min(slice_cost, _LONGEST_SLICE) // job_cost, 1)
        starts = iter(range(0, jobs, length))

        def work(poll: Callable[[], None] | None) -> None:
            for first in starts:
                if poll:
                    poll()
                kernel(*arguments, first, min(first + length, jobs))

        helpers: list[Future[None]] = []
        try:
            # Where no thread can be started, the caller does it all.
            with suppress(RuntimeError):
                for _ in range(threads - 1):
                    helpers.append(_pool().submit(work, None))
            work(self.poll)
        finally:
            for _ in starts:
                pass
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
