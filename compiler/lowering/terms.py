"""Lowers checked terms.

Core terms have no types, so a definition whose code depends on a type variable is lowered once for each choice of
those variables that its uses ask for. Uses come first, then: a block's definitions are lowered last, and backwards.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ...vm.datatypes import applied, content_type, data_type, is_ground
from ...vm.diagnostics.source import Source, Span
from ...vm.resources.limits import DATA_DEPTH
from .. import core, limits, types
from ..builtins import BUILTINS
from ..core import Name, Prim, Term, Var
from ..forms import data as data_forms
from ..forms import derived as derived_forms
from ..forms.derived import ZERO
from ..syntax import tree
from ..syntax.messages import REAL_TOO_LARGE
from ..syntax.tree import Binding, Group, Node
from ..syntax.vocabulary import PARALLEL, SERIES
from ..types import Compound, Ground, Indexed, Type, Variable

_NESTED_OPERATORS = 32
_LONGEST_TYPE = len("Real, ") * limits.TYPE_SIZE

# The generic variables that are not their default, with the text of what they are.
Choice = frozenset[tuple[Variable, str]]
_NO_CHOICE: Choice = frozenset()


def lower(
    groups: Sequence[Group], entry: tree.Definition, instance: dict[Variable, Type], given: Sequence[Binding] = ()
) -> Term:
    """The closed term for `entry` at the types of `instance`, with those of `groups` that it needs.

    It is a function of the names `given`, which any definition may use.
    """
    lowering = Lowering(entry.source)
    parameters = tuple(map(lowering.bind, given))
    group = entry.binding.group
    assert group is not None
    if group.recursive:
        result: Term = Var(lowering.request(entry.binding, group, instance))
    else:
        lowering.chosen = dict(lowering.choice(instance))
        result = lowering.term(entry.term)
    steps = lowering.with_definitions(groups)
    term = core.Block(steps, result) if steps else result
    return core.Lam(parameters, term) if parameters else term


class Lowering:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.names: dict[Binding, Name] = {}
        self.chosen: dict[Variable, str] = {}
        self.requested: dict[Group, dict[Choice, dict[Binding, Name]]] = {}
        self.lowered: set[Group] = set()
        self.repeated_characters = 0

    def term(self, node: Node) -> Term:
        return _RULES[type(node)](self, node)

    def span(self, node: Node) -> Span:
        # Twice as fast as `Span(...)`, and nearly every term needs one.
        return tuple.__new__(Span, (self.source, node.start, node.end))

    def ground(self, type_: Type) -> str:
        """The text of a ground type, or else "". So is one that the code does not depend on."""
        known = types.find(type_)
        if type(known) is Ground:
            return known.name
        if type(known) is Variable:
            return self.chosen.get(known) or (self.ground(usual) if (usual := types.default(known)) else "")
        if type(known) is Indexed:
            element = self.ground(known.element)
            text = applied("List", element) if data_type(element) else element * (element == "qVar")
        elif type(known) is Compound:
            text = types.compound_text(known.kind, [self.ground(part) for part in known.parts])
        else:
            return ""
        if len(text) > _LONGEST_TYPE:
            raise limits.TYPE_TOO_LARGE.error(None, limit=limits.TYPE_SIZE)
        if text and not is_ground(text):
            raise limits.DATA_TOO_DEEP.error(None, limit=DATA_DEPTH)
        return text

    def bind(self, binding: Binding) -> Name:
        if binding.role == "array":
            cell = content_type(self.ground(types.uncurried(binding.type)[1]))
            type_ = "array" if str(cell) == "Nat" else f"array of {cell}"
        else:
            type_ = self.ground(binding.type)
        name = self.names[binding] = Name("" if binding.parts else binding.name, type_)
        return name

    def unpacked(self, pattern: Binding) -> list[core.Step]:
        """The steps that bind its parts, once its own name is a value. Those of one tuple stand together."""
        whole, steps = Var(self.names[pattern]), list[core.Step]()
        for number, part in enumerate(pattern.parts):
            steps.append(core.Val(self.bind(part), Prim("part", (whole,), pattern.span, number)))
            if part.name == "_":
                self.names[part].text = ""
        return steps + [step for part in pattern.parts for step in self.unpacked(part)]

    def choice(self, instance: dict[Variable, Type]) -> Choice:
        choice = _NO_CHOICE
        for variable, type_ in instance.items():
            usual = types.default(variable)
            if usual and (ground := self.ground(type_)) and ground != self.ground(usual):
                choice |= {(variable, ground)}
        return choice

    def request(self, binding: Binding, group: Group, instance: dict[Variable, Type]) -> Name:
        copies = self.requested.setdefault(group, {})
        choice = self.choice(instance)
        if choice not in copies:
            copies[choice] = {each.binding: Name(each.binding.name) for each in group.definitions}
        return copies[choice][binding]

    def with_definitions(self, steps: Sequence[core.Step | Group]) -> tuple[core.Step, ...]:
        backwards: list[core.Step] = []
        for step in reversed(steps):
            if isinstance(step, Group):
                for choice, names in self.requested.pop(step, {}).items():
                    backwards.append(self.specialised(step, choice, names))
            else:
                backwards.append(step)
        return tuple(reversed(backwards))

    def specialised(self, group: Group, choice: Choice, names: dict[Binding, Name]) -> core.Step:
        if group in self.lowered:
            self.charge_repetition(group)
        self.lowered.add(group)
        self.names.update(names)
        self.chosen.update(choice)
        bindings = []
        for definition in group.definitions:
            self.source = definition.source
            name = names[definition.binding]
            name.type = self.ground(definition.binding.type)
            bindings.append((name, self.term(definition.term)))
        for variable, _ in choice:
            del self.chosen[variable]
        return core.Rec(tuple(bindings)) if group.recursive else core.Let(*bindings[0])

    def charge_repetition(self, group: Group) -> None:
        first = group.definitions[0]
        self.repeated_characters += sum(each.term.end - each.term.start for each in group.definitions)
        if self.repeated_characters > limits.SPECIALISED_CHARACTERS + 2 * len(first.source.text):
            raise limits.TOO_MANY_SPECIALISATIONS.error(first.binding.span, name=first.binding.name)

    def number(self, node: tree.Number) -> Term:
        if node.type is types.NAT or self.ground(node.type) != "Real":
            return core.Const(node.value)
        try:
            return core.Const(float(node.value))
        except OverflowError:
            raise REAL_TOO_LARGE.error(self.span(node)) from None

    def use(self, node: tree.Use, arguments: Sequence[Term] = (), whole: Node | None = None) -> Term:
        """The name, or the `whole` call of it."""
        binding = node.binding
        assert binding is not None
        span = self.span(whole or node)
        if binding.role == "built-in":
            first = next((self.ground(type_) for type_ in (node.instance or {}).values()), "")
            missing = tuple([Name() for _ in types.uncurried(binding.type)[0][len(arguments) :]])
            term = BUILTINS[node.name].lower([*arguments, *map(Var, missing)], span, first)
            return core.Lam(missing, term) if missing else term
        if binding.role == "array":
            array, index = Var(self.names[binding], span), Name(type="Nat")
            cell = Prim("element", (array, arguments[0] if arguments else Var(index)), span)
            return cell if arguments else core.Lam((index,), cell)
        if binding.group and node.instance is not None:
            name = self.request(binding, binding.group, node.instance)
        else:
            name = self.names[binding]
        return core.App(Var(name, self.span(node)), tuple(arguments), span) if arguments else Var(name, span)

    def function(self, node: tree.Lambda) -> Term:
        parameters = tuple(self.bind(parameter) for parameter in node.parameters)
        if any(parameter.parts for parameter in node.parameters):
            return self.taking_apart(node, parameters)
        body = self.term(node.body)
        return core.Lam(parameters + body.params, body.body) if type(body) is core.Lam else core.Lam(parameters, body)

    def taking_apart(self, node: tree.Lambda, parameters: tuple[Name, ...]) -> Term:
        """A block that evaluates is no function, so this one also takes the arguments that its body would."""
        steps: list[core.Step] = []
        for pattern, parameter in zip(node.parameters, parameters, strict=True):
            if pattern.parts:
                steps += [core.Val(self.bind(pattern), Var(parameter, pattern.span)), *self.unpacked(pattern)]
        more = tuple(Name(type=self.ground(type_)) for type_ in types.uncurried(node.result)[0])
        body = self.term(node.body)
        body = core.App(body, tuple(map(Var, more)), self.span(node.body)) if more else body
        return core.Lam(parameters + more, core.Block(tuple(steps), body))

    def pauli(self, node: tree.Pauli) -> Term:
        return derived_forms.pauli_product(node.letters, self.span(node))

    def tuple_of(self, node: tree.Tuple) -> Term:
        return Prim("tuple", tuple([self.term(part) for part in node.parts]), self.span(node))

    def list_of(self, node: tree.List) -> Term:
        return data_forms.literal([self.term(item) for item in node.items], self.span(node))

    def call(self, node: tree.Call) -> Term:
        return self.applied(node.function, [self.term(argument) for argument in node.arguments], node)

    def applied(self, function: Node, arguments: list[Term], whole: Node) -> Term:
        if type(function) is tree.Use:
            return self.use(function, arguments, whole)
        return core.App(self.term(function), tuple(arguments), self.span(whole))

    def chain(self, node: tree.Chain) -> Term:
        type_ = self.ground(node.type)
        joins_circuits = node.precedence in (SERIES, PARALLEL)
        steps: list[core.Step] = []
        left = self.term(node.first)
        for count, link in enumerate(node.links):
            if count and count % _NESTED_OPERATORS == 0:
                so_far = Name()
                steps.append(core.Val(so_far, left))
                left = Var(so_far)
            # A chain of circuits may fill many lines, so an error names the link, not all that came before it.
            span = Span(self.source, link.start if joins_circuits else node.start, link.end)
            left = derived_forms.binary(link.operator, type_, left, self.term(link.operand), span)
        return core.Block(tuple(steps), left) if steps else left

    def prefix(self, node: tree.Prefix) -> Term:
        operand, span = self.term(node.operand), self.span(node)
        if node.operator == "!":
            return Prim("read", (operand,), span)
        if node.operator == "not":
            return Prim("eq", (derived_forms.as_test(operand), ZERO), span)
        return derived_forms.negated(self.ground(node.type), operand, span)

    def index(self, node: tree.Index) -> Term:
        bounds, shape = self.wires(node.wires)
        type_ = self.ground(node.type)
        if content_type(type_):
            return self.applied(node.target, bounds, node)
        if type_ == "qVar":
            return Prim("view", (self.term(node.target), *bounds), self.span(node), shape)
        return Prim("item" if len(bounds) == 1 else "slice", (self.term(node.target), *bounds), self.span(node))

    def wires(self, wires: tree.Wires) -> tuple[list[Term], tuple[int, ...]]:
        return [self.term(bound) for bounds in wires for bound in bounds], tuple(map(len, wires))

    def place(self, node: tree.Place) -> Term:
        bounds, shape = self.wires(node.wires)
        return Prim("place", (self.term(node.width), *bounds, self.term(node.circuit)), self.span(node), shape)

    def measure(self, node: tree.Measure) -> Term:
        return Prim("meas", (self.term(node.count), self.term(node.register)), self.span(node))

    def update(self, node: tree.Update) -> Term:
        op = "assign" if node.operator == ":=" else "apply"
        return Prim(op, (self.term(node.value), self.term(node.target)), self.span(node))

    def when(self, node: tree.When) -> Term:
        test, then = self.term(node.test), self.term(node.then)
        return derived_forms.branch(test, self.term(node.otherwise) if node.otherwise else core.SKIP, then)

    def while_loop(self, node: tree.While) -> Term:
        return core.While(derived_forms.as_test(self.term(node.test)), self.term(node.body), self.span(node))

    def for_loop(self, node: tree.For) -> Term:
        counter, first = self.bind(node.counter), self.term(node.first)
        if node.stop and counter.type == "Nat":
            return core.For(counter, first, self.term(node.stop), self.term(node.body), self.span(node))
        block = data_forms.Steps(self.span(node))
        start = block.val(first)
        count = (
            data_forms.signed_count(block, start, self.term(node.stop)) if node.stop else block.prim("length", start)
        )

        def body(inner: data_forms.Steps, at: Var) -> Term:
            inner.steps.append(core.Val(counter, block.prim("iadd" if node.stop else "item", start, at)))
            inner.steps += self.unpacked(node.counter)
            return self.term(node.body)

        block.counting(count, body)
        return block.giving(core.SKIP)

    def printing(self, node: tree.Print) -> Term:
        kinds = map(self.ground, node.types)
        detail = tuple(("text", item) if isinstance(item, str) else (next(kinds), "") for item in node.items)
        values = [self.term(item) for item in node.items if not isinstance(item, str)]
        return Prim("print", tuple(values), self.span(node), detail)

    def failure(self, node: tree.Fail) -> Term:
        return Prim("fail", (), self.span(node), node.text)

    def annotated(self, node: tree.Annotated) -> Term:
        return self.term(node.term)

    def foreign(self, node: tree.Foreign) -> Term:
        return node.gate.term

    def allocation(self, node: tree.Local) -> list[core.Step]:
        name, term, span = self.bind(node.binding), self.term(node.term), self.span(node)
        if node.filling is None:
            return [core.New(node.binding.role, name, term, span)]
        block = data_forms.Steps(span)
        length, filling = block.val(term), block.val(self.term(node.filling))
        block.steps.append(core.New("array", name, length, span))
        block.counting(length, lambda _, at: block.prim("assign", filling, block.prim("element", Var(name), at)))
        return block.steps

    def block(self, node: tree.Block) -> Term:
        steps: list[core.Step | Group] = []
        allocates = False
        for step in node.steps:
            if isinstance(step, Group):
                steps.append(step)
            elif type(step) is not tree.Local:
                steps.append(core.Do(self.term(step)))
            elif step.binding.role == "value":
                steps.append(core.Val(self.bind(step.binding), self.term(step.term)))
                if step.binding.parts:
                    steps += self.unpacked(step.binding)
            else:
                allocates = True
                steps += self.allocation(step)
        result = self.term(node.result)
        needed = self.with_definitions(steps)
        may_escape = allocates and not (data_type(type_ := self.ground(node.type)) or type_ == "cmd")
        return core.Block(needed, result, may_escape) if needed else result


_RULES: dict[type, Callable[[Lowering, Any], Term]] = {
    tree.Number: Lowering.number,
    tree.Use: Lowering.use,
    tree.Pauli: Lowering.pauli,
    tree.Tuple: Lowering.tuple_of,
    tree.List: Lowering.list_of,
    tree.Lambda: Lowering.function,
    tree.Call: Lowering.call,
    tree.Chain: Lowering.chain,
    tree.Prefix: Lowering.prefix,
    tree.Index: Lowering.index,
    tree.Place: Lowering.place,
    tree.Measure: Lowering.measure,
    tree.Update: Lowering.update,
    tree.When: Lowering.when,
    tree.While: Lowering.while_loop,
    tree.For: Lowering.for_loop,
    tree.Print: Lowering.printing,
    tree.Fail: Lowering.failure,
    tree.Annotated: Lowering.annotated,
    tree.Foreign: Lowering.foreign,
    tree.Block: Lowering.block,
}
