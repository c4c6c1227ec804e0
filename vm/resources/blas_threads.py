"""Keeping NumPy's BLAS to one thread for a while. Its threads slow small matrices many times, and change rounding."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module

# Of OpenBLAS, as NumPy's wheels and then as systems build it. Any other library is left as it is.
_NAMES = [f"{prefix}openblas_{{}}_num_threads{suffix}" for prefix in ("scipy_", "") for suffix in ("64_", "")]


@cache
def _controls() -> tuple[Callable[[], int], Callable[[int], object]] | None:
    for name in _NAMES:
        with suppress(ImportError, OSError, AttributeError):
            library = ctypes.CDLL(import_module("numpy.linalg._umath_linalg").__file__)
            return getattr(library, name.format("get")), getattr(library, name.format("set"))
    return None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    controls = _controls()
    if not controls or (count := controls[0]()) == 1:
        yield
        return
    controls[1](1)
    try:
        yield
    finally:
        controls[1](count)
