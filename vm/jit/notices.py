"""Words about machine code on standard error, which may be None, closed or broken."""

from __future__ import annotations

import sys
from contextlib import suppress

_NO_STREAM = AttributeError, ValueError, OSError


def has_terminal() -> bool:
    with suppress(*_NO_STREAM):
        return sys.stderr.isatty()
    return False


def say(text: str) -> None:
    with suppress(*_NO_STREAM):
        sys.stderr.write(text)
        sys.stderr.flush()
