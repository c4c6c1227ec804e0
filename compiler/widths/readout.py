"""Which parts of a program's value are measurements, and of how many qubits, so that histograms can pad their bits.

This evaluates core terms lazily, on widths in place of circuits and registers, so it looks only at what the value is
made from. It gives a guess: a histogram widens a column that its values do not fit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial, reduce
from typing import Any, NamedTuple

from ...vm.bytecode import formulas
from ...vm.bytecode.signature import Measured
from ...vm.circuits.channels import CHANNEL_BY_NAME
from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.datatypes import TUPLE, DataType, data_type
from .. import core

_STEPS = 3000
# The compiler has room for this even where it can have no thread of its own.
_DEPTH = 500
_LONGEST_FORMULA = 200

# A natural or width, as an `int` or a formula; a `list` of the thunks of a tuple or list; one of the classes below;
# or None if nothing is known.
Value = Any
Thunk = Callable[[], Value]


class _Bits(NamedTuple):
    width: int | str


class _Scope(NamedTuple):
    names: dict[core.Name, Thunk]
    outer: _Scope | None


class _Function(NamedTuple):
    params: tuple[core.Name, ...]
    body: core.Term
    scope: _Scope


class _Variable(NamedTuple):
    """`commands` are those of its block that may assign it, and have not been followed."""

    assigned: list[Thunk]
    commands: list[Thunk]


def measured_parts(unit: core.Unit) -> tuple[Measured, ...]:
    evaluator = _Evaluator()
    value = evaluator.evaluate(unit.term, _Scope({}, None))
    value = evaluator.apply(value, _parameters(unit))
    return tuple(_measured(value, data_type(unit.signature.result), ()))


def after_linking(unit: core.Unit) -> tuple[Measured, ...]:
    """The unit calls a compiled program, and still has its formulas. Gives them in the unit's own parameters."""
    if not unit.signature.measured:
        return ()
    params, call = (unit.term.params, unit.term.body) if isinstance(unit.term, core.Lam) else ((), unit.term)
    assert isinstance(call, core.App)
    evaluator, scope = _Evaluator(), _Scope(dict(zip(params, _parameters(unit), strict=True)), None)
    arguments = [evaluator.evaluate(each, scope) for each in call.args]

    def operate(op: str, operands: list[Value]) -> Value:
        thunks: list[Thunk] = [partial(operands.__getitem__, at) for at in range(len(operands))]
        return evaluator.primitive(core.Prim(op, ()), thunks)

    widths = ((path, formulas.interpreted(formula, arguments, operate)) for path, formula in unit.signature.measured)
    return tuple((path, str(width)) for path, width in widths if _is_amount(width))


def _parameters(unit: core.Unit) -> list[Thunk]:
    return [partial("${}".format, place) for place in range(len(unit.signature.parameters))]


def _measured(value: Value, type_: DataType | None, path: tuple[int, ...]) -> Iterator[Measured]:
    if type(value) is _Bits:
        yield path, str(value.width)
    elif type(value) is list and type_ and type_.name == TUPLE:
        for place, (part, part_type) in enumerate(zip(value, type_.parts, strict=False)):
            yield from _measured(part(), part_type, (*path, place))


