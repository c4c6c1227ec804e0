"""Timing a call, and doing so in a process that shares no threads or memory with its rivals."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypeVar

T = TypeVar("T")

# Set, it makes times those of the processor. It is a variable of the environment so that fresh processes see it.
CPU_TIME = "IQUVM_BENCH_CPU_TIME"


def best_time(call: Callable[[], T], budget: float = 0.3, most: int = 30) -> tuple[float, T]:
    """The shortest time of as many calls as fit in `budget` seconds, at least one, and the last result."""
    clock = time.process_time if CPU_TIME in os.environ else time.perf_counter
    times: list[float] = []
    while not times or (len(times) < most and sum(times) + min(times) < budget):
        start = clock()
        result = call()
        times.append(clock() - start)
    return min(times), result


def _set_environment(variables: dict[str, str]) -> None:
    os.environ.update(variables)


def fresh_process(**variables: str) -> ProcessPoolExecutor:
    """One new interpreter, with these added to its environment: `with fresh_process() as p: p.submit(f).result()`."""
    return ProcessPoolExecutor(1, get_context("spawn"), _set_environment, (variables,))
