"""Runs a program on widths in place of values. It goes by name, so only code that may be evaluated is judged.

Time is linear in the program: a term passed by name is followed once, a function's first call is free, and its later
calls are paid from an allowance. What lies beyond the allowance is unknown. A definition that is used at `Int` or
`Real` is not followed, so every number that is followed is a natural.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.circuits.graph import MATRIX_KINDS
from ...vm.diagnostics.source import Span
from .. import types
from ..syntax import tree
from ..syntax.traversal import names_in, parts
from ..syntax.tree import Binding, Group, Node
from ..syntax.vocabulary import AND, OR
from ..types import CIRC, NAT, QVAR, REAL, find
from . import messages
from .control import Control
from .library import GATE_WIDTHS, builtin_value, strict_value
from .polynomials import LARGEST, newest, variable
from .recursion import Recursion
from .values import NEVER, Amount, Frame, Procedure, Thunk, Value, combined, named

# In characters of source, besides as many as the program has.
_ALLOWANCE = 100_000
_NESTING = 8000


class Interpreter(Control):
    """`seen` gathers what the binding `watched` stands for, each time that it is bound."""

    def __init__(self, characters: int, watched: Binding | None = None) -> None:
        super().__init__()
        self.allowance = _ALLOWANCE + characters
        self.followed: set[Node] = set()
        self.definitions: dict[Binding, Thunk] = {}
        self.watched = watched
        self.seen: list[Thunk] = []

    def evaluate(self, node: Node, frame: Frame) -> Value:
        if self.depth > _NESTING:
            return None
        self.depth += 1
        value = _RULES[type(node)](self, node, frame)
        self.depth -= 1
        return value

    def affords(self, node: Node) -> bool:
        if node in self.followed:
            self.allowance -= node.end - node.start
            return self.allowance > 0
        self.followed.add(node)
        return True

    def unknown(self, binding: Binding) -> Amount | None:
        """A new symbol for the number or width that `binding` stands for, if its type has one."""
        type_ = find(binding.type)
        prefix = "" if _is_natural(type_) else "csize " if type_ is CIRC else "rsize " if type_ is QVAR else None
        return None if prefix is None else Amount(variable(self.arithmetic.symbol(prefix + binding.name)))

    def bind(self, frame: Frame, binding: Binding, thunk: Thunk) -> None:
        frame.names[binding] = thunk
        if binding is self.watched:
            self.seen.append(thunk)

    def bind_unknown(self, frame: Frame, pattern: Binding) -> None:
        for binding in names_in(pattern):
            self.bind(frame, binding, Thunk(self.unknown(binding)))

    def look_up(self, binding: Binding, frame: Frame | None) -> Thunk:
        while frame:
            if thunk := frame.names.get(binding):
                return thunk
            frame = frame.parent
        if binding not in self.definitions:
            thunk = self.definitions[binding] = Thunk()
            if binding.definition:
                thunk.pending = partial(self.defined, binding, Frame(binding.definition.source, None, {}), 0)
        return self.definitions[binding]

    def defined(self, binding: Binding, frame: Frame, moment: int) -> Value:
        definition, group = binding.definition, binding.group
        if definition is None or group is None or definition.broken:
            return None
        if _is_provided(binding):
            return self.use(tree.Use(0, 0, binding.name, binding), frame)
        if not group.recursive:
            return _as_constant(binding, self.evaluate(definition.term, frame), moment)

        def unfold(itself: Thunk) -> Value:
            # Of a mutual recursion, the other members stay unknown.
            self.allowance -= len(group.definitions)
            if self.allowance < 0 or not self.affords(definition.term):
                return None
            names = {each.binding: Thunk() for each in group.definitions} | {binding: itself}
            return self.evaluate(definition.term, Frame(frame.source, frame, names))

        return Recursion(self, len(types.uncurried(binding.type)[0]), unfold).value()

    def number(self, node: tree.Number, frame: Frame) -> Value:
        is_followed = type(node.value) is int and node.value <= LARGEST and _is_natural(find(node.type))
        return Amount(int(node.value)) if is_followed else None

    def use(self, node: tree.Use, frame: Frame) -> Value:
        binding = node.binding
        if binding is None:
            return None
        if _is_provided(binding):
            if node.name in GATE_WIDTHS and binding.type is CIRC:
                return GATE_WIDTHS[node.name]
            return builtin_value(self, node, _span(node, frame))
        if node.instance and any(_is_natural(v) and _may_be_signed(find(t)) for v, t in node.instance.items()):
            return None
        return self.force(self.look_up(binding, frame))

    def function(self, node: tree.Lambda, frame: Frame) -> Value:
        return Procedure(len(node.parameters), partial(self.enter, node, frame))

    def enter(self, node: tree.Lambda, outer: Frame, arguments: list[Thunk]) -> Value:
        if not self.affords(node.body):
            return None
        frame, moment = Frame(outer.source, outer, {}), self.now()
        for parameter, argument in zip(node.parameters, arguments, strict=True):
            if parameter.parts:
                self.force(argument)
                self.bind_unknown(frame, parameter)
                continue
            self.bind(frame, parameter, Thunk(pending=partial(self.passed, argument, moment), bound=moment))
        result = self.evaluate(node.body, frame)
        return _without_symbols_since(moment, result) if any(each.parts for each in node.parameters) else result

    def passed(self, argument: Thunk, moment: int) -> Value:
        value = self.force(argument)
        return value if argument.given else named(value, moment)

    def call(self, node: tree.Call, frame: Frame) -> Value:
        head, span = node.function, _span(node, frame)
        provided = head.name if type(head) is tree.Use and head.binding and _is_provided(head.binding) else ""
        if provided in GATE_BY_NAME and len(node.arguments) == GATE_BY_NAME[provided].angles:
            return strict_value(self, provided, span, [self.evaluate(each, frame) for each in node.arguments])
        listed = node.arguments[0]
        if provided == "kraus" and type(listed) is tree.List and listed.items:
            provided, listed = "unitary", listed.items[0]
        if provided in MATRIX_KINDS and type(listed) is tree.List:
            self.evaluate(node.arguments[0], frame)
            return Amount(len(listed.items).bit_length() - 1) if len(listed.items).bit_count() == 1 else None
        function = self.evaluate(head, frame)
        arguments = [Thunk(pending=partial(self.argument, each, frame, self.judge.call)) for each in node.arguments]
        caller = self.judge.call
        self.judge.call = caller if provided else span
        value = self.apply(function, arguments)
        self.judge.call = caller
        if type(head) is tree.Use and head.binding and head.binding.role == "parameter":
            return named(value, self.look_up(head.binding, frame).bound)
        return value

    def argument(self, node: Node, frame: Frame, call: Span | None) -> Value:
        inner, self.judge.call = self.judge.call, call
        value = self.evaluate(node, frame)
        self.judge.call = inner
        return value

    def chain(self, node: tree.Chain, frame: Frame) -> Value:
        left = self.evaluate(node.first, frame)
        for link in node.links:
            if left is NEVER:
                break
            if node.precedence in (AND, OR):
                left = self.connective(link.operator, left, partial(self.evaluate, link.operand, frame))
            else:
                span = Span(frame.source, link.start, link.end)
                left = strict_value(self, link.operator, span, [left, self.evaluate(link.operand, frame)])
        return left

    def prefix(self, node: tree.Prefix, frame: Frame) -> Value:
        operand = self.evaluate(node.operand, frame)
        return combined(self.arithmetic.rules["not"], operand) if node.operator == "not" else None

    def index(self, node: tree.Index, frame: Frame) -> Value:
        target = self.evaluate(node.target, frame)
        if find(node.type) is QVAR:
            return self.wire_count(node.wires, frame)
        # A function in place of an array need not evaluate the index.
        is_array = isinstance(node.target, tree.Use) and node.target.binding and node.target.binding.role == "array"
        if is_array or isinstance(target, Amount):
            count = self.wire_count(node.wires, frame)
            return None if is_array else count
        return None

    def wire_count(self, wires: tree.Wires, frame: Frame) -> Value:
        count: Value = Amount(sum(len(bounds) == 1 for bounds in wires))
        for bounds in wires:
            values = [self.evaluate(bound, frame) for bound in bounds]
            if len(values) == 2:
                count = combined(operator.add, count, combined(self.arithmetic.rules[".."], *values))
        return count

    def place(self, node: tree.Place, frame: Frame) -> Value:
        width, count = self.evaluate(node.width, frame), self.wire_count(node.wires, frame)
        self.judge.differ(messages.WRONG_PLACES, _span(node, frame), count, self.evaluate(node.circuit, frame))
        return width

    def update(self, node: tree.Update, frame: Frame) -> None:
        value, target = self.evaluate(node.value, frame), self.evaluate(node.target, frame)
        if node.operator == "<|":
            self.judge.differ(messages.WRONG_REGISTER, _span(node, frame), target, value)

    def when(self, node: tree.When, frame: Frame) -> Value:
        return self.branch(
            self.evaluate(node.test, frame),
            lambda: self.evaluate(node.otherwise, frame) if node.otherwise else None,
            lambda: self.evaluate(node.then, frame),
        )

    def while_loop(self, node: tree.While, frame: Frame) -> None:
        self.when_true(self.evaluate(node.test, frame), lambda: self.evaluate(node.body, frame))

    def for_loop(self, node: tree.For, frame: Frame) -> None:
        first = self.evaluate(node.first, frame)
        runs = combined(self.arithmetic.rules["<"], first, self.evaluate(node.stop, frame) if node.stop else None)
        self.bind_unknown(frame, node.counter)
        self.when_true(runs, lambda: self.evaluate(node.body, frame))

    def each_part(self, node: Node, frame: Frame) -> None:
        for part in parts(node):
            assert isinstance(part, Node)
            self.evaluate(part, frame)

    def block(self, node: tree.Block, frame: Frame) -> Value:
        start = self.now()
        for step in node.steps:
            if isinstance(step, Group):
                binding = step.definitions[0].binding
                self.bind(frame, binding, Thunk(pending=partial(self.defined, binding, frame, self.now())))
                continue
            value = self.evaluate(step.term if type(step) is tree.Local else step, frame)
            if value is NEVER:
                return NEVER
            if type(step) is tree.Local and step.filling:
                self.evaluate(step.filling, frame)
            if type(step) is tree.Local and step.binding.parts:
                self.bind_unknown(frame, step.binding)
            elif type(step) is tree.Local:
                value = None if step.binding.role in ("variable", "array") else value or self.unknown(step.binding)
                self.bind(frame, step.binding, Thunk(_as_constant(step.binding, value, self.now())))
        return _without_symbols_since(start, self.evaluate(node.result, frame))


def _without_symbols_since(start: int, result: Value) -> Value:
    """A symbol of a block or a pattern has another value each time that it runs."""
    return None if isinstance(result, Amount) and newest(result.form) > start else result


def _span(node: Node, frame: Frame) -> Span:
    return Span(frame.source, node.start, node.end)


def _is_provided(binding: Binding) -> bool:
    if binding.definition:
        return binding.definition.source.is_prelude
    return binding.role == "built-in"


def _is_natural(type_: types.Type) -> bool:
    return type_ is NAT or (isinstance(type_, types.Variable) and _is_number(type_) and not type_.is_signed)


def _is_number(variable: types.Variable) -> bool:
    """Whether it is a number, if the width checker knows anything of it."""
    return not variable.kind & ~types.COMPARABLE


def _may_be_signed(type_: types.Type) -> bool:
    return type_ in (types.INT, REAL) or (isinstance(type_, types.Variable) and type_.is_signed)


def _as_constant(binding: Binding, value: Value, moment: int) -> Value:
    is_constant = isinstance(value, Amount) and isinstance(value.form, int) and _is_natural(find(binding.type))
    return named(value, moment) if is_constant else value


def _foreign(interpreter: Interpreter, node: tree.Foreign, frame: Frame) -> Value:
    width = None if node.gate.wires is None else Amount(node.gate.wires)
    return Procedure(node.gate.angles, lambda angles: width) if node.gate.angles else width


_RULES: dict[type, Callable[[Interpreter, Any, Frame], Value]] = {
    tree.Number: Interpreter.number,
    tree.Use: Interpreter.use,
    tree.Pauli: lambda interpreter, node, frame: Amount(len(node.letters)),
    tree.Lambda: Interpreter.function,
    tree.Call: Interpreter.call,
    tree.Chain: Interpreter.chain,
    tree.Prefix: Interpreter.prefix,
    tree.Index: Interpreter.index,
    tree.Place: Interpreter.place,
    tree.Measure: Interpreter.each_part,
    tree.Update: Interpreter.update,
    tree.When: Interpreter.when,
    tree.While: Interpreter.while_loop,
    tree.For: Interpreter.for_loop,
    tree.Print: Interpreter.each_part,
    tree.Tuple: Interpreter.each_part,
    tree.List: Interpreter.each_part,
    tree.Fail: lambda interpreter, node, frame: NEVER,
    tree.Annotated: lambda interpreter, node, frame: interpreter.evaluate(node.term, frame),
    tree.Hole: lambda interpreter, node, frame: None,
    tree.Foreign: _foreign,
    tree.Block: Interpreter.block,
}
