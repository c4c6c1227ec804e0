"""The errors and warnings that the front end gathers before it gives up."""

from __future__ import annotations

from ..vm.diagnostics.errors import Diagnostic, InputError
from . import limits

_STOPPED = f"checking stops after {limits.REPORTED_ERRORS} errors"


class Report:
    def __init__(self) -> None:
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []

    def error(self, diagnostic: Diagnostic) -> None:
        """Raises once there are too many errors for another to help."""
        if all(diagnostic.span != known.span for known in self.errors):
            self.errors.append(diagnostic)
        if len(self.errors) >= limits.REPORTED_ERRORS:
            *errors, last = in_reading_order(self.errors)
            raise InputError(*errors, last._replace(notes=(*last.notes, _STOPPED)))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*in_reading_order(self.errors))


def in_reading_order(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    sources = list(dict.fromkeys(each.span.source for each in diagnostics if each.span))
    return sorted(
        diagnostics,
        key=lambda each: (sources.index(each.span.source), each.span.start) if each.span else (len(sources), 0),
    )


def first_warnings(warnings: list[Diagnostic]) -> list[Diagnostic]:
    """A generated program may repeat one slip on every line."""
    shown = in_reading_order(warnings)[: limits.REPORTED_ERRORS]
    if more := len(warnings) - len(shown):
        shown[-1] = shown[-1]._replace(notes=(*shown[-1].notes, f"warnings that are not shown: {more:,}"))
    return shown
