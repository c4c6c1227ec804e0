"""Expressions. Calls and measurements become steps of the code, so the term that remains only reads."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import counted, shortened
from ...core import SKIP, Const, Term
from .. import messages
from ..code import Body, assign, read
from ..numbers import operators, reals
from ..numbers.casts import convert, to_real, truth
from ..numbers.functions import FUNCTIONS
from ..numbers.terms import choose, op
from ..numbers.values import BOOL, FLOAT, INT, UNSIZED, Type, Value, literal, require_width
from ..symbols import positions
from ..symbols.places import Array, Bits, Cell
from ..symbols.positions import Positions
from ..symbols.scope import Meaning, Routine, Timing, suggestion, wrong_kind
from ..syntax import tree
from . import calls, indexing
from .context import Context
from .measurements import measure

# A long chain of operators is cut into steps of this length, so that no term nests deeply.
LINKS_PER_STEP = 16


def resolve(context: Context, node: tree.Node) -> Meaning:
    return _RESOLVERS[type(node)](context, node)


def value(context: Context, node: tree.Node) -> Value:
    meaning = _RESOLVERS[type(node)](context, node)
    return meaning if isinstance(meaning, Value) else loaded(context, meaning, node.span)


def loaded(context: Context, meaning: Meaning, span: Span) -> Value:
    if isinstance(meaning, Value):
        return meaning
    if not isinstance(meaning, (Cell, Bits)):
        raise wrong_kind(meaning, "a classical value", span)
    context.spend(meaning.type.width if isinstance(meaning, Bits) else 1, span)
    context.waiting.before_use(meaning)
    return Value(meaning.type, meaning.read())


def real(context: Context, node: tree.Node) -> Term:
    if isinstance(node, tree.Number) and isinstance(node.value, float):
        return Const(node.value)
    return context.coerce(value(context, node), FLOAT, node.span)


def integer(context: Context, node: tree.Node) -> Value:
    """At least as wide as an `int`."""
    found = value(context, node)
    if found.type.kind in ("float", "angle"):
        raise wrong_kind(found, "an integer", node.span)
    return convert(found, INT, node.span) if found.type.width < INT.width else found


def known_integer(context: Context, node: tree.Node, what: str, least: int | None = None) -> int:
    number = integer(context, node).integer
    if number is None:
        raise messages.NOT_CONSTANT.error(node.span, what=what)
    if least is not None and number < least:
        raise messages.BAD_SIZE.error(node.span, what=what, least=least, size=messages.brief(number))
    return number


def qubits(context: Context, node: tree.Node) -> Positions:
    meaning = resolve(context, node)
    if not isinstance(meaning, Positions):
        raise wrong_kind(meaning, "a qubit or a register of them", node.span)
    return meaning


def scalar_type(context: Context, node: tree.ScalarType) -> Type:
    if node.kind not in UNSIZED:
        why = "gates take no time in a simulation"
        raise messages.UNSUPPORTED.error(node.span, what=f"a `{node.kind}` that is computed with", why=why)
    if not node.size:
        return UNSIZED[node.kind]
    # Qiskit writes registers of no bits.
    width = known_integer(context, node.size, "a size", 0 if node.kind == "bit" else 1)
    require_width(width, node.size.span)
    if node.kind == "float" and width not in reals.FORMATS:
        why = "a float has 16, 32 or 64 bits"
        raise messages.UNSUPPORTED.error(node.span, what=f"`float[{width}]`", why=why)
    return Type(node.kind, width, True)


def call_routine(context: Context, name: tree.Name, arguments: list[tree.Node], span: Span) -> Value | None:
    context.require_outside_gate("a subroutine's call", span)
    routine = context.scope.look_up(name)
    assert isinstance(routine, Routine)
    require_count(name, len(routine.parameters), len(arguments), "argument", span)
    passed: list[tuple[Meaning, Span]] = []
    for node in arguments:
        meaning = resolve(context, node)
        passed.append(
            (loaded(context, meaning, node.span) if isinstance(meaning, (Cell, Bits)) else meaning, node.span)
        )
    return calls.call(context, routine, passed, span)


def require_count(name: tree.Name, wanted: int, given: int, noun: str, span: Span) -> None:
    if wanted != given:
        takes = counted(wanted, noun)
        raise messages.WRONG_COUNT.error(span, name=shortened(name.text), wanted=takes, given=given)


def measured(context: Context, wires: Positions, span: Span) -> Value:
    context.require_outside_gate("`measure`", span)
    context.spend(wires.size, span)
    context.touch(wires.known)
    return Value(Type("bit", wires.size, not wires.single), measure(context.code, wires.members(), span))


def _number(context: Context, node: tree.Number) -> Meaning:
    if isinstance(node.value, float):
        return Value(FLOAT, Const(node.value))
    return Value(BOOL, Const(int(node.value))) if isinstance(node.value, bool) else literal(node.value, node.span)


def _bit_string(context: Context, node: tree.BitString) -> Meaning:
    require_width(len(node.digits), node.span)
    return Value(Type("bit", len(node.digits), True), Const(int(node.digits, 2)))


def _physical_qubit(context: Context, node: tree.PhysicalQubit) -> Meaning:
    context.require_outside_gate("a physical qubit", node.span)
    return positions.one(Const(context.physical_wires[node.number]))


def _chain(context: Context, node: tree.Chain) -> Meaning:
    left = value(context, node.first)
    for count, (operator, operand) in enumerate(node.links, 1):
        if operator in ("&&", "||"):
            left = _logical(context, operator, truth(left), operand)
        else:
            right = value(context, operand)
            span = node.span if count == len(node.links) else node.span._replace(end=operand.span.end)
            if context.file.version == 2 and operator in ("/", "**"):
                left = Value(FLOAT, to_real(left, span))  # version 2 has no integer arithmetic
            if operator in ("==", "!=") and right.type.exact and operators.never_equal(left, right):
                context.warn(messages.NEVER_EQUAL.at(span, width=left.type.width))
            left = operators.binary(operator, left, right, span)
        if count % LINKS_PER_STEP == 0:
            left = left._replace(term=context.code.bind(left.term, left.type.ground))
    return left


def _logical(context: Context, operator: str, left: Term, operand: tree.Node) -> Value:
    undecided = left if operator == "&&" else op("eq", left, 0)
    decided = Const(int(operator == "||"))
    if isinstance(undecided, Const):
        if undecided.value:
            return Value(BOOL, truth(value(context, operand)))
        check_unreachable(context, lambda: value(context, operand))
        return Value(BOOL, decided)
    with context.nested() as code:
        right = truth(value(context, operand))
    if code.is_empty:
        return Value(BOOL, choose(undecided, lambda: right, lambda: decided))
    result = context.code.variable(decided)
    code.do(assign(result, right))
    context.code.add(code.either(undecided, code.finish(), Body(SKIP)))
    return Value(BOOL, read(result))


def check_unreachable(context: Context, lower: Callable[[], object]) -> None:
    """Code that can never run must still make sense, but its constants may be out of range."""
    try:
        with context.nested():
            lower()
    except messages.BadValue:
        pass


def _call(context: Context, node: tree.Call) -> Meaning:
    name = node.name
    if context.scope.is_routine(name.text):
        if result := call_routine(context, name, node.arguments, node.span):
            return result
        raise messages.WRONG_KIND.error(node.span, wanted="a value", found="a subroutine that returns none")
    if name.text == "sizeof":
        return _size_of(context, node)
    if not (function := FUNCTIONS.get(name.text)):
        advice = suggestion(name.text, list(FUNCTIONS)) or "define it with `def` before it is used"
        raise messages.UNKNOWN_NAME.error(name.span, name=shortened(name.text), advice=advice)
    require_count(name, function.arity, len(node.arguments), "argument", node.span)
    return function.apply(*(value(context, argument) for argument in node.arguments), node.span)


def _size_of(context: Context, node: tree.Call) -> Meaning:
    require_count(node.name, min(max(len(node.arguments), 1), 2), len(node.arguments), "argument", node.span)
    array = resolve(context, node.arguments[0])
    if not isinstance(array, Array):
        raise wrong_kind(array, "an array", node.arguments[0].span)
    axis = known_integer(context, node.arguments[1], "a dimension", 0) if node.arguments[1:] else 0
    if axis >= len(array.shape):
        raise positions.out_of_range(axis, len(array.shape), node.arguments[1].span)
    return literal(array.shape[axis], node.span)


def _cast(context: Context, node: tree.Cast) -> Meaning:
    target = scalar_type(context, node.type)
    return convert(value(context, node.operand), target, node.span)


def _index(context: Context, node: tree.Index) -> Meaning:
    meaning = resolve(context, node.base)
    axis = 0
    for index in node.indices:
        if index is not node.indices[0] and not (isinstance(meaning, Array) and axis < len(meaning.shape)):
            raise messages.WRONG_KIND.error(index.span, wanted="`]`", found="one index too many")
        chosen = _indices(context, index, indexing.size_of(meaning, axis, node.base.span))
        meaning = indexing.select(context, meaning, axis, chosen, index.span)
        axis += not chosen.single
    return meaning


def _member(context: Context, node: tree.Member) -> Meaning:
    whole, index = context.scope.find(node.register), node.index
    if isinstance(whole, Cell) and whole.type.kind == "bit" and index < whole.type.width:
        return Bits([(whole, index)], single=True)
    if isinstance(whole, Positions) and whole.known and not whole.single and index < whole.size:
        return positions.constant((whole.known[index],), single=True)
    return _index(context, node.as_index())


def _indices(context: Context, node: tree.Node, size: int) -> Positions:
    if isinstance(node, tree.Range):
        start, step, end = (
            known_integer(context, bound, "a slice's bound") if bound else None
            for bound in (node.start, node.step, node.end)
        )
        if step == 0:
            raise messages.BAD_RANGE.error(node.span, problem="has a step of 0")
        return positions.between(start, step or 1, end, size, node.span)
    if isinstance(node, tree.Braces):
        return positions.listed([_position(context, item, size) for item in node.items])
    return positions.one(_position(context, node, size))


def _position(context: Context, node: tree.Node, size: int) -> Term:
    return context.code.bind(positions.checked(integer(context, node), size, node.span))


def _concatenation(context: Context, node: tree.Concatenation) -> Meaning:
    return indexing.concatenate(context, [(resolve(context, part), part.span) for part in node.parts], node.span)


def _braces(context: Context, node: tree.Node) -> Meaning:
    raise messages.WRONG_KIND.error(node.span, wanted="one value", found="a list in braces")


_RESOLVERS: dict[type, Callable[[Context, Any], Meaning]] = {
    tree.Number: _number,
    tree.BitString: _bit_string,
    tree.Duration: lambda context, node: Timing(),
    tree.Name: lambda context, node: context.scope.look_up(node),
    tree.PhysicalQubit: _physical_qubit,
    tree.Unary: lambda context, node: operators.unary(node.operator, value(context, node.operand), node.span),
    tree.Chain: _chain,
    tree.Call: _call,
    tree.Cast: _cast,
    tree.Index: _index,
    tree.Member: _member,
    tree.Measure: lambda context, node: measured(context, qubits(context, node.qubits), node.span),
    tree.Concatenation: _concatenation,
    tree.Braces: _braces,
}
