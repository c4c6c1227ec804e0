"""Compiles each kernel when it is first called for."""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from ....jit.linking import HelperCompiler
from ..tier import KERNELS
from .simd import VECTOR_BYTES

Function = TypeVar("Function", bound=Callable[..., Any])


_alive: list[object] = []


class _Helper(CPUDispatcher):
    """numba would compile a function anew for each constant that it is called with."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(unliteral(argument) for argument in args), kws)


def helper(function: Function) -> Function:
    """A function that only kernels call."""
    options = dict(nopython=True, error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(Function, _Helper(function, targetoptions=options, pipeline_class=HelperCompiler))


def kernel(function: Function) -> Function:
    """A function that Python calls. It is compiled once for each item size of its first argument, an array.

    No other argument may vary in type: calls skip numba's dispatch, which takes longer than a small kernel does.
    """
    entries: dict[int, Callable[..., Any]] = {}

    def call(*arguments: Any) -> Any:
        size = arguments[0].itemsize
        if size not in entries:
            # The cache knows a function's name and types, but not the width of its vectors.
            variant = FunctionType(function.__code__, function.__globals__)
            if arguments[0].dtype.kind == "f":
                variant.__qualname__ += f"_{VECTOR_BYTES}"
            signature = tuple(numba.typeof(argument) for argument in arguments)
            compiled: Any = KERNELS.compile(variant, signature, _nrt=False, no_cfunc_wrapper=True)
            _alive.append(compiled)
            entries[size] = compiled.overloads[signature].entry_point
        return entries[size](*arguments)

    return cast(Function, call)
