"""Syntax errors that would be right in another language."""

from __future__ import annotations

import re

from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.wording import shortened
from . import messages
from .lexer import END, NAME, NATURAL, REAL, STRING, Tokens
from .vocabulary import PAULI, TYPE_NAMES

# What the parser may expect, besides one kind of token.
TERM, TYPE = "<term>", "<type>"

_LOOK_BACK = 500
_TYPES_MEANT = {
    **{name.lower(): name for name in TYPE_NAMES},
    **dict.fromkeys(("uint", "bool", "boolean", "bit", "result", "natural"), "Nat"),
    "integer": "Int",
    **dict.fromkeys(("float", "double", "angle"), "Real"),
    **dict.fromkeys(("qubit", "qubits", "qreg", "register"), "qVar"),
    **dict.fromkeys(("circuit", "gate", "unitary"), "circ"),
    **dict.fromkeys(("unit", "void", "command", "none"), "cmd"),
}


class Scene:
    """The token that stopped the parser, what it expected, and the word that began the form which it was in."""

    def __init__(self, tokens: Tokens, at: int, expected: str, form: str) -> None:
        self.tokens, self.at, self.expected, self.form = tokens, at, expected, form
        self.kind, self.span = tokens.kinds[at], tokens.span(at)
        self.before = tokens.kinds[at - 1] if at else ""
        self.after = tokens.kinds[min(at + 1, len(tokens.kinds) - 1)]
        gap = tokens.source.text[tokens.ends[at - 1] : self.span.start] if at else "\n"
        self.joined, self.starts_line = not gap, "\n" in gap

    def earlier(self, *texts: str) -> int | None:
        """The nearest of `texts` before the token, in the same statement and brackets."""
        depth = 0
        for index in range(self.at - 1, max(-1, self.at - _LOOK_BACK), -1):
            kind = self.tokens.kinds[index]
            depth += (kind in (")", "]", "}")) - (kind in ("(", "[", "{"))
            if depth == 0 and self.tokens.texts[index] in texts:
                return index
            if depth < 0 or (depth == 0 and kind in (";", "when", "while", "for", "def")):
                break
        return None


def foreign_habit(scene: Scene) -> Diagnostic | None:
    for rule in _control, _functions, _assignment, _ranges, _pauli_string, _literals, _punctuation:
        if diagnostic := rule(scene):
            return diagnostic
    return None


def _control(scene: Scene) -> Diagnostic | None:
    tokens, word = scene.tokens, scene.tokens.texts[scene.at]
    if scene.expected in ("do", "then", "in", "=") and (at := scene.earlier("{")) is not None:
        return messages.BRACES.at(tokens.span(at))
    if word in ("then", "else", ":", "do") and (at := scene.earlier("if", "elif", "elsif")) is not None:
        if tokens.texts[at] == "if":
            return messages.IF_THEN.at(tokens.span(at), word=word)
        return messages.ELSE_IF.at(tokens.span(at), word=tokens.texts[at])
    return None


def _functions(scene: Scene) -> Diagnostic | None:
    tokens, kind = scene.tokens, scene.kind
    if kind in ("->", ":", "=") and (at := scene.earlier("fun", "fn", "lambda", "function")) is not None:
        return messages.FOREIGN_LAMBDA.at(tokens.span(at), word=tokens.texts[at])
    if scene.form in ("def", "let", "\\") and (kind, scene.expected) in ((")", ":"), (")", NAME)):
        return messages.PARAMETER_LIST.at(scene.span)
    if kind == ")" and scene.before == "(":
        return messages.EMPTY_PARENTHESES.at(scene.span._replace(start=tokens.starts[scene.at - 1]))
    if kind == "=" and scene.expected == END and set(tokens.kinds[: scene.at]) == {NAME}:
        return messages.MISSING_DEF.at(scene.span, name=shortened(tokens.texts[0]))
    if kind == NAME and scene.expected == TYPE:
        name = shortened(tokens.texts[scene.at])
        if meant := _TYPES_MEANT.get(name.lower()):
            return messages.MISSPELT_TYPE.at(scene.span, name=name, meant=meant)
        return messages.UNKNOWN_TYPE.at(scene.span, name=name, types=", ".join(f"`{each}`" for each in TYPE_NAMES))
    if kind == ":" and scene.expected == ")" and tokens.texts[scene.at + 1] in TYPE_NAMES:
        return messages.ANNOTATED_TERM.at(scene.span)
    return None


