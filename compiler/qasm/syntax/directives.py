"""Pragmas and annotations. Each runs to the end of its line, and only what stands before it tells that it is one."""

from __future__ import annotations

import re

# The arguments and qubits of a `unitary` or `noise` pragma are ordinary tokens, and this one follows them.
END_OF_PRAGMA = "\n"

_POSSIBLE = re.compile(r"@[^\W\d]")
_ANNOTATION = re.compile(r"@[^\W\d][^\n]*")
_PRAGMA = re.compile(r"(?:#[ \t]*)?pragma\b(?:[^\n]+|\n)")
_WITH_OPERANDS = re.compile(r"(?:#[ \t]*)?pragma[ \t]+braket[ \t]+(?:unitary|noise)\b")
MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_VERSION_2 = re.compile(r"\bOPENQASM\s+2|qelib1\.inc")


def split(text: str, token: re.Pattern[str], version: int | None) -> list[str]:
    """As `token.split(text)`, with each pragma and annotation as one token."""
    if "pragma" not in text and not _POSSIBLE.search(text):
        return token.split(text)
    is_version_2 = version == 2 if version else bool(_VERSION_2.search(text))
    pieces: list[str] = []
    at, previous, pragma_is_a_name = 0, ";", False
    before_parentheses: list[str] = []
    line_end = -1
    while found := token.search(text, at):
        start, word = found.start(), found[0]
        if at <= line_end <= start:
            pieces += [text[at:line_end], END_OF_PRAGMA]
            at, previous = line_end + 1, ";"
            continue
        directive = None
        if word == "@" and previous not in MODIFIERS:
            directive = _ANNOTATION.match(text, start)
        elif word in ("#", "pragma") and (directive := _PRAGMA.match(text, start)) and word == "pragma":
            # Version 2 does not reserve the word, and a name is declared before it can start a statement.
            starts_statement = previous in (";", "{", "}") or (previous in (")", "else") and "\n" in text[at:start])
            pragma_is_a_name |= not starts_statement
            if pragma_is_a_name or (is_version_2 and ";" in directive[0]):
                directive = None
        if directive and (head := _WITH_OPERANDS.match(text, start)):
            directive, line_end = head, directive.end()
        if directive:
            word = directive[0]
        elif word == "(":
            before_parentheses.append(previous)
            previous = word
        elif word == ")" and before_parentheses and (opener := before_parentheses.pop()) in MODIFIERS:
            previous = opener
        elif not word.startswith(("//", "/*", "#!")):
            previous = word
        pieces += [text[at:start], word]
        at = start + len(word)
    return [*pieces, text[at:line_end], END_OF_PRAGMA, ""] if at <= line_end else [*pieces, text[at:]]


def words(pragma: str) -> list[str]:
    """The first few, which name it."""
    return re.findall(r"\w+", re.split(r"""["'(\[]|//""", pragma[:200])[0])[1:4]


def meaning(directive: str) -> str:
    """Braket's "unitary", "noise", "result" or "unknown", or another's "model". Empty where no result can change."""
    if directive.startswith("@"):
        return ""
    match words(directive):
        case ["braket", "verbatim", *_]:
            return ""
        case ["braket", "unitary" | "noise" | "result" as known, *_]:
            return known
        case ["braket", *_]:
            return "unknown"
        case named:
            return "model" if "noise" in named or "noise_model" in named else ""
