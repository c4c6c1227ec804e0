"""What an entry at the prompt does."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from ...api import settings
from ...api.results import Outcomes
from ...cli import console
from ...cli.reports import say_histogram
from ...compiler.interactive import is_incomplete
from ...compiler.text import from_text
from ...drawing.text import SYMBOLS, draw_text
from ...vm.diagnostics.errors import Error
from ...vm.diagnostics.source import Source
from ...vm.values import value_text
from ..session import Defined, Function, Session, Shown
from .messages import MISUSED_COMMAND, UNKNOWN_COMMAND

INTRODUCTION = """\
Type a term to run it, or `def f x = ...` to define it. These make names that last:
  qnew r[2]     cnew x := 0     cnew a[10]     val m = measure r
An unfinished entry goes on at the next line, and an empty line ends it. Tab completes.
"""

HEAD = re.compile(r"\s*:(?P<name>\w*)")


class Command(NamedTuple):
    operands: str
    summary: str


COMMANDS = {
    "type": Command("TERM", "its type, without running it"),
    "draw": Command("TERM", "its circuit, or the gates and measurements of one run"),
    "exact": Command("TERM", "the probability of each of its values"),
    "shots": Command("N TERM", "a histogram of N runs"),
    "load": Command("FILE", "take in a file's definitions, or run a file that is one term"),
    "help": Command("", "this text"),
    "quit": Command("", "leave, as Ctrl-D does"),
}


def command_named(start: str) -> str | None:
    """A command's first letters are enough."""
    return next((name for name in COMMANDS if start and name.startswith(start)), None)


def is_complete(entry: str) -> bool:
    """Once an entry has several lines, a `;` at the end asks for another, and an empty one ends it."""
    earlier, _, last = entry.rpartition("\n")
    head = HEAD.match(entry)
    term = entry[head.end() :] if head else entry
    if not last.strip() or not term.strip() or (head and command_named(head["name"]) in ("load", None)):
        return True
    return not (earlier and last.rstrip().endswith(";")) and not is_incomplete(term)


class Repl:
    """With `chatty`, each new name is confirmed with its type."""

    def __init__(self, session: Session, *, chatty: bool) -> None:
        self.session = session
        self._chatty = chatty

    def act(self, entry: str) -> None:
        head = HEAD.match(entry)
        if head is None:
            self._say_value(self.session.enter(_source(entry)))
            return
        name = command_named(head["name"])
        if name is None:
            raise UNKNOWN_COMMAND.error(None, name=head["name"])
        operand = entry[head.end() :].strip()
        if COMMANDS[name].operands and not operand:
            raise _misused(name)
        action: Callable[[str], None] = getattr(self, f"_{name}")
        action(operand)

    def _say_value(self, given: Shown | Defined | Function) -> None:
        if isinstance(given, Function) or (isinstance(given, Defined) and self._chatty and given.text):
            console.say(given.text)
        elif isinstance(given, Shown) and given.value is not None:
            console.say(value_text(*given))

    def _type(self, term: str) -> None:
        console.say(self.session.type_of(_source(term)))

    def _draw(self, term: str) -> None:
        diagram = self.session.diagram(_source(term))
        console.say(draw_text(diagram, console.columns(), unicode=console.can_show(SYMBOLS)))

    def _exact(self, term: str) -> None:
        _say_outcomes(*self.session.exact(_source(term), settings.DEFAULT_TOLERANCE))

    def _shots(self, operands: str) -> None:
        parts = re.fullmatch(r"([0-9]{1,30})\s+(.+)", operands, re.DOTALL)
        if parts is None:
            raise _misused("shots")
        _say_outcomes(*self.session.sample(_source(parts[2]), settings.whole_number("N", int(parts[1]), 1)))

    def _load(self, path: str) -> None:
        self._say_value(self.session.load(path.strip("\"'")))

    def _help(self, _: str) -> None:
        console.say(INTRODUCTION)
        console.say_all(f"  {f':{name} {each.operands}':<16}{each.summary}" for name, each in COMMANDS.items())
        console.say("\n:draw, :exact and :shots start from the lasting names as they are, and leave them so.")

    def _quit(self, _: str) -> None:
        raise EOFError


def _source(term: str) -> Source:
    return from_text(term, "<input>")


def _misused(name: str) -> Error:
    return MISUSED_COMMAND.error(None, name=name, operands=COMMANDS[name].operands)


def _say_outcomes(outcomes: Outcomes[int] | Outcomes[float], stopped_by: BaseException | None) -> None:
    say_histogram(outcomes)
    if stopped_by is not None:
        raise stopped_by
