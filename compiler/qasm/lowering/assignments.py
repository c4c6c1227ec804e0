"""Variables, and the statements that change them: assignments and measurements. Resets too."""

from __future__ import annotations

from math import prod

from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import counted
from ... import core
from ...core import Const, Prim, Term
from .. import messages
from ..numbers import operators
from ..numbers.values import Type, Value
from ..symbols.places import Array, Bits, Cell, bits_of
from ..symbols.positions import Positions
from ..symbols.scope import Meaning, wrong_kind
from ..syntax import tree
from . import calls, expressions
from .context import Context


def new_variable(context: Context, name: tree.Name, type: Type, first: Term) -> Cell:
    variable = context.code.variable(first, type.ground, name.text)
    context.scope.declare(name, cell := Cell(type, lambda: variable))
    return cell


def bind(context: Context, name: tree.Name, type: Type, first: Term, assigned: bool = True) -> Cell | Value:
    """Declares a variable. One that nothing assigns to is just a name for its value."""
    if assigned and name.text in context.file.assigned:
        return new_variable(context, name, type, first)
    context.scope.declare(name, value := Value(type, context.code.bind(first, type.ground, name.text)))
    return value


def assign(context: Context, node: tree.Assignment) -> None:
    context.require_outside_gate("`measure`" if isinstance(node.value, tree.Measure) else "an assignment", node.span)
    target = expressions.resolve(context, node.target)
    if not isinstance(target, (Cell, Bits, Array, Value)) or (isinstance(target, Array) and node.operator):
        raise wrong_kind(target, "a classical variable", node.target.span)
    if isinstance(target, Value) or not target.writable:
        raise messages.READ_ONLY.error(node.target.span)
    if isinstance(target, Array):
        fill(context, target, node.value)
    elif isinstance(node.value, tree.Measure) and not node.operator:
        measure_into(context, expressions.qubits(context, node.value.qubits), target, node.span)
    else:
        value = expressions.value(context, node.value)
        if node.operator:
            value = operators.binary(node.operator, expressions.loaded(context, target, node.span), value, node.span)
        store(context, target, value, node.value.span)


def store(context: Context, target: Cell | Bits, value: Value, span: Span) -> None:
    context.spend(target.type.width if isinstance(target, Bits) else 1, span)
    context.waiting.before_use(target)
    context.code.do(target.write(context.coerce(value, target.type, span)))


def measure_into(context: Context, qubits: Positions, target: Cell | Bits | None, span: Span) -> None:
    context.require_outside_gate("`measure`", span)
    if target and target.type.kind == "bit" and target.type.width != qubits.size:
        sizes = {"one": counted(qubits.size, "qubit"), "other": counted(target.type.width, "bit")}
        raise messages.UNEQUAL_SIZES.error(span, **sizes, advice="each qubit is measured into one bit")
    calls.require_distinct(context, [(qubits, span)])
    if context.code is context.top and qubits.known is not None:
        bits = _fixed_bits(target) if target else [None] * qubits.size
        if len(bits) == qubits.size:
            for wire, bit in zip(qubits.known, bits, strict=True):
                context.waiting.add(wire, bit, span)
            return
    outcome = expressions.measured(context, qubits, span)
    if target:
        store(context, target, outcome, span)


def _fixed_bits(target: Cell | Bits) -> list[tuple[Cell, int] | None]:
    """Those bits of the target that no other name can reach, at places that are known now."""
    members = bits_of(target) if target.type.kind == "bit" else []
    return [(cell, at) for cell, at in members if isinstance(cell, Cell) and not cell.element and isinstance(at, int)]


def reset(context: Context, node: tree.Reset) -> None:
    context.require_outside_gate("`reset`", node.span)
    qubits = expressions.qubits(context, node.qubits)
    calls.require_distinct(context, [(qubits, node.qubits.span)])
    context.touch(qubits.known)
    if qubits.size:
        context.code.do(Prim("reset", (context.code.stage.view(tuple(qubits.members()), node.span),), node.span))


def new_array(context: Context, element: Type, shape: tuple[int, ...], text: str, span: Span) -> Array:
    name = core.Name(text, "array" if element.ground == "Nat" else f"array of {element.ground}")
    context.code.step(core.New("array", name, Const(prod(shape)), span))
    return Array(element, shape, lambda index: Prim("element", (core.Var(name), index), span))


def fill(context: Context, array: Array, source: tree.Node) -> None:
    if not isinstance(source, tree.Braces):
        _copy(context, expressions.resolve(context, source), array, source.span)
        return
    items = _leaves(source, array.shape)
    values = [context.coerce(expressions.value(context, item), array.element, item.span) for item in items]
    # All are read before any is written, since they may come from this array.
    for index, value in enumerate([context.code.bind(value, array.element.ground) for value in values]):
        context.code.do(array.cell(Const(index)).write(value))


def _leaves(node: tree.Node, shape: tuple[int, ...]) -> list[tree.Node]:
    if not shape:
        return [node]
    given = len(node.items) if isinstance(node, tree.Braces) else 0
    if not isinstance(node, tree.Braces) or given != shape[0]:
        advice = "list a value for each element, with braces round each row"
        raise messages.UNEQUAL_SIZES.error(node.span, one=shape[0], other=given, advice=advice)
    return [leaf for item in node.items for leaf in _leaves(item, shape[1:])]


def _copy(context: Context, source: Meaning, target: Array, span: Span) -> None:
    if not isinstance(source, Array) or source.shape != target.shape:
        raise wrong_kind(source, f"an `{target}`", span)

    def move(old: Array, new: Array) -> None:
        def element(index: Term) -> None:
            store(context, new.cell(index), Value(old.element, old.cell(index).read()), span)

        context.repeat(Const(prod(new.shape)), element, span)

    # The two may overlap.
    with context.nested() as code:
        spare = new_array(context, source.element, source.shape, "", span)
        move(source, spare)
        move(spare, target)
    context.code.add(code.finish())
