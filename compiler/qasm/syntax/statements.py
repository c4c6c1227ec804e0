"""The grammar of statements."""

from __future__ import annotations

import re
from collections.abc import Callable

from ....vm.diagnostics.errors import InputError
from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import shortened
from .. import messages
from ..numbers.functions import BUILT_IN
from . import tree
from .dialects import DialectParser
from .directives import MODIFIERS
from .expressions import PRECEDENCE, SCALAR_KINDS
from .lexer import DURATION, END, FLOAT, INTEGER, INVALID, KEYWORDS, NAME, PHYSICAL, PRAGMA, STRING
from .plain_calls import PlainCalls

_ASSIGNMENTS = frozenset("= += -= *= /= %= &= |= ^= <<= >>= **=".split())
_NOT_AFTER_GATE = frozenset(("[", *_ASSIGNMENTS, *PRECEDENCE[3]))
_EXPRESSION_STARTS = (INTEGER, FLOAT, DURATION, STRING, PHYSICAL, "true", "false", "(", "-", "!", "~")
# Qiskit tells delays of different lengths apart by a number.
_DELAY = re.compile(r"delay(_[0-9]+)?")


class StatementParser(DialectParser):
    def read(self, include: Callable[[str, Span], None]) -> None:
        """Adds the statements to the file. `include` is to add those of another."""
        if self.accept("OPENQASM"):
            self._version()
        plain = PlainCalls(self)
        while (kind := self.kinds[self.at]) != END:
            if kind == "include":
                self.at += 1
                path = self.expect(STRING, "a file's name in quotes")
                span = self.span(self.at - 1)
                self.semicolon()
                include(path[1:-1], span)
            elif kind == ";":
                self.at += 1
            else:
                self.file.statements.append(plain.call() or self.statement())

    def _version(self) -> None:
        if not (number := re.fullmatch(r"([0-9]+)(\.[0-9]+)?", self.texts[self.at])):
            raise self.unexpected("a version, such as `3.0`")
        span = self.token_span(self.at)
        if number[1] not in ("2", "3"):
            raise messages.UNKNOWN_VERSION.error(span, version=shortened(number[0]))
        if int(number[1]) != self.version:
            raise messages.LATE_VERSION.error(span)
        self.at += 1
        self.semicolon()

    def statement(self) -> tree.Node:
        first = self.statement_at = self.at
        parse = _STATEMENTS.get(self.kinds[first])
        if parse is None:
            raise self.unexpected("a statement")
        calls = self.calls
        try:
            statement = parse(self, first)
        except InputError:
            if self.kinds[first] == NAME and (word := self.texts[first]) in KEYWORDS[3] and word not in self.file.gates:
                raise messages.NEEDS_VERSION_3.error(self.token_span(first), word=word) from None
            raise
        if self.calls > calls:
            self.file.calling.add(statement)
            self.calls = calls
        return statement

    def body(self) -> list[tree.Node]:
        """Statements in braces, or one without."""
        first = self.at
        self.descend()
        if self.accept("{"):
            statements = []
            while self.kinds[self.at] not in ("}", END):
                if not self.accept(";"):
                    statements.append(self.statement())
            self.close("}", first)
        else:
            statements = [self.statement()]
        self.depth -= 1
        return statements

    def _braced_body(self) -> list[tree.Node]:
        if self.kinds[self.at] != "{":
            raise self.unexpected("`{`")
        return self.body()

    def _ended(self, first: int) -> Span:
        span = self.span(first)
        self.semicolon()
        return span

    def _note_assigned(self, target: tree.Node) -> None:
        while isinstance(target, tree.Index):
            target = target.base
        if isinstance(target, tree.Name):
            self.file.assigned.add(target.text)
        elif isinstance(target, tree.Member):
            self.file.assigned.add(target.register)

    def _named(self, first: int) -> tree.Node:
        if self.kinds[first + 1] not in _NOT_AFTER_GATE:
            if (
                self.texts[first] == "nop"
                and self.version == 3
                and self.kinds[first + 1] != "("
                and "nop" not in self.file.gates
            ):
                return self._pause(first)
            return self._gate_call(first)
        target = self.expression()
        if self.kinds[self.at] in _ASSIGNMENTS:
            operator = self.take()[:-1]
            self.arithmetic = 3  # in version 2 this is tket's extension, where `^` is an exclusive or
            value = self.value()
            self.arithmetic = self.version
            self._note_assigned(target)
            return tree.Assignment(self._ended(first), target, operator, value)
        if (
            isinstance(target, (tree.Index, tree.Member))
            and self.version == 3
            and self.kinds[self.at] in (NAME, PHYSICAL)
        ):
            self.at = first  # a gate with a duration, as in `x[20ns] q`
            return self._gate_call(first)
        return tree.Evaluation(self._ended(first), target)

    def _evaluation(self, first: int) -> tree.Node:
        self.at = first
        if self.version == 2:
            raise self.unexpected("a statement")
        value = self.expression()
        return tree.Evaluation(self._ended(first), value)

    def _power(self, first: int) -> tree.Node:
        """The modifier has one argument, and the function has two."""
        self.at += 1
        arguments = self.enclosed("(", self.expression, ")")
        self.at = first
        return self._evaluation(first) if len(arguments) == 2 else self._gate_call(first)

    def _typed(self, first: int) -> tree.Node:
        self.scalar_type()
        is_cast, self.at = self.kinds[self.at] == "(", first
        return self._evaluation(first) if is_cast else self._declaration(first)

    def _gate_call(self, first: int) -> tree.Node:
        modifiers = []
        while self.kinds[start := self.at] in MODIFIERS:
            word = self.take()
            takes_argument = word == "pow" or (word != "inv" and self.kinds[self.at] == "(")
            argument = self.parenthesised() if takes_argument else None
            modifiers.append(tree.Modifier(self.span(start), word, argument))
            self.expect("@")
        name = self.name()
        angles = []
        if self.kinds[self.at] == "(":
            argument_of = self.label_or_expression if name.text in self.file.labelled else self.expression
            angles = self.enclosed("(", argument_of, ")")
        if self.kinds[self.at] in _NOT_AFTER_GATE:
            if self.version == 3 and (name.text in self.file.subroutines or name.text in BUILT_IN) and not modifiers:
                return self._evaluation(first)  # as in `f(x) + 1;`
            self.timing()
        if qubits := self._qubits():
            self.file.applied.add(name.text)
        return tree.GateCall(self._ended(first), modifiers, name, angles, qubits)

    def _qubits(self) -> list[tree.Node]:
        if self.kinds[self.at] not in (NAME, PHYSICAL, INVALID):
            return []
        qubits = self.listed(self.operand, ";")
        if self.kinds[self.at] == NAME and "\n" not in self.source.text[self.ends[self.at - 1] : self.starts[self.at]]:
            raise self.unexpected("`,` or `;`")
        return qubits

    def _measure(self, first: int) -> tree.Node:
        measurement = self.operand()
        if not self.accept("->"):
            return tree.Evaluation(self._ended(first), measurement)
        target = self.operand()
        self._note_assigned(target)
        return tree.Assignment(self._ended(first), target, "", measurement)

    def _reset(self, first: int) -> tree.Node:
        self.at += 1
        self.file.measures = True
        qubits = self.operand()
        return tree.Reset(self._ended(first), qubits)

    def _pause(self, first: int) -> tree.Node:
        if self.take() == "delay":
            self.file.applied.add("delay")
            self.timing()
        # A scheduled circuit has a delay on every qubit of its device, and those need no place in the register.
        used, self.file.physical_qubits = self.file.physical_qubits, set()
        qubits = [each for each in self._qubits() if not isinstance(each, tree.PhysicalQubit)]
        if qubits:  # these are resolved, with any physical qubit within them
            used |= self.file.physical_qubits
        self.file.physical_qubits = used
        return tree.Pause(self._ended(first), qubits)

    def _parameter(self) -> tree.Declaration:
        first = self.at
        declared: tree.ScalarType | tree.ArrayType
        if self.kinds[first] in ("qreg", "creg"):
            kind = "qubit" if self.take() == "qreg" else "bit"
            name = self.name()
            size = self.size()
            declared = tree.ScalarType(self.span(first), kind, size)
        else:
            declared = self.declared_type()
            name = self.name()
        return tree.Declaration(self.span(first), "", declared, name)

    def _declaration(self, first: int) -> tree.Node:
        if self.kinds[first : first + 2] == ["qubit", PHYSICAL]:  # an early draft declared physical qubits
            return self._pause(first)
        qualifier = self.take() if self.kinds[first] in ("const", "input", "output") else ""
        declaration = self._parameter()
        declaration.qualifier = qualifier
        if qualifier == "input" and isinstance(declared := declaration.type, tree.ScalarType):
            self.file.time_units.update(["unknown"] * (declared.kind == "duration"))
        if qualifier == "const" or (qualifier != "input" and self.kinds[self.at] == "="):
            self.expect("=")
            declaration.value = self.value()
        declaration.span = self._ended(first)
        return declaration

    def _alias(self, first: int) -> tree.Node:
        self.at += 1
        name = self.name()
        self.expect("=")
        value = self.value()
        for part in value.parts if isinstance(value, tree.Concatenation) else [value]:
            self._note_assigned(part)
        return tree.Alias(self._ended(first), name, value)

    def _gate_definition(self, first: int) -> tree.Node:
        opaque = self.take() == "opaque"
        name = self.name()
        angles = self.enclosed("(", self.name, ")") if self.kinds[self.at] == "(" else []
        qubits = self.listed(self.name, "{", ";")
        self.file.gates.add(name.text)
        is_delay = opaque and _DELAY.fullmatch(name.text) and len(qubits) == 1
        (self.file.delays.add if is_delay else self.file.delays.discard)(name.text)
        if opaque:
            return tree.GateDefinition(self._ended(first), name, angles, qubits, None)
        span, opener = self.span(first), self.at
        body = self._braced_body()
        if angles and {angle.text for angle in angles}.isdisjoint(self.texts[opener : self.at]):
            self.file.labelled.add(name.text)
        return tree.GateDefinition(span, name, angles, qubits, body)

    def _extern(self, first: int) -> tree.Node:
        """Its types do not matter, since it cannot be called."""
        self.at += 1
        name = self.name()
        self.enclosed("(", self._pass_type, ")")
        if self.accept("->"):
            self._pass_type()
        return tree.Extern(self._ended(first), name)

    def _pass_type(self) -> None:
        if self.accept("complex"):
            if self.kinds[self.at] == "[":
                self.enclosed("[", self.scalar_type, "]")
        elif self.accept("creg"):
            self.size()
        else:
            self.declared_type()
        self.accept(NAME)

    def _subroutine(self, first: int) -> tree.Node:
        self.at += 1
        name = self.name()
        self.file.subroutines.add(name.text)
        self.file.labelled.discard(name.text)
        parameters = self.enclosed("(", self._parameter, ")")
        result = self.scalar_type() if self.accept("->") else None
        return tree.Subroutine(self.span(first), name, parameters, result, self._braced_body())

    def _scope(self, first: int) -> tree.Node:
        if self.accept("box"):
            self.timing()
        return tree.Scope(self.token_span(first), self._braced_body())

    def _if(self, first: int) -> tree.Node:
        self.at += 1
        if any(name.startswith("hqslib1") for name in self.file.libraries):
            self.arithmetic = 3
        test = self.parenthesised()
        self.arithmetic = self.version
        return tree.If(self.span(first), test, self.body(), self.body() if self.accept("else") else [])

    def _for(self, first: int) -> tree.Node:
        self.at += 1
        # Before 3.0 was final, a loop variable had no type.
        untyped = self.kinds[self.at] == NAME and self.kinds[self.at + 1] == "in"
        declared = tree.ScalarType(self.token_span(first), "int", None) if untyped else self.scalar_type()
        name = self.name()
        self.expect("in")
        values = self.members() if self.kinds[self.at] == "[" else self.value()
        assigned = self.file.assigned
        earlier = name.text in assigned
        assigned.discard(name.text)
        body = self.body()
        loop = tree.For(self.span(first), declared, name, values, body, name.text in assigned)
        if earlier:
            assigned.add(name.text)
        return loop

    def _while(self, first: int) -> tree.Node:
        self.at += 1
        test = self.parenthesised()
        return tree.While(self.span(first), test, self.body())

    def _switch(self, first: int) -> tree.Node:
        self.at += 1
        value = self.parenthesised()
        switch = tree.Switch(self.span(first), value, [], [])
        opener, depth = self.at, self.depth
        self.expect("{")
        while self.accept("case"):
            self.descend()  # each case is lowered inside the one before
            switch.cases.append(([self.expression(), *self._more_labels()], self._braced_body()))
        if self.accept("default"):
            switch.default = self._braced_body()
        elif self.kinds[self.at] not in ("}", END):
            raise self.unexpected("`case` or `default`")
        self.close("}", opener)
        self.depth = depth
        return switch

    def _more_labels(self) -> list[tree.Node]:
        return self.listed(self.expression, "{") if self.accept(",") else []

    def _jump(self, first: int) -> tree.Node:
        word = self.take()
        self.file.has_end |= word == "end"
        value = self.expression() if word == "return" and self.kinds[self.at] != ";" else None
        return tree.Jump(self._ended(first), word, value)

    def _late_version(self, first: int) -> tree.Node:
        raise messages.LATE_VERSION.error(self.token_span(first))

    def _inner_include(self, first: int) -> tree.Node:
        span, advice = self.token_span(first), "move it to the top of the file"
        raise messages.MISPLACED.error(span, what="`include`", where="inside a block", advice=advice)


