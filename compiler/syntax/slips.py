"""Why a token is unexpected: the likeliest slip, judged by the tokens around it."""

from __future__ import annotations

from ...vm.errors import Diagnostic
from ..report import shortened
from . import messages
from .lexer import END, INVALID, NAME, NATURAL, STRING, Tokens, explain_invalid
from .vocabulary import KEYWORDS, TYPE_NAMES

# What the parser may expect, besides one kind of token.
TERM, TYPE = "<term>", "<type>"

_DESCRIPTIONS = {
    TERM: "a term",
    TYPE: "a type",
    NAME: "a name",
    STRING: "a string",
    NATURAL: "a number",
    END: "the end of the term",
}
_FORMS = {
    "def": "def f x = M",
    "import": 'import "file.iqu"',
    "\\": "\\x y. M",
    "let": "let x = M in N",
    "val": "val x = M in N",
    "cnew": "cnew x := N in M`, or for an array `cnew a[N] in M",
    "qnew": "qnew r[N] in M",
    "while": "while C do S",
    "for": "for i in A..B do S",
    "when": "when C then A else B",
    "meas": "meas^N r`, or for every qubit `measure r",
    "place": "place^N [2, 0] C",
    "fail": 'fail "why"',
}
_STARTS_A_FORM = (_FORMS.keys() - {"def", "import"}) | {"print", "not"}
_CLOSERS = {"(": ")", "[": "]"}
_LOOK_BACK = 500


def explain(tokens: Tokens, at: int, expected: str, opener: int | None) -> Diagnostic:
    if tokens.texts[0] == "OPENQASM":
        return messages.OPENQASM_AS_IQU.at(tokens.span(0))
    kind, span = tokens.kinds[at], tokens.span(at)
    found = "the end of the input" if kind == END else f"`{shortened(tokens.texts[at])}`"
    form = "" if opener is None else tokens.kinds[opener]
    if slip := _foreign_habit(tokens, at, expected, form) or _misplaced(tokens, at, expected, found):
        return slip
    if opener is not None and _CLOSERS.get(form) == expected and kind in (END, "def", "import", ")", "]"):
        return messages.UNCLOSED.at(tokens.span(opener), opener=form, closer=expected, found=found)
    wanted = _DESCRIPTIONS.get(expected, f"`{expected}`")
    if form in _FORMS and expected != END:
        return messages.MISSING_WORD.at(span, expected=wanted, found=found, form=_FORMS[form])
    return messages.EXPECTED.at(span, expected=wanted, found=found)


def _foreign_habit(tokens: Tokens, at: int, expected: str, form: str) -> Diagnostic | None:
    """What would be right in another language."""
    kinds, texts = tokens.kinds, tokens.texts
    kind, span = kinds[at], tokens.span(at)
    joined = at > 0 and tokens.ends[at - 1] == span.start
    if kind == INVALID:
        return explain_invalid(tokens, at)
    if kind in ("then", "else", ":", "do") and (conditional := _conditional_before(tokens, at)) is not None:
        return messages.IF_THEN.at(tokens.span(conditional), word=kind)
    if kind == "=" and joined and kinds[at - 1] in ("+", "-", "*", "/", "%"):
        target = texts[at - 2] if kinds[at - 2] == NAME else "x"
        span = span._replace(start=span.start - 1)
        return messages.COMPOUND_ASSIGN.at(span, text=kinds[at - 1] + "=", target=target, operator=kinds[at - 1])
    if kind == "=" and expected in ("then", "do"):
        return messages.EQUALS_FOR_COMPARE.at(span)
    if kind == "=" and expected in (END, ")", "in", ":=") and form != "qnew":
        return messages.EQUALS_FOR_ASSIGN.at(span)
    if kind == "." and kinds[at + 1] == NATURAL and tokens.starts[at + 1] == span.end:
        return messages.BARE_POINT.at(span._replace(end=tokens.ends[at + 1]), meant=f"0.{shortened(texts[at + 1])}")
    if kind == "." and joined and kinds[at - 1] == NATURAL:
        return messages.BARE_POINT.at(span._replace(start=tokens.starts[at - 1]), meant=f"{shortened(texts[at - 1])}.0")
    if kind == "," and expected == ")":
        return messages.COMMA_IN_CALL.at(span)
    if kind == "^" and expected not in (NAME, TERM):
        return messages.CARET_FOR_POWER.at(span)
    if kind == STRING and expected != NAME:
        return messages.STRING_AS_VALUE.at(span)
    if kind == NAME and expected == TYPE:
        return messages.UNKNOWN_TYPE.at(span, name=shortened(texts[at]), types=", ".join(f"`{n}`" for n in TYPE_NAMES))
    return None


def _misplaced(tokens: Tokens, at: int, expected: str, found: str) -> Diagnostic | None:
    """IQu's own words in the wrong place."""
    kind, span = tokens.kinds[at], tokens.span(at)
    after_term = expected in (END, ")", "]", "in", "then", "do")
    starts_line = at > 0 and "\n" in tokens.source.text[tokens.ends[at - 1] : span.start]
    if kind in KEYWORDS and expected in (NAME, "=", ".") and tokens.kinds[at + 1] in ("=", ":=", "[", ".", "in"):
        return messages.RESERVED.at(span, word=kind)
    if kind == "else" and (expected in (END, ")", "in") or tokens.kinds[at - 1] == ";"):
        return messages.STRAY_ELSE.at(span)
    if kind in _STARTS_A_FORM and starts_line and expected in (END, ")"):
        return messages.MISSING_SEMICOLON.at(span, found=found)
    if kind in _STARTS_A_FORM and (expected == TERM or (after_term and not starts_line)):
        is_operand = expected == TERM or kind in ("\\", "meas", "place", "not")
        return messages.NEEDS_PARENTHESES.at(span, word=tokens.texts[at]) if is_operand else None
    if kind in (")", "]") and expected == END:
        return messages.UNOPENED.at(span, closer=kind)
    if kind == "def" and expected == TERM and tokens.source.position(span.start)[1] > 1:
        return messages.LOCAL_DEF.at(span)
    return None


def _conditional_before(tokens: Tokens, at: int) -> int | None:
    """The `if` that the token at `at` is meant to continue."""
    depth = 0
    for index in range(at - 1, max(-1, at - _LOOK_BACK), -1):
        kind = tokens.kinds[index]
        depth += (kind in (")", "]")) - (kind in ("(", "["))
        if depth < 0 or (depth == 0 and kind in (";", "when", "while", "for", "def")):
            break
        if depth == 0 and tokens.texts[index] == "if":
            return index
    return None
