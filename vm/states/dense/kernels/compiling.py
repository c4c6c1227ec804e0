"""Compiles each kernel when it is first called for."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from ....jit.dialect import portable
from ....jit.kinds import kind_of
from ....jit.tiers import Tier
from ..tier import KERNELS
from .simd import VECTOR_BYTES

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, tier: Tier = KERNELS) -> Function:
    """A function that Python calls. It is compiled once for each item size of its first argument, an array.

    No other argument may vary in type, and every array must be contiguous: checks would outlast a small kernel.
    """
    portable(function)
    entries: dict[int, Callable[..., Any]] = {}

    @wraps(function)
    def call(*arguments: Any) -> Any:
        size = arguments[0].itemsize
        if size not in entries:
            entries[size] = tier.compile(function, *map(kind_of, arguments), variant=VECTOR_BYTES)
        return entries[size](*arguments)

    return cast(Function, call)
