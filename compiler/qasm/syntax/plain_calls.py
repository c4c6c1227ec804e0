"""A short cut for nearly every line of a large file: a gate at constant angles, on qubits like `q[3]`."""

from __future__ import annotations

from itertools import pairwise

from ....vm.diagnostics.errors import Error
from ....vm.diagnostics.source import Span
from . import tree
from .expressions import ExpressionParser
from .lexer import FLOAT, INTEGER, NAME

_MEMBER = [NAME, "[", INTEGER, "]"]
_OPERAND_TOKENS = len(_MEMBER) + 1
_MOST_ANGLE_TOKENS = 32
_IN_CONSTANTS = {FLOAT, INTEGER, NAME, "-", "*", "/", ","}
_new = tuple.__new__


class PlainCalls:
    """For statements at the top level. Equal lists of constant angles are parsed once, and share their nodes."""

    def __init__(self, parser: ExpressionParser) -> None:
        self._parser = parser
        self._angles: dict[tuple[str, ...], list[tree.Node] | None] = {}

    def call(self) -> tree.GateCall | None:
        """Takes the statement at hand if it is of that form. It leaves any other, and every error, to the grammar."""
        parser = self._parser
        source, kinds, texts, starts, ends = parser.source, parser.kinds, parser.texts, parser.starts, parser.ends
        first = parser.at
        name, at = texts[first], first + 1
        if kinds[first] != NAME or name == "nop":
            return None
        angles: list[tree.Node] | None = []
        if kinds[at] == "(":
            try:
                at = kinds.index(")", at, at + _MOST_ANGLE_TOKENS) + 1
            except ValueError:
                return None
            angles = None if name in parser.file.labelled else self._constants(first + 2, at - 1)
        if angles is None:
            return None
        qubits: list[tree.Node] = []
        while kinds[at : at + 4] == _MEMBER and len(digits := texts[at + 2]) < 6 and digits.isdigit():
            qubits.append(tree.Member(_new(Span, (source, starts[at], ends[at + 3])), texts[at], int(digits)))
            at += _OPERAND_TOKENS
            if kinds[at - 1] == ";":
                parser.at = at
                parser.file.applied.add(name)
                called = tree.Name(_new(Span, (source, starts[first], ends[first])), name)
                return tree.GateCall(_new(Span, (source, starts[first], ends[at - 2])), [], called, angles, qubits)
            if kinds[at - 1] != ",":
                break
        return None

    def _constants(self, start: int, stop: int) -> list[tree.Node] | None:
        parser = self._parser
        key = tuple(parser.texts[start:stop])
        if key not in self._angles:
            kinds = parser.kinds[start:stop]
            # A division of integers has a warning of its own at each place.
            is_plain = _IN_CONSTANTS.issuperset(kinds) and (INTEGER, "/") not in pairwise(kinds)
            self._angles[key] = self._parsed(start, stop) if is_plain and kinds.count(NAME) == key.count("pi") else None
        elif angles := self._angles[key]:
            parser.file.repeated.update(angles)
        return self._angles[key]

    def _parsed(self, start: int, stop: int) -> list[tree.Node] | None:
        parser = self._parser
        at, depth, parser.at = parser.at, parser.depth, start
        try:
            angles = parser.listed(parser.expression, ")")
            return angles if parser.at == stop else None
        except Error:
            return None
        finally:
            parser.at, parser.depth = at, depth
