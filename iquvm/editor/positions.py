"""Between offsets in a source and the protocol's positions, which count the code units that the client chose.

pygls has its own conversions, but they also end a line at a form feed or U+2028, which the protocol does not.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

from lsprotocol.types import Position, Range

from ..vm.diagnostics.source import Source, Span

Units = Callable[[str], int]


def to_range(span: Span, units: Units) -> Range:
    return Range(_position(span.source, span.start, units), _position(span.source, span.end, units))


def _position(source: Source, offset: int, units: Units) -> Position:
    line, column = source.position(offset)
    before = source.text[offset - column + 1 : offset]
    return Position(line - 1, len(before) if before.isascii() else units(before))


def to_offset(source: Source, position: Position, units: Units) -> int:
    """A position past the end of its line, or of the text, stands for that end."""
    if position.line >= len(source.line_starts):
        return len(source.text)
    ends = list(accumulate(map(units, source.line(position.line + 1)[: position.character])))
    return source.line_starts[position.line] + bisect_right(ends, position.character)
