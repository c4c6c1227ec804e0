"""A diagnostic as text: its place, the source line with the place underlined, and the hint."""

from __future__ import annotations

from unicodedata import category, east_asian_width

from .errors import Diagnostic
from .source import Span

_SHOWN_CHARACTERS = 120
_LEADING_CHARACTERS = 40
_TAB = " " * 4
_CUT = "..."


def render(diagnostic: Diagnostic, severity: str) -> str:
    lines = [f"{severity}[{diagnostic.code}]: {visible(diagnostic.message)}"]
    margin = " "
    if span := diagnostic.span:
        number, _ = span.source.position(span.start)
        margin = " " * len(str(number))
        text, underline = _excerpt(span)
        lines += [f"{margin}--> {visible(str(span))}", f"{margin} |", f"{number} | {text}", f"{margin} | {underline}"]
    remarks = [("note", note) for note in diagnostic.notes] + [("hint", diagnostic.hint)] * bool(diagnostic.hint)
    for label, remark in remarks:
        body = f"\n{margin}         ".join(map(visible, str(remark).split("\n")))
        lines.append(f"{margin} = {label}: {body}")
    return "\n".join(line.rstrip() for line in lines)


def _excerpt(span: Span) -> tuple[str, str]:
    """The first line of `span`, cut to a window if it is long, and the underline that goes below it."""
    number, column = span.source.position(span.start)
    line = span.source.line(number).rstrip("\r")
    start = column - 1
    end = min(start + span.end - span.start, len(line))
    left = 0
    if len(line) > _SHOWN_CHARACTERS and end > _SHOWN_CHARACTERS:
        left = max(0, start - _LEADING_CHARACTERS)
    right = left + _SHOWN_CHARACTERS
    before = _CUT * (left > 0) + visible(line[left:start])
    marked = visible(line[start : min(end, right)])
    after = visible(line[max(start, end) : right]) + _CUT * (right < len(line))
    return before + marked + after, " " * _columns(before) + "^" * max(1, _columns(marked))


def visible(text: str) -> str:
    """`text` without any character that could move the cursor, reorder the line or hide."""
    return text if text.isprintable() else "".join(map(_visible_character, text))


def _visible_character(character: str) -> str:
    if character.isprintable():
        return character
    if character == "\t":
        return _TAB
    return " " if category(character) == "Zs" else f"<U+{ord(character):04X}>"


def _columns(text: str) -> int:
    spacing = [character for character in text if category(character) not in ("Mn", "Me")]
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in spacing)
