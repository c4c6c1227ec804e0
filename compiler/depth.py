"""Room for the compiler to recurse over deeply nested terms."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..vm.diagnostics.errors import SEE_HINT, LimitError, Message
from ..vm.resources.system import address_space_left

_FRAMES = 100_000
_STACK_BYTES = 128 << 20
# A thread also needs address space for a heap of its own. Without it, each allocation is several system calls.
_ROOM_FOR_A_THREAD = 4 * _STACK_BYTES
_FRAMES_WITHOUT_A_THREAD = 6000

TOO_DEEP = Message(
    "E0620",
    LimitError,
    "the program is nested too deeply to compile",
    hint="name some of its parts with `def`",
    cause="The compiler ran out of stack on a deep term, or too many functions and arguments lie between a name "
    "and its use.",
    remedy=SEE_HINT,
)

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.Lock()
_inside = threading.local()
_usual_settings: list[tuple[int, bool]] = []


def _make_room(frames: int) -> None:
    with _lock:
        _usual_settings.append((sys.getrecursionlimit(), gc.isenabled()))
        sys.setrecursionlimit(max(frames, sys.getrecursionlimit()))
        # Scanning a growing tree for cycles would take half of the time.
        gc.disable()


def _restore_settings() -> None:
    with _lock:
        frames, was_collecting = _usual_settings.pop()
        sys.setrecursionlimit(frames)
        if was_collecting:
            gc.enable()


def _started(work: Callable[[int], None]) -> threading.Thread | None:
    if any(left < _ROOM_FOR_A_THREAD for left in address_space_left()):
        return None
    worker = threading.Thread(target=work, args=(_FRAMES,), daemon=True)
    with _lock:
        usual_stack = threading.stack_size(_STACK_BYTES)
        try:
            worker.start()
        except RuntimeError:
            return None
        finally:
            threading.stack_size(usual_stack)
    return worker


def deep(function: Callable[P, R]) -> Callable[P, R]:
    """Runs `function` on a thread with a large stack, so that depth ends in an error and never in a crash."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        if getattr(_inside, "active", False):
            return function(*args, **kwargs)
        results: list[Any] = []
        errors: list[BaseException] = []

        def work(frames: int) -> None:
            _make_room(frames)
            _inside.active = True
            try:
                results.append(function(*args, **kwargs))
            except RecursionError:
                errors.append(TOO_DEEP.error(None))
            except BaseException as error:
                errors.append(error)
            finally:
                _inside.active = False
                _restore_settings()

        if worker := _started(work):
            worker.join()
        else:
            work(_FRAMES_WITHOUT_A_THREAD)
        if errors:
            raise errors.pop()
        return results[0]

    return run
