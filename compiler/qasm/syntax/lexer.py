"""Text to tokens. One regular expression splits the text, and each distinct piece is classified once."""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Sequence
from itertools import accumulate, compress
from typing import NamedTuple

from ....vm.diagnostics.errors import Diagnostic
from ....vm.diagnostics.source import Source, Span
from ....vm.diagnostics.wording import shortened
from .. import messages
from . import directives

# Any other token's kind is its spelling.
NAME, INTEGER, FLOAT, DURATION, IMAGINARY = "<name>", "<integer>", "<float>", "<duration>", "<imaginary>"
STRING, PHYSICAL, END, INVALID = "<string>", "<physical>", "<end>", "<invalid>"
PRAGMA = "<pragma>"
_SKIPPED = ""

_KEYWORDS_2 = frozenset("OPENQASM include qreg creg gate opaque measure reset barrier if".split())
KEYWORDS = {
    2: _KEYWORDS_2,
    3: _KEYWORDS_2.union(
        "def defcal defcalgrammar cal extern box let break continue else end return for while in switch case default "
        "input output const readonly mutable qubit bool bit int uint float angle complex array duration stretch "
        "inv pow ctrl negctrl durationof delay true false".split()
    ),
}
_LIBRARIES_2 = {'"qelib1.inc"', '"hqslib1.inc"', '"hqslib1_dev.inc"'}
_SYMBOLS = [
    *"**= <<= >>= -> ++ ** || && == != <= >= << >> += -= *= /= %= &= |= ^= #dim".split(),
    *"[]{}():;,=+-*/%|&^@~!<>",
]

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = rf"0[bB][01]+(?:_[01]+)*|0o[0-7]+(?:_[0-7]+)*|0[xX][0-9a-fA-F]+(?:_[0-9a-fA-F]+)*|{_DIGITS}"
_DECIMAL = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?{_DIGITS})?"
_UNIT = r"(?:dt|ns|us|µs|μs|ms|s)"
_NUMBER = re.compile(
    rf"(?P<integer>{_INTEGER})|(?P<float>{_DECIMAL})|{_DECIMAL}[ \t]*(?:(?P<duration>{_UNIT})|(?P<imaginary>im))"
)
_LETTER = r"[\w\u0300-\u036f]"
_TOKEN = re.compile(
    rf"([][(),;]|0[xX]\w*|{_DECIMAL}(?:[ \t]+(?:{_UNIT}|im)\b|[\w.]*)"
    r"|//[^\n]*|/\*.*?(?:\*/|\Z)|\A#![^\n]*"
    rf"""|\$?{_LETTER}+|"[^"\n]*"?|'[^'\n]*'?|{"|".join(map(re.escape, _SYMBOLS))}|\S)""",
    re.DOTALL,
)
_DIRECTIVE = re.compile(r"#\s*pragma|pragma\s|@\w")

# What typeset pages have in place of OpenQASM's symbols.
_MEANT = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("“”„‘’«»`", '"'),
    **dict.fromkeys("×·⋅∗", "*"),
    **{"→": "->", "⟶": "->", "≠": "!=", "≤": "<=", "≥": ">=", "÷": "/", "∕": "/", "‖": "||", "ˆ": "^", "#": "//"},
}


class Tokens(NamedTuple):
    """Parallel lists, which end with `END`."""

    source: Source
    version: int
    kinds: list[str]
    texts: list[str]
    starts: Sequence[int]
    ends: Sequence[int]


def tokenise(source: Source, version: int | None) -> Tokens:
    """Without a `version`, the text decides it."""
    pieces = directives.split(source.text, _TOKEN, version)
    # A large file has millions of tokens, so they are not given an object for each offset.
    offsets = array("q", accumulate(map(len, pieces)))
    texts = pieces[1::2]
    del pieces
    kind_of = {text: _classify(text) for text in set(texts)}
    starts, ends = offsets[:-1:2], offsets[1::2]
    if _SKIPPED in kind_of.values():
        kept = list(map(kind_of.__getitem__, texts))
        texts = list(compress(texts, kept))
        starts, ends = array("q", compress(starts, kept)), array("q", compress(ends, kept))
    version = version or _version(texts)
    kind_of.update((word, word) for word in KEYWORDS[version])
    kinds = list(map(kind_of.__getitem__, texts))
    if not source.text.isascii():
        # An accent may be saved as one character or as two.
        texts = [unicodedata.normalize("NFC", t) if k == NAME else t for t, k in zip(texts, kinds, strict=True)]
    last = array("q", [ends[-1] if ends else 0] * 2)
    kinds += END, END
    texts += "", ""
    return Tokens(source, version, kinds, texts, starts + last, ends + last)


def _version(texts: list[str]) -> int:
    if len(texts) > 1 and texts[0] == "OPENQASM":
        return 2 if texts[1].startswith("2") else 3
    # Only version 3 may leave out its header, but files in version 2 often do.
    return 2 if not _LIBRARIES_2.isdisjoint(texts) and not {"qubit", '"stdgates.inc"'}.intersection(texts) else 3


def _classify(text: str) -> str:
    first = text[0]
    if first in "0123456789.":
        if "." in text and text.isascii() and text.replace(".", "", 1).isdigit():  # nearly all of a large file's
            return FLOAT
        number = _NUMBER.fullmatch(text)
        return f"<{number.lastgroup}>" if number else INVALID
    if text in _SYMBOLS:
        return text
    if text == directives.END_OF_PRAGMA:
        return ";"
    if _DIRECTIVE.match(text):
        return PRAGMA if directives.meaning(text) else _SKIPPED
    if text.startswith(("//", "#!")) or (text.startswith("/*") and text.endswith("*/", 2)):
        return _SKIPPED
    if first in "\"'":
        return STRING if text.endswith(first, 1) else INVALID
    if re.fullmatch(r"\$[0-9]+", text):
        return PHYSICAL
    return NAME if all(map(_is_name_character, text)) else INVALID


def _is_name_character(character: str) -> bool:
    if character.isascii():
        return character.isalnum() or character == "_"
    category = unicodedata.category(character)
    return (category[0] in "LM" or category == "Nl") and character not in _MEANT


def explain_invalid(text: str, span: Span) -> Diagnostic:
    if text.startswith("/*"):
        return messages.UNCLOSED.at(span._replace(end=span.start + 2), what="comment", closer="*/")
    if text[0] in "\"'":
        return messages.UNCLOSED.at(span, what="string", closer=text[0])
    if text.isascii() and re.match(r"\.?[0-9]", text):
        advice = "numbers look like `2`, `0.5` or `1e-3`, and a product needs `*`"
        return messages.BAD_NUMBER.at(span, text=shortened(text), advice=advice)
    at = next((at for at, character in enumerate(text) if not _is_name_character(character)), 0)
    character = text[at]
    described = f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".rstrip()
    advice = "delete it"
    if character.isprintable():
        described = f"`{character}`" if character.isascii() else f"`{character}` ({described})"
        plain = unicodedata.normalize("NFKC", character)
        if meant := _MEANT.get(character) or (plain in _SYMBOLS and plain):
            advice = f"write `{meant}`"
    place = Span(span.source, span.start + at, span.start + at + 1)
    return messages.STRAY_CHARACTER.at(place, character=described, advice=advice)
