"""Questions about syntax trees that several passes ask."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from . import tree
from .tree import Binding, Group, Node
from .vocabulary import AND, COMPARISON, OR

_PARTS: dict[type, Callable[[Any], Sequence[Node | Group]]] = {
    tree.Tuple: lambda node: node.parts,
    tree.List: lambda node: node.items,
    tree.Lambda: lambda node: [node.body],
    tree.Call: lambda node: [node.function, *node.arguments],
    tree.Chain: lambda node: [node.first, *(link.operand for link in node.links)],
    tree.Prefix: lambda node: [node.operand],
    tree.Index: lambda node: [node.target, *_bounds(node.wires)],
    tree.Place: lambda node: [node.width, *_bounds(node.wires), node.circuit],
    tree.Measure: lambda node: [node.count, node.register],
    tree.Update: lambda node: [node.target, node.value],
    tree.When: lambda node: [node.test, node.then, node.otherwise] if node.otherwise else [node.test, node.then],
    tree.While: lambda node: [node.test, node.body],
    tree.For: lambda node: [node.first, node.stop, node.body] if node.stop else [node.first, node.body],
    tree.Print: lambda node: [item for item in node.items if not isinstance(item, str)],
    tree.Annotated: lambda node: [node.term],
    tree.Local: lambda node: [node.term, node.filling] if node.filling else [node.term],
    tree.Block: lambda node: [*node.steps, node.result],
}


def _bounds(wires: tree.Wires) -> list[Node]:
    return [bound for bounds in wires for bound in bounds]


def parts(node: Node) -> Sequence[Node | Group]:
    """What lies directly within `node`, in reading order."""
    rule = _PARTS.get(type(node))
    return rule(node) if rule else ()


def names_in(pattern: Binding) -> list[Binding]:
    return [name for part in pattern.parts for name in names_in(part)] if pattern.parts else [pattern]


def is_builtin(node: Node, name: str) -> bool:
    return isinstance(node, tree.Use) and node.name == name and bool(node.binding and node.binding.role == "built-in")


def parameters(node: Node) -> list[Binding]:
    """The first parameters of a function, as far as they are written out in it or in a definition that it names."""
    found: list[Binding] = []
    followed: set[Binding] = set()
    while True:
        match node:
            case tree.Lambda():
                found += node.parameters
                node = node.body
            case tree.Annotated():
                node = node.term
            case tree.Block():
                node = node.result
            case tree.Use(binding=Binding(definition=tree.Definition() as used)) if used.binding not in followed:
                followed.add(used.binding)
                node = used.term
            case _:
                return found


def is_condition(node: Node) -> bool:
    if isinstance(node, tree.Chain):
        return node.precedence in (COMPARISON, AND, OR)
    return isinstance(node, tree.Prefix) and node.operator == "not"
