"""The parser's place among the tokens: what it expects there, how deep it is, and how it goes on after an error."""

from __future__ import annotations

from functools import cached_property
from itertools import accumulate
from typing import NoReturn

from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.source import Source
from .. import limits
from ..report import Report
from .lexer import END, tokenise
from .slips import explain

DECLARATION_ENDS = frozenset({"def", "import", END})
_BRACKETS = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)


class Stuck(Exception):
    """Unwinds from a syntax error, already reported, to where parsing can resume."""


class Cursor:
    def __init__(self, source: Source, report: Report) -> None:
        self.tokens = tokenise(source)
        self.source, self.kinds, self.texts, self.starts, self.ends = self.tokens
        self.report = report
        self.at = 0
        self.depth = 0
        self.first_error: int | None = None
        self.last_error = -1

    def accept(self, kind: str) -> bool:
        if self.kinds[self.at] == kind:
            self.at += 1
            return True
        return False

    def expect(self, kind: str, opener: int | None = None) -> None:
        """`opener` is the token that began the form which `kind` continues."""
        if self.kinds[self.at] != kind:
            self.unexpected(kind, opener)
        self.at += 1

    def unexpected(self, expected: str, opener: int | None = None) -> NoReturn:
        # Recovery from an error inside the form may have skipped the very token that is expected.
        if self.last_error < (self.at if opener is None else opener):
            self.refuse(explain(self.tokens, self.at, expected, opener))
        raise Stuck

    def refuse(self, diagnostic: Diagnostic) -> NoReturn:
        self.first_error = self.at if self.first_error is None else self.first_error
        self.last_error = self.at
        self.report.error(diagnostic)
        raise Stuck

    def descend(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise limits.NESTED_TOO_DEEPLY.error(self.tokens.span(self.at), limit=limits.NESTING)

    def skip_statement(self, first: int) -> None:
        """Moves to the `;` or closing bracket that ends the statement which began at token `first`."""
        while (kind := self.kinds[self.at]) not in DECLARATION_ENDS:
            if kind in (";", ")", "]", "}") and self.open_brackets[self.at] <= self.open_brackets[first]:
                break
            self.at += 1

    @cached_property
    def open_brackets(self) -> list[int]:
        """How many there are before each token."""
        return list(accumulate((_BRACKETS.get(text, 0) for text in self.texts), initial=0))

    def skip_declaration(self) -> None:
        while self.kinds[self.at] not in DECLARATION_ENDS:
            self.at += 1
