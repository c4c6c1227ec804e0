"""Type inference. The expected type is passed down, so that an error points at the smallest term that is wrong."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.diagnostics.source import Span
from ...vm.diagnostics.wording import plural, shortened
from .. import types
from ..report import Report
from ..syntax import tree
from ..syntax.traversal import is_builtin, is_condition
from ..syntax.tree import Group, Node
from ..syntax.vocabulary import AND, COMPARISON, OR, PARALLEL, SERIES
from ..types import ARRAY, CIRC, CMD, CVAR, GROUND, NAT, NUMBER, QVAR, REAL, Function, Type, find
from . import advice, messages
from .context import Context

_LOCAL_TYPES: dict[str, Type] = {"variable": CVAR, "array": ARRAY, "register": QVAR}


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
        try:
            _RULES[type(node)](self, node, expected)
        except types.TooLarge:
            raise self.too_large(node) from None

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

    def function(self, node: tree.Lambda, expected: Type) -> None:
        result: Type = self.fresh()
        whole = result
        for parameter in reversed(node.parameters):
            parameter.type = types.from_syntax(parameter.annotation, {}, 0) if parameter.annotation else self.fresh()
            whole = Function(parameter.type, whole)
        try:
            types.unify(expected, whole)
        except types.Mismatch:
            self.check(node.body, result)
            self.require(node, whole, expected)
        else:
            self.check(node.body, result)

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
                try:
                    types.unify(found, function)
                except types.Mismatch:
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
        elif node.precedence in (AND, OR) or any(link.operator == "%" for link in node.links):
            node.type = NAT
        else:
            node.type = self.fresh(NUMBER) if node.precedence == COMPARISON else self.narrowed(expected, NUMBER)
        faults = self.faults
        self.check(node.first, node.type)
        for link in node.links:
            self.check(link.operand, node.type)
        if self.faults == faults:
            self.require(node, NAT if node.precedence == COMPARISON else node.type, expected)

    def prefix(self, node: tree.Prefix, expected: Type) -> None:
        node.type = self.narrowed(expected, NUMBER) if node.operator == "-" else NAT
        self.check(node.operand, CVAR if node.operator == "!" else node.type)
        self.require(node, node.type, expected)

    def index(self, node: tree.Index, expected: Type) -> None:
        target = node.target
        is_register = type(target) is tree.Use and target.binding is not None and target.binding.role == "register"
        if is_register or len(node.wires) > 1 or len(node.wires[0]) > 1:
            node.type = QVAR
            self.check(target, QVAR)
        else:
            node.type = self.fresh(types.ELEMENT)
            self.check(target, types.Indexed(node.type))
        self.wires(node.wires)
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
        target, value = (CVAR, NAT) if node.operator == ":=" else (QVAR, CIRC)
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
        node.counter.type = NAT
        self.check(node.first, NAT)
        self.check(node.stop, NAT)
        self.check(node.body, CMD)
        self.require(node, CMD, expected)

    def printing(self, node: tree.Print, expected: Type) -> None:
        node.types = []
        for item in node.items:
            if not isinstance(item, str):
                node.types.append(self.fresh(types.PRINTABLE))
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

    def block(self, node: tree.Block, expected: Type) -> None:
        only_lets = True
        for step in node.steps:
            if isinstance(step, Group):
                self.group(step)
                continue
            only_lets = False
            if type(step) is not tree.Local:
                self.check(step, CMD)
            elif step.binding.role == "value":
                step.binding.type = self.fresh(GROUND)
                self.check(step.term, step.binding.type)
            else:
                step.binding.type = _LOCAL_TYPES[step.binding.role]
                self.check(step.term, NAT)
        node.type = expected if only_lets else self.narrowed(expected, GROUND)
        faults = self.faults
        self.check(node.result, node.type)
        if not only_lets and self.faults == faults:
            self.require_ground(node.result, node.type, expected)


def _surplus(function: Type, given: int) -> tuple[int, Type] | None:
    """How many arguments `function` takes and what it then gives, if that is sure to be fewer than `given`."""
    for taken in range(given):
        function = find(function)
        if type(function) is not Function:
            return (taken, function) if type(function) is types.Ground else None
        function = function.result
    return None


_RULES: dict[type, Callable[[Inference, Any, Type], None]] = {
    tree.Number: Inference.number,
    tree.Use: Inference.use,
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
