"""What a hint can tell of a term at a glance, and how it quotes one."""

from __future__ import annotations

from collections.abc import Iterable

from ...vm.diagnostics.source import Source
from ...vm.diagnostics.wording import shortened
from ..syntax import tree
from ..syntax.vocabulary import JOIN, PARALLEL, SERIES
from ..types import CIRC, CMD, NAT, QVAR, Function, Type, find

_ATOMS = tree.Use | tree.Index | tree.Number | tree.Tuple | tree.List


def evident_type(node: tree.Node) -> Type | None:
    """The type that the term has if it is sound, where its outermost form tells."""
    match node:
        case tree.Use():
            # A name in a term that was passed over has no type yet.
            type_ = getattr(node.binding, "type", None)
            return type_ and find(type_)
        case tree.Call():
            type_ = evident_type(node.function)
            for _ in node.arguments:
                type_ = find(type_.result) if isinstance(type_, Function) else None
            return type_
        case tree.Index():
            return QVAR if is_register(node.target) else None
        case tree.Chain() if node.precedence == JOIN:
            return QVAR if all(map(is_register, operands(node))) else None
        case tree.Chain() if node.precedence in (SERIES, PARALLEL):
            return CIRC
        case tree.Pauli() | tree.Place():
            return CIRC
        case tree.Update() | tree.For() | tree.While() | tree.Print():
            return CMD
        case tree.Measure():
            return NAT
        case tree.When():
            return evident_type(node.then)
        case tree.Block():
            return evident_type(node.result)
    return None


def is_register(node: tree.Node) -> bool:
    return evident_type(node) is QVAR


def operands(chain: tree.Chain) -> list[tree.Node]:
    return [chain.first, *(link.operand for link in chain.links)]


def quoted(node: tree.Node, source: Source) -> str:
    return shortened(source.text[node.start : node.end])


def as_operand(node: tree.Node, source: Source) -> str:
    """In parentheses, if it needs them as an argument."""
    is_atom = isinstance(node, _ATOMS) or (isinstance(node, tree.Prefix) and node.operator == "!")
    return quoted(node, source) if is_atom else f"({quoted(node, source)})"


def joined(registers: Iterable[tree.Node], source: Source) -> str:
    return shortened(" ++ ".join(as_operand(each, source) for each in registers), 80)
