"""Numbers and users' text, made fit to quote in a message, a listing or a picture."""

from __future__ import annotations

from collections.abc import Sequence
from unicodedata import category

_QUOTED_CHARACTERS = 40
_TAB = " " * 4
CUT = "..."


def plural(count: int, noun: str) -> str:
    return noun + "s" * (count != 1)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {plural(count, noun)}"


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def brief_text(number: int | float) -> str:
    """A number as a message quotes it."""
    if isinstance(number, int) and number.bit_length() > 200:
        return f"(a number of {number.bit_length()} bits)"
    return repr(number)


def near_one_text(fraction: float) -> str:
    """Three digits of it, after any leading nines."""
    nines = len(digits := f"{fraction:.16f}"[2:]) - len(digits.lstrip("9"))
    return f"{fraction:.{min(nines + 3, 16)}g}"


def shortened(text: str, longest: int = _QUOTED_CHARACTERS, *, keep_end: bool = False) -> str:
    """At most `longest` characters of the first line. `keep_end` is for values that may differ only at their ends."""
    if keep_end:
        half = (longest - len(CUT)) // 2
        return text if len(text) <= longest else text[:half] + CUT + text[-half:]
    line = text[:longest].partition("\n")[0]
    return text if line == text else line + CUT


def visible(text: str) -> str:
    """`text` without any character that could move the cursor, reorder the line or hide."""
    return text if text.isprintable() else "".join(map(_visible_character, text))


def _visible_character(character: str) -> str:
    if character.isprintable():
        return character
    if character == "\t":
        return _TAB
    return " " if category(character) == "Zs" else f"<U+{ord(character):04X}>"
