"""Arithmetic on constants."""

from __future__ import annotations

from collections.abc import Sequence

from ...vm.primitives.record import Undefined
from ...vm.primitives.table import COMPUTATIONS
from ..core import Const, Term

_LONGEST_BITS = 1 << 10


def folded(op: str, arguments: Sequence[Term | None]) -> Const | None:
    """What would fail, or take long, is left for the run, which may never come to it."""
    values = [each.value for each in arguments if type(each) is Const]
    if len(values) < len(arguments) or op not in COMPUTATIONS or not COMPUTATIONS[op].is_cheap(*values):
        return None
    try:
        value = COMPUTATIONS[op].meaning(*values)
    except Undefined:
        return None
    return Const(value) if isinstance(value, float) or value.bit_length() <= _LONGEST_BITS else None