def _assignment(scene: Scene) -> Diagnostic | None:
    kind, before, at = scene.kind, scene.before, scene.at
    tokens = scene.tokens
    target = tokens.texts[at - 2] if at > 1 and tokens.kinds[at - 2] == NAME else "x"
    if scene.joined and kind == "=" and before in ("+", "-", "*", "/", "%", "++"):
        span = scene.span._replace(start=tokens.starts[at - 1])
        return messages.COMPOUND_ASSIGN.at(span, text=before + kind, target=target, operator=before, amount="...")
    if before == "++" and scene.expected == TERM and at > 1 and tokens.ends[at - 2] == tokens.starts[at - 1]:
        return messages.COMPOUND_ASSIGN.at(
            tokens.span(at - 1), text=f"{target}++", target=target, operator="+", amount=1
        )
    if kind == "=" and scene.expected in ("then", "do"):
        return messages.EQUALS_FOR_COMPARE.at(scene.span)
    if kind == "=" and scene.expected in (END, ")", "in", ":=") and scene.form not in ("qnew", "for"):
        return messages.EQUALS_FOR_ASSIGN.at(scene.span)
    return None


def _ranges(scene: Scene) -> Diagnostic | None:
    is_slice = scene.kind == ":" and scene.expected == "]"
    is_open = scene.expected == TERM and (scene.kind == ".." or (scene.before == ".." and scene.kind in ".=<]"))
    return messages.FOREIGN_RANGE.at(scene.span) if is_slice or is_open else None


def _pauli_string(scene: Scene) -> Diagnostic | None:
    if scene.kind != STRING or scene.expected == NAME:
        return None
    texts, at = scene.tokens.texts, scene.at
    letters, near = texts[at][1:-1], texts[max(0, at - 2) : at]
    if "measure_pauli" in near:
        letters = letters.upper()
    else:
        source = scene.span.source
        line, column = source.position(scene.span.start)
        if {"import", PAULI} & set(near) or re.search(r"\b(print|fail)\b", source.line(line)[:column]):
            return None
    if not re.fullmatch("[IXYZ]+", letters):
        return None
    hint = f'for a Pauli product, write `(pauli "{shortened(letters)}")`'
    return messages.STRING_AS_VALUE.at(scene.span)._replace(hint=hint)


def _literals(scene: Scene) -> Diagnostic | None:
    tokens, kind, span, at = scene.tokens, scene.kind, scene.span, scene.at
    if kind == "." and scene.after == NATURAL and tokens.starts[at + 1] == span.end:
        meant = f"0.{shortened(tokens.texts[at + 1])}"
        return messages.BARE_POINT.at(span._replace(end=tokens.ends[at + 1]), meant=meant)
    if kind == "." and scene.joined and scene.before == NATURAL:
        meant = f"{shortened(tokens.texts[at - 1])}.0"
        return messages.BARE_POINT.at(span._replace(start=tokens.starts[at - 1]), meant=meant)
    is_item = kind in (NAME, NATURAL, REAL, STRING, "!", "+", "(") and STRING in (kind, scene.before)
    if is_item and scene.expected != TERM and not scene.starts_line and scene.earlier("print") is not None:
        return messages.PRINT_WITHOUT_COMMA.at(span)
    if kind == STRING and scene.expected != NAME:
        return messages.STRING_AS_VALUE.at(span)
    if kind == "[" and scene.expected == TERM:
        return messages.LIST.at(span)
    if tokens.texts[at] == "|" and tokens.texts[at + 2 : at + 3] in ([">"], ["⟩"]):
        return messages.KET.at(span._replace(end=tokens.ends[at + 2]))
    return None


def _punctuation(scene: Scene) -> Diagnostic | None:
    kind, span = scene.kind, scene.span
    if kind == "," and scene.expected in (END, "in"):
        return (messages.COMMA_BETWEEN_WIRES if scene.before == "]" else messages.COMMA_IN_CALL).at(span)
    if kind == "^" and scene.expected not in (NAME, TERM):
        return messages.CARET_FOR_POWER.at(span)
    if kind == "%" and scene.starts_line:
        return messages.FOREIGN_COMMENT.at(span, mark="%")
    if kind == "*" and scene.before == "(" and scene.joined:
        return messages.FOREIGN_COMMENT.at(span._replace(start=span.start - 1), mark="(*")
    if kind == ":" and scene.expected == END:
        return messages.LONE_COLON.at(span)
    return None
