"""The life of a command's process: its streams, Ctrl-C and SIGTERM, and how each failure ends it."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

import click

from ..vm.diagnostics.errors import Error, InternalError, LimitError, UsageError
from . import console
from .messages import OUT_OF_MEMORY, OWN_FAULT, SYSTEM_REFUSAL

INTERRUPTED = 130
CLOSED_PIPE = 141
TERMINATED = 143
INTERNAL_FAULT = InternalError.exit_status

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

# How long Python may take to notice a signal. It cannot while it waits for LLVM or a long native call.
_GRACE_SECONDS = 0.7
_LAST_WORDS_SECONDS = 0.25
# One request can come twice, as from both Slurm and mpiexec. The second must not cut the partial result short.
_ECHO_SECONDS = 1.0

_stopping_since: float | None = None
_wakeup_pipe: int | None = None


class Terminated(KeyboardInterrupt):
    """SIGTERM. It stops work as Ctrl-C does, but no prompt outlives it."""

    exit_status = TERMINATED


def status_after(interrupt: BaseException) -> int:
    return TERMINATED if isinstance(interrupt, Terminated) else INTERRUPTED


def _report_interrupt(interrupt: BaseException) -> int:
    console.tell("terminated" if isinstance(interrupt, Terminated) else "interrupted")
    return status_after(interrupt)


def status_of(work: Callable[[], object]) -> int:
    """Does the work and reports its failure, if any. Gives the exit status."""
    try:
        try:
            work()
        except click.exceptions.Exit as request:
            sys.stdout.flush()
            return request.exit_code
        sys.stdout.flush()
        return 0
    except BrokenPipeError:
        return CLOSED_PIPE
    except (KeyboardInterrupt, click.Abort) as interrupt:
        return _report_interrupt(interrupt)
    except Exception as error:
        return report_failure(error)


def report_failure(error: Exception) -> int:
    """Says what went wrong, and gives the exit status for it."""
    if isinstance(error, click.ClickException):
        error.show()
        return UsageError.exit_status
    if isinstance(error, Error):
        console.report(error.diagnostics, "error")
        return error.exit_status
    if isinstance(error, MemoryError):
        problem, status = OUT_OF_MEMORY.at(None), LimitError.exit_status
    elif isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        problem, status = SYSTEM_REFUSAL.at(None, place=place, reason=error.strerror or error), UsageError.exit_status
    else:
        if os.environ.get("IQUVM_TRACEBACK"):
            sys.excepthook(type(error), error, error.__traceback__)
        problem, status = OWN_FAULT.at(None, kind=type(error).__name__, text=error), INTERNAL_FAULT
    console.report([problem], "error")
    return status


def run(work: Callable[[], object]) -> NoReturn:
    """Makes `work` the whole job of this process."""
    # Nothing here gains from BLAS threads, and starting them takes time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000, 20, 50)
    _prepare_streams()
    heeded = [number for number in STOP_SIGNALS if signal.getsignal(number) is not signal.SIG_IGN]
    try:
        status = status_of(lambda: _with_prompt_end(work))
    except KeyboardInterrupt as interrupt:
        status = status_after(interrupt)
    was_stopped = status in (INTERRUPTED, TERMINATED)
    for number in heeded:
        signal.signal(number, signal.SIG_IGN if was_stopped else signal.SIG_DFL)
    if not _flushed() or was_stopped:
        # An ordinary exit would complain about the stream, or wait for threads that are still at work.
        os._exit(status)
    gc.freeze()  # spares the last collection, which is slow once numba is loaded
    sys.exit(status)


def _with_prompt_end(work: Callable[[], object]) -> None:
    try:
        work()
    except KeyboardInterrupt as interrupt:
        # The last words may wait for ever on a pipe that nobody reads.
        with suppress(RuntimeError):
            threading.Timer(_LAST_WORDS_SECONDS, os._exit, [status_after(interrupt)]).start()
        raise


def _prepare_streams() -> None:
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, mode))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace" if mode == "r" else console.IN_PLAIN_TEXT)


def _flushed() -> bool:
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except OSError:
        return False
    return True


def stop_promptly_on_interrupt(*, ctrl_c: bool = True) -> None:
    """Lets SIGTERM and Ctrl-C end the process even where Python cannot raise an exception, or would swallow it.

    A signal that the parent had this process ignore stays ignored.
    """
    global _wakeup_pipe
    if threading.current_thread() is not threading.main_thread() or os.name != "posix":
        return
    interrupts: dict[int, type[KeyboardInterrupt]] = {}
    if ctrl_c and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        interrupts[signal.SIGINT] = KeyboardInterrupt
    if signal.getsignal(signal.SIGTERM) is signal.SIG_DFL:
        interrupts[signal.SIGTERM] = Terminated
    reading, _wakeup_pipe = os.pipe()
    os.set_blocking(_wakeup_pipe, False)

    def notice(number: int, frame: Any) -> None:
        if _stopping_since is None or time.monotonic() - _stopping_since > _ECHO_SECONDS:
            begin_to_stop()
            raise interrupts[number]

    def watch() -> None:
        while (number := os.read(reading, 1)[0]) not in interrupts:
            pass
        time.sleep(_GRACE_SECONDS)
        if _stopping_since is None:
            os._exit(_report_interrupt(interrupts[number]()))

    def swallowed(event: Any, usual: Any = sys.unraisablehook) -> None:
        if event.exc_type in interrupts.values():
            os._exit(_report_interrupt(event.exc_type()))
        usual(event)

    with suppress(RuntimeError):
        threading.Thread(target=watch, daemon=True).start()
    watch_signals()
    sys.unraisablehook = swallowed
    for number in interrupts:
        signal.signal(number, notice)


def watch_signals() -> None:
    """Needed again after an event loop, which takes the wakeup descriptor and does not give it back."""
    if _wakeup_pipe is not None:
        signal.set_wakeup_fd(_wakeup_pipe, warn_on_full_buffer=False)


def begin_to_stop() -> None:
    """Signals in the next moment are taken for the same request."""
    global _stopping_since
    _stopping_since = time.monotonic()
