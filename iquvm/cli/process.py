"""The life of a command's process: its streams, Ctrl-C, and how each failure ends it."""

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
INTERNAL_FAULT = InternalError.exit_status

# How long Python may take to notice Ctrl-C. It cannot while it waits for LLVM or a long native call.
_GRACE_SECONDS = 0.7
_LAST_WORDS_SECONDS = 0.25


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
    except (KeyboardInterrupt, click.Abort):
        console.tell("interrupted")
        return INTERRUPTED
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
    try:
        status = status_of(lambda: _with_prompt_end(work))
    except KeyboardInterrupt:
        status = INTERRUPTED
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if not _flushed() or status == INTERRUPTED:
        # An ordinary exit would complain about the stream, or wait for threads that are still at work.
        os._exit(status)
    gc.freeze()  # spares the last collection, which is slow once numba is loaded
    sys.exit(status)


def _with_prompt_end(work: Callable[[], object]) -> None:
    try:
        work()
    except KeyboardInterrupt:
        # The last words may wait for ever on a pipe that nobody reads.
        with suppress(RuntimeError):
            threading.Timer(_LAST_WORDS_SECONDS, os._exit, [INTERRUPTED]).start()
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


def stop_promptly_on_interrupt() -> None:
    """Lets Ctrl-C end the process even where Python cannot raise KeyboardInterrupt, or would swallow it."""
    if threading.current_thread() is not threading.main_thread() or os.name != "posix":
        return
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return
    noticed = threading.Event()
    reading, writing = os.pipe()
    os.set_blocking(writing, False)

    def notice(number: int, frame: Any) -> None:
        noticed.set()
        raise KeyboardInterrupt

    def watch() -> None:
        while os.read(reading, 1)[0] != signal.SIGINT:
            pass
        time.sleep(_GRACE_SECONDS)
        if not noticed.is_set():
            _quit()

    def swallowed(event: Any, usual: Any = sys.unraisablehook) -> None:
        if event.exc_type is KeyboardInterrupt:
            _quit()
        usual(event)

    with suppress(RuntimeError):
        threading.Thread(target=watch, daemon=True).start()
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        signal.signal(signal.SIGINT, notice)
        sys.unraisablehook = swallowed


def _quit() -> NoReturn:
    console.tell("interrupted")
    os._exit(INTERRUPTED)
