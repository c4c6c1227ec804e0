"""All that the commands write to standard output and standard error."""

from __future__ import annotations

import codecs
import os
import re
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import TextIO

from ..vm.diagnostics.errors import Diagnostic

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_BAR_CELLS = 30
_LINES_AT_A_TIME = 1000
_COLOURS = {"error": "1;31", "warning": "1;33"}

_PLAIN = str.maketrans({"⟩": ">", "π": "pi", "λ": "\\", "◁": "<|", "∥": "||", "→": "->"})

# The name of an error handler, for a stream whose encoding lacks some characters.
IN_PLAIN_TEXT = "iquvm-plain"

_bar_width = 0


def _in_plain_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return missing.translate(_PLAIN).encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(IN_PLAIN_TEXT, _in_plain_text)


def say(line: str) -> None:
    """One line of standard output."""
    if _bar_width:
        clear_progress()
    sys.stdout.write(line + "\n")


def say_all(lines: Iterable[str]) -> None:
    rest = iter(lines)
    while batch := list(islice(rest, _LINES_AT_A_TIME)):
        say("\n".join(batch))


def say_pieces(pieces: Iterable[str]) -> None:
    clear_progress()
    sys.stdout.writelines(pieces)


def tell(text: str) -> None:
    """One line of standard error, after whatever was said before. If it cannot be written, nothing more can be."""
    clear_progress()
    with suppress(OSError):
        sys.stdout.flush()
    _write_error(text + "\n")


def _write_error(text: str) -> None:
    with suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


def report(diagnostics: Iterable[Diagnostic], severity: str) -> None:
    for number, diagnostic in enumerate(diagnostics):
        text = diagnostic.render(severity)
        if sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
            paint = rf"\033[{_COLOURS[severity]}m\g<0>\033[0m"
            text = re.sub(r"(?m)\^+$", paint, re.sub(rf"\b{severity}(\[\w+\])?", paint, text, count=1))
        tell("\n" * bool(number) + text)


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    report(diagnostics, "warning")


def can_show(characters: str, stream: TextIO | None = None) -> bool:
    """Whether the encoding of standard output, or of `stream`, has these characters."""
    try:
        characters.encode((stream or sys.stdout).encoding or "utf-8")
    except UnicodeError:
        return False
    return True


def columns(stream: TextIO | None = None) -> int:
    """The terminal's width; 80 for a pipe or file, so that saved output does not depend on the window."""
    try:
        return os.get_terminal_size((stream or sys.stdout).fileno()).columns or 80
    except (OSError, ValueError):
        return 80


def clear_progress() -> None:
    global _bar_width
    if _bar_width:
        _write_error("\r" + " " * (_bar_width + 2) + "\r")  # and the ^C that a terminal echoes
        _bar_width = 0


class Progress:
    """A bar on standard error, if that is a terminal and the work is long."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next_draw = self._start + _QUIET_SECONDS if sys.stderr.isatty() else float("inf")

    def show(self, fraction: float) -> None:
        global _bar_width
        now = time.monotonic()
        if now >= self._next_draw:
            self._next_draw = now + _REDRAW_SECONDS
            full, empty = "█░" if can_show("█░", sys.stderr) else "#-"
            bar = (full * int(fraction * _BAR_CELLS)).ljust(_BAR_CELLS, empty)
            line = f"{fraction:6.1%} {bar} {now - self._start:.0f} s"[: columns(sys.stderr) - 3]
            _bar_width = len(line)
            _write_error("\r" + line)
