"""Gate calls, on qubits and on whole registers, and the pragmas that act as they do."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain

from ....vm.diagnostics.errors import Error, InputError
from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import shortened
from ...core import Const, Prim, Term
from .. import messages
from ..numbers.functions import BUILT_IN
from ..numbers.terms import constant_integer, op
from ..symbols import positions
from ..symbols.dialects import UNDEFINED
from ..symbols.places import Slice, as_position
from ..symbols.positions import Positions
from ..symbols.scope import Routine, suggestion
from ..symbols.standard import GLOBAL_PHASE, LIBRARY, Gate, as_written
from ..syntax import tree
from . import calls, expressions, indexing, slices
from .context import NARROW, Context
from .expressions import require_count
from .modifiers import modified, powers_of


def call(context: Context, node: tree.GateCall) -> None:
    called = context.gates.get(node.name.text)
    if not node.qubits and not node.modifiers and _evaluated(context, node, called):
        return
    if not (called := called or context.undefined_gates.get(node.name.text)):
        raise _unknown(context, node.name)
    if len(node.angles) != called.angles:
        require_count(node.name, called.angles, len(node.angles), "angle", node.span)
    if called.routine:
        _call_resetting(context, called, called.routine, node)
        return
    powers = powers_of(context, node) if node.modifiers else ()
    circuit, phase = _circuit(context, called, node)
    if node.modifiers:
        circuit, phase = modified(context, called, node, powers, circuit, phase), None
    elif called is GLOBAL_PHASE:
        assert isinstance(circuit, Prim)
        for operand in node.qubits:
            expressions.qubits(context, operand)
        context.code.turn(circuit.args[0], node.span)
        return
    elif len(node.qubits) != called.wires:
        require_count(node.name, called.wires, len(node.qubits), "qubit", node.span)
    if called.is_pause and not node.modifiers:
        for operand in node.qubits:
            expressions.qubits(context, operand)
    elif (wires := _plain_wires(context, node.qubits)) is not None:
        context.touch(wires)
        _apply(context, circuit, phase, wires, node.span)
    else:
        _on_operands(context, circuit, phase, node.qubits, node.span)


def unitary(context: Context, node: tree.Unitary) -> None:
    from ..matrices import matrix_gate

    _on_all(context, node, "a matrix", lambda count: matrix_gate(node.rows, count, node.span))


def noise(context: Context, node: tree.Noise) -> None:
    from ..channels import PRAGMAS, conditions, kraus_channel

    context.require_outside_gate("noise", node.span)
    name = node.name
    if name.text == "kraus":
        _on_all(context, node, "a channel", lambda count: kraus_channel(node.matrices, count, node.span))
        return
    if not (pragma := PRAGMAS.get(name.text)):
        known = [*PRAGMAS, "kraus"]
        unknown = messages.BAD_NOISE.at(name.span, name=shortened(name.text), problem="is not one of Braket's")
        raise InputError(unknown._replace(hint=suggestion(name.text, known) or f"those are {', '.join(known)}"))
    require_count(name, pragma.parameters, len(node.probabilities), "parameter", node.span)
    given = [context.code.bind(expressions.real(context, each), "Real") for each in node.probabilities]
    for holds, problem in conditions(pragma, given, node.span):
        if constant_integer(holds) == 0:
            raise messages.BadValue(messages.BAD_NOISE.at(node.span, name=name.text, problem=problem))
        context.require(holds, f"the noise `{name.text}` {problem}", node.span)

    def build(count: int) -> Term:
        require_count(name, pragma.qubits, count, "qubit", node.span)
        return pragma.build(node.span, *given)

    _on_all(context, node, "a channel", build)


def _on_all(context: Context, node: tree.Unitary | tree.Noise, what: str, build: Callable[[int], Term]) -> None:
    """A pragma acts once, on the qubits of all its operands. `build` takes their number."""
    operands = [(expressions.qubits(context, each), each.span) for each in node.qubits]
    wires: list[int | Term] = []
    registers = []
    for qubits, span in operands:
        if isinstance(qubits, Slice):
            raise messages.NOT_CONSTANT.error(span, what=f"the number of {what}'s qubits")
        registers.append((qubits, span))
        wires += qubits.members()
    indexing.require_distinct(context, registers)
    circuit = build(len(wires))
    for qubits, _ in registers:
        context.touch(qubits.known)
    context.code.apply(circuit, tuple(map(as_position, wires)), node.span)


def _evaluated(context: Context, node: tree.GateCall, called: Gate | None) -> bool:
    """Lowers `f(x);` or `x;` if that is an expression, and no gate that lacks its qubits."""
    name = node.name
    if context.scope.is_routine(name.text):
        expressions.call_routine(context, name, node.angles, node.span)
    elif called or context.file.version == 2:
        return False
    elif node.angles and name.text in BUILT_IN:
        expressions.evaluate(context, tree.Call(node.span, name, node.angles))
    elif not node.angles and name.text in context.scope:
        expressions.evaluate(context, name)
    else:
        return False
    return True


def _call_resetting(context: Context, called: Gate, routine: Routine, node: tree.GateCall) -> None:
    require_count(node.name, called.wires, len(node.qubits), "qubit", node.span)
    context.file.resetting.add(node.name.text)
    angles = [(context.settled(expressions.value(context, each)), each.span) for each in node.angles]
    operands = _paired(context, [(expressions.qubits(context, each), each.span) for each in node.qubits])

    def apply(index: Term) -> None:
        wires = (qubits.at(Const(0) if qubits.single else index) for qubits, _ in operands)
        given = [(positions.one(context.code.bind(wire)), at) for wire, (_, at) in zip(wires, operands, strict=True)]
        calls.call(context, routine, [*angles, *given], node.span)

    _each_round(context, _rounds(operands), apply, node.span)


def _circuit(context: Context, called: Gate, node: tree.GateCall) -> tuple[Term, Term | None]:
    """The gate at its angles, and the global phase that this leaves out."""
    if called.circuit is None:
        raise messages.OPAQUE.error(node.name.span, name=shortened(called.name))
    user, code = context.gate, context.code
    angles = [_angle(context, angle) for angle in node.angles] if node.angles else []
    phase = None
    if called.phase:
        angles = [code.bind(angle, "Real") for angle in angles]
        phase = called.phase(angles)
        if isinstance(phase, Const) and not phase.value:
            phase = None
    if called.disputed and (phase or not called.phase):
        user.disputed = called.disputed
    if called.binding:
        user.uses[called] = None
    if not (called.binding and angles and user is not context.main):
        user.cost += called.cost
        return as_written(called, node.name.text, called.circuit(angles)), phase
    # Nothing changes inside a gate, so the same text is the same circuit. A gate that doubles another stays small.
    key = (called, *(each.span.source.text[each.span.start : each.span.end] for each in node.angles))
    if key not in code.circuits:
        user.cost += called.cost
        code.circuits[key] = code.bind(called.circuit(angles), "circ")
    return code.circuits[key], None


def _angle(context: Context, node: tree.Node) -> Term:
    if node not in context.file.repeated or context.scope.find("pi"):
        return expressions.real(context, node)
    angle = context.constants.get(node) or expressions.real(context, node)
    if type(angle) is Const:
        context.constants[node] = angle
    return angle


def _plain_wires(context: Context, operands: Sequence[tree.Node]) -> tuple[int, ...] | None:
    """A short cut for nearly every line of a large file: different qubits, each like `q[3]`."""
    wires = []
    for operand in operands:
        if type(operand) is not tree.Member:
            return None
        register = context.scope.find(operand.register)
        if type(register) is not Positions or register.single or not register.known or operand.index >= register.size:
            return None
        wires.append(register.known[operand.index])
    return tuple(wires) if len(set(wires)) == len(wires) else None


def _apply(context: Context, circuit: Term, phase: Term | None, wires: tuple[int | Term, ...], span: Span) -> None:
    context.code.apply(circuit, wires, span)
    if phase:
        context.code.turn(phase, span)


def _on_operands(context: Context, circuit: Term, phase: Term | None, nodes: list[tree.Node], span: Span) -> None:
    operands = [(expressions.qubits(context, each), each.span) for each in nodes]
    parts = [qubits for qubits, _ in operands if isinstance(qubits, Slice)]
    if not parts or any(isinstance(qubits, Positions) and not qubits.single for qubits, _ in operands):
        _broadcast(context, circuit, phase, _paired(context, operands), span)
        return
    circuit, phase = context.code.bind(circuit, "circ"), phase and context.code.bind(phase, "Real")

    def apply(_: Term, *members: Positions) -> None:
        rest = iter(members)
        singles = [(next(rest) if isinstance(qubits, Slice) else qubits, at) for qubits, at in operands]
        _broadcast(context, circuit, phase, singles, span)

    slices.in_step(context, parts, apply, span)


def _rounds(operands: Sequence[tuple[Positions | Slice, Span]]) -> int:
    return next((qubits.size for qubits, _ in operands if isinstance(qubits, Positions) and not qubits.single), 1)


def _paired(context: Context, operands: Sequence[tuple[Positions | Slice, Span]]) -> list[tuple[Positions, Span]]:
    """Single qubits, and registers of one size."""
    rounds = _rounds(operands)
    paired = []
    for operand, span in operands:
        qubits = slices.fitted(context, operand, rounds, span)
        assert isinstance(qubits, Positions)
        if not qubits.single and qubits.size != rounds:
            advice = "a gate on several registers pairs their qubits one by one"
            raise messages.UNEQUAL_SIZES.error(span, one=rounds, other=qubits.size, advice=advice)
        paired.append((qubits, span))
    _require_distinct_rounds(context, paired)
    return paired


def _each_round(context: Context, rounds: int, apply: Callable[[Term], None], span: Span) -> None:
    if rounds > NARROW:
        context.repeat(Const(rounds), apply, span)
    else:
        for index in range(rounds):
            apply(Const(index))


def _broadcast(
    context: Context, circuit: Term, phase: Term | None, operands: list[tuple[Positions, Span]], span: Span
) -> None:
    rounds = _rounds(operands)
    for qubits, _ in operands:
        context.touch(qubits.known if qubits.size <= NARROW else None)
    if wires := _side_by_side(operands):
        copies = Prim("copies", (Const(rounds), circuit), span)
        _apply(context, copies, phase and op("rmul", phase, float(rounds), span=span), wires, span)
        return
    if not all(qubits.single for qubits, _ in operands):
        circuit = circuit if isinstance(circuit, Prim) and not circuit.args else context.code.bind(circuit, "circ")
        phase = phase and context.code.bind(phase, "Real")

    def apply(index: Term) -> None:
        places = (qubits.at(Const(0) if qubits.single else index) for qubits, _ in operands)
        _apply(context, circuit, phase, tuple(map(as_position, places)), span)

    _each_round(context, rounds, apply, span)


def _side_by_side(operands: list[tuple[Positions, Span]]) -> tuple[int, ...]:
    """The wires of each round in turn, if there are a few rounds and no two share a wire."""
    if not all(1 < qubits.size <= NARROW and qubits.known for qubits, _ in operands):
        return ()
    wires = tuple(chain.from_iterable(zip(*(qubits.known or () for qubits, _ in operands), strict=True)))
    return wires if len(set(wires)) == len(wires) else ()


def _require_distinct_rounds(context: Context, operands: list[tuple[Positions, Span]]) -> None:
    singles = [operand for operand in operands if operand[0].single]
    indexing.require_distinct(context, singles)
    fixed = {qubits.known[0] for qubits, _ in singles if qubits.known}
    paired: set[tuple[int, int]] = set()
    for qubits, span in operands if len(operands) > 1 else ():
        if qubits.known and not qubits.single:
            context.spend(qubits.size, span)
            if not (fixed.isdisjoint(qubits.known) and paired.isdisjoint(enumerate(qubits.known))):
                raise messages.SAME_QUBIT.error(span)
            paired.update(enumerate(qubits.known))


def _unknown(context: Context, name: tree.Name) -> Error:
    if context.file.version == 2 and not context.undefined_gates and name.text in LIBRARY[2] | UNDEFINED[2]:
        advice = 'add `include "qelib1.inc";` above'
    elif context.scope.is_routine(name.text):
        advice = "a subroutine takes no modifiers, and its qubits go inside the parentheses"
    elif name.text == context.gate.name:
        advice = "a gate cannot use itself"
    else:
        advice = (
            suggestion(name.text, [*context.gates, *context.undefined_gates])
            or "define it with `gate` before it is used"
        )
    return messages.UNKNOWN_GATE.error(name.span, name=shortened(name.text), advice=advice)
