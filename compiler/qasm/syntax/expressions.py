"""The grammar of expressions and types."""

from __future__ import annotations

import math
import re

from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import shortened
from ...numerals import natural_value
from .. import limits, messages
from . import tree
from .cursor import Cursor
from .lexer import DURATION, FLOAT, INTEGER, NAME, PHYSICAL, STRING, Tokens

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >= in", "<< >>", "+ -", "* / %", "**")
_POWER = len(_LEVELS)
_PRECEDENCE_3 = {operator: level for level, operators in enumerate(_LEVELS, 1) for operator in operators.split()}
PRECEDENCE = {2: _PRECEDENCE_3 | {"^": _POWER}, 3: _PRECEDENCE_3}

SCALAR_KINDS = frozenset(("bit", "int", "uint", "float", "angle", "bool", "duration", "stretch"))
_SHORT_NUMBER = 18
_NANOSECONDS = {"dt": 1, "ns": 1, "us": 1e3, "µs": 1e3, "μs": 1e3, "ms": 1e6, "s": 1e9}
_MEMBER = [NAME, "[", INTEGER, "]"]


class ExpressionParser(Cursor):
    def __init__(self, tokens: Tokens, file: tree.File) -> None:
        super().__init__(tokens, file)
        self.arithmetic = self.version  # the version whose operators hold here

    def expression(self, loosest: int = 1) -> tree.Node:
        first = self.at
        if self.kinds[first] == FLOAT and self.kinds[first + 1] in (",", ")"):
            return self._float()
        self.descend()
        if self.kinds[first] in ("-", "+", "!", "~"):
            operator = self.take()
            operand = self.expression(_POWER)
            left = operand if operator == "+" else tree.Unary(self.span(first), operator, operand)
        else:
            left = self.operand()
        precedence = PRECEDENCE[self.arithmetic]
        if precedence.get(self.kinds[self.at], 0) >= loosest:
            links = []
            while (level := precedence.get(self.kinds[self.at], 0)) >= loosest:
                operator = self.take()
                right = self.members() if operator == "in" else self.expression(min(level + 1, _POWER))
                links.append(("**" if level == _POWER else operator, right))
            left = tree.Chain(self.span(first), left, links, self.arithmetic == 2)
        self.depth -= 1
        return left

    def operand(self) -> tree.Node:
        """An atom and its indices."""
        first, kinds = self.at, self.kinds
        node: tree.Node
        if kinds[first : first + 4] == _MEMBER and len(digits := self.texts[first + 2]) < 6 and digits.isdigit():
            self.at += 4
            node = tree.Member(self.span(first), self.texts[first], int(digits))
        elif kinds[first] == NAME and kinds[first + 1] != "(":
            self.at += 1
            node = tree.Name(self.span(first), self.texts[first])
        else:
            node = self._atom()
        depth = self.depth
        while kinds[self.at] == "[":
            self.descend()
            indices = self._indices()
            node = tree.Index(self.span(first), node, indices)
        self.depth = depth
        return node

    def _indices(self) -> list[tree.Node]:
        if self.kinds[self.at + 1] == "]":
            self.at += 1
            raise self.unexpected("an index")
        return self.enclosed("[", self.index, "]")

    def index(self) -> tree.Node:
        first = self.at
        if self.kinds[first] == "{":
            return self.braces()
        start = None if self.kinds[first] == ":" else self.expression()
        if start and self.kinds[self.at] != ":":
            return start
        rest: list[tree.Node | None] = []
        while len(rest) < 2 and self.accept(":"):
            rest.append(None if self.kinds[self.at] in (":", ",", "]") else self.expression())
        return tree.Range(self.span(first), start, rest[0] if len(rest) == 2 else None, rest[-1])

    def braces(self) -> tree.Braces:
        first = self.at
        self.descend()
        items = self.enclosed("{", lambda: self.braces() if self.kinds[self.at] == "{" else self.expression(), "}")
        self.depth -= 1
        return tree.Braces(self.span(first), items)

    def members(self) -> tree.Node:
        """What may follow `in`: a range, a set, or something with members."""
        opener = self.at
        if not self.accept("["):
            return self.braces() if self.kinds[opener] == "{" else self.operand()
        values = self.index()
        if not isinstance(values, tree.Range):
            raise self.unexpected("`:`, as in `[0:3]`")
        self.close("]", opener)
        return values

    def value(self) -> tree.Node:
        """What may stand after `=`."""
        first = self.at
        if self.kinds[first] == "{":
            return self.braces()
        parts = [self.expression()]
        while self.accept("++"):
            parts.append(self.expression())
        return tree.Concatenation(self.span(first), parts) if len(parts) > 1 else parts[0]

    def parenthesised(self) -> tree.Node:
        first = self.at
        self.expect("(")
        inner = self.expression()
        self.close(")", first)
        return inner

    def size(self) -> tree.Node | None:
        first = self.at
        if not self.accept("["):
            return None
        size = self.expression()
        self.close("]", first)
        return size

    def timing(self) -> None:
        """Passes the `[100ns]` of a delay, box or gate, which takes no time in a simulation."""
        first, calls, units = self.at, self.calls, set(self.file.time_units)
        self.size()
        self.file.time_units = units
        if self.calls > calls:
            why = "keep its result in a `duration` first"
            raise messages.UNSUPPORTED.error(self.span(first), what="a call within a timing", why=why)

    def scalar_type(self) -> tree.ScalarType:
        first = self.at
        if self.kinds[first] not in SCALAR_KINDS:
            raise self.unexpected("a type")
        kind = self.take()
        if kind == "stretch":
            self.file.time_units.add("unknown")
        size = None if kind == "bool" else self.size()
        return tree.ScalarType(self.span(first), kind, size)

    def declared_type(self) -> tree.ScalarType | tree.ArrayType:
        first = self.at
        if self.accept("qubit"):
            size = self.size()
            return tree.ScalarType(self.span(first), "qubit", size)
        if self.kinds[first] not in ("array", "readonly", "mutable"):
            return self.scalar_type()
        if self.take() != "array":
            self.expect("array")
        opener = self.at
        self.expect("[")
        element = self.scalar_type()
        self.expect(",")
        dimensions = None
        if self.accept("#dim"):
            self.expect("=")
            dimensions = self.expression()
        shape = [] if dimensions else self.listed(self.expression)
        self.close("]", opener)
        return tree.ArrayType(self.span(first), element, shape, self.kinds[first] != "readonly", dimensions)

    def _atom(self) -> tree.Node:
        first = self.at
        kind = self.kinds[first]
        if kind == FLOAT:
            return self._float()
        if kind == INTEGER:
            return self._integer()
        if kind == "(":
            inner = self.parenthesised()
            if isinstance(inner, tree.Chain):
                inner.span = self.span(first)
            return inner
        if kind in (NAME, "pow"):
            name = tree.Name(self.token_span(first), self.take())
            self.calls += name.text in self.file.subroutines
            arguments = self.enclosed("(", self.expression, ")")
            return tree.Call(self.span(first), name, arguments)
        if kind in SCALAR_KINDS:
            target = self.scalar_type()
            operand = self.parenthesised()
            return tree.Cast(self.span(first), target, operand)
        if self.accept("measure"):
            self.file.measures = True
            self.descend()
            qubits = self.operand()
            self.depth -= 1
            self.file.measurements.append(measurement := tree.Measure(self.span(first), qubits))
            return measurement
        if kind not in ("true", "false", STRING, PHYSICAL, DURATION):
            raise self.unexpected("a name or a number")
        text, span = self.take(), self.span(first)
        if kind == STRING:
            if not re.fullmatch(r"[01]+(_[01]+)*", text[1:-1]):
                raise messages.BAD_BITS.error(span)
            return tree.BitString(span, text[1:-1].replace("_", ""))
        if kind == PHYSICAL:
            return self._physical_qubit(text, span)
        return self._duration(text, span) if kind == DURATION else tree.Number(span, kind == "true")

    def _duration(self, text: str, span: Span) -> tree.Node:
        unit = next(unit for unit in _NANOSECONDS if text.endswith(unit))
        self.file.time_units.add("dt" if unit == "dt" else "ns")
        return tree.Duration(span, finite(float(text.removesuffix(unit)) * _NANOSECONDS[unit], text, span))

    def _physical_qubit(self, text: str, span: Span) -> tree.Node:
        if len(text) > _SHORT_NUMBER or (number := int(text[1:])) >= limits.QUBITS:
            raise messages.TOO_LARGE.error(span, what="the number of qubits", limit=limits.QUBITS)
        self.file.physical_qubits.add(number)
        return tree.PhysicalQubit(span, number)

    def _integer(self) -> tree.Node:
        text = self.take()
        span = self.span(self.at - 1)
        if len(text) <= _SHORT_NUMBER and text.isdigit():
            return tree.Number(span, int(text))
        text = text.replace("_", "")
        return tree.Number(span, natural_value(text, span) if text.isdigit() else int(text, 0))

    def _float(self) -> tree.Node:
        text = self.take()
        span = self.span(self.at - 1)
        value = float(text)
        return tree.Number(span, value if value < math.inf else finite(value, text, span))


def finite(value: float, text: str, span: Span) -> float:
    if math.isinf(value):
        raise messages.BAD_NUMBER.error(span, text=shortened(text), advice="a float is below 1.8e308")
    return value
