"""Declarations of qubits, variables, arrays, aliases and subroutines."""

from __future__ import annotations

from math import prod

from ....vm.diagnostics.source import Span
from ....vm.resources.limits import ARRAY_CELLS
from ... import core
from ...core import Const, Prim, Term, Var
from .. import limits, messages
from ..numbers import signed
from ..numbers.terms import choose, fail, op, term
from ..numbers.values import FLOAT, Type, Value
from ..symbols import positions
from ..symbols.places import Array, Bits, Cell, Slice
from ..symbols.positions import Positions
from ..symbols.scope import External, Routine, wrong_kind
from ..syntax import tree
from . import assignments, control, expressions, indexing
from .context import Context


def declare(context: Context, node: tree.Declaration) -> None:
    context.require_outside_gate("a declaration", node.span)
    if node.qualifier in ("input", "output"):
        context.require_global(f"`{node.qualifier}`", node.span)
    declared = node.type
    if isinstance(declared, tree.ArrayType):
        _declare_array(context, node, declared)
    elif declared.kind == "qubit":
        _declare_qubits(context, node, declared)
    else:
        _declare_scalar(context, node, expressions.scalar_type(context, declared))


def _declare_qubits(context: Context, node: tree.Declaration, declared: tree.ScalarType) -> None:
    context.require_global("a qubit's declaration", node.span)
    if node.qualifier or node.value:
        what, advice = f"`{node.qualifier or '='}`", "a qubit starts at 0, and only gates change it"
        raise messages.MISPLACED.error(node.span, what=what, where="with qubits", advice=advice)
    if context.wires.physical:
        raise messages.MIXED_QUBITS.error(node.span)
    size = _qubit_count(context, declared, context.wires.qubits)
    context.qubit_registers.append(node.name)
    context.scope.declare(node.name, context.wires.declare(node.name.text, size, not declared.size))


def _qubit_count(context: Context, declared: tree.ScalarType, others: int) -> int:
    count = expressions.known_integer(context, declared.size, "a size", 0) if declared.size else 1
    if others + count > limits.QUBITS:
        raise messages.TOO_LARGE.error(declared.span, what="the number of qubits", limit=limits.QUBITS)
    return count


def _declare_scalar(context: Context, node: tree.Declaration, type: Type) -> None:
    name = node.name
    meaning: Cell | Value
    if node.qualifier == "input" and type.kind != "duration":
        ground = "Real" if type.kind in ("float", "angle") else "Nat"
        first = _from_argument(context, _argument(context, name, ground), ground, type, node.span)
        meaning = assignments.bind(context, name, type, first)
    elif isinstance(node.value, tree.Measure) and node.qualifier != "const":
        qubits = expressions.qubits(context, node.value.qubits)
        meaning = cell = assignments.new_variable(context, name, type, type.zero)
        assignments.measure_into(context, qubits, cell, node.span)
    elif node.value:
        first = expressions.converted(context, node.value, type)
        if node.qualifier != "const" or (type.kind == "duration" and not isinstance(first, Const)):
            meaning = assignments.bind(context, name, type, first)
        elif isinstance(first, Const):
            context.scope.declare(name, Value(type, first))
            return
        else:
            raise messages.NOT_CONSTANT.error(node.value.span, what="a `const`")
    else:
        meaning = assignments.new_variable(context, name, type, type.zero)
    if type.kind == "bit" and type.width and context.scope.is_global and node.qualifier != "input":
        context.bit_registers.append((name.text, meaning))
        if isinstance(meaning, Cell):
            context.ledger.follow(meaning)
    if node.qualifier == "output":
        context.outputs.append((name, meaning))


def _argument(context: Context, name: tree.Name, type: str) -> Term:
    parameter = core.Name(name.text, type)
    context.inputs.append(parameter)
    # An argument is passed by name, so it is evaluated here, once.
    once = core.Name("", type)
    context.code.step(core.Val(once, Var(parameter, name.span)))
    return Var(once)


def _from_argument(context: Context, argument: Term, ground: str, type: Type, span: Span) -> Term:
    """`argument` is a name. A Nat holds the bits of the value."""
    if ground == "Real":
        return context.coerce(Value(FLOAT, argument), type, span)
    too_large = fail(f"the argument does not fit in `{type}`", span)
    if ground == "Int":
        return choose(op("eq", signed.wrap(argument, type.width), argument), lambda: argument, lambda: too_large)
    bits = choose(op("shr", argument, type.width), lambda: too_large, lambda: argument)
    return signed.wrap(bits, type.width) if type.kind == "int" else bits


def _fill_from_argument(context: Context, array: Array, items: Term, grounds: list[str], span: Span) -> None:
    """`grounds` has the type of the items, and of theirs in turn."""
    size = array.shape[0]
    context.require(op("eq", Prim("length", (items,)), size), f"a list in this argument needs a length of {size}", span)

    def one(at: Term) -> None:
        item, part = context.code.bind(Prim("item", (items, at), span), grounds[0]), array.select(0, positions.one(at))
        if part.shape:
            _fill_from_argument(context, part, item, grounds[1:], span)
        else:
            context.code.do(part.cell(Const(0)).write(_from_argument(context, item, grounds[0], array.element, span)))

    context.repeat(term(size), one, span)


