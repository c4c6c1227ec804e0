"""Timing a simulator in a process that has a limit on its memory, and is ended when its time is up."""

from __future__ import annotations

import multiprocessing
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from ..agreement import Frequencies, frequencies
from ..timing import best_time
from .simulators import MEMORY_LIMIT, Simulator

TIMED_OUT = "timed out"

_SECONDS_TO_PREPARE = 90
_SECONDS_OF_REPEATS = 0.3


class Trial(NamedTuple):
    """One that has a `failure` has no other result."""

    failure: str = ""
    seconds: float = 0.0
    loading: float = 0.0
    method: str = ""
    seen: Frequencies | None = None


def _serve(pipe: Connection) -> None:
    """Answers each task three times: when it is ready, after its first run, and with its trial."""
    import resource  # Windows has none, and can still run the other suites

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, resource.getrlimit(resource.RLIMIT_AS)[1]))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    while True:
        try:
            pipe.send(_try(pipe, *pipe.recv()))
        except (EOFError, BrokenPipeError):
            return
        except Exception as error:
            pipe.send(Trial(f"{type(error).__name__}: {str(error).partition(chr(10))[0][:200]}"))


def _try(pipe: Connection, kind: type[Simulator], task: Any, threads: int) -> Trial:
    loading, simulator = best_time(lambda: kind(task, threads), 1.0, 2)
    simulator.warm_up()
    pipe.send(None)
    seconds, result = best_time(simulator.run, most=1)
    pipe.send(None)
    if seconds < 0.5:
        seconds = min(seconds, best_time(simulator.run, _SECONDS_OF_REPEATS, 100)[0])
    return Trial("", seconds, loading, simulator.method, frequencies(simulator.counts(result)))


class Worker:
    """Its process serves until a trial overruns or crashes. With `forkserver`, the next has its imports already."""

    def __init__(self, start_method: str) -> None:
        self._context: Any = multiprocessing.get_context(start_method)
        self._process: Any = None

    def trial(self, kind: type[Simulator], task: Any, threads: int, limit: float) -> Trial:
        """`limit` is in seconds, for one run."""
        if self._process is None:
            self._pipe, far_end = self._context.Pipe()
            self._process = self._context.Process(target=_serve, args=(far_end,), daemon=True)
            self._process.start()
            far_end.close()
        try:
            self._pipe.send((kind, task, threads))
            for seconds in _SECONDS_TO_PREPARE, limit, _SECONDS_TO_PREPARE:
                if not self._pipe.poll(seconds):
                    break
                if trial := self._pipe.recv():
                    return trial
            failure = TIMED_OUT
        except (EOFError, ConnectionError):
            failure = "crashed"
        self.close()
        return Trial(failure)

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None
