"""Why a token is unexpected: the likeliest slip, judged by the tokens around it."""

from __future__ import annotations

from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.source import Span
from ...vm.diagnostics.wording import shortened
from . import messages
from .habits import TERM, TYPE, Scene, foreign_habit
from .lexer import END, INVALID, NAME, NATURAL, REAL, STRING, Tokens, explain_invalid
from .vocabulary import KEYWORDS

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
    "for": "for i in A..B do S`, or over a list `for x in xs do S",
    "when": "when C then A else B",
    "meas": "meas^N r`, or for every qubit `measure r",
    "place": "place^N [2, 0] C",
    "fail": 'fail "why"',
}
_STARTS_A_FORM = (_FORMS.keys() - {"def", "import"}) | {"print", "not"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ENDS_EARLY = (END, "def", "import")


def explain(tokens: Tokens, at: int, expected: str, opener: int | None) -> Diagnostic:
    scene = Scene(tokens, at, expected, "" if opener is None else tokens.kinds[opener])
    kind, form, span = scene.kind, scene.form, scene.span
    found = "the end of the input" if kind == END else f"`{shortened(tokens.texts[at])}`"
    if slip := foreign_habit(scene) or _misplaced(scene, found):
        return slip
    if kind == INVALID:
        return explain_invalid(tokens, at)
    if opener is not None and _CLOSERS.get(form) == expected and kind in (*_ENDS_EARLY, ")", "]", "}"):
        return messages.UNCLOSED.at(tokens.span(opener), opener=form, closer=expected, found=found)
    if opener is not None and expected == "in" and form != "for" and (kind in (*_ENDS_EARLY, ")") or scene.starts_line):
        return messages.MISSING_IN.at(tokens.span(opener), word=form, form=_FORMS[form])
    if expected == TERM and kind in _ENDS_EARLY and at:
        return messages.UNFINISHED.at(tokens.span(at - 1), word=shortened(tokens.texts[at - 1]), found=found)
    wanted = _DESCRIPTIONS.get(expected, f"`{expected}`")
    if form in _FORMS and expected != END:
        return messages.MISSING_WORD.at(span, expected=wanted, found=found, form=_FORMS[form])
    return messages.EXPECTED.at(span, expected=wanted, found=found)


def _misplaced(scene: Scene, found: str) -> Diagnostic | None:
    """IQu's own words in the wrong place."""
    kind, span, expected = scene.kind, scene.span, scene.expected
    after_term = expected in (END, ")", "]", "}", "in", "then", "do")
    is_named = scene.after in ("=", ":=", "[", ".", "in") or (expected == NAME and kind not in (*_ENDS_EARLY, "in"))
    if kind in KEYWORDS and expected in (NAME, "=", ".") and is_named:
        return messages.RESERVED.at(span, word=kind)
    if kind == "else" and (expected in (END, ")", "in") or scene.before == ";"):
        return messages.STRAY_ELSE.at(span)
    if kind in _STARTS_A_FORM and scene.starts_line and expected in (END, ")"):
        return messages.MISSING_SEMICOLON.at(span, found=found)
    if kind in _STARTS_A_FORM and (expected == TERM or (after_term and not scene.starts_line)):
        is_operand = expected == TERM or kind in ("\\", "meas", "place", "not")
        return messages.NEEDS_PARENTHESES.at(span, word=scene.tokens.texts[scene.at]) if is_operand else None
    if kind in (")", "]", "}") and expected == END:
        return messages.UNOPENED.at(span, closer=kind)
    if kind == "def" and expected == TERM and span.source.position(span.start)[1] > 1:
        return messages.LOCAL_DEF.at(span)
    return None


def stray_term(tokens: Tokens, first: int) -> Span | None:
    """Where, after token `first`, a line starts at the margin although the term before it looks whole."""
    text = tokens.source.text
    for at in range(first + 1, len(tokens.kinds) - 1):
        if text[tokens.starts[at] - 1] == "\n" and tokens.kinds[at - 1] in (NAME, NATURAL, REAL, STRING, ")", "]", "}"):
            if tokens.kinds[at] in _STARTS_A_FORM or tokens.kinds[at] in (NAME, NATURAL, REAL, "(", "{", "!"):
                return tokens.span(at)
    return None
