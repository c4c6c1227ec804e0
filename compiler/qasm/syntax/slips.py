"""Hints for the usual ways in which a statement goes wrong."""

from __future__ import annotations

from .lexer import NAME

_TYPES = ("qubit", "bit", "int", "uint", "float", "angle", "bool")

# By the kind of the statement's first token, and of the token that cannot follow.
_HINTS = {
    ("measure", NAME): "a measurement is written `measure q[0] -> c[0];`",
    (NAME, NAME): "angles go in parentheses and commas part qubits, as in `crx(pi) q[0], q[1];`",
    **{(word, "="): "`==` compares" for word in ("if", "while")},
    **{(word, NAME): f"the condition goes in parentheses: `{word} (c == 1)`" for word in ("if", "while")},
    **{(word, "["): f"the size follows the type: `{word}[2] name;`" for word in _TYPES[:-1]},
    **{(word, "["): f"the size follows the name: `{word} name[2];`" for word in ("qreg", "creg")},
    **{(word, ","): "each name needs a declaration of its own" for word in (*_TYPES, "qreg", "creg")},
    ("const", NAME): "a constant has a type: `const int n = 3;`",
    ("for", NAME): "a loop is written `for int i in [0:3] { ... }`",
    ("def", NAME): "each parameter has a type, qubits too: `def f(int n, qubit q) { ... }`",
}


def hint(first_kind: str, first_text: str, found_kind: str) -> str | None:
    if first_kind == NAME and first_text.upper() in ("OPENQASM", "IBMQASM"):
        return "a file starts with `OPENQASM 2.0;` or `OPENQASM 3;`, in capitals"
    return _HINTS.get((first_kind, found_kind))