class _Evaluator:
    def __init__(self) -> None:
        self._steps = _STEPS
        self._depth = 0
        # The conditionals of which both branches are being followed. Recursion stops when it comes back to one.
        self._undecided: set[core.If] = set()
        self._entered: set[core.Block] = set()
        # Commands are followed only in search of what a variable is assigned.
        self._assigning = False

    def _spend(self, steps: int) -> bool:
        self._steps -= steps
        return self._steps > 0

    def later(self, term: core.Term, scope: _Scope) -> Thunk:
        return cache(partial(self.evaluate, term, scope))

    def evaluate(self, term: core.Term, scope: _Scope) -> Value:
        if not self._spend(1) or self._depth > _DEPTH:
            return None
        self._depth += 1
        value = self._value_of(term, scope)
        self._depth -= 1
        return value

    def _value_of(self, term: core.Term, scope: _Scope) -> Value:
        match term:
            case core.Const(value=int(number)) if 0 <= number < formulas.LARGEST:
                return number
            case core.Var():
                found: _Scope | None = scope
                while found and term.name not in found.names:
                    found = found.outer
                return found.names[term.name]() if found else None
            case core.Lam():
                return _Function(term.params, term.body, scope)
            case core.App():
                return self.apply(self.evaluate(term.function, scope), [self.later(each, scope) for each in term.args])
            case core.Prim():
                return self.primitive(term, [self.later(each, scope) for each in term.args])
            case core.If():
                return self._branch(term, scope)
            case core.Block():
                return self._block(term, scope)
            case core.For() | core.While():
                self.evaluate(term.body, scope)
        return None

    def apply(self, function: Value, arguments: list[Thunk]) -> Value:
        while arguments:
            if type(function) is not _Function:
                return None
            params, body, outer = function
            scope = _Scope(dict(zip(params, arguments, strict=False)), outer)
            if len(arguments) < len(params):
                return _Function(params[len(arguments) :], body, scope)
            function, arguments = self.evaluate(body, scope), arguments[len(params) :]
        return function

    def _branch(self, term: core.If, scope: _Scope) -> Value:
        test = self.evaluate(term.test, scope)
        if type(test) is int:
            return self.evaluate(term.other if test else term.zero, scope)
        if term in self._undecided:
            return None
        self._undecided.add(term)
        value = _either(self.evaluate(term.zero, scope), self.evaluate(term.other, scope))
        self._undecided.discard(term)
        return value

    def _block(self, block: core.Block, outer: _Scope) -> Value:
        scope, commands = _Scope({}, outer), list[Thunk]()
        for step in block.steps:
            if isinstance(step, core.Do):
                commands.append(partial(self.evaluate, step.term, scope))
            elif isinstance(step, core.Rec):
                scope.names.update({name: self.later(term, scope) for name, term in step.bindings})
            elif not isinstance(step, core.New) or step.kind == "register":
                scope.names[step.name] = self.later(step.term, scope)
            elif step.kind == "variable":
                scope.names[step.name] = partial(_Variable, [self.later(step.term, scope)], commands)
        # A first visit is free, so that a long program is still followed.
        if block in self._entered and not self._spend(len(block.steps)):
            return None
        self._entered.add(block)
        while self._assigning and commands:
            commands.pop()()
        if isinstance(block.result, core.Prim) and block.result.op == "end":
            # `circuit n p` is as wide as the register that its first step makes.
            return next(iter(scope.names.values()))()
        return self.evaluate(block.result, scope)

    def _content(self, variable: _Variable) -> Value:
        was_assigning, self._assigning = self._assigning, True
        while variable.commands:
            variable.commands.pop()()
        self._assigning = was_assigning
        # A term that is assigned may read the variable itself.
        assigned, variable.assigned[:] = list(variable.assigned), []
        content = reduce(_either, [each() for each in assigned], None)
        variable.assigned.append(lambda: content)
        return content

    def primitive(self, term: core.Prim, operands: list[Thunk]) -> Value:
        match term.op:
            case "measure" | "meas":
                return _Bits(width) if _is_amount(width := operands[0]()) else None
            case "measure_pauli":
                return _Bits(1)
            case "begin":
                return operands[0]()
            case "tuple" | "list":
                return operands
            case "part" | "item":
                whole, place = operands[0](), term.detail if term.op == "part" else operands[1]()
                if type(whole) is list and type(place) is int:
                    return whole[place]() if place < len(whole) else None
                return _combined("item", whole, place)
            case "length":
                return len(whole) if type(whole := operands[0]()) is list else _combined("length", whole)
            case "assign":
                if type(variable := operands[1]()) is _Variable:
                    variable.assigned.append(operands[0])
                return None
            case "read":
                return self._content(variable) if type(variable := operands[0]()) is _Variable else None
            case "gate":
                return GATE_BY_NAME[term.detail].width
            case "channel":
                return CHANNEL_BY_NAME[term.detail].width
            case "kraus":
                first = partial(self.primitive, core.Prim("item", ()), [operands[0], lambda: 0])
                return self.primitive(core.Prim("unitary", ()), [first])
            case "unitary" | "prepare":
                return _combined("popcount", _combined("sub", self.primitive(core.Prim("length", ()), operands), 1))
            case "series":
                return operands[0]() or operands[1]()
            case "parallel":
                return _combined("add", operands[0](), operands[1]())
            case "place" | "repeat" | "rotation" | "power":
                return operands[term.op != "place"]()
            case "view":
                return _wire_count(term.detail, operands[1:])
        return _combined(term.op, *(each() for each in operands)) if formulas.rule_of(term.op) else None


def _is_amount(value: Value) -> bool:
    return type(value) in (int, str)


def _combined(op: str, *operands: Value) -> Value:
    if not all(map(_is_amount, operands)):
        return None
    if all(type(each) is int for each in operands):
        return formulas.worked_out(op, operands)
    formula = " ".join(map(str, [*operands, op]))
    return formula if len(formula) <= _LONGEST_FORMULA else None


def _wire_count(shape: Sequence[int], bounds: list[Thunk]) -> Value:
    count, at = shape.count(1), 0
    for size in shape:
        if size == 2:
            count = _combined("add", count, _combined("sub", bounds[at + 1](), bounds[at]()))
        at += size
    return count


def _either(one: Value, other: Value) -> Value:
    """A value that may be a measurement counts as one."""
    if type(one) is _Bits and type(other) is _Bits:
        return one if one == other else _Bits(_combined("max", one.width, other.width) or one.width)
    if type(one) is list and type(other) is list and len(one) == len(other):
        return [cache(lambda pair=pair: _either(pair[0](), pair[1]())) for pair in zip(one, other, strict=True)]
    if _is_amount(one) and one == other:
        return one
    # What is known of one branch's numbers does not hold for the other's.
    found = next((each for each in (one, other) if type(each) in (_Bits, list)), None)
    return [cache(lambda part=part: _either(part(), None)) for part in found] if type(found) is list else found
