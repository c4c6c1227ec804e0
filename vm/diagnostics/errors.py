"""Diagnostics, and the exceptions that carry them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, Literal, NamedTuple

from .excerpt import excerpt
from .source import Span
from .wording import visible


class Diagnostic(NamedTuple):
    code: str
    message: str
    span: Span | None = None
    hint: str | None = None
    notes: tuple[str, ...] = ()
    is_advice: bool = False

    def render(self, severity: str = "error") -> str:
        lines = [f"{severity}[{self.code}]: {visible(self.message)}"]
        margin = " "
        if span := self.span:
            number, _ = span.source.position(span.start)
            margin = " " * len(str(number))
            text, underline = excerpt(span)
            lines += [
                f"{margin}--> {visible(str(span))}",
                f"{margin} |",
                f"{number} | {text}",
                f"{margin} | {underline}",
            ]
        remarks = [("note", note) for note in self.notes] + [("hint", self.hint)] * bool(self.hint)
        for label, remark in remarks:
            body = f"\n{margin}         ".join(map(visible, str(remark).split("\n")))
            lines.append(f"{margin} = {label}: {body}")
        return "\n".join(line.rstrip() for line in lines)


class Error(Exception):
    """The base of every error that iquvm raises."""

    exit_status = 1

    def __init__(self, diagnostic: Diagnostic, *more: Diagnostic) -> None:
        super().__init__(diagnostic, *more)
        self.diagnostics = [diagnostic, *more]

    def __str__(self) -> str:
        return "\n\n".join(diagnostic.render() for diagnostic in self.diagnostics)


class RunError(Error):
    """The program failed at run time."""


class UsageError(Error):
    """A wrong option or argument count, or a file that cannot be read or written."""

    exit_status = 2


class InputError(Error):
    """The input was refused: syntax, types, unsupported OpenQASM or damaged bytecode."""

    exit_status = 3


class LimitError(Error):
    """A limit on memory, stack, steps or size was reached."""

    exit_status = 4


class InternalError(Error):
    """A fault in iquvm itself. Only the command line reports one; in Python the original exception passes through."""

    exit_status = 70


def check_strict(warnings: Sequence[Diagnostic], strict: bool) -> None:
    """Under --strict, what is warned of before the run refuses the input."""
    if strict and (refused := [warning for warning in warnings if not warning.is_advice]):
        raise InputError(*refused) from None


# The kind of a message that stops nothing. Under --strict, whoever reports it chooses the error.
WARNING: Final = "warning"
# The remedy of a message whose hint has no fields and says it all.
SEE_HINT: Final = "Follow the hint."


class Message(NamedTuple):
    """The one declaration of a diagnostic, from which docs/errors.md is generated.

    `text` and `hint` are templates for `str.format`. `cause` and `remedy` are sentences in Markdown, for that page.
    """

    code: str
    kind: type[Error] | Literal["warning"]
    text: str
    cause: str
    remedy: str
    hint: str | None = None
    is_advice: bool = False  # a warning that --strict lets pass, since scripts rely on what it refuses

    def at(self, span: Span | None, **fields: object) -> Diagnostic:
        hint = self.hint and self.hint.format(**fields)
        return Diagnostic(self.code, self.text.format(**fields), span, hint, (), self.is_advice)

    def error(self, span: Span | None, **fields: object) -> Error:
        if self.kind == WARNING:
            raise TypeError(f"{self.code} is a warning, so it has no exception")
        return self.kind(self.at(span, **fields))
