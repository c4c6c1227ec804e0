"""Type inference. The expected type is passed down, so that an error points at the smallest term that is wrong."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.diagnostics.source import Span
from ...vm.diagnostics.wording import plural, shortened
from .. import types
from ..report import Report
from ..syntax import tree
from ..syntax.traversal import is_builtin, is_condition
from ..syntax.tree import Group, Node
from ..syntax.vocabulary import AND, COMPARISON, JOIN, OR, PARALLEL, PAULI, SERIES
from ..types import (
    CIRC,
    CMD,
    DATA,
    GROUND,
    INTEGER,
    LIST,
    NAT,
    NUMBER,
    QVAR,
    REAL,
    TUPLE,
    VAR,
    Compound,
    Function,
    Indexed,
    Type,
    Variable,
    find,
)
from . import advice, messages, mixups
from .context import Context


def check_definitions(group: Group, report: Report) -> None:
    """Everything else that the group uses is already checked."""
    Inference(group.definitions[0].source, report).group(group)


class Inference(Context):
    def group(self, group: Group) -> None:
        self.level += 1
        for definition in group.definitions:
            definition.binding.type = self.fresh()
        muted = self.muted
        for definition in group.definitions:
            self.muted = muted or definition.broken
            faults = self.faults
            self.check(definition.term, definition.binding.type)
            definition.broken |= self.faults > faults
            if definition.broken:
                definition.binding.type = self.fresh()
        self.muted = muted
        self.level -= 1
        for definition in group.definitions:
            try:
                types.generalise(definition.binding.type, self.level)
            except types.TooLarge:
                raise self.too_large(definition.term) from None
            definition.binding.group = group

    def check(self, node: Node, expected: Type) -> None:
        errors = self.report.errors
        known = len(errors)
        try:
            _RULES[type(node)](self, node, expected)
        except types.TooLarge:
            raise self.too_large(node) from None
        if len(errors) > known and mixups.CODES.isdisjoint(error.code for error in errors[known:]):
            if mixup := mixups.mixup(node, self.source, expected):
                errors[known:] = [mixup]

    def number(self, node: tree.Number, expected: Type) -> None:
        if type(node.value) is float:
            node.type = REAL
        else:
            node.type = NAT if expected is NAT else self.narrowed(expected, NUMBER)
        self.require(node, node.type, expected)

    def use(self, node: tree.Use, expected: Type) -> None:
        self.require(node, self.type_of_use(node), expected)

    def type_of_use(self, node: tree.Use) -> Type:
        binding = node.binding
        if binding is None:
            return self.fresh()
        if node.label:
            self.label(node, node.label, binding)
        if binding.group is None and binding.role != "built-in":
            return binding.type
        if is_builtin(node, PAULI):
            self.error(messages.PAULI_WITHOUT_LETTERS.at(self.span(node)))
            return self.fresh()
        node.instance = {}
        return types.instantiate(binding.type, self.level, node.instance)

    def label(self, node: tree.Use, label: tree.Number, binding: tree.Binding) -> None:
        span = Span(self.source, node.start, label.end)
        if binding.role == "built-in" and node.name in GATE_BY_NAME:
            width: int | None = GATE_BY_NAME[node.name].width
        elif binding.definition and isinstance(binding.definition.term, tree.Foreign):
            width = binding.definition.term.gate.wires
        elif binding.role == "built-in" and node.name == "Y":
            return self.error(messages.Y_AS_GATE.at(self.span(node)))
        else:
            text = shortened(self.source.text[label.start : label.end])
            message = messages.LABEL_ON_MEASURE if is_builtin(node, "measure") else messages.LABEL_ON_NON_GATE
            return self.error(message.at(span, name=node.name, label=text))
        if width is not None and label.value != width:
            self.error(messages.WRONG_LABEL.at(span, name=node.name, width=width, wires=plural(width, "wire")))

    def pauli(self, node: tree.Pauli, expected: Type) -> None:
        if not is_builtin(node.name, PAULI):
            self.error(messages.PAULI_HIDDEN.at(self.span(node)))
        self.require(node, CIRC, expected)

    def tuple_of(self, node: tree.Tuple, expected: Type) -> None:
        self.compound(node, Compound(TUPLE, *[self.fresh(DATA) for _ in node.parts]), node.parts, expected)

    def list_of(self, node: tree.List, expected: Type) -> None:
        self.compound(node, Compound(LIST, self.fresh(DATA)), node.items, expected)

    def compound(self, node: Node, whole: Compound, members: Sequence[Node], expected: Type) -> None:
        fits = _unifies(expected, whole)
        for member, type_ in zip(members, cycle(whole.parts), strict=False):
            self.check(member, type_)
        if not fits:
            self.require(node, whole, expected)

    def pattern(self, binding: tree.Binding, kind: int) -> Type:
        """Gives it and its parts new types. Where it is only a name, that has this kind."""
        parts = [self.pattern(part, DATA) for part in binding.parts]
        binding.type = Compound(TUPLE, *parts) if parts else self.fresh(kind)
        return binding.type

    def function(self, node: tree.Lambda, expected: Type) -> None:
        node.result = self.fresh()
        whole: Type = node.result
        for parameter in reversed(node.parameters):
            whole = Function(self.pattern(parameter, types.ANY), whole)
            if parameter.annotation:
                assert parameter.span is not None
                declared = types.from_syntax(parameter.annotation, {}, 0)
                self.require(Node(parameter.span.start, parameter.span.end), parameter.type, declared)
        fits = _unifies(expected, whole)
        self.check(node.body, node.result)
        if not fits:
            self.require(node, whole, expected)
        if any(parameter.parts for parameter in node.parameters):
            # A pattern is evaluated once every argument is there, so their number must be known.
            types.restrict(types.uncurried(node.result)[1], GROUND)

    def call(self, node: tree.Call, expected: Type) -> None:
        head, errors = node.function, self.report.errors
        if type(head) is tree.Use:
            found = self.type_of_use(head)
            if is_builtin(head, "if") and is_condition(node.arguments[0]):
                self.report.warnings.append(messages.IF_ON_CONDITION.at(self.span(node.arguments[0])))
        else:
            self.check(head, found := self.fresh())
        for taken, argument in enumerate(node.arguments):
            function = find(found)
            if type(function) is not Function:
                function = Function(self.fresh(), self.fresh())
                if not _unifies(found, function):
                    return self.error(advice.surplus_argument(node, taken, self.source, found))
            # An argument that is surplus explains more than the wrong type of one before it.
            if taken == 0 and (surplus := _surplus(function, len(node.arguments))):
                return self.error(advice.surplus_argument(node, surplus[0], self.source, surplus[1]))
            known = len(errors)
            self.check(argument, function.parameter)
            if len(errors) > known:
                errors[-1] = advice.as_argument(errors[-1], node, taken)
            found = function.result
        self.require(node, found, expected)

    def chain(self, node: tree.Chain, expected: Type) -> None:
        if node.precedence in (SERIES, PARALLEL):
            node.type = CIRC
        elif node.precedence in (AND, OR):
            node.type = NAT
        elif node.precedence == COMPARISON:
            node.type = self.fresh(types.COMPARABLE if node.links[0].operator in ("==", "!=") else NUMBER)
        elif node.precedence == JOIN:
            node.type = self.sequence(expected)
        else:
            node.type = self.narrowed(expected, INTEGER if any(link.operator == "%" for link in node.links) else NUMBER)
        faults = self.faults
        self.check(node.first, node.type)
        for link in node.links:
            self.check(link.operand, node.type)
        if self.faults == faults:
            self.require(node, NAT if node.precedence == COMPARISON else node.type, expected)

    def sequence(self, expected: Type) -> Type:
        """A register or a list: `expected`, if that can be one."""
        type_ = Indexed(self.fresh(types.ITEM))
        _unifies(expected, type_)
        return type_

    def prefix(self, node: tree.Prefix, expected: Type) -> None:
        if node.operator == "!":
            # The variable comes first, since what it holds is seldom the mistake.
            node.type = self.fresh(DATA)
            self.check(node.operand, Compound(VAR, node.type))
        else:
            node.type = self.narrowed(expected, NUMBER) if node.operator == "-" else NAT
            if type(node.type) is Variable and type(node.operand) is tree.Number and node.operand.value:
                node.type.is_signed = True
            self.check(node.operand, node.type)
        self.require(node, node.type, expected)

    def index(self, node: tree.Index, expected: Type) -> None:
        target, faults = node.target, self.faults
        is_register = type(target) is tree.Use and target.binding is not None and target.binding.role == "register"
        if is_register or len(node.wires) > 1:
            node.type = QVAR
            self.check(target, QVAR)
        elif len(node.wires[0]) > 1:
            node.type = Indexed(self.fresh(types.ITEM))
            self.check(target, node.type)
        else:
            node.type = self.fresh(types.ELEMENT)
            self.check(target, Indexed(node.type))
        is_sound = self.faults == faults
        self.wires(node.wires)
        if is_sound:
            self.require(node, node.type, expected)

    def wires(self, wires: tree.Wires) -> None:
        for bounds in wires:
            for bound in bounds:
                self.check(bound, NAT)

    def place(self, node: tree.Place, expected: Type) -> None:
        self.check(node.width, NAT)
        self.wires(node.wires)
        self.check(node.circuit, CIRC)
        self.require(node, CIRC, expected)

    def measure(self, node: tree.Measure, expected: Type) -> None:
        self.check(node.count, NAT)
        self.check(node.register, QVAR)
        self.require(node, NAT, expected)

    def update(self, node: tree.Update, expected: Type) -> None:
        value = self.fresh(DATA) if node.operator == ":=" else CIRC
        target = Compound(VAR, value) if node.operator == ":=" else QVAR
        faults = self.faults
        self.check(node.target, target)
        self.check(node.value, value if self.faults == faults else self.fresh())
        if self.faults == faults:
            self.require(node, CMD, expected)

    def when(self, node: tree.When, expected: Type) -> None:
        self.check(node.test, NAT)
        result = self.narrowed(expected, GROUND)
        if node.otherwise:
            self.check(node.then, result)
            self.check(node.otherwise, result)
        elif result is CMD:
            self.check(node.then, CMD)
        else:
            self.check(node.then, result)
            self.require(node, CMD, result)
        self.require_ground(node, result, expected)

    def while_loop(self, node: tree.While, expected: Type) -> None:
        self.check(node.test, NAT)
        self.check(node.body, CMD)
        self.require(node, CMD, expected)

    def for_loop(self, node: tree.For, expected: Type) -> None:
        counter = self.pattern(node.counter, INTEGER if node.stop else DATA)
        self.check(node.first, counter if node.stop else Compound(LIST, counter))
        if node.stop:
            self.check(node.stop, counter)
        self.check(node.body, CMD)
        self.require(node, CMD, expected)

    def printing(self, node: tree.Print, expected: Type) -> None:
        node.types = []
        for item in node.items:
            if not isinstance(item, str):
                node.types.append(self.fresh(DATA))
                self.check(item, node.types[-1])
        self.require(node, CMD, expected)

    def failure(self, node: tree.Fail, expected: Type) -> None:
        self.require_ground(node, self.narrowed(expected, GROUND), expected)

    def annotated(self, node: tree.Annotated, expected: Type) -> None:
        declared = types.from_syntax(node.annotation, {}, 0)
        self.require(node, declared, expected)
        self.check(node.term, declared)

    def hole(self, node: tree.Hole, expected: Type) -> None:
        """Has whatever type is expected."""

    def foreign(self, node: tree.Foreign, expected: Type) -> None:
        found: Type = CIRC
        for _ in range(node.gate.angles):
            found = Function(REAL, found)
        self.require(node, found, expected)

    def local(self, node: tree.Local) -> None:
        binding = node.binding
        if binding.role == "value":
            self.check(node.term, self.pattern(binding, GROUND))
        elif binding.role == "variable":
            self.check(node.term, content := self.fresh(DATA))
            binding.type = Compound(VAR, content)
        else:
            self.check(node.term, NAT)
            if node.filling:
                self.check(node.filling, content := self.fresh(DATA))
            binding.type = (
                Function(NAT, Compound(VAR, content if node.filling else NAT)) if binding.role == "array" else QVAR
            )

    def block(self, node: tree.Block, expected: Type) -> None:
        only_lets = True
        for step in node.steps:
            if isinstance(step, Group):
                self.group(step)
                continue
            only_lets = False
            if type(step) is tree.Local:
                self.local(step)
            else:
                self.check(step, CMD)
        node.type = expected if only_lets else self.narrowed(expected, GROUND)
        faults = self.faults
        self.check(node.result, node.type)
        if not only_lets and self.faults == faults:
            self.require_ground(node.result, node.type, expected)


def _unifies(one: Type, other: Type) -> bool:
    try:
        types.unify(one, other)
    except types.Mismatch:
        return False
    return True


def _surplus(function: Type, given: int) -> tuple[int, Type] | None:
    """How many arguments `function` takes and what it then gives, if that is sure to be fewer than `given`."""
    for taken in range(given):
        function = find(function)
        if type(function) is not Function:
            return (taken, function) if isinstance(function, types.Ground | Compound) else None
        function = function.result
    return None


_RULES: dict[type, Callable[[Inference, Any, Type], None]] = {
    tree.Number: Inference.number,
    tree.Use: Inference.use,
    tree.Pauli: Inference.pauli,
    tree.Tuple: Inference.tuple_of,
    tree.List: Inference.list_of,
    tree.Lambda: Inference.function,
    tree.Call: Inference.call,
    tree.Chain: Inference.chain,
    tree.Prefix: Inference.prefix,
    tree.Index: Inference.index,
    tree.Place: Inference.place,
    tree.Measure: Inference.measure,
    tree.Update: Inference.update,
    tree.When: Inference.when,
    tree.While: Inference.while_loop,
    tree.For: Inference.for_loop,
    tree.Print: Inference.printing,
    tree.Fail: Inference.failure,
    tree.Annotated: Inference.annotated,
    tree.Hole: Inference.hole,
    tree.Foreign: Inference.foreign,
    tree.Block: Inference.block,
}