def _require_dimensions(count: int, span: Span) -> None:
    if count > limits.ARRAY_DIMENSIONS:
        raise messages.TOO_LARGE.error(span, what="the number of dimensions", limit=limits.ARRAY_DIMENSIONS)


def _array_type(context: Context, node: tree.ArrayType) -> tuple[Type, tuple[int, ...]]:
    if node.dimensions:
        advice = "give the array's sizes, as in `array[int[8], 4]`"
        raise messages.MISPLACED.error(node.span, what="`#dim`", where="outside a parameter", advice=advice)
    _require_dimensions(len(node.shape), node.span)
    shape = tuple(expressions.known_integer(context, size, "a size", 0) for size in node.shape)
    if prod(max(size, 1) for size in shape) > ARRAY_CELLS:
        raise messages.TOO_LARGE.error(node.span, what="this array", limit=ARRAY_CELLS)
    return expressions.scalar_type(context, node.element), shape


def _declare_array(context: Context, node: tree.Declaration, declared: tree.ArrayType) -> None:
    array = assignments.new_array(context, *_array_type(context, declared), node.name.text, node.span)
    if node.qualifier == "input":
        if array.element.kind == "duration":
            why = "gates take no time in a simulation"
            raise messages.UNSUPPORTED.error(node.span, what="an `input` array of durations", why=why)
        outermost, *inner = array.list_types()
        _fill_from_argument(context, array, _argument(context, node.name, outermost), inner, node.span)
    if node.qualifier == "output":
        context.outputs.append((node.name, array))
    if node.value:
        assignments.fill(context, array, node.value)
    array.writable = declared.writable and node.qualifier != "const"
    context.scope.declare(node.name, array)


def alias(context: Context, node: tree.Alias) -> None:
    context.require_outside_gate("`let`", node.span)
    meaning = expressions.resolve(context, node.value)
    if isinstance(meaning, Positions):
        indexing.require_distinct(context, [(meaning, node.value.span)])
        meaning = indexing.named(context, meaning, node.span)
    elif not isinstance(meaning, (Cell, Bits, Slice)):
        raise wrong_kind(meaning, "qubits or bits", node.value.span)
    context.scope.declare(node.name, meaning)


def extern(context: Context, node: tree.Extern) -> None:
    context.require_global("an `extern`", node.span)
    context.scope.declare(node.name, External())


def subroutine(context: Context, node: tree.Subroutine, *, is_gate: bool = False) -> Routine:
    """One that stands for a gate has no name among the variables, and does not see them."""
    context.require_global("a subroutine's definition", node.span)
    result = None
    if node.result:
        type = expressions.scalar_type(context, node.result)
        slot = context.code.variable(type.zero, type.ground)
        result = Cell(type, lambda: slot)
    names = [[core.Name(each.name.text)] for each in node.parameters]
    parameters = [_parameter(context, each, own) for each, own in zip(node.parameters, names, strict=True)]
    # A call from the subroutine's own body is taken to build a circuit, and that makes it so.
    routine = Routine(core.Name(node.name.text), parameters, result, builds=not context.file.measures)
    if not is_gate:
        context.scope.declare(node.name, routine)
    context.routine = routine
    with context.nested(closed=is_gate) as code:
        for each, own, parameter in zip(node.parameters, names, parameters, strict=True):
            if isinstance(parameter, Type):
                assignments.bind(context, each.name, parameter, Var(own[0]))
            else:
                context.scope.declare(each.name, parameter)
        _subroutine_body(context, node)
        code.land("return")
    context.routine = None
    body, taken = code.finish(), tuple(name for own in names for name in own)
    routine.builds = body.builds
    context.code.step(core.Rec(((routine.name, core.Lam(taken, body.term) if taken else body.term),)))
    return routine


def _parameter(context: Context, node: tree.Declaration, names: list[core.Name]) -> Type | Positions | Array:
    """An array with `#dim` adds a name for each of its sizes."""
    declared, at = node.type, indexing.through(names[0], node.span)
    if isinstance(declared, tree.ArrayType) and declared.dimensions:
        dimensions = expressions.known_integer(context, declared.dimensions, "the number of dimensions", 1)
        _require_dimensions(dimensions, declared.span)
        names += [core.Name("", "Nat") for _ in range(dimensions)]
        element = expressions.scalar_type(context, declared.element)
        return Array(element, tuple(map(Var, names[1:])), at, declared.writable)
    if isinstance(declared, tree.ArrayType):
        return Array(*_array_type(context, declared), at, declared.writable)
    if declared.kind != "qubit":
        return expressions.scalar_type(context, declared)
    if not declared.size:
        return positions.one(Var(names[0]))
    return Positions(_qubit_count(context, declared, 0), at)


def _subroutine_body(context: Context, node: tree.Subroutine) -> None:
    last = node.body[-1] if node.body else None
    if isinstance(last, tree.Jump) and last.word == "return":
        context.lower(node.body[:-1])
        control.set_result(context, last)
        return
    context.lower(node.body)
    if node.result:
        context.code.do(fail("this subroutine ended without returning a value", node.name.span))
