"""Between offsets in a text and the protocol's positions, which count the code units that the client chose.

pygls has its own conversions, but they also end a line at a form feed or U+2028, which the protocol does not.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from itertools import accumulate, islice

from lsprotocol.types import Position, Range

from ..compiler.text import from_text
from ..vm.diagnostics.source import Source, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")


class EditorSource(Source):
    """The text of an open file. The compiler drops its byte-order `marks`, but the editor counts them."""

    def __init__(self, name: str, text: str, uri: str) -> None:
        super().__init__(name, from_text(text, name).text)
        self.marks = text[: len(text) - len(text.lstrip("\ufeff"))]
        self.uri = uri


class Encoding:
    def __init__(self, name: str) -> None:
        self._codec, self._unit_bytes = _CODECS[name]

    def range(self, span: Span) -> Range:
        return Range(self._position(span.source, span.start), self._position(span.source, span.end))

    def offset(self, source: Source, position: Position) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        if position.line >= len(source.line_starts):
            return len(source.text)
        units = max(0, position.character - self._dropped(source, position.line))
        return source.line_starts[position.line] + self._column(source.line(position.line + 1), units)

    def replaced(self, text: str, range_: Range, new: str) -> str:
        """`text` is as the editor has it, with its own line ends."""
        start, end = sorted(self._offset_in(text, each) for each in (range_.start, range_.end))
        return text[:start] + new + text[end:]

    def _offset_in(self, text: str, position: Position) -> int:
        line = next(islice(_LINE.finditer(text), position.line, None), None)
        return line.start() + self._column(line[1], position.character) if line else len(text)

    def _position(self, source: Source, offset: int) -> Position:
        line, column = source.position(offset)
        before = source.text[offset - column + 1 : offset]
        return Position(line - 1, self._dropped(source, line - 1) + self._units(before))

    def _dropped(self, source: Source, line: int) -> int:
        return self._units(source.marks) if line == 0 and isinstance(source, EditorSource) else 0

    def _column(self, line: str, units: int) -> int:
        """A position inside a character stands for its start."""
        head = line[:units]
        return len(head) if head.isascii() else bisect_right(list(accumulate(map(self._units, head))), units)

    def _units(self, text: str) -> int:
        return len(text) if text.isascii() else len(text.encode(self._codec, "surrogatepass")) // self._unit_bytes
