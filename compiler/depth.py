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

# The first that the system has room for. A level of nesting that holds every kind of operator takes over 30 frames.
_FRAMES = 500_000, 100_000
# Only the part of a stack that is reached takes memory.
_STACK_BYTES_PER_FRAME = 1280
# A thread also needs address space for a heap of its own. Without it, each allocation is several system calls.
_ROOM_BESIDE_A_STACK = 384 << 20
_FRAMES_WITHOUT_A_THREAD = 6000
_MANY_OBJECTS = 200_000

# The pointers, and then the ints, that come before `c_recursion_remaining` in a `PyThreadState`.
# cpython/pystate.h declares them, and a minor version keeps its layout.
_FIELDS_BEFORE = {(3, 12): (3, 3), (3, 13): (4, 5)}
# One for the call from C, and two for entering the interpreter again.
_COUNTS_PER_FRAME = 3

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
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                # This makes them all old at once. Each younger generation would scan them first.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def _allow_calls_through_c(frames: int) -> None:
    """CPython 3.12 and 3.13 count recursion through C apart, as by `map`, a generator or a `partial`.

    Each thread starts with 10,000 counts or fewer, however large its stack is, and there is no setting for it.
    Python 3.11 has only `sys.setrecursionlimit`, and 3.14 measures the stack itself.
    """
    if sys.implementation.name != "cpython" or sys.version_info[:2] not in _FIELDS_BEFORE:
        return
    try:
        import ctypes

        api = ctypes.pythonapi
        state = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", api))()
        enter = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_char_p)(("Py_EnterRecursiveCall", api))
        leave = ctypes.PYFUNCTYPE(None)(("Py_LeaveRecursiveCall", api))
    except (ImportError, AttributeError):
        return
    pointers, ints = _FIELDS_BEFORE[sys.version_info[:2]]
    offset = pointers * ctypes.sizeof(ctypes.c_void_p) + ints * ctypes.sizeof(ctypes.c_int)
    remaining = ctypes.c_int.from_address(state + offset)
    # Nothing is written until Python's own functions have been seen to count in this very place.
    before = remaining.value
    enter(b"")
    during = remaining.value
    leave()
    if during + 1 == before == remaining.value:
        remaining.value = max(before, _COUNTS_PER_FRAME * frames)


def _started(work: Callable[[int], None], frames: int) -> threading.Thread | None:
    def on_the_large_stack() -> None:
        _allow_calls_through_c(frames)
        work(frames)

    stack = frames * _STACK_BYTES_PER_FRAME >> 20 << 20
    if any(left < stack + _ROOM_BESIDE_A_STACK for left in address_space_left()):
        return None
    worker = threading.Thread(target=on_the_large_stack, daemon=True)
    with _lock:
        usual_stack = threading.stack_size()
        try:
            threading.stack_size(stack)
            worker.start()
        except (RuntimeError, ValueError):  # Windows takes no stack of 256 MiB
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

        for frames in _FRAMES:
            if worker := _started(work, frames):
                worker.join()
                break
        else:
            work(_FRAMES_WITHOUT_A_THREAD)
        if errors:
            raise errors.pop()
        return results[0]

    return run
