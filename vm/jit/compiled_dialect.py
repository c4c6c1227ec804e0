"""The compiled meaning of the dialect's words. Importing this module imports numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload, register_jitable

from . import dialect
from .bounds_checks import bounded
from .linking import HelperCompiler

OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": HelperCompiler}
_WORD = ir.IntType(64)
_MULTIPLIER = dialect.GOLDEN_GAMMA - (1 << 64)


def pointer_to(item: Any) -> Any:
    @intrinsic
    def pointer(typing: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.inttoptr(args[0], context.get_value_type(signature.return_type))

        return types.CPointer(item)(types.int64), generate

    return pointer


def _define_array(function: Callable[..., Any], item: Any) -> None:
    pointer = pointer_to(item)

    def bare(arrays: Any, which: Any) -> Any:
        return pointer(arrays[2 * which])

    def checked(arrays: Any, which: Any) -> Any:
        return bounded(pointer(arrays[2 * which]), arrays[2 * which + 1])

    chosen = checked if numba.config.BOUNDSCHECK else bare
    overload(function, jit_options=OPTIONS, strict=False)(lambda arrays, which: chosen)


@intrinsic
def _split_mix(typing: Any, seed: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        stride = builder.mul(builder.add(args[1], _WORD(1)), _WORD(dialect.GOLDEN_GAMMA))
        word = builder.add(args[0], stride)
        for shift, mixer in zip((30, 27), dialect.MIXERS, strict=True):
            word = builder.mul(builder.xor(word, builder.lshr(word, _WORD(shift))), _WORD(mixer))
        return builder.lshr(builder.xor(word, builder.lshr(word, _WORD(31))), _WORD(1))

    return types.int64(types.int64, types.int64), generate


def _digest(array: Any, start: Any, count: Any) -> Any:
    code = 0
    for place in range(start, start + count):
        code = (code ^ array[place]) * _MULTIPLIER
        code ^= code >> 32 & 0xFFFFFFFF
    return code * _MULTIPLIER >> 24


def _same_words(array: Any, one: Any, other: Any, count: Any) -> Any:
    for place in range(count):
        if array[one + place] != array[other + place]:
            return False
    return True


def _copy_words(target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    for place in range(count):
        target[to + place] = source[start + place]


overload(dialect.digest, jit_options=OPTIONS, strict=False)(lambda array, start, count: _digest)
overload(dialect.same_words, jit_options=OPTIONS, strict=False)(lambda array, one, other, count: _same_words)
overload(dialect.copy_words, jit_options=OPTIONS, strict=False)(lambda target, to, source, start, count: _copy_words)
_define_array(dialect.words, types.int64)
_define_array(dialect.half_words, types.int32)
_define_array(dialect.reals, types.float64)
overload(dialect.length, jit_options=OPTIONS)(lambda arrays, which: lambda arrays, which: arrays[2 * which + 1])
overload(dialect.random_word, jit_options=OPTIONS)(lambda seed, index: lambda seed, index: _split_mix(seed, index))

_registered: set[Callable[..., Any]] = set()


def register_dialect() -> None:
    """Lets compiled code call each function of the dialect that has been imported so far."""
    for function, is_inlined in list(dialect.PORTABLE.items()):
        if function not in _registered:
            _registered.add(function)
            register_jitable(forceinline=is_inlined, **OPTIONS)(function)
