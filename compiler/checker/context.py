"""The state of type inference, and how it holds a term's type to the expected one."""

from __future__ import annotations

from ...vm.diagnostics.errors import Diagnostic, Error
from ...vm.diagnostics.source import Source, Span
from .. import limits, types
from ..report import Report
from ..syntax.tree import Node
from ..types import ANY, Function, Type, Variable, find
from . import advice, messages


class Context:
    def __init__(self, source: Source, report: Report) -> None:
        self.source = source
        self.report = report
        self.level = 0
        # After a syntax error the types are still of use to an editor, but their errors would mislead.
        self.muted = False
        self.faults = 0

    def too_large(self, node: Node) -> Error:
        return limits.TYPE_TOO_LARGE.error(self.span(node), limit=limits.TYPE_SIZE)

    def span(self, node: Node) -> Span:
        return Span(self.source, node.start, node.end)

    def fresh(self, kind: int = ANY) -> Variable:
        return Variable(kind, self.level)

    def error(self, diagnostic: Diagnostic) -> None:
        self.faults += 1
        if not self.muted:
            self.report.error(diagnostic)

    def require(self, node: Node, found: Type, expected: Type) -> None:
        if found is not expected:
            try:
                types.unify(expected, found)
            except types.Infinite:
                self.error(messages.INFINITE_TYPE.at(self.span(node)))
            except types.Mismatch:
                self.error(advice.mismatch(node, self.source, expected, found))

    def narrowed(self, expected: Type, kind: int) -> Type:
        """`expected`, restricted to `kind`; or, where it cannot be, a new variable for `require` to refuse later."""
        known = find(expected)
        if type(known) is types.Ground and known.kind & kind:
            return known
        if type(known) is Variable and known.kind != types.ENTRY:
            known.kind &= kind
            known.level = min(known.level, self.level)
            return known
        variable = self.fresh(kind)
        try:
            types.unify(variable, known)
        except types.Mismatch:
            return variable
        return find(variable)

    def require_ground(self, node: Node, result: Type, expected: Type) -> None:
        if isinstance(find(expected), Function) and isinstance(find(result), Variable):
            self.require(node, expected, result)
        else:
            self.require(node, result, expected)
