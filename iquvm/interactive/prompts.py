"""The loop that the REPL and the debugger share: read an entry from a terminal or a pipe, act, and outlive errors."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TextIO

from ..cli import console, process

# Gives the next entry, or raises EOFError.
Reader = Callable[[], str]


def is_interactive() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def converse(read: Reader, act: Callable[[str], None]) -> None:
    """Goes on until the input ends or `act` raises EOFError. Ctrl-C ends piped input, but at a terminal one entry."""
    while True:
        try:
            _attempt(act, read())
        except EOFError:
            return
        except KeyboardInterrupt as interrupt:
            if isinstance(interrupt, process.Terminated) or not sys.stdin.isatty():
                raise
            console.tell("\rinterrupted")


def _attempt(act: Callable[[str], None], entry: str) -> None:
    try:
        act(entry)
    except (EOFError, OSError):
        raise
    except Exception as error:
        process.report_failure(error)
    console.clear_progress()
    sys.stdout.flush()


def plain_reader(is_complete: Callable[[str], bool] = lambda entry: True) -> Reader:
    """Reads standard input with no prompt, joining lines until they make a whole entry."""

    @cache
    def stream() -> TextIO:
        """A pipe or file is read as a source file would be, whatever the locale."""
        if isinstance(sys.stdin, io.TextIOWrapper) and not sys.stdin.isatty():
            is_wide = sys.stdin.buffer.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            sys.stdin.reconfigure(encoding="utf-16" if is_wide else "utf-8", errors="backslashreplace", newline=None)
        return sys.stdin

    def read() -> str:
        entry = ""
        while line := stream().readline():
            entry += line.lstrip("\ufeff").rstrip("\r\n")
            if is_complete(entry):
                return entry
            entry += "\n"
        if entry:
            return entry
        raise EOFError

    return read


@contextmanager
def _keeping_terminal_modes() -> Iterator[None]:
    """A signal's exception can strike inside the editor's own clean-up, and so leave the terminal without its echo."""
    if os.name != "posix" or not sys.stdin.isatty():
        yield
        return
    import termios

    modes = termios.tcgetattr(sys.stdin)
    try:
        yield
    finally:
        with suppress(termios.error):
            termios.tcsetattr(sys.stdin, termios.TCSANOW, modes)


def terminal_reader(name: str, **options: Any) -> Reader:
    """A line editor with a lasting history. `options` are those of prompt_toolkit's `PromptSession`."""
    from prompt_toolkit import PromptSession
    from prompt_toolkit.history import FileHistory

    class ForgivingHistory(FileHistory):
        def load_history_strings(self) -> list[str]:
            with suppress(OSError):
                return list(super().load_history_strings())
            return []

        def store_string(self, string: str) -> None:
            with suppress(OSError, UnicodeError):
                os.makedirs(folder, mode=0o700, exist_ok=True)
                super().store_string(string)

    homes = os.environ.get("XDG_STATE_HOME", ""), os.path.expanduser("~/.local/state")
    folder = os.path.join(next(filter(os.path.isabs, homes), os.devnull), "iquvm")
    history = ForgivingHistory(os.path.join(folder, f"{name}-history"))
    session: PromptSession[str] = PromptSession(f"{name}> ", history=history, complete_while_typing=False, **options)

    def read() -> str:
        while True:
            try:
                with _keeping_terminal_modes():
                    return session.prompt()
            except process.Terminated:
                raise
            except KeyboardInterrupt:
                pass  # only drops what was typed
            finally:
                process.watch_signals()

    return read