_STATEMENTS: dict[str, Callable[[StatementParser, int], tree.Node]] = {
    NAME: StatementParser._named,
    **dict.fromkeys(MODIFIERS, StatementParser._gate_call),
    "pow": StatementParser._power,
    **dict.fromkeys(SCALAR_KINDS, StatementParser._typed),
    **dict.fromkeys(("qreg", "creg", "qubit", "array", "const", "input", "output"), StatementParser._declaration),
    **dict.fromkeys(_EXPRESSION_STARTS, StatementParser._evaluation),
    PRAGMA: StatementParser.pragma,
    "extern": StatementParser._extern,
    **dict.fromkeys(("barrier", "delay"), StatementParser._pause),
    **dict.fromkeys(("gate", "opaque"), StatementParser._gate_definition),
    **dict.fromkeys(("box", "{"), StatementParser._scope),
    **dict.fromkeys(("break", "continue", "return", "end"), StatementParser._jump),
    "measure": StatementParser._measure,
    "reset": StatementParser._reset,
    "let": StatementParser._alias,
    "def": StatementParser._subroutine,
    "if": StatementParser._if,
    "for": StatementParser._for,
    "while": StatementParser._while,
    "switch": StatementParser._switch,
    "OPENQASM": StatementParser._late_version,
    "include": StatementParser._inner_include,
}
