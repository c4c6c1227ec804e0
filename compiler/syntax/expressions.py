"""The grammar of operators, applications and atoms."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from math import isinf

from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.source import Source
from ..numerals import natural_value
from ..report import Report
from . import messages
from .cursor import Cursor
from .habits import TERM
from .lexer import NAME, NATURAL, REAL, STRING
from .tree import (
    Binding,
    Call,
    Chain,
    File,
    Index,
    Link,
    List,
    Measure,
    Node,
    Number,
    Pauli,
    Place,
    Prefix,
    Tuple,
    Use,
    Wires,
)
from .vocabulary import COMPARISON, NEGATION, NOT, OR, PARALLEL, PAULI, PRECEDENCE

_STARTS_AN_ARGUMENT = frozenset({NAME, NATURAL, REAL, "(", "{", "!"})


class ExpressionParser(Cursor, ABC):
    def __init__(self, source: Source, report: Report) -> None:
        super().__init__(source, report)
        self.file = File(source, set(self.texts))
        self.scope: dict[str, Binding | None] = {}
        self.numbers: dict[str, int] = {}

    @abstractmethod
    def term(self) -> Node: ...

    def expression(self, loosest: int = OR) -> Node:
        kinds = self.kinds
        kind, start = kinds[self.at], self.starts[self.at]
        if kind == "-" or (kind == "not" and loosest <= NOT):
            self.at += 1
            self.descend()
            operand = self.expression(NEGATION if kind == "-" else NOT)
            self.depth -= 1
            left: Node = Prefix(start, self.ends[self.at - 1], kind, operand)
        else:
            left = self.application()
        while (precedence := PRECEDENCE.get(kinds[self.at], 0)) >= loosest:
            links: list[Link] = []
            while PRECEDENCE.get(kinds[self.at]) == precedence:
                operator = self.at
                if links and precedence == COMPARISON:
                    self.refuse(self.chained_comparison(links[-1].operand))
                self.at += 1
                operand = self.expression(precedence + 1)
                links.append(Link(kinds[operator], operand, self.starts[operator], self.ends[self.at - 1]))
            left = Chain(start, links[-1].end, precedence, left, links)
        return left

    def chained_comparison(self, middle: Node) -> Diagnostic:
        if isinstance(middle, Chain) and middle.precedence == PARALLEL:
            start = middle.links[0].start
            return messages.BARS_FOR_OR.at(self.tokens.span(self.starts.index(start)))
        return messages.CHAINED_COMPARISON.at(self.tokens.span(self.at))

    def application(self) -> Node:
        kinds, first = self.kinds, self.at
        head = self.labelled_form() if kinds[first] in ("meas", "place") else self.argument()
        if kinds[self.at] not in _STARTS_AN_ARGUMENT:
            return head
        head, arguments = (head.function, head.arguments) if isinstance(head, Call) else (head, [])
        while kinds[self.at] in _STARTS_AN_ARGUMENT:
            arguments.append(self.argument())
        return Call(self.starts[first], self.ends[self.at - 1], head, arguments)

    def labelled_form(self) -> Node:
        first = self.at
        self.at += 1
        self.expect("^", first)
        size = self.atom()
        if self.kinds[first] == "meas":
            register = self.argument()
            return Measure(self.starts[first], self.ends[self.at - 1], size, register)
        self.expect("[", first)
        wires = self.wires()
        circuit = self.argument()
        return Place(self.starts[first], self.ends[self.at - 1], size, wires, circuit)

    def argument(self) -> Node:
        start, depth = self.starts[self.at], self.depth
        if self.kinds[self.at] == "!":
            self.at += 1
            self.descend()
            variable = self.argument()
            node: Node = Prefix(start, self.ends[self.at - 1], "!", variable)
        else:
            node = self.atom()
            while self.kinds[self.at] == "[":
                self.at += 1
                self.descend()
                wires = self.wires()
                node = Index(start, self.ends[self.at - 1], node, wires)
        self.depth = depth
        return node

    def wires(self) -> Wires:
        """What follows a `[`."""
        opener = self.at - 1
        wires: Wires = []
        self.descend()
        while not wires or self.accept(","):
            first = self.expression()
            wires.append((first, self.expression()) if self.accept("..") else (first,))
        self.depth -= 1
        self.expect("]", opener)
        return wires

    def atom(self) -> Node:
        at = self.at
        kind = self.kinds[at]
        if kind == NAME:
            name = self.texts[at]
            use = Use(self.starts[at], self.ends[at], name, self.scope.get(name))
            self.file.uses.append(use)
            self.at += 1
            if self.kinds[at + 1] == "^" and self.kinds[at + 2] == NATURAL:
                self.at += 1
                use.label = self.natural()
            elif name == PAULI and self.accept(STRING):
                return self.pauli(use)
            return use
        if kind == NATURAL:
            return self.natural()
        if kind == REAL:
            value = float(self.texts[at])
            if isinf(value):
                self.refuse(messages.REAL_TOO_LARGE.at(self.tokens.span(at)))
            self.at += 1
            return Number(self.starts[at], self.ends[at], value)
        if kind == "{":
            self.at += 1
            items = [] if self.kinds[self.at] == "}" else self.terms()
            self.expect("}", at)
            return List(self.starts[at], self.ends[self.at - 1], items)
        if kind != "(":
            self.unexpected(TERM)
        if self.kinds[at + 1] in PRECEDENCE and self.kinds[at + 2] == ")":
            self.at += 3
            self.file.uses.append(Use(self.starts[at], self.ends[at + 2], f"({self.kinds[at + 1]})", None))
            return self.file.uses[-1]
        self.at += 1
        parts = self.terms()
        self.expect(")", at)
        return parts[0] if len(parts) == 1 else Tuple(self.starts[at], self.ends[self.at - 1], parts)

    def pauli(self, name: Use) -> Pauli:
        """Its string is the token just passed."""
        span, letters = self.tokens.span(self.at - 1), self.texts[self.at - 1][1:-1]
        if wrong := re.search("[^IXYZ]", letters):
            start = span.start + 1 + wrong.start()
            self.refuse(messages.NOT_A_PAULI_LETTER.at(span._replace(start=start, end=start + 1), wire=wrong.start()))
        return Pauli(name.start, span.end, name, letters)

    def terms(self) -> list[Node]:
        terms = [self.term()]
        while self.accept(","):
            terms.append(self.term())
        return terms

    def natural(self) -> Number:
        at = self.at
        text = self.texts[at]
        if text not in self.numbers:
            self.numbers[text] = natural_value(text, self.tokens.span(at))
        self.at += 1
        return Number(self.starts[at], self.ends[at], self.numbers[text])
