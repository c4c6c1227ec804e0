"""The grammar of what only some tools write: Braket's pragmas, and Qiskit's labels as arguments."""

from __future__ import annotations

import re

from ....vm.diagnostics.wording import shortened
from ...limits import REPORTED_ERRORS
from .. import messages
from . import directives, tree
from .expressions import ExpressionParser, finite
from .lexer import END, FLOAT, IMAGINARY, INTEGER, NAME

_REAL = r"[0-9.]+(?:e[+-]?[0-9]+)?"
# One letter of a state, a Pauli string, or a complex number as Python prints it.
_LABEL = re.compile(rf"[-+rl]|[IXYZ]+|\(?-?(?:{_REAL}[+-])?{_REAL}j\)?")
_LONGEST_LABEL = 6  # in tokens
_REFUSED = {
    "model": "remove it, and give the noise model with `--noise`",
    "unknown": "Braket's `unitary`, `noise` and `verbatim` are read; remove this one if it changes no result",
}


class DialectParser(ExpressionParser):
    def label_or_expression(self) -> tree.Node:
        """Qiskit passes labels to gates whose bodies do not look at them, so any number will do for one."""
        first = self.at
        for end in range(first + 1, first + _LONGEST_LABEL + 1):
            if self.kinds[end] == END:
                break
            text = "".join(self.texts[first:end])
            if self.kinds[end] in (",", ")") and text.count("(") == text.count(")") and _LABEL.fullmatch(text):
                self.at = end
                return tree.Number(self.span(first), 0.0)
        return self.expression()

    def pragma(self, first: int) -> tree.Node:
        text = self.take()
        span, meaning, words = self.span(first), directives.meaning(text), directives.words(text)
        name = shortened(" ".join(words))
        if meaning in _REFUSED:
            raise messages.UNSUPPORTED.error(span, what=f"the pragma `{name}`", why=_REFUSED[meaning])
        self.file.has_braket_pragma = True
        if meaning == "result":
            if len(self.file.warnings) < REPORTED_ERRORS:
                self.file.warnings.append(messages.RESULT_PRAGMA.at(span, name=name))
            return tree.Pause(span, [])
        if meaning == "noise":
            return self._noise(first)
        opener = self.at
        self.expect("(")
        rows = self._matrix()
        self.close(")", opener)
        return tree.Unitary(span, rows, self._qubits_of_pragma())

    def _noise(self, first: int) -> tree.Node:
        if self.kinds[self.at] != NAME:
            raise self.unexpected("the name of a channel, such as `bit_flip`")
        name = self.name()
        span, is_kraus = self.span(first), name.text == "kraus"
        matrices = self.enclosed("(", self._matrix, ")") if is_kraus else []
        probabilities = [] if is_kraus else self.enclosed("(", self.expression, ")")
        return tree.Noise(span, name, probabilities, matrices, self._qubits_of_pragma())

    def _qubits_of_pragma(self) -> list[tree.Node]:
        qubits = self.listed(self.operand)
        self.expect(";", "`,` or the end of the line")
        return qubits

    def _matrix(self) -> list[list[complex]]:
        return self.enclosed("[", lambda: self.enclosed("[", self._complex, "]"), "]")

    def _complex(self) -> complex:
        number = self._signed_part()
        return number + self._signed_part() if self.kinds[self.at] in ("+", "-") else number

    def _signed_part(self) -> complex:
        sign = 1
        while self.kinds[self.at] in ("+", "-"):
            sign *= -1 if self.take() == "-" else 1
        kind, text = self.kinds[self.at], self.texts[self.at]
        if kind not in (INTEGER, FLOAT, IMAGINARY) or text[:2].lower() in ("0x", "0b", "0o"):
            raise self.unexpected("a decimal number")
        self.at += 1
        size = sign * finite(float(text.removesuffix("im")), text, self.span(self.at - 1))
        return complex(0, size) if kind == IMAGINARY else size
