"""The grammar of files, binders and statements. Local names are resolved here, as their scopes open and close."""

from __future__ import annotations

import re
from contextlib import suppress

from ...vm.diagnostics.errors import InputError
from ...vm.diagnostics.source import Source, Span
from ...vm.diagnostics.wording import shortened
from ..report import Report
from ..types import ARROW, BRACKETS, COMMA, LIST_OF, VAR_OF
from . import messages, tree
from .cursor import DECLARATION_ENDS, Stuck
from .expressions import ExpressionParser
from .habits import TYPE
from .lexer import END, NAME, STRING, string_value
from .slips import stray_term
from .traversal import names_in
from .tree import Binding, Definition, File, Group, Node, Role, TypeSyntax
from .vocabulary import TYPE_NAMES

_OPENQASM = re.compile(r'OPENQASM\s+[0-9]|include\s+"|qreg\s+\w+\[\d+\];|qubit(\[\d+\])?\s+\w+;')
_BINDERS = frozenset({"let", "val", "cnew", "qnew"})
_ENDS_A_TERM = DECLARATION_ENDS | {")", "]", "}", ",", "in", "do", "then"}


def parse(source: Source, report: Report) -> File:
    """Goes on after an error, which it leaves in `report`."""
    return Parser(source, report).parse_file()


def parse_type(source: Source) -> TypeSyntax:
    """A type in which a name that starts with `'` is a variable."""
    parser = Parser(source, Report())
    try:
        syntax = parser.type(variables=True)
        parser.expect(END)
    except Stuck:
        raise InputError(*parser.report.errors) from None
    return syntax


