"""Remembers wide views, since an argument such as `r[0..n]` or `a ++ b` is evaluated again for each gate on it.

A collection forgets them all.
"""

from __future__ import annotations

from ....jit.dialect import Arrays, inlined, portable, words
from .. import layout as at
from ..circuits import read_span
from ..layout import GO_ON, NOTHING
from .views import join_views, make_view, select, width_of

_NARROW = 8
_PLACES = 31
# What it was made of: a register or view, and a range of its wires; or two of them, and their widths.
_SOURCE, _OTHER, _ONE_NUMBER, _OTHER_NUMBER, _VIEW = range(5)
_ENTRY_WORDS = 5
RECENT_WORDS = _PLACES * _ENTRY_WORDS


@portable
def _entry(arrays: Arrays, source: int, other: int, one_number: int, other_number: int) -> int:
    """Its view is 0 unless it was there already."""
    recent = words(arrays, at.RECENT_VIEWS)
    mixed = (source & at.PAYLOAD) + 3 * (other & at.PAYLOAD) + 5 * one_number + 8 * other_number
    entry = mixed % _PLACES * _ENTRY_WORDS
    has_sources = recent[entry + _SOURCE] == source and recent[entry + _OTHER] == other
    if not (
        has_sources and recent[entry + _ONE_NUMBER] == one_number and recent[entry + _OTHER_NUMBER] == other_number
    ):
        recent[entry + _SOURCE], recent[entry + _OTHER], recent[entry + _VIEW] = source, other, 0
        recent[entry + _ONE_NUMBER], recent[entry + _OTHER_NUMBER] = one_number, other_number
    return entry


@inlined
def _recall(arrays: Arrays, entry: int, out: int) -> bool:
    view = 0 if entry == NOTHING else words(arrays, at.RECENT_VIEWS)[entry + _VIEW]
    if view:
        words(arrays, at.STACK)[out] = view
    return view != 0


@inlined
def _remember(arrays: Arrays, entry: int, out: int, status: int) -> int:
    if entry != NOTHING and status == GO_ON:
        words(arrays, at.RECENT_VIEWS)[entry + _VIEW] = words(arrays, at.STACK)[out]
    return status


@portable
def view_of(arrays: Arrays, out: int, slot: int, bounds: int) -> int:
    stack, entry = words(arrays, at.STACK), NOTHING
    if bounds == 2:
        start, stop, end = read_span(stack, slot + 1, slot + 3)
        if end == slot + 3 and 0 <= start < stop <= width_of(arrays, stack[slot]) and stop - start > _NARROW:
            entry = _entry(arrays, stack[slot], 0, start, stop)
    if _recall(arrays, entry, out):
        return GO_ON
    status = select(arrays, slot, bounds)
    return _remember(arrays, entry, out, make_view(arrays, out) if status == GO_ON else status)


@portable
def joined_view(arrays: Arrays, out: int, left: int, right: int) -> int:
    stack, entry = words(arrays, at.STACK), NOTHING
    left_width, right_width = width_of(arrays, stack[left]), width_of(arrays, stack[right])
    if left_width + right_width > _NARROW and min(left_width, right_width) >= 0:
        entry = _entry(arrays, stack[left], stack[right], left_width, right_width)
    if _recall(arrays, entry, out):
        return GO_ON
    return _remember(arrays, entry, out, join_views(arrays, out, left, right))
