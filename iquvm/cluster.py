"""A command under `mpiexec`. Rank 0 does all that one process would, and calls on the others for the run itself.

So only rank 0 reads files and standard input, prints, writes, and has an exit status other than 0.
"""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stderr
from typing import NamedTuple, NoReturn

from . import process
from .calls import Call
from .vm import runs
from .vm.distributed import world
from .vm.distributed.link import Link
from .vm.distributed.together import from_first_rank
from .vm.errors import Error
from .vm.options import Options

# A rank that left at once could have the launcher end rank 0 before that has said why.
_SECONDS_FOR_THE_MESSAGE = 2.0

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
    global _others_wait
    try:
        mpi = world.start()
    except Error:
        if not world.launched_rank():
            raise
        if "mpi4py.MPI" not in sys.modules:
            time.sleep(_SECONDS_FOR_THE_MESSAGE)
        return
    try:
        if mpi.COMM_WORLD.Get_rank():
            _follow()
        else:
            _others_wait = mpi.COMM_WORLD.Get_size() > 1
            # The launcher's pipe would hold back what a long job prints.
            sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
            command()
    except BaseException as failure:
        if Link.closed < _meetings_due:
            _abandon(failure)
        if not mpi.COMM_WORLD.Get_rank():
            raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        summon(None)
        mpi.Finalize()


def _follow() -> None:
    global _meetings_due
    _meetings_due = 2
    # Until there is a run, Ctrl-C is for rank 0 to deal with.
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    if order := from_first_rank(None):
        signal.signal(signal.SIGINT, usual)
        with open(os.devnull, "w") as nowhere, redirect_stderr(nowhere):
            order.follow()


def _abandon(failure: BaseException) -> NoReturn:
    """The others know nothing of this failure, so MPI_Finalize would hang. Without it, the launcher ends them."""

    def fail() -> None:
        raise failure

    if world.launched_rank() and isinstance(failure, KeyboardInterrupt):
        time.sleep(_SECONDS_FOR_THE_MESSAGE)
    os._exit(process.status_of(fail))
