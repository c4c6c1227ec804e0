"""When to start numba, and how. Importing this module does not import numba."""

from __future__ import annotations

import atexit
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from time import monotonic, time
from typing import TYPE_CHECKING, Any, TypeVar

from ..options import JitMode
from ..resources.system import address_space_left
from .notices import has_terminal, say

if TYPE_CHECKING:
    from .kinds import Kind

# Plain Python goes on until it has taken about as long as the switch would.
_PATIENCE_WHEN_CACHED = 0.25
_PATIENCE_WHEN_COLD = 0.5
_SECONDS_BETWEEN_TICKS = 0.25
# An import that only just fits, or fails half way, would leave no room for the run.
_ROOM_FOR_NUMBA = 400 << 20

_VM = Path(__file__).parents[1]
_IMPORTED_AT = time()

T = TypeVar("T")

# Held while numba is at work. A fork waits for it, since the child would inherit that work half done.
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


@atexit.register
def _let_numba_finish() -> None:
    """An ordinary exit would take LLVM apart under a thread that uses it. An uncaught Ctrl-C ends by the signal."""
    if not isinstance(getattr(sys, "last_value", None), KeyboardInterrupt):
        with suppress(KeyboardInterrupt), _lock:
            pass


def _wait_for(done: threading.Event, activity: str) -> None:
    """On a terminal, a long wait counts its seconds."""
    start, line = monotonic(), ""
    try:
        while not done.wait(_SECONDS_BETWEEN_TICKS):
            if (seconds := monotonic() - start) >= 1 and has_terminal():
                say(line := f"\riquvm: {activity}, {seconds:.1f} s")
    finally:
        if line:
            say("\r" + " " * len(line) + "\r")


def _shielded(work: Callable[[], T], activity: str) -> T:
    """Ctrl-C ends the wait at once, but not the work: numba would not recover from being cut short."""
    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def attempt() -> None:
        try:
            with _lock:
                results.append(work())
        except BaseException as error:
            errors.append(error)
        done.set()

    try:
        threading.Thread(target=attempt, daemon=True).start()
    except RuntimeError:  # no thread can be had
        attempt()
    _wait_for(done, activity)
    if errors:
        raise errors.pop()
    return results[0]


@cache
def import_numba() -> None:
    """To be called before any module that imports numba is imported. `Tier.pays` does so when it says yes."""
    _shielded(lambda: import_module(".backend", __package__), "loading numba")


@cache
def _numba_loads() -> bool:
    """Under a tight cap on address space LLVM cannot be mapped, and plain Python has to do."""
    if "numba" not in sys.modules and any(left < _ROOM_FOR_NUMBA for left in address_space_left()):
        return False
    try:
        import_numba()
    except (OSError, MemoryError):
        return False
    return True


def _numba_is_disabled() -> bool:
    """By NUMBA_DISABLE_JIT, or by numba's file of settings. The kernels do not run as Python."""
    return bool(sys.modules["numba"].config.DISABLE_JIT)


def _cache_root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "iquvm")
    homes = os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")
    return Path(next(filter(os.path.isabs, homes), os.devnull), "iquvm")


class Tier:
    """A body of compiled code that is switched on as a whole: the machine's loop, or the vector kernels.

    Its cache folder is named after all of `sources`, so that no edit leaves stale code.
    """

    def __init__(self, name: str, description: str, *sources: str) -> None:
        self.name = name
        self.description = description
        self.sources = ("jit/**/*.py", *sources)
        self.started = False
        self.seconds_interpreted = 0.0
        self._announced = False
        self._refused: Path | None = None

    @property
    def folder(self) -> Path:
        return _cache_root() / f"{self.name}-{_digest(self.sources)}"

    def is_cached(self) -> bool:
        folder = self.folder
        if folder == self._refused or not (os.path.isdir(folder) and any(folder.glob("*.code"))):
            return False
        from .trust import safe_folder

        try:
            safe_folder(folder)
        except OSError:
            self._refused = folder
        return folder != self._refused

    def pays(self, mode: JitMode, seconds: float = 0.0) -> bool:
        """Whether to use compiled code, given `seconds` more of work for plain Python."""
        verdict = self._pays(mode, seconds)
        if verdict and mode == "always":
            import_numba()
        return verdict and _numba_loads() and not _numba_is_disabled()

    def _pays(self, mode: JitMode, seconds: float) -> bool:
        if mode != "auto":
            return mode == "always"
        if self.started:
            return True
        self.seconds_interpreted += seconds
        if self.seconds_interpreted < _PATIENCE_WHEN_CACHED and "numba" not in sys.modules:
            return False
        return self.seconds_interpreted >= _PATIENCE_WHEN_COLD or self.is_cached()

    def compile(self, function: Callable[..., Any], *kinds: Kind, variant: object = None) -> Callable[..., Any]:
        """`function` as machine code that releases the GIL: from the cache, or compiled now with a notice.

        Its arguments are not checked against `kinds`. `variant` is whatever else its code depends on.
        """
        address = self._address(function, kinds, variant, is_part=False)
        from .backend import as_function

        return as_function(function.__name__, address)

    def address_of_part(self, function: Callable[..., Any], *kinds: Kind) -> int:
        """The same, for `dialect.call_at`."""
        return self._address(function, kinds, None, is_part=True)

    def _address(self, function: Callable[..., Any], kinds: Sequence[Kind], variant: object, *, is_part: bool) -> int:
        def work() -> int:
            from . import backend
            from .code_cache import kept_or_made

            key = (
                self.folder.name,
                function.__module__,
                function.__qualname__,
                kinds,
                variant,
                is_part,
                backend.target(),
            )
            name = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
            entry = f"iquvm_{name}"

            def make() -> bytes:
                return backend.object_code(backend.built(entry, function, kinds, is_part=is_part))

            if _has_changed(self.sources):
                self.announce("its source changed during this run")
                make()
            elif code := kept_or_made(self.folder / f"{name}.code", make, self.announce):
                backend.load(entry, code)
            self.started = True
            return backend.address_of(entry)

        return _shielded(work, "compiling")

    def announce(self, why_not_kept: str | None) -> None:
        if not self._announced:
            self._announced = True
            later = f"it cannot be kept: {why_not_kept}" if why_not_kept else "later runs reuse it"
            say(f"iquvm: compiling {self.description} for this CPU; {later}\n")


@cache
def _files(pattern: str) -> list[Path]:
    paths = sorted(_VM.glob(pattern))
    assert paths, f"no source matches {pattern}"
    return paths


def _has_changed(patterns: tuple[str, ...]) -> bool:
    """While this process ran. Its modules may then be of one version, and the name of the folder of another."""
    try:
        facts = [path.stat() for pattern in patterns for path in _files(pattern)]
    except OSError:
        return True
    now = time()
    return any(_IMPORTED_AT <= moment <= now for each in facts for moment in (each.st_mtime, each.st_ctime))


@cache
def _digest(patterns: tuple[str, ...]) -> str:
    digest = hashlib.blake2b(sys.implementation.cache_tag.encode(), digest_size=8)
    for pattern in patterns:
        for path in _files(pattern):
            digest.update(path.read_bytes())
    return digest.hexdigest()
