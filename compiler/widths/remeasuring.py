"""Finds each `let` that measures or draws at random and is used twice, where `val` was likely meant."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from enum import IntEnum

from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.source import Source, Span
from ...vm.primitives.record import Effect
from ...vm.primitives.table import PRIMITIVES
from .. import types
from ..syntax import traversal, tree
from ..syntax.tree import Binding, Group, Node
from .messages import MEASURES_AGAIN

CHOOSING = frozenset(name for name, primitive in PRIMITIVES.items() if primitive.effect is Effect.CHOOSES) | {"uniform"}


class _Randomness(IntEnum):
    """A term that does both is said to measure."""

    NONE = 0
    DRAW = 1
    MEASURE = 2


_OF_BUILTINS = {
    name: _Randomness.MEASURE if name in PRIMITIVES and "qVar" in PRIMITIVES[name].takes else _Randomness.DRAW
    for name in CHOOSING
}


def repeated_measurements(groups: Iterable[Group]) -> list[Diagnostic]:
    """Each of `groups` follows those that it uses."""
    search = _Search()
    for group in groups:
        search.group(group)
    return search.warnings


class _Search:
    def __init__(self) -> None:
        self.source = Source("", "")
        self.warnings: list[Diagnostic] = []
        self.random: dict[Binding, _Randomness] = {}
        # For each suspect `let`, where it was last used.
        self.last_use: dict[Binding, int | None] = {}
        # The first branches of the conditionals in whose second branch the search is, in reading order.
        self.not_taken: list[Node] = []

    def group(self, group: Group) -> _Randomness:
        self.source = group.definitions[0].source
        found = self.of_all([each.term for each in group.definitions if not each.broken])
        if found:
            self.random.update({definition.binding: found for definition in group.definitions})
        return found

    def of_all(self, nodes: Iterable[Node | Group]) -> _Randomness:
        return max([self.of(node) for node in nodes], default=_Randomness.NONE)

    def of(self, node: Node | Group) -> _Randomness:
        if isinstance(node, tree.Use):
            return self.use(node)
        if isinstance(node, Group):
            binding = node.definitions[0].binding
            # A command or a function is named so that it can run again.
            if self.group(node) and _is_a_value(types.find(binding.type)):
                self.last_use[binding] = None
            return _Randomness.NONE
        parts = traversal.parts(node)
        if not _has_two_branches(node):
            found = self.of_all(parts)
            return _Randomness.MEASURE if isinstance(node, tree.Measure) else found
        *earlier, second = parts
        found = self.of_all(earlier)
        assert isinstance(earlier[-1], Node)
        self.not_taken.append(earlier[-1])
        found = max(found, self.of(second))
        self.not_taken.pop()
        return found

    def use(self, node: tree.Use) -> _Randomness:
        binding = node.binding
        if binding in self.last_use and binding.span:
            before = self.last_use[binding]
            self.last_use[binding] = node.start
            if before is not None and not self.is_in_other_branch(before):
                del self.last_use[binding]
                line, _ = self.source.position(binding.span.start)
                span = Span(self.source, node.start, node.end)
                verb = self.random[binding].name.lower()
                self.warnings.append(MEASURES_AGAIN.at(span, name=node.name, line=line, verb=verb))
        if node.name in CHOOSING and traversal.is_builtin(node, node.name):
            return _OF_BUILTINS[node.name]
        return self.random.get(binding, _Randomness.NONE) if binding else _Randomness.NONE

    def is_in_other_branch(self, offset: int) -> bool:
        after = bisect_right(self.not_taken, offset, key=lambda branch: branch.start)
        return after > 0 and offset < self.not_taken[after - 1].end


def _is_a_value(type_: types.Type) -> bool:
    return isinstance(type_, types.Ground | types.Compound) and bool(type_.kind & types.ITEM)


def _has_two_branches(node: Node) -> bool:
    if isinstance(node, tree.Call):
        return traversal.is_builtin(node.function, "if") and len(node.arguments) == 3
    return isinstance(node, tree.When) and node.otherwise is not None
