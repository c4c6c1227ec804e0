"""The loop, compiled. Importing this module imports numba."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from ..jit import compiled_limbs  # noqa: F401 - it gives the dialect's words on limbs their meaning
from ..jit.compiled_dialect import OPTIONS, pointer_to, register_dialect
from ..jit.dialect import words
from ..jit.tiers import Tier
from .core import layout as at
from .core.arithmetic import fast_path_switch, take_fast_path
from .core.batch import perform
from .core.data.parts import call_part, function_of

_TABLE = types.CPointer(types.int64)
_PART = types.int64(_TABLE, types.int64)
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


@intrinsic
def _call_at(typing: Any, address: Any, arrays: Any, request: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention = context.call_conv
        function = builder.inttoptr(args[0], convention.get_function_type(_PART.return_type, _PART.args).as_pointer())
        status, result = convention.call_function(builder, function, _PART.return_type, _PART.args, args[1:])
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return result

    return types.int64(types.int64, *_PART.args), generate


def _call_part(arrays: Any, part: Any, request: Any) -> Any:
    address = words(arrays, at.LINKS)[part]
    return _call_at(address, arrays, request) if address else at.UNLINKED


register_dialect()
overload(take_fast_path, jit_options=OPTIONS, strict=False)(lambda code, row, stack, real, fp: fast_path_switch())
overload(call_part, jit_options=OPTIONS, strict=False)(lambda arrays, part, request: _call_part)

_table = pointer_to(types.int64)


def _entry(table: int, command: int) -> int:
    return perform(_table(table), command)


@cache
def compiled(tier: Tier) -> Callable[[int, int], int]:
    return tier.compile(_entry, types.int64(types.int64, types.int64), **_OPTIONS)


@cache
def _compiled_part(tier: Tier, part: int) -> Any:
    function = function_of(part)
    register_dialect()
    dispatcher: Any = tier.compile(function, _PART, no_cpython_wrapper=True, **_OPTIONS)
    return dispatcher.overloads[_PART.args]


def address_of_part(tier: Tier, part: int) -> int:
    result = _compiled_part(tier, part)
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
