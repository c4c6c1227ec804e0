"""A command under `mpiexec`. Rank 0 does all that one process would, and calls on the others for the run itself.

So only rank 0 reads files and standard input, prints, writes, and has an exit status other than 0.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

from ..api.calls import Call
from ..vm import runs
from ..vm.diagnostics.errors import Error
from ..vm.distributed import world
from ..vm.distributed.collective import from_first_rank, interrupt_listeners
from ..vm.distributed.link import Link, wait_until
from ..vm.options import Options
from . import process

# A rank that left at once could have the launcher end rank 0 before that has said why.
_SECONDS_FOR_THE_MESSAGE = 2.0
_SECONDS_TO_LEAVE, _SECONDS_FOR_LAST_WORDS = 0.5, 0.2

_others_wait = False
# The links that must have been closed before this rank may leave in good order: one for the order, one for the run.
_meetings_due = 0


class Order(NamedTuple):
    """A run: exact if it has a `tolerance`, or else of `shots`, or else a single one."""

    call: Call
    options: Options
    seed: int
    shots: int | None
    tolerance: float | None

    def follow(self) -> None:
        if self.tolerance is not None:
            runs.exact(*self.call, self.options, runs.Host(), self.tolerance)
        elif self.shots is not None:
            runs.sample(*self.call, self.options, runs.Host(), self.shots, self.seed)
        else:
            runs.run_once(*self.call, self.options, runs.Host(), self.seed)


def summon(order: Order | None) -> None:
    """Has the other ranks join the run that rank 0 is about to start, or go home."""
    global _others_wait, _meetings_due
    if _others_wait:
        _others_wait, _meetings_due = False, 2 if order else 1
        from_first_rank(order)


def share(command: Callable[[], None]) -> None:
    """The whole job of each rank's process."""
    if world.launched_rank():
        sys.stderr = open(os.devnull, "w")
    try:
        mpi = world.start()
    except Error:
        if not world.launched_rank():
            raise
        if "mpi4py.MPI" not in sys.modules:
            time.sleep(_SECONDS_FOR_THE_MESSAGE)
        return
    ranks, failure = mpi.COMM_WORLD, None
    rank = ranks.Get_rank()
    # The signal may reach another rank first, and this one only while it writes its result.
    interrupt_listeners.append(process.begin_to_stop)
    try:
        if rank:
            _follow()
        else:
            _lead(command, ranks.Get_size())
    except BaseException as error:
        failure = error
    _ignore_signals()
    is_interrupted = isinstance(failure, KeyboardInterrupt)
    if failure and Link.closed < _meetings_due:
        # The others know nothing of this, and MPI_Finalize would wait for them for ever.
        if rank and not is_interrupted:
            sys.stderr = sys.__stderr__
        _abort(ranks, _report(failure))
    summon(None)
    status = _report(failure) if failure and is_interrupted and not rank else 0
    # No rank may leave while rank 0 writes its result: Open MPI kills a stopped job as soon as one has gone.
    wait_until(ranks.Ibarrier().Test)
    if failure and is_interrupted:
        _leave_interrupted(ranks, status, process.status_after(failure))
    mpi.Finalize()
    if failure and not rank:
        raise failure


def _lead(command: Callable[[], None], ranks: int) -> None:
    global _others_wait
    _others_wait = ranks > 1
    # The launcher's pipe would hold back what a long job prints.
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    command()


def _follow() -> None:
    global _meetings_due
    _meetings_due = 2
    # Until there is a run, a signal is for rank 0 to deal with.
    usual = _ignore_signals()
    if order := from_first_rank(None):
        for number, handler in usual.items():
            signal.signal(number, handler)
        order.follow()


def _ignore_signals() -> dict[int, Any]:
    """Gives the handlers that they had."""
    return {number: signal.signal(number, signal.SIG_IGN) for number in process.STOP_SIGNALS}


def _report(failure: BaseException) -> int:
    def fail() -> None:
        raise failure

    return process.status_of(fail)


def _leave_interrupted(ranks: Any, status: int, job_status: int) -> NoReturn:
    """By an ordinary exit, for MPICH takes any other for a crash. That waits for numba, which may be compiling."""
    impatience = threading.Timer(_SECONDS_TO_LEAVE, _abort, [ranks, job_status])
    impatience.daemon = True
    impatience.start()
    gc.freeze()  # spares the last collection, which is slow once numba is loaded
    sys.exit(status)


def _abort(ranks: Any, status: int) -> None:
    """Once the launcher has had time to pass on the last words, and without MPI's own."""
    time.sleep(_SECONDS_FOR_LAST_WORDS)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    ranks.Abort(status)
