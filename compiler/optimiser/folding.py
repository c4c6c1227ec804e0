"""Arithmetic on constants."""

from __future__ import annotations

from collections.abc import Sequence

from ...vm.primitives.arithmetic import OPERATIONS, Undefined, is_cheap
from ..core import Const, Term

_LONGEST_BITS = 1 << 10


def folded(op: str, arguments: Sequence[Term | None]) -> Const | None:
    """What would fail, or take long, is left for the run, which may never come to it."""
    values = [each.value for each in arguments if type(each) is Const]
    if len(values) < len(arguments) or op not in OPERATIONS or not is_cheap(op, *values):
        return None
    try:
        value = OPERATIONS[op](*values)
    except Undefined:
        return None
    return Const(value) if isinstance(value, float) or value.bit_length() <= _LONGEST_BITS else None
