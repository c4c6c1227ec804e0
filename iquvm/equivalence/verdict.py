"""The answer to a comparison."""

from __future__ import annotations

from typing import NamedTuple


class Verdict(NamedTuple):
    """The first line says what was found, and the others how. `randomised` says that chance had a part in it."""

    equal: bool
    lines: list[str]
    randomised: bool = False


def rounded_up(bound: float) -> str:
    """One digit, and never less than `bound`."""
    text = f"{bound:.0e}"
    if float(text) < bound:
        text = f"{float(text) + 10.0 ** int(text.partition('e')[2]):.0e}"
    return f"{float(text):g}"
