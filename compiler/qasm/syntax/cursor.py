"""A place in the tokens, and the errors for what is found there."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ....vm.diagnostics.errors import Error, InputError
from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import shortened
from ...limits import NESTING
from .. import messages
from . import slips, tree
from .directives import END_OF_PRAGMA
from .lexer import END, IMAGINARY, INVALID, KEYWORDS, NAME, Tokens, explain_invalid

T = TypeVar("T")

_PULSES = "a simulation has gates, not pulses; define the operation with `gate`"
_COMPLEX = "a complex number", "keep its two parts in two `float`s"
_REFUSED = {
    **{word: (f"`{word}`", _PULSES) for word in ("defcal", "defcalgrammar", "cal")},
    "durationof": ("`durationof`", "gates take no time in a simulation"),
    "complex": ("`complex`", _COMPLEX[1]),
    IMAGINARY: _COMPLEX,
}
_CLOSERS = {")": "parenthesis", "]": "bracket", "}": "brace"}


class Cursor:
    def __init__(self, tokens: Tokens, file: tree.File) -> None:
        self.source, self.version, self.kinds, self.texts, self.starts, self.ends = tokens
        self.file = file
        self.at = 0
        self.statement_at = 0
        self.depth = 0
        self.calls = 0  # of subroutines, so far

    def span(self, first: int) -> Span:
        """From the token `first` to the last one taken."""
        # Span's own constructor is a Python function, which a large file would call a million times.
        return tuple.__new__(Span, (self.source, self.starts[first], self.ends[self.at - 1]))

    def token_span(self, at: int) -> Span:
        return Span(self.source, self.starts[at], self.ends[at])

    def take(self) -> str:
        self.at += 1
        return self.texts[self.at - 1]

    def accept(self, kind: str) -> bool:
        if self.kinds[self.at] != kind:
            return False
        self.at += 1
        return True

    def expect(self, kind: str, wanted: str = "") -> str:
        if self.kinds[self.at] != kind:
            raise self.unexpected(wanted or f"`{kind}`")
        return self.take()

    def close(self, closer: str, opener: int) -> None:
        if self.kinds[self.at] == closer:
            self.at += 1
        elif self.kinds[self.at] in (END, ";"):
            raise messages.UNCLOSED.error(self.token_span(opener), what=_CLOSERS[closer], closer=closer)
        else:
            raise self.unexpected(f"`{closer}`")

    def semicolon(self) -> None:
        at = self.at
        if self.kinds[at] == ";":
            self.at += 1
        elif self.kinds[at] in (END, "}") or "\n" in self.source.text[self.ends[at - 1] : self.starts[at]]:
            raise messages.MISSING_SEMICOLON.error(self.token_span(at - 1))
        else:
            raise self.unexpected("`;`")

    def name(self) -> tree.Name:
        at = self.at
        if self.kinds[at] != NAME:
            if self.kinds[at] in KEYWORDS[3]:
                raise messages.RESERVED.error(self.token_span(at), word=self.texts[at], version=self.version)
            raise self.unexpected("a name")
        self.at += 1
        return tree.Name(self.span(at), self.texts[at])

    def listed(self, item: Callable[[], T], *closers: str) -> list[T]:
        """Items with commas between them, and perhaps after the last. The closer is left."""
        items = []
        kinds = self.kinds
        while kinds[self.at] not in closers:
            items.append(item())
            if kinds[self.at] != ",":
                break
            self.at += 1
        return items

    def enclosed(self, opener: str, item: Callable[[], T], closer: str) -> list[T]:
        first = self.at
        self.expect(opener)
        items = self.listed(item, closer)
        self.close(closer, first)
        return items

    def descend(self) -> None:
        self.depth += 1
        if self.depth > NESTING:
            raise messages.TOO_DEEP.error(self.token_span(self.at), limit=NESTING)

    def unexpected(self, wanted: str) -> Error:
        kind, text, span = self.kinds[self.at], self.texts[self.at], self.token_span(self.at)
        if kind == INVALID:
            return InputError(explain_invalid(text, span))
        if kind in _REFUSED:
            what, why = _REFUSED[kind]
            return messages.UNSUPPORTED.error(span, what=what, why=why)
        found = {"": "the end of the file", END_OF_PRAGMA: "the end of the line"}.get(text) or f"`{shortened(text)}`"
        hint = slips.hint(self.kinds[self.statement_at], self.texts[self.statement_at], kind)
        return InputError(messages.EXPECTED.at(span, wanted=wanted, found=found)._replace(hint=hint))
