"""The words of small Ints. Those just below 0 are taken by closures, so a negative Int lies that much lower."""

from __future__ import annotations

from ....jit.dialect import inlined
from ..layout import CLOSURE_BASE

_CLOSURES = -CLOSURE_BASE


@inlined
def int_of(word: int) -> int:
    return word + (word >> 63 & _CLOSURES)


@inlined
def word_of_int(number: int) -> int:
    return number - (number >> 63 & _CLOSURES)
