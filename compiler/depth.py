"""Room for the compiler to recurse over deeply nested terms."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..vm.errors import LimitError, Message
from ..vm.faults import NO_MEMORY

_FRAMES = 100_000
_STACK_BYTES = 128 << 20
# Under a cap on address space, a part of the stack and of the frames has to do.
_DIVISORS = (1, 16)

TOO_DEEP = Message("E0620", "the program is nested too deeply to compile", "name some of its parts with `def`")

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.Lock()
_inside = threading.local()
_usual_settings: list[tuple[int, bool]] = []


def _started(work: Callable[[], None]) -> threading.Thread:
    for divisor in _DIVISORS:
        _usual_settings.append((sys.getrecursionlimit(), gc.isenabled()))
        sys.setrecursionlimit(max(_FRAMES // divisor, sys.getrecursionlimit()))
        # Scanning a growing tree for cycles would take half of the time.
        gc.disable()
        usual_stack = threading.stack_size(_STACK_BYTES // divisor)
        worker = threading.Thread(target=work, daemon=True)
        try:
            worker.start()
            return worker
        except RuntimeError:
            _restore_settings()
        finally:
            threading.stack_size(usual_stack)
    raise LimitError(NO_MEMORY.at(None))


def _restore_settings() -> None:
    frames, was_collecting = _usual_settings.pop()
    sys.setrecursionlimit(frames)
    if was_collecting:
        gc.enable()


def deep(function: Callable[P, R]) -> Callable[P, R]:
    """Runs `function` on a thread with a large stack, so that depth ends in an error and never in a crash."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        if getattr(_inside, "active", False):
            return function(*args, **kwargs)
        results: list[Any] = []
        errors: list[BaseException] = []

        def work() -> None:
            _inside.active = True
            try:
                results.append(function(*args, **kwargs))
            except RecursionError:
                errors.append(LimitError(TOO_DEEP.at(None)))
            except BaseException as error:
                errors.append(error)
            finally:
                with _lock:
                    _restore_settings()

        with _lock:
            worker = _started(work)
        worker.join()
        if errors:
            raise errors.pop()
        return results[0]

    return run
