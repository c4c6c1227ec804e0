"""The plain loop, made to notice what would be a stray access in the compiled one.

As it ships, the plain loop lets a negative index count from the end, and reports an IndexError as damaged code.
"""

from unittest.mock import patch

from iquvm.vm.machine.core import layout as at
from iquvm.vm.machine.core.batch import perform

_WORD = 1 << 64


class StrayAccess(AssertionError):
    pass


class CheckedArray:
    __slots__ = ("_view", "_length")

    def __init__(self, view):
        self._view = view
        self._length = len(view)

    def __len__(self):
        return self._length

    def _stretch(self, part):
        if not 0 <= part.start <= part.stop <= self._length:
            raise StrayAccess(f"use of words {part.start} to {part.stop} of {self._length}")
        return self._view[part]

    def __getitem__(self, index):
        if isinstance(index, slice):
            return self._stretch(index)
        if not 0 <= index < self._length:
            raise StrayAccess(f"read of word {index} of {self._length}")
        return self._view[index]

    def __setitem__(self, index, word):
        if isinstance(index, slice):
            self._stretch(index)[:] = word
            return
        if not 0 <= index < self._length:
            raise StrayAccess(f"write to word {index} of {self._length}")
        self._view[index] = word if isinstance(word, float) else (word + _WORD // 2) % _WORD - _WORD // 2


def _checked_perform(views, command):
    try:
        return perform([(CheckedArray(words), CheckedArray(reals)) for words, reals in views], command)
    except (ValueError, OverflowError, ZeroDivisionError) as error:
        # Compiled, the sine of an infinity is a NaN in a slot, which is a word like any other.
        if str(error) == "math domain error" or str(error).startswith("expected a finite input"):
            return at.DAMAGED
        raise StrayAccess(f"the compiled loop would go on after {error!r}") from error


def checked_arrays():
    return patch("iquvm.vm.machine.storage.memory.perform", _checked_perform)
