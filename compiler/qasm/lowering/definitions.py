"""Gate definitions, which are bound once and shared by their calls."""

from __future__ import annotations

from ....vm.bytecode.operands import DEFINITION
from ....vm.diagnostics.wording import shortened
from ... import core
from ...core import Const, Var
from .. import limits, messages
from ..code import Stage, named
from ..numbers.values import FLOAT, Value
from ..symbols import positions
from ..symbols.dialects import QUANTINUUM, undefined_in
from ..symbols.standard import LIBRARY, Gate, pause
from ..syntax import tree
from . import declarations
from .context import Context


def include_library(context: Context, node: tree.Library) -> None:
    for name, each in LIBRARY[context.file.version].items():
        context.gates.setdefault(name, each)
    for name, each in QUANTINUUM.items() if node.name.startswith("hqslib1") else ():
        context.gates.setdefault(name, each)
    context.undefined_gates = undefined_in(context.file)


def adopt_dialect(context: Context) -> None:
    """Braket's `U` has Qiskit's phase. Its files include no library, and have its pragmas or undefined gates."""
    file = context.file
    if file.version == 2 or file.libraries:
        return
    if file.has_braket_pragma or not file.applied <= {*context.gates, *file.gates}:
        context.gates["U"] = LIBRARY[2]["U"]


def define(context: Context, node: tree.GateDefinition) -> None:
    """A gate without angles is one circuit, built once. A gate with angles is a function of them."""
    context.require_global("a gate's definition", node.span)
    name = node.name
    # A library's gate may be defined again: older files define what later versions of qelib1.inc gained.
    if (earlier := context.gates.get(name.text)) and earlier.span:
        raise messages.DECLARED_TWICE.error(name.span, name=shortened(name.text), first=earlier.span)
    defined = Gate(name.text, len(node.angles), len(node.qubits), None, span=name.span, cost=0)
    if node.body and context.file.version == 2 and _resets(context, node.body):
        parameters = [
            tree.Declaration(each.span, "", tree.ScalarType(each.span, kind, None), each)
            for kind, names in (("float", node.angles), ("qubit", node.qubits))
            for each in names
        ]
        procedure = tree.Subroutine(node.span, name, parameters, None, node.body)
        defined.routine = declarations.subroutine(context, procedure, is_gate=True)
    elif node.body is not None:
        _define_body(context, defined, node, node.body)
    elif name.text in context.file.delays:
        defined = pause(name.text, defined.angles, defined.wires, name.span)
    context.gates[name.text] = defined


def _resets(context: Context, body: list[tree.Node]) -> bool:
    """Whether it is gates and resets, as Qiskit writes `initialize`."""
    if not context.file.measures or not all(isinstance(each, (tree.GateCall, tree.Reset, tree.Pause)) for each in body):
        return False
    called = (context.gates.get(each.name.text) for each in body if isinstance(each, tree.GateCall))
    return any(isinstance(each, tree.Reset) for each in body) or any(each and each.routine for each in called)


def _define_body(context: Context, defined: Gate, node: tree.GateDefinition, body: list[tree.Node]) -> None:
    parameters = tuple(core.Name("", "Real") for _ in node.angles)
    stage = Stage(Const(defined.wires))
    context.gate = defined
    with context.nested(stage, closed=True) as code:
        for angle, parameter in zip(node.angles, parameters, strict=True):
            once = core.Name(angle.text, "Real")
            code.step(core.Val(once, Var(parameter, angle.span)))
            context.scope.declare(angle, Value(FLOAT, Var(once)))
        for wire, qubit in enumerate(node.qubits):
            context.scope.declare(qubit, positions.constant((wire,), single=True))
        context.lower(body)
    context.gate = context.main
    if defined.cost > limits.GATE_EXPANSION:
        name = shortened(defined.name)
        raise messages.GATE_TOO_LARGE.error(node.name.span, name=name, limit=limits.GATE_EXPANSION)
    circuit = code.as_circuit(code.finish())
    if signals := stage.declarations():
        circuit = core.Block(tuple(signals), circuit)
    circuit = named(circuit, defined.name, DEFINITION)
    bound = core.Name(defined.name, "" if parameters else "circ")
    use = Var(bound, node.name.span)
    if parameters:
        defined.binding = core.Let(bound, core.Lam(parameters, circuit))
        defined.circuit = lambda angles: core.App(use, tuple(angles), node.name.span)
    else:
        defined.binding, defined.cost = core.Val(bound, circuit), 1
        defined.circuit = lambda _: use


def bindings(user: Gate) -> list[core.Step]:
    """Of the defined gates that `user` needs, each after those that it needs."""
    steps: list[core.Step] = []
    seen = set()
    pending = [(each, False) for each in reversed(user.uses)]
    while pending:
        needed, ready = pending.pop()
        if ready:
            assert needed.binding
            steps.append(needed.binding)
        elif needed not in seen:
            seen.add(needed)
            pending += [(needed, True), *((each, False) for each in reversed(needed.uses))]
    return steps
