"""Regular expressions for IQu's tokens, in the syntax that Python and TextMate's Oniguruma share."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..compiler.builtins import FUNCTIONS, PRELUDE
from ..compiler.syntax import vocabulary
from ..vm.circuits.gates import GATE_BY_NAME

_NAME_CHARACTER = r"(?:[^\Wλ]|')"


def _words(words: Iterable[str]) -> str:
    # Both lexers take a name whole, so only the end of a word needs a guard.
    return f"(?:{'|'.join(words)})(?!{_NAME_CHARACTER})"


def _symbols(symbols: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(symbols, key=len, reverse=True)))


SHEBANG = r"\A#!.*"
LINE_COMMENT = r"//.*"
BLOCK_COMMENT = r"/\*[\s\S]*?(?:\*/|\Z)"
STRING = r'"(?:[^"\\\n]|\\.)*"?'
NAME = rf"(?![0-9]){_NAME_CHARACTER}+"
DEFINITION = rf"(def)([ \t]+)({NAME})"
WORD_OPERATOR = _words(("and", "or", "not"))
KEYWORD = _words(vocabulary.KEYWORDS)
TYPE = _words(vocabulary.TYPE_NAMES)
GATE = _words(GATE_BY_NAME)
FUNCTION = _words([*FUNCTIONS, *PRELUDE])
REAL = vocabulary.REAL_PATTERN
NATURAL = vocabulary.NATURAL_PATTERN
OPERATOR = _symbols([*vocabulary.OPERATORS, *vocabulary.SYNONYMS])
PUNCTUATION = _symbols(vocabulary.PUNCTUATION)
