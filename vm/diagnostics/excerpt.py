"""A line of source, with a place in it underlined."""

from __future__ import annotations

from unicodedata import category, east_asian_width

from .source import Span
from .wording import CUT, visible

_SHOWN_CHARACTERS = 120
_LEADING_CHARACTERS = 40


def excerpt(span: Span) -> tuple[str, str]:
    """The first line of `span`, cut to a window if it is long, and the underline that goes below it."""
    number, column = span.source.position(span.start)
    line = span.source.line(number).rstrip("\r")
    start = column - 1
    end = min(start + span.end - span.start, len(line))
    left = 0
    if len(line) > _SHOWN_CHARACTERS and end > _SHOWN_CHARACTERS:
        left = max(0, start - _LEADING_CHARACTERS)
    right = left + _SHOWN_CHARACTERS
    before = CUT * (left > 0) + visible(line[left:start])
    marked = visible(line[start : min(end, right)])
    after = visible(line[max(start, end) : right]) + CUT * (right < len(line))
    return before + marked + after, " " * _columns(before) + "^" * max(1, _columns(marked))


def _columns(text: str) -> int:
    spacing = [character for character in text if category(character) not in ("Mn", "Me")]
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in spacing)