class Parser(ExpressionParser):
    def __init__(self, source: Source, report: Report) -> None:
        super().__init__(source, report)
        # Each binding in scope, innermost last, with the one that it hides.
        self.opened: list[tuple[Binding, Binding | None]] = []

    def parse_file(self) -> File:
        if _OPENQASM.match(self.source.text, self.starts[0]):
            raise messages.OPENQASM_AS_IQU.error(self.tokens.span(0))
        if self.kinds[0] not in DECLARATION_ENDS:
            self.file.term = self.top_level(Binding("", "definition"))
            if self.kinds[self.at] != END and self.last_error < 0:
                self.report.error(messages.MIXED_FILE.at(self.tokens.span(self.at)))
                self.file.term.broken = True
        last = self.at
        while self.kinds[self.at] != END:
            last = self.at
            with suppress(Stuck):
                self.declaration()
            self.skip_declaration()
        if self.file.definitions and "main" not in self.file.spellings:
            self.file.stray_term = stray_term(self.tokens, last)
        return self.file

    def declaration(self) -> None:
        first = self.at
        self.at += 1
        if self.kinds[first] == "def":
            self.file.definitions.append(self.top_level(self.name("definition", first), first))
            return
        self.file.imports.append(tree.Import(self.string(first), self.tokens.span(self.at - 1)))
        if self.kinds[self.at] not in DECLARATION_ENDS:
            if (
                self.kinds[self.at] in (";", NAME)
                and "\n" not in self.source.text[self.starts[first] : self.starts[self.at]]
            ):
                self.unexpected("def", first)
            self.refuse(messages.MIXED_FILE.at(self.tokens.span(self.at)))

    def top_level(self, binding: Binding, keyword: int | None = None) -> Definition:
        """The rest of the `def` at token `keyword`, or a file's one term."""
        first, first_use = self.at, len(self.file.uses)
        term: Node = tree.Hole(self.starts[first], self.ends[first])
        with suppress(Stuck):
            term = self.term() if keyword is None else self.function_body(keyword)
            if self.kinds[self.at] not in DECLARATION_ENDS:
                self.unexpected(END, first)
        self.skip_declaration()
        self.close_scopes(0)
        self.depth = 0
        free = [use for use in self.file.uses[first_use:] if use.binding is None]
        binding.definition = Definition(binding, term, self.source, free, broken=self.last_error >= first)
        return binding.definition

    def function_body(self, keyword: int) -> Node:
        """`binder* [":" type] "=" term`."""
        start, outer = self.starts[self.at], len(self.opened)
        parameters = self.parameters(keyword)
        annotation = self.type() if self.accept(":") else None
        self.expect("=", keyword)
        body = self.term()
        self.close_scopes(outer)
        if annotation:
            body = tree.Annotated(body.start, body.end, body, annotation)
        return tree.Lambda(start, self.ends[self.at - 1], parameters, body) if parameters else body

    def parameters(self, keyword: int) -> list[Binding]:
        parameters: list[Binding] = []
        while self.kinds[self.at] in (NAME, "("):
            opener = self.at
            annotation: TypeSyntax | None = None
            if self.accept("("):
                names = [self.pattern("parameter", keyword)]
                if self.kinds[self.at] == ",":
                    names = [self.rest_of_pattern(opener, names[0], keyword)]
                else:
                    while self.kinds[self.at] == NAME:
                        names.append(self.name("parameter", keyword))
                    self.expect(":", keyword)
                    annotation = self.type()
                    self.expect(")", opener)
            else:
                names = [self.name("parameter", keyword)]
                annotation = self.atomic_type() if self.accept("^") else None
            for parameter in names:
                parameter.annotation = annotation
                parameters.append(self.open_pattern(parameter))
        return parameters

    def pattern(self, role: Role, keyword: int) -> Binding:
        """A name, or a tuple of patterns."""
        opener = self.at
        if not self.accept("("):
            return self.name(role, keyword)
        self.descend()
        first = self.pattern(role, keyword)
        self.depth -= 1
        return self.rest_of_pattern(opener, first, keyword)

    def rest_of_pattern(self, opener: int, first: Binding, keyword: int) -> Binding:
        self.expect(",", keyword)
        self.descend()
        parts = [first, self.pattern(first.role, keyword)]
        while self.accept(","):
            parts.append(self.pattern(first.role, keyword))
        self.depth -= 1
        self.expect(")", opener)
        span = Span(self.source, self.starts[opener], self.ends[self.at - 1])
        pattern = Binding(
            shortened(f"({', '.join(part.name for part in parts)})"), first.role, span, None, tuple(parts)
        )
        for part in parts:
            part.role = "value"
        return pattern

    def type(self, variables: bool = False) -> TypeSyntax:
        self.descend()
        syntax = self.atomic_type(variables)
        if self.accept("->"):
            syntax = (ARROW, syntax, self.type(variables))
        self.depth -= 1
        return syntax

    def atomic_type(self, variables: bool = False) -> TypeSyntax:
        first, text = self.at, self.texts[self.at]
        if self.accept("("):
            parts = [self.type(variables)]
            while self.accept(","):
                parts.append(self.type(variables))
            self.expect(")", first)
            return parts[0] if len(parts) == 1 else self.holding_data(first, COMMA, *parts)
        if text not in TYPE_NAMES and not (variables and text.startswith("'")):
            self.unexpected(TYPE)
        self.at += 1
        if text in (LIST_OF, VAR_OF):
            self.descend()
            part = self.atomic_type(variables)
            self.depth -= 1
            return self.holding_data(first, text, part)
        if variables and self.accept("["):
            self.expect("]")
            return BRACKETS, text
        return text

    def holding_data(self, first: int, constructor: str, *parts: TypeSyntax) -> TypeSyntax:
        if any(
            (part if isinstance(part, str) else part[0]) in (ARROW, VAR_OF, "cVar", "qVar", "cmd") for part in parts
        ):
            self.refuse(messages.TYPE_OF_NON_DATA.at(Span(self.source, self.starts[first], self.ends[self.at - 1])))
        return constructor, *parts

    def term(self) -> Node:
        kinds, start = self.kinds, self.starts[self.at]
        outer, depth = len(self.opened), self.depth
        steps: list[Node | Group] = []
        while True:
            first, opened = self.at, len(self.opened)
            try:
                if kinds[first] in _BINDERS:
                    self.descend()
                    steps.append(self.let() if kinds[first] == "let" else self.local())
                    self.depth = depth
                    continue
                last = self.statement()
                if depth == 0 and (
                    kinds[self.at] == "," or kinds[self.at] != ";" and kinds[self.at] not in _ENDS_A_TERM
                ):
                    self.unexpected(END, first)
            except Stuck:
                self.skip_statement(first)
                self.close_scopes(opened)
                self.depth = depth
                last = tree.Hole(self.starts[first], self.starts[self.at])
            if not self.accept(";") or kinds[self.at] in _ENDS_A_TERM:
                break
            steps.append(last)
        self.close_scopes(outer)
        return tree.Block(start, self.ends[self.at - 1], steps, last) if steps else last

    def let(self) -> Group:
        first = self.at
        self.at += 1
        recursive = self.accept("rec")
        binding = self.name("definition", first)
        if recursive:
            self.open_scope(binding)
        binding.definition = Definition(binding, self.function_body(first), self.source)
        self.expect("in", first)
        if not recursive:
            self.open_scope(binding)
        return Group([binding.definition], recursive)

    def local(self) -> tree.Local:
        first = self.at
        head = self.local_head()
        self.expect("in", first)
        self.open_pattern(head.binding)
        return head

    def local_head(self) -> tree.Local:
        first, keyword = self.at, self.kinds[self.at]
        self.at += 1
        role: Role = "value" if keyword == "val" else "register" if keyword == "qnew" else "variable"
        filling = None
        if keyword != "val" and self.accept("^"):
            term = self.atom()
            binding = self.name(role, first)
        else:
            binding = self.pattern(role, first) if keyword == "val" else self.name(role, first)
            opener = self.at
            if keyword == "val":
                self.expect("=", first)
                term = self.term()
            elif keyword == "cnew" and self.kinds[opener] != "[":
                self.expect(":=", first)
                term = self.expression()
            else:
                self.expect("[", first)
                term = self.term()
                self.expect("]", opener)
                if keyword == "cnew":
                    binding.role = "array"
                    filling = self.expression() if self.accept(":=") else None
        return tree.Local(self.starts[first], self.ends[self.at - 1], binding, term, filling)

    def statement(self) -> Node:
        first, kind = self.at, self.kinds[self.at]
        if kind in _BINDERS:
            return self.term()
        self.descend()
        if form := _STATEMENTS.get(kind):
            self.at += 1
            node: Node = form(self, first)
        else:
            node = self.expression()
            if (operator := self.kinds[self.at]) in (":=", "<|"):
                self.at += 1
                value = self.statement()
                node = tree.Update(self.starts[first], self.ends[self.at - 1], operator, node, value)
        self.depth -= 1
        return node

    def function(self, first: int) -> Node:
        outer = len(self.opened)
        parameters = self.parameters(first)
        self.expect("." if parameters else NAME, first)
        body = self.term()
        self.close_scopes(outer)
        return tree.Lambda(self.starts[first], self.ends[self.at - 1], parameters, body)

    def while_loop(self, first: int) -> Node:
        test = self.term()
        self.expect("do", first)
        body = self.statement()
        return tree.While(self.starts[first], self.ends[self.at - 1], test, body)

    def for_loop(self, first: int) -> Node:
        outer = len(self.opened)
        counter = self.pattern("value", first)
        self.expect("in", first)
        lowest = self.expression()
        stop = self.expression() if self.accept("..") else None
        self.expect("do", first)
        self.open_pattern(counter)
        body = self.statement()
        self.close_scopes(outer)
        return tree.For(self.starts[first], self.ends[self.at - 1], counter, lowest, stop, body)

    def conditional(self, first: int) -> Node:
        test = self.term()
        self.expect("then", first)
        then = self.statement()
        otherwise = self.statement() if self.accept("else") else None
        return tree.When(self.starts[first], self.ends[self.at - 1], test, then, otherwise)

    def printing(self, first: int) -> Node:
        items: list[Node | str] = []
        while not items or self.accept(","):
            items.append(self.string(first) if self.kinds[self.at] == STRING else self.expression())
        return tree.Print(self.starts[first], self.ends[self.at - 1], items)

    def failure(self, first: int) -> Node:
        text = self.string(first)
        return tree.Fail(self.starts[first], self.ends[self.at - 1], text)

    def string(self, keyword: int) -> str:
        self.expect(STRING, keyword)
        return string_value(self.texts[self.at - 1])

    def name(self, role: Role, keyword: int) -> Binding:
        at = self.at
        self.expect(NAME, keyword)
        return Binding(self.texts[at], role, Span(self.source, self.starts[at], self.ends[at]))

    def open_pattern(self, pattern: Binding) -> Binding:
        if not pattern.parts:
            return self.open_scope(pattern)
        seen = set()
        for binding in names_in(pattern):
            if binding.name in seen:
                self.refuse(messages.NAME_TWICE_IN_PATTERN.at(binding.span, name=shortened(binding.name)))
            if binding.name != "_":
                seen.add(self.open_scope(binding).name)
        return pattern

    def open_scope(self, binding: Binding) -> Binding:
        self.opened.append((binding, self.scope.get(binding.name)))
        self.scope[binding.name] = binding
        binding.visible_from = self.ends[self.at - 1]
        self.file.locals.append(binding)
        return binding

    def close_scopes(self, kept: int) -> None:
        while len(self.opened) > kept:
            binding, hidden = self.opened.pop()
            self.scope[binding.name] = hidden
            binding.visible_to = len(self.source.text) if self.kinds[self.at] == END else self.starts[self.at]


_STATEMENTS = {
    "\\": Parser.function,
    "while": Parser.while_loop,
    "for": Parser.for_loop,
    "when": Parser.conditional,
    "print": Parser.printing,
    "fail": Parser.failure,
}
