"""Work that all ranks begin together and end together, with one outcome."""

from __future__ import annotations

import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ..diagnostics.errors import Error
from . import messages
from .link import Link, Recalled

T = TypeVar("T")

# MPI would pair up the runs of two threads at random.
_one_at_a_time = threading.Lock()

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

# When any rank has been interrupted, each calls these while its own signals are still held back.
interrupt_listeners: list[Callable[[], object]] = []


def together(work: Callable[[Link], T]) -> T:
    """If `work` fails or is interrupted on any rank, every rank raises that."""
    with _one_at_a_time:
        link = Link()
        with _deferring_interrupts(link):
            failure: BaseException | None = None
            try:
                try:
                    result = work(link)
                    link.note("the end")
                    link.meet()
                finally:
                    link.is_shielded = True
            except BaseException as error:
                failure = error
                if not (isinstance(error, Recalled) and link.is_alarmed):
                    link.raise_alarm(at_once=not isinstance(error, Error))
            failures = link.close(_portable(link.interrupt or failure))
            cause = min(filter(None, failures), key=_precedence, default=None)
            if isinstance(cause, KeyboardInterrupt) and not isinstance(cause, Recalled):
                for listener in interrupt_listeners:
                    listener()
    if cause:
        if isinstance(cause, Recalled):
            raise messages.OUT_OF_STEP.error(None)
        # This rank's own copy has the traceback.
        raise failure if failure and cause is failures[link.rank] and type(cause) is type(failure) else cause
    if link.interrupt:
        raise link.interrupt
    return result


def from_first_rank(value: T) -> T:
    return together(lambda link: link.gather(None if link.rank else [value]))[0][0]  # type: ignore[index]


def _precedence(failure: BaseException) -> tuple[bool, bool]:
    return isinstance(failure, Recalled), not isinstance(failure, KeyboardInterrupt)


def _portable(failure: BaseException | None) -> BaseException | None:
    try:
        return pickle.loads(pickle.dumps(failure))
    except Exception:
        return RuntimeError(f"{type(failure).__name__}: {failure}")


@contextmanager
def _deferring_interrupts(link: Link) -> Iterator[None]:
    """SIGTERM is one only where its handler raises a KeyboardInterrupt, as that of the command does."""
    is_main = threading.current_thread() is threading.main_thread()
    usual = {number: handler for number in _STOP_SIGNALS if is_main and callable(handler := signal.getsignal(number))}

    def handle(number: int, frame: Any) -> None:
        try:
            usual[signal.Signals(number)](number, frame)
        except KeyboardInterrupt as interrupt:
            link.interrupt = interrupt
            if not link.is_shielded:
                link.is_shielded = True
                raise

    try:
        for number in usual:
            signal.signal(number, handle)
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
