"""Expressions. Calls and measurements become steps of the code, so the term that remains only reads."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ....vm.circuits.trees import balanced
from ....vm.diagnostics.errors import InputError
from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import counted, shortened
from ...core import SKIP, Const, Term
from .. import messages
from ..code import Body, assign, read
from ..numbers import operators, reals
from ..numbers.casts import convert, truth
from ..numbers.functions import FUNCTIONS
from ..numbers.terms import choose, op, pick, term
from ..numbers.values import BOOL, DURATION, FLOAT, INT, UNSIZED, Type, Value, literal, require_width
from ..symbols import positions
from ..symbols.places import Array, Bits, Cell, Slice
from ..symbols.positions import Extent, Positions
from ..symbols.scope import Meaning, Routine, suggestion, wrong_kind
from ..syntax import tree
from . import calls, indexing, slices
from .context import Context
from .measurements import measure

# A long chain of operators is cut into steps of this length, so that no term nests deeply.
LINKS_PER_STEP = 16


def resolve(context: Context, node: tree.Node) -> Meaning:
    return _RESOLVERS[type(node)](context, node)


def value(context: Context, node: tree.Node) -> Value:
    meaning = _RESOLVERS[type(node)](context, node)
    found = meaning if isinstance(meaning, Value) else _operand(context, meaning, node.span)
    if found.type is DURATION:
        raise wrong_kind(found, "a number", node.span)
    return found


def timed_value(context: Context, node: tree.Node, wanted: Type | None = None) -> Value:
    """A value that may be a duration. A slice must have as many bits as the type that is `wanted`."""
    meaning = _RESOLVERS[type(node)](context, node)
    if isinstance(meaning, Value):
        return meaning
    if wanted and wanted.kind == "bit":
        meaning = slices.fitted(context, meaning, wanted.width, node.span)
    return _operand(context, meaning, node.span)


def _operand(context: Context, meaning: Meaning, span: Span) -> Value:
    found = loaded(context, meaning, span)
    if context.widens_bits and found.type.kind == "bit":
        return Value(Type("uint", max(found.type.width, INT.width), True), found.term)
    return found


def converted(context: Context, node: tree.Node, type: Type) -> Term:
    return context.coerce(timed_value(context, node, type), type, node.span)


def loaded(context: Context, meaning: Meaning, span: Span) -> Value:
    if isinstance(meaning, Value):
        return meaning
    if not isinstance(meaning, (Cell, Bits)):
        if isinstance(meaning, Slice) and not isinstance(meaning.whole, Positions):
            return _gathered(context, meaning, meaning.whole.type.width, span)
        raise wrong_kind(meaning, "a classical value", span)
    context.spend(meaning.type.width if isinstance(meaning, Bits) else 1, span)
    context.use(meaning)
    context.ledger.read(meaning)
    found = Value(meaning.type, meaning.read())
    # A call that comes later in the statement may change the variable.
    return context.settled(found) if context.statement in context.file.calling else found


def _gathered(context: Context, members: Slice, most: int, span: Span) -> Value:
    """The number that bits make, or that qubits give when they are measured."""
    total = context.code.variable(Const(0))

    def add(at: Term, each: Meaning) -> None:
        bit = measured(context, each, span) if isinstance(each, Positions) else loaded(context, each, span)
        context.code.do(assign(total, op("bor", read(total), op("shl", bit.term, at))))

    slices.in_step(context, [members], add, span)
    return Value(Type("uint", most, True), context.code.bind(read(total)))


def evaluate(context: Context, node: tree.Node) -> None:
    """For its effects and its errors."""
    meaning = resolve(context, node)
    if isinstance(meaning, Value):
        context.settled(meaning)


def real(context: Context, node: tree.Node) -> Term:
    if isinstance(node, tree.Number) and isinstance(node.value, float):
        return Const(node.value)
    found = value(context, node)
    return found.term if found.type is FLOAT and not found.truncated else context.coerce(found, FLOAT, node.span)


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


def bound(context: Context, node: tree.Node) -> Value:
    """Of a range, where a difference of `uint`s keeps its sign."""
    return integer(context, node).with_sign


def qubits(context: Context, node: tree.Node) -> Positions | Slice:
    meaning = resolve(context, node)
    if isinstance(meaning, Positions) or (isinstance(meaning, Slice) and isinstance(meaning.whole, Positions)):
        return meaning
    raise wrong_kind(meaning, "a qubit or a register of them", node.span)


def scalar_type(context: Context, node: tree.ScalarType) -> Type:
    if node.kind in ("duration", "stretch"):
        return DURATION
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
    if not isinstance(routine, Routine):
        why = "there is no outside code to call; write the function with `def`"
        raise messages.UNSUPPORTED.error(span, what=f"a call of the `extern` `{shortened(name.text)}`", why=why)
    require_count(name, len(routine.parameters), len(arguments), "argument", span)
    passed: list[tuple[Meaning, Span]] = []
    for node, parameter in zip(arguments, routine.parameters, strict=True):
        meaning = resolve(context, node)
        if isinstance(parameter, Type) and parameter.kind == "bit":
            meaning = slices.fitted(context, meaning, parameter.width, node.span)
        if isinstance(meaning, (Cell, Bits)) or (isinstance(parameter, Type) and isinstance(meaning, Slice)):
            meaning = loaded(context, meaning, node.span)
        passed.append((meaning, node.span))
    return calls.call(context, routine, passed, span)


def require_count(name: tree.Name, wanted: int, given: int, noun: str, span: Span) -> None:
    if wanted != given:
        takes = counted(wanted, noun)
        raise messages.WRONG_COUNT.error(span, name=shortened(name.text), wanted=takes, given=given)


def measured(context: Context, wires: Positions | Slice, span: Span) -> Value:
    context.require_outside_gate("`measure`", span)
    if isinstance(wires, Slice):
        assert isinstance(wires.whole, Positions)
        return _gathered(context, wires, wires.whole.size, span)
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
    return positions.one(Const(context.wires.physical[node.number]))


def _unary(context: Context, node: tree.Unary) -> Meaning:
    return operators.unary(node.operator, timed_value(context, node.operand), node.span)


def _chain(context: Context, node: tree.Chain) -> Meaning:
    left = timed_value(context, node.first)
    for count, (operator, operand) in enumerate(node.links, 1):
        span = node.span if count == len(node.links) else node.span._replace(end=operand.span.end)
        if operator in ("&&", "||"):
            left = _logical(context, operator, context.coerce(left, BOOL, node.first.span), operand)
        elif operator == "in":
            left = Value(BOOL, _is_member(context, context.settled(left), operand, span))
        else:
            right = timed_value(context, operand)
            if node.real and operator in ("/", "**"):
                left = left if left.type is FLOAT else Value(FLOAT, context.coerce(left, FLOAT, span))
            if operator in ("==", "!=") and right.type.exact and operators.never_equal(left, right):
                context.warn(messages.NEVER_EQUAL.at(span, width=left.type.width))
            if left.type is DURATION:
                left = _binary(context, operator, left, right, span)
            else:
                left = operators.binary(operator, left, right, span)
        if count % LINKS_PER_STEP == 0:
            left = context.settled(left)
    return left


def _binary(context: Context, operator: str, left: Value, right: Value, span: Span) -> Value:
    result = operators.binary(operator, left, right, span)
    if left.type is DURATION and result.type is not DURATION:
        require_known_times(context, span)
    return result


def require_known_times(context: Context, span: Span) -> None:
    if len(units := context.file.time_units) > 1 or "unknown" in units:
        what = "a ratio or comparison of durations that depend on the device"
        why = "this file has a `stretch` or an `input` duration, or mixes `dt` with seconds"
        raise messages.UNSUPPORTED.error(span, what=what, why=why)


def _is_member(context: Context, item: Value, members: tree.Node, span: Span) -> Term:
    def equals(other: Value) -> Term:
        return _binary(context, "==", item, other, span).term

    if isinstance(members, tree.Braces):
        tests = [equals(timed_value(context, each)) for each in members.items]
        return balanced(partial(op, "bor"), tests) if tests else Const(0)
    if isinstance(members, tree.Range):
        if item.type.ground == "Real" or item.type.kind == "angle":
            raise wrong_kind(item, "an integer", span)
        start, step, end = (context.code.bind(each.term, "Int") for each in range_bounds(context, members))
        context.require(op("ne", step, 0), "this range has a step of 0", members.span)
        steps = context.code.bind(op("idiv", op("isub", item.term, start), step, span=span), "Int")
        inside = op("band", op("ige", steps, 0), op("ile", steps, op("idiv", op("isub", end, start), step, span=span)))
        return op("band", inside, op("eq", op("iadd", start, op("imul", steps, step)), item.term))
    array = resolve(context, members)
    if not isinstance(array, Array) or len(array.shape) > 1:
        raise wrong_kind(array, "a set, a range or a flat array", members.span)
    found = context.code.variable(Const(0))

    def look(at: Term) -> None:
        context.code.do(assign(found, op("bor", read(found), equals(Value(array.element, array.cell(at).read())))))

    context.repeat(term(array.shape[0]), look, span)
    return read(found)


def range_bounds(context: Context, node: tree.Range) -> list[Value]:
    """The start, step and end of a range of numbers."""
    if not (node.start and node.end):
        # Not the declared `BadValue`, which a branch that never runs may hold: this is wrong anywhere.
        raise InputError(messages.BAD_RANGE.at(node.span, problem="needs both a start and an end"))
    given = [bound(context, each) if each else literal(1, node.span) for each in (node.start, node.step, node.end)]
    if given[1].integer == 0:
        raise messages.BAD_RANGE.error(node.span, problem="has a step of 0")
    return given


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
    last = node.arguments[-1]
    axis = integer(context, last) if node.arguments[1:] else literal(0, node.span)
    if (axis.integer or 0) < 0:
        known_integer(context, last, "a dimension", 0)
    size = pick(positions.checked(axis, len(array.shape), last.span), [term(each) for each in array.shape])
    return literal(int(size.value), node.span) if isinstance(size, Const) else Value(INT, size)


def _cast(context: Context, node: tree.Cast) -> Meaning:
    target = scalar_type(context, node.type)
    if target is DURATION:
        return Value(target, converted(context, node.operand, target))
    return convert(value(context, node.operand), target, node.span)


def _index(context: Context, node: tree.Index) -> Meaning:
    meaning = resolve(context, node.base)
    axis = 0
    for index in node.indices:
        if index is not node.indices[0] and not (isinstance(meaning, Array) and axis < len(meaning.shape)):
            raise messages.WRONG_KIND.error(index.span, wanted="`]`", found="one index too many")
        chosen = _indices(context, index, indexing.size_of(meaning, axis, node.base.span))
        meaning = indexing.select(context, meaning, axis, chosen, index.span)
        axis += isinstance(chosen, Extent) or not chosen.single
    return meaning


def _member(context: Context, node: tree.Member) -> Meaning:
    whole, index = context.scope.find(node.register), node.index
    if isinstance(whole, Cell) and whole.type.kind == "bit" and index < whole.type.width:
        return Bits([(whole, index)], single=True)
    if isinstance(whole, Positions) and whole.known and not whole.single and index < whole.size:
        return positions.constant((whole.known[index],), single=True)
    return _index(context, node.as_index())


def _indices(context: Context, node: tree.Node, size: int | Term) -> Positions | Extent:
    if isinstance(node, tree.Range):
        bounds = [bound(context, each) if each else None for each in (node.start, node.step, node.end)]
        start, step, end = (each.integer if each else None for each in bounds)
        if step == 0:
            raise messages.BAD_RANGE.error(node.span, problem="has a step of 0")
        is_known = all(each.integer is not None for each in bounds if each)
        if is_known and isinstance(size, int):
            return positions.between(start, step or 1, end, size, node.span)
        if context.may_unroll and not is_known:
            raise messages.NOT_CONSTANT.error(node.span, what="a slice's bound")
        return slices.between(context, node, bounds, size)
    if isinstance(node, tree.Braces):
        return positions.listed([_position(context, item, size) for item in node.items])
    return positions.one(_position(context, node, size))


def _position(context: Context, node: tree.Node, size: int | Term) -> Term:
    index = integer(context, node)
    position = context.code.bind(positions.checked(index, size, node.span))
    if context.in_loop:
        context.ledger.indices[position] = index.term
    return position


def _concatenation(context: Context, node: tree.Concatenation) -> Meaning:
    # The result of a call cannot be assigned to, so the other parts can be read before it.
    read_part = value if any(isinstance(part, tree.Call) for part in node.parts) else resolve
    return indexing.concatenate(context, [(read_part(context, part), part.span) for part in node.parts], node.span)


def _braces(context: Context, node: tree.Node) -> Meaning:
    raise messages.WRONG_KIND.error(node.span, wanted="one value", found="a list in braces")


_RESOLVERS: dict[type, Callable[[Context, Any], Meaning]] = {
    tree.Number: _number,
    tree.BitString: _bit_string,
    tree.Duration: lambda context, node: Value(DURATION, Const(node.value)),
    tree.Name: lambda context, node: context.scope.look_up(node),
    tree.PhysicalQubit: _physical_qubit,
    tree.Unary: _unary,
    tree.Chain: _chain,
    tree.Call: _call,
    tree.Cast: _cast,
    tree.Index: _index,
    tree.Member: _member,
    tree.Measure: lambda context, node: measured(context, qubits(context, node.qubits), node.span),
    tree.Concatenation: _concatenation,
    tree.Braces: _braces,
}
