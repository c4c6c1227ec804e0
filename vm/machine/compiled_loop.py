"""The loop, compiled. Importing this module imports numba."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from numba import types
from numba.extending import overload

from ..jit.compiled_dialect import OPTIONS, pointer_to, register_dialect
from ..jit.tiers import Tier
from .core.arithmetic import fast_path_switch, take_fast_path
from .core.batch import perform

register_dialect()
overload(take_fast_path, jit_options=OPTIONS, strict=False)(lambda code, row, stack, real, fp: fast_path_switch())

_table = pointer_to(types.int64)


def _entry(table: int, command: int) -> int:
    return perform(_table(table), command)


@cache
def compiled(tier: Tier) -> Callable[[int, int], int]:
    return tier.compile(_entry, types.int64(types.int64, types.int64), _nrt=False, no_cfunc_wrapper=True)
