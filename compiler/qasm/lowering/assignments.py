"""Variables, and the statements that change them: assignments and measurements. Resets too."""

from __future__ import annotations

from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import counted
from ... import core
from ...core import Const, Prim, Term
from .. import messages
from ..numbers import operators
from ..numbers.terms import op
from ..numbers.values import BIT, Type, Value
from ..symbols.places import Array, Bits, Cell, Slice, bits_of, cells
from ..symbols.positions import Positions
from ..symbols.scope import Meaning, wrong_kind
from ..syntax import tree
from . import calls, expressions, indexing, slices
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
    is_qubits = isinstance(target, Slice) and isinstance(target.whole, Positions)
    if not isinstance(target, (Cell, Bits, Slice, Array, Value)) or is_qubits:
        raise wrong_kind(target, "a classical variable", node.target.span)
    if isinstance(target, Array) and node.operator:
        raise wrong_kind(target, "a classical variable", node.target.span)
    if isinstance(target, Value) or not target.writable:
        raise messages.READ_ONLY.error(node.target.span)
    if isinstance(target, Array):
        fill(context, target, node.value)
    elif isinstance(node.value, tree.Measure) and not node.operator:
        measure_into(context, expressions.qubits(context, node.value.qubits), target, node.span)
    elif node.operator:
        old = expressions.loaded(context, target, node.span)
        new = operators.assigned(node.operator, old, expressions.timed_value(context, node.value), node.span)
        store(context, target, new, node.value.span)
    else:
        context.widens_bits = context.file.version == 2
        try:
            value = expressions.timed_value(context, node.value, None if isinstance(target, Slice) else target.type)
        finally:
            context.widens_bits = False
        store(context, target, value, node.value.span)


def store(context: Context, target: Cell | Bits | Slice, value: Value, span: Span) -> None:
    if isinstance(target, Slice):
        _scatter(context, target, value, span)
        return
    context.spend(target.type.width if isinstance(target, Bits) else 1, span)
    context.use(target)
    context.code.do(target.write(context.coerce(value, target.type, span)))
    context.ledger.wrote(target, context.code, context.in_loop)


def _scatter(context: Context, target: Slice, value: Value, span: Span) -> None:
    assert not isinstance(target.whole, Positions)
    if value.type.kind == "bit":
        slices.require_length(context, target.extent.length, value.type.width, span)
    widest = Type("bit", value.type.width if value.type.kind == "bit" else target.whole.type.width, True)
    bits = context.code.bind(context.coerce(value, widest, span))
    slices.in_step(context, [target], lambda at, bit: store(context, bit, Value(BIT, op("bit", at, bits)), span), span)


def measure_into(context: Context, qubits: Positions | Slice, target: Cell | Bits | Slice | None, span: Span) -> None:
    context.require_outside_gate("`measure`", span)
    if isinstance(qubits, Slice) and isinstance(target, Slice):
        slices.in_step(context, [qubits, target], lambda _, qubit, bit: measure_into(context, qubit, bit, span), span)
    elif isinstance(qubits, Positions) and not isinstance(target, Slice):
        _measure_known(context, qubits, target, span)
    else:
        if isinstance(qubits, Slice) and isinstance(target, (Cell, Bits)) and target.type.kind == "bit":
            slices.require_length(context, qubits.extent.length, target.type.width, span)
        outcome = expressions.measured(context, qubits, span)
        if target:
            store(context, target, outcome, span)


def _measure_known(context: Context, qubits: Positions, target: Cell | Bits | None, span: Span) -> None:
    if target and target.type.kind == "bit" and target.type.width != qubits.size:
        sizes = {"one": counted(qubits.size, "qubit"), "other": counted(target.type.width, "bit")}
        raise messages.UNEQUAL_SIZES.error(span, **sizes, advice="each qubit is measured into one bit")
    indexing.require_distinct(context, [(qubits, span)])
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
    if isinstance(qubits, Slice):
        slices.in_step(context, [qubits], lambda _, qubit: _reset(context, qubit, node), node.span)
    else:
        _reset(context, qubits, node)


def _reset(context: Context, qubits: Positions, node: tree.Reset) -> None:
    indexing.require_distinct(context, [(qubits, node.qubits.span)])
    context.touch(qubits.known)
    if qubits.size:
        context.code.do(Prim("reset", (context.code.stage.view(tuple(qubits.members()), node.span),), node.span))


def new_array(context: Context, element: Type, shape: tuple[int | Term, ...], text: str, span: Span) -> Array:
    name = core.Name(text, "array" if element.ground == "Nat" else f"array of {element.ground}")
    context.code.step(core.New("array", name, cells(shape), span))
    return Array(element, shape, lambda index: Prim("element", (core.Var(name), index), span))


def fill(context: Context, array: Array, source: tree.Node) -> None:
    if not isinstance(source, tree.Braces):
        _copy(context, expressions.resolve(context, source), array, source.span)
        return
    shape, first = [], source
    for size in array.shape:
        shape.append(size if isinstance(size, int) else len(first.items))
        slices.require_length(context, size, shape[-1], source.span)
        first = next((item for item in first.items if isinstance(item, tree.Braces)), first)
    values = [expressions.converted(context, item, array.element) for item in _leaves(source, tuple(shape))]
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
    if not isinstance(source, Array):
        raise wrong_kind(source, f"an `{target}`", span)
    calls.require_shape(context, source, target, span)

    def move(old: Array, new: Array) -> None:
        def element(index: Term) -> None:
            store(context, new.cell(index), Value(old.element, old.cell(index).read()), span)

        context.repeat(cells(new.shape), element, span)

    # The two may overlap.
    with context.nested() as code:
        spare = new_array(context, source.element, source.shape, "", span)
        move(source, spare)
        move(spare, target)
    context.code.add(code.finish())
