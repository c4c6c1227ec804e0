"""Program text, and places in it."""

from __future__ import annotations

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

PRELUDE_NAME = "<prelude>"


class Source:
    """Decoded text whose lines end in a bare newline. `name` is what messages call it."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text

    @property
    def is_prelude(self) -> bool:
        return self.name == PRELUDE_NAME

    @property
    def is_shipped(self) -> bool:
        """Whether it is the prelude or a module of the standard library, such as `<std/bits>`, and not the user's."""
        return self.is_prelude or (self.name.startswith("<std/") and self.name.endswith(">"))

    @cached_property
    def line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.text.split("\n")[:-1]), initial=0))

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of a character, both counted from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        start = self.line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start:] if end < 0 else self.text[start:end]


class Span(NamedTuple):
    """The characters of `source` from `start` up to, not including, `end`."""

    source: Source
    start: int
    end: int

    def __str__(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"
