"""Declarations of qubits, variables, arrays, aliases and subroutines."""

from __future__ import annotations

from math import prod

from ....vm.resources.limits import ARRAY_CELLS
from ... import core
from ...core import Const, Term, Var
from .. import limits, messages
from ..numbers import signed
from ..numbers.terms import choose, fail, op
from ..numbers.values import FLOAT, Type, Value
from ..symbols import positions
from ..symbols.places import Array, Bits, Cell
from ..symbols.positions import Positions
from ..symbols.scope import Routine, Timing, wrong_kind
from ..syntax import tree
from . import assignments, calls, control, expressions, indexing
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
    elif declared.kind in ("duration", "stretch"):
        context.scope.declare(node.name, Timing())
    else:
        _declare_scalar(context, node, expressions.scalar_type(context, declared))


def _declare_qubits(context: Context, node: tree.Declaration, declared: tree.ScalarType) -> None:
    context.require_global("a qubit's declaration", node.span)
    if node.qualifier or node.value:
        what, advice = f"`{node.qualifier or '='}`", "a qubit starts at 0, and only gates change it"
        raise messages.MISPLACED.error(node.span, what=what, where="with qubits", advice=advice)
    if context.physical_wires:
        raise messages.MIXED_QUBITS.error(node.span)
    width = context.top.stage.width
    first = int(width.value)
    width.value = end = first + _qubit_count(context, declared, first)
    context.qubit_registers.append(node.name)
    context.scope.declare(node.name, positions.constant(range(first, end), single=not declared.size))


def _qubit_count(context: Context, declared: tree.ScalarType, others: int) -> int:
    count = expressions.known_integer(context, declared.size, "a size", 0) if declared.size else 1
    if others + count > limits.QUBITS:
        raise messages.TOO_LARGE.error(declared.span, what="the number of qubits", limit=limits.QUBITS)
    return count


def _declare_scalar(context: Context, node: tree.Declaration, type: Type) -> None:
    name = node.name
    meaning: Cell | Value
    if node.qualifier == "input":
        meaning = assignments.bind(context, name, type, _input(context, node, type))
    elif isinstance(node.value, tree.Measure) and node.qualifier != "const":
        qubits = expressions.qubits(context, node.value.qubits)
        meaning = cell = assignments.new_variable(context, name, type, type.zero)
        assignments.measure_into(context, qubits, cell, node.span)
    elif node.value:
        first = context.coerce(expressions.value(context, node.value), type, node.value.span)
        if node.qualifier != "const":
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
    elif node.qualifier == "output":
        context.outputs.append((name, meaning))


def _input(context: Context, node: tree.Declaration, type: Type) -> Term:
    is_real = type.kind in ("float", "angle")
    parameter = core.Name(node.name.text, "Real" if is_real else "Nat")
    context.inputs.append(parameter)
    # An argument is passed by name, so it is evaluated here, once.
    once = core.Name("", parameter.type)
    context.code.step(core.Val(once, Var(parameter, node.name.span)))
    if is_real:
        return context.coerce(Value(FLOAT, Var(once)), type, node.span)
    too_large = fail(f"the argument does not fit in `{type}`", node.span)
    bits = choose(op("shr", Var(once), type.width), lambda: too_large, lambda: Var(once))
    return signed.wrap(bits, type.width) if type.kind == "int" else bits


def _array_type(context: Context, node: tree.ArrayType) -> tuple[Type, tuple[int, ...]]:
    if len(node.shape) > limits.ARRAY_DIMENSIONS:
        raise messages.TOO_LARGE.error(node.span, what="the number of dimensions", limit=limits.ARRAY_DIMENSIONS)
    shape = tuple(expressions.known_integer(context, size, "a size", 1) for size in node.shape)
    if prod(shape) > ARRAY_CELLS:
        raise messages.TOO_LARGE.error(node.span, what="this array", limit=ARRAY_CELLS)
    return expressions.scalar_type(context, node.element), shape


def _declare_array(context: Context, node: tree.Declaration, declared: tree.ArrayType) -> None:
    if node.qualifier in ("input", "output"):
        what, why = f"an `{node.qualifier}` array", "declare a variable for each element"
        raise messages.UNSUPPORTED.error(node.span, what=what, why=why)
    array = assignments.new_array(context, *_array_type(context, declared), node.name.text, node.span)
    if node.value:
        assignments.fill(context, array, node.value)
    array.writable = declared.writable and node.qualifier != "const"
    context.scope.declare(node.name, array)


def alias(context: Context, node: tree.Alias) -> None:
    context.require_outside_gate("`let`", node.span)
    meaning = expressions.resolve(context, node.value)
    if isinstance(meaning, Positions):
        calls.require_distinct(context, [(meaning, node.value.span)])
        meaning = indexing.named(context, meaning, node.span)
    elif not isinstance(meaning, (Cell, Bits)):
        raise wrong_kind(meaning, "qubits or bits", node.value.span)
    context.scope.declare(node.name, meaning)


def subroutine(context: Context, node: tree.Subroutine) -> None:
    context.require_global("a subroutine's definition", node.span)
    result = None
    if node.result:
        type = expressions.scalar_type(context, node.result)
        slot = context.code.variable(type.zero, type.ground)
        result = Cell(type, lambda: slot)
    names = tuple(core.Name(each.name.text) for each in node.parameters)
    parameters = [_parameter(context, each, name) for each, name in zip(node.parameters, names, strict=True)]
    # A call from the subroutine's own body is taken to build a circuit, and that makes it so.
    routine = Routine(core.Name(node.name.text), parameters, result, builds=not context.file.measures)
    context.scope.declare(node.name, routine)
    context.routine = routine
    with context.nested() as code:
        for each, name, parameter in zip(node.parameters, names, parameters, strict=True):
            if isinstance(parameter, Type):
                assignments.bind(context, each.name, parameter, Var(name))
            else:
                context.scope.declare(each.name, parameter)
        _subroutine_body(context, node)
        code.land("return")
    context.routine = None
    body = code.finish()
    routine.builds = body.builds
    context.code.step(core.Rec(((routine.name, core.Lam(names, body.term) if names else body.term),)))


def _parameter(context: Context, node: tree.Declaration, name: core.Name) -> Type | Positions | Array:
    declared = node.type
    if isinstance(declared, tree.ArrayType):
        return Array(*_array_type(context, declared), calls.through(name, node.span), declared.writable)
    if declared.kind != "qubit":
        return expressions.scalar_type(context, declared)
    if not declared.size:
        return positions.one(Var(name))
    return Positions(_qubit_count(context, declared, 0), calls.through(name, node.span))


def _subroutine_body(context: Context, node: tree.Subroutine) -> None:
    last = node.body[-1] if node.body else None
    if isinstance(last, tree.Jump) and last.word == "return":
        context.lower(node.body[:-1])
        control.set_result(context, last)
        return
    context.lower(node.body)
    if node.result:
        context.code.do(fail("this subroutine ended without returning a value", node.name.span))
