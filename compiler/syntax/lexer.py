"""Text to tokens. One regular expression splits the text, and each distinct piece is classified once."""

from __future__ import annotations

import re
import unicodedata
from itertools import accumulate, compress
from typing import NamedTuple

from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.source import Source, Span
from ...vm.diagnostics.wording import shortened
from . import messages
from .vocabulary import KEYWORDS, NATURAL_PATTERN, OPERATORS, PUNCTUATION, REAL_PATTERN, SYNONYMS

# Any other token's kind is its ASCII spelling.
NAME, NATURAL, REAL, STRING, END, INVALID = "<name>", "<natural>", "<real>", "<string>", "<end>", "<invalid>"
_COMMENT = ""

# What other languages and typeset pages have in place of IQu's symbols.
_MEANT = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("‖⊗|∣", "||"),
    **dict.fromkeys("⊲◃◀⊴", "<|"),
    **dict.fromkeys("“”„‘«»`", '"'),
    **dict.fromkeys("’′", "'"),
    **dict.fromkeys("×·⋅∗", "*"),
    **dict.fromkeys("𝜆𝛌𝝀", "\\"),
    **dict.fromkeys("∷⦂", "::"),
    **dict.fromkeys("≔←", ":="),
    **dict.fromkeys(("&&", "&", "∧"), "and"),
    **{"∨": "or", "¬": "not", "~": "not", "≠": "!=", "<>": "!=", "≤": "<=", "≥": ">=", "÷": "/", "∕": "/", "…": ".."},
    **{"**": "pow a b", "<<": "shl a b", ">>": "shr a b", "⊕": "bxor a b", "†": "reverse C", "√": "sqrt x"},
    **{"===": "==", "|>": "r <| C", "\u037e": ";", "⟶": "->", "ˆ": "^"},
}

# Every character past ASCII may be in a word, so that `_is_name` can judge it by its Unicode category.
_WORD = rf"[^\s\x00-&(-/:-@\[-^`{{-\x7f{''.join(SYNONYMS)}]"
_SYMBOLS = sorted((symbol for symbol in (*OPERATORS, *_MEANT) if len(symbol) > 1), key=len, reverse=True)
_TOKEN = re.compile(
    rf"({REAL_PATTERN}{_WORD}*|{_WORD}+|//[^\n]*|/\*.*?(?:\*/|\Z)|\A#![^\n]*|#[^\n]*"
    rf'|"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"?|{"|".join(map(re.escape, _SYMBOLS))}|\S)',
    re.DOTALL,
)
_FIXED = {word: word for word in (*KEYWORDS, *OPERATORS, *PUNCTUATION)} | SYNONYMS


class Tokens(NamedTuple):
    """Parallel lists, which end with `END`."""

    source: Source
    kinds: list[str]
    texts: list[str]
    starts: list[int]
    ends: list[int]

    def span(self, index: int) -> Span:
        return Span(self.source, self.starts[index], self.ends[index])


def tokenise(source: Source) -> Tokens:
    pieces = _TOKEN.split(source.text)
    offsets = list(accumulate(map(len, pieces)))
    texts, starts, ends = pieces[1::2], offsets[:-1:2], offsets[1::2]
    kind_of = {text: _FIXED.get(text) or _classify(text) for text in set(texts)}
    kinds = list(map(kind_of.__getitem__, texts))
    if source.text.startswith("#!"):
        kinds[0] = _COMMENT
    texts, starts, ends = list(compress(texts, kinds)), list(compress(starts, kinds)), list(compress(ends, kinds))
    kinds = list(filter(None, kinds))
    if not source.text.isascii():
        # An accent may be saved as one character or as two.
        texts = [unicodedata.normalize("NFC", t) if k == NAME else t for t, k in zip(texts, kinds, strict=True)]
    last = ends[-1] if ends else 0
    return Tokens(source, [*kinds, END], [*texts, ""], [*starts, last], [*ends, last])


def is_name(text: str) -> bool:
    return not text[0].isdigit() and all(map(_is_name_character, text))


def _is_name_character(character: str) -> bool:
    return character in "_'" or (unicodedata.category(character)[0] in "LMN" and character not in _MEANT)


def _classify(text: str) -> str:
    if text.isascii() and text.isidentifier():
        return NAME
    if text.isascii() and text.isdigit():
        return NATURAL
    if text[0] in "0123456789":
        if re.fullmatch(NATURAL_PATTERN, text):
            return NATURAL
        return REAL if re.fullmatch(REAL_PATTERN, text) else INVALID
    if text.startswith("//") or (text.startswith("/*") and text.endswith("*/", 2)):
        return _COMMENT
    if text[0] == '"':
        return STRING if re.sub(r"\\.", "", text[1:]).endswith('"') else INVALID
    return NAME if is_name(text) else INVALID


def string_value(text: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", text[1:-1])


def explain_invalid(tokens: Tokens, index: int) -> Diagnostic:
    text, span = tokens.texts[index], tokens.span(index)
    if text.startswith("/*"):
        return messages.OPEN_COMMENT.at(span._replace(end=span.start + 2))
    if text[0] == '"':
        return messages.OPEN_STRING.at(span)
    if text[0] == "#":
        return messages.FOREIGN_COMMENT.at(span._replace(end=span.start + 1), mark="#")
    if text.isascii() and text in _MEANT:
        return messages.LOOKALIKE.at(span, character=f"`{text}`", meant=_MEANT[text])
    for symbol in SYNONYMS:
        if (misread := symbol.encode().decode("cp1252", "ignore")) in text:
            return messages.MISREAD_UTF8.at(span, text=misread, meant=symbol)
    stray = next((at for at, c in enumerate(text) if not _is_name_character(c) and c not in ".+-"), None)
    if stray is None:
        return messages.BAD_NUMBER.at(span, text=shortened(text))
    return _explain_character(text[stray], Span(span.source, span.start + stray, span.start + stray + 1))


def _explain_character(character: str, span: Span) -> Diagnostic:
    named = f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".rstrip()
    if not character.isprintable():
        return messages.INVISIBLE.at(span, character=named)
    described = f"`{character}`" if character.isascii() else f"`{character}` ({named})"
    plain = unicodedata.normalize("NFKC", character)
    if meant := _MEANT.get(character) or _FIXED.get(plain):
        return messages.LOOKALIKE.at(span, character=described, meant=meant)
    return messages.STRAY_CHARACTER.at(span, character=described)
