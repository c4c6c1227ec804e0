"""When to start numba, and a cache for what it compiles. Importing this module does not import numba."""

from __future__ import annotations

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from .options import JitMode

# Plain Python goes on until it has taken about as long as the switch would.
_PATIENCE_WHEN_CACHED = 0.25
_PATIENCE_WHEN_COLD = 2.0

_HERE = Path(__file__).parent
_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def _cache_root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "iquvm")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "iquvm")


class Tier:
    """A body of compiled code that is switched on as a whole: the machine's loop, or the vector kernels.

    numba's own cache misses edits to other files, so the cache folder is named after all of `sources`.
    """

    def __init__(self, name: str, description: str, *sources: str) -> None:
        self.name = name
        self.description = description
        self.sources = sources
        self.started = False
        self.seconds_interpreted = 0.0
        self._announced = False

    @property
    def folder(self) -> Path:
        return _cache_root() / f"{self.name}-{_digest(self.sources)}"

    def is_cached(self) -> bool:
        return os.path.isdir(self.folder) and any(self.folder.glob("*/*.nbc"))

    def pays(self, mode: JitMode, seconds: float = 0.0) -> bool:
        """Whether to use compiled code, given `seconds` more of work for plain Python."""
        if mode != "auto":
            return mode == "always"
        if self.started:
            return True
        self.seconds_interpreted += seconds
        if self.seconds_interpreted < _PATIENCE_WHEN_CACHED and "numba" not in sys.modules:
            return False
        return self.seconds_interpreted >= _PATIENCE_WHEN_COLD or self.is_cached()

    def compile(self, function: Callable[..., Any], signature: Any, **options: Any) -> Callable[..., Any]:
        """`function` as machine code that releases the GIL: from the cache, or compiled now with a notice."""
        import numba

        with _lock:
            dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
            dispatcher._cache = _ForgivingCache(self, function)
            dispatcher.compile(signature)
            dispatcher.disable_compile()
            self.started = True
            return dispatcher

    def announce(self) -> None:
        if not self._announced:
            self._announced = True
            with suppress(OSError, ValueError):
                print(f"iquvm: compiling {self.description} for this CPU; later runs reuse it", file=sys.stderr)
                sys.stderr.flush()


@cache
def _digest(patterns: tuple[str, ...]) -> str:
    digest = hashlib.blake2b(os.environ.get("NUMBA_BOUNDSCHECK", "").encode(), digest_size=8)
    for pattern in patterns:
        for path in sorted(_HERE.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class _ForgivingCache:
    """numba's cache in the tier's folder, where a damaged or unwritable entry only means compiling again."""

    def __init__(self, tier: Tier, function: Callable[..., Any]) -> None:
        from numba.core import caching, config

        self._tier = tier
        self._cache: Any = caching.NullCache()
        usual, config.CACHE_DIR = config.CACHE_DIR, str(tier.folder)
        try:
            with suppress(RuntimeError, OSError):
                found = caching.FunctionCache(function)
                # numba falls back on folders that are not named after the sources, and so could be stale.
                if Path(found.cache_path).is_relative_to(tier.folder):
                    self._cache = found
        finally:
            config.CACHE_DIR = usual
        self.cache_path = self._cache.cache_path

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = self._cache.load_overload(signature, context)
        except Exception:
            loaded = None
            with suppress(OSError):
                self._cache.flush()
        if loaded is None:
            self._tier.announce()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(signature, compiled)
