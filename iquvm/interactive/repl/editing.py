"""The REPL's line editor: highlighting, completion and entries of several lines."""

from __future__ import annotations

import re
from collections.abc import Iterable

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.styles import Style

from ...editor.highlighting import IQuLexer
from ..prompts import Reader, terminal_reader
from ..session import Session
from .entries import COMMANDS, HEAD, command_named, is_complete

# The terminal's own palette reads well on both dark and light backgrounds.
_STYLE = {
    "pygments.keyword": "ansimagenta",
    "pygments.keyword.type": "ansiyellow",
    "pygments.operator.word": "ansimagenta",
    "pygments.name.constant": "ansiblue bold",
    "pygments.name.builtin": "ansiblue",
    "pygments.name.function": "bold",
    "pygments.literal.number": "ansicyan",
    "pygments.literal.string": "ansigreen",
    "pygments.comment": "ansibrightblack",
}


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        before = document.text_before_cursor
        head = HEAD.match(before)
        if head and head.end() == len(before):
            return _starting_with(head["name"], COMMANDS)
        if head and command_named(head["name"]) == "load":
            path = Document(before[head.end() :].lstrip())
            return PathCompleter(expanduser=True).get_completions(path, complete_event)
        word = re.split(r"[^\w']|λ", before)[-1]
        return _starting_with(word, self._session.names()) if word else []


def _starting_with(start: str, words: Iterable[str]) -> list[Completion]:
    return [Completion(word, -len(start)) for word in words if word.startswith(start)]


def editor(session: Session) -> Reader:
    keys = KeyBindings()

    @keys.add("enter")
    def submit_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if is_complete(buffer.text):
            buffer.validate_and_handle()
        else:
            buffer.newline()

    @keys.add("escape", "enter")
    def break_line(event: KeyPressEvent) -> None:
        event.current_buffer.newline()

    return terminal_reader(
        "iqu",
        multiline=True,
        prompt_continuation=" ... ",
        key_bindings=keys,
        completer=_Completer(session),
        lexer=PygmentsLexer(IQuLexer),
        style=Style.from_dict(_STYLE),
        include_default_pygments_style=False,
    )
