"""Gate calls, on qubits and on whole registers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from ....vm.diagnostics.errors import Error
from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import shortened
from ...core import Const, Prim, Term
from .. import messages
from ..numbers.terms import op
from ..symbols.places import as_position
from ..symbols.positions import Positions
from ..symbols.scope import suggestion
from ..symbols.standard import GLOBAL_PHASE, LIBRARY, Gate
from ..syntax import tree
from . import calls, expressions
from .context import NARROW, Context
from .expressions import require_count
from .modifiers import modified


def call(context: Context, node: tree.GateCall) -> None:
    called = context.gates.get(node.name.text)
    if not node.qubits and not node.modifiers and context.scope.is_routine(node.name.text):
        expressions.call_routine(context, node.name, node.angles, node.span)
        return
    if called is None:
        raise _unknown(context, node.name)
    if len(node.angles) != called.angles:
        require_count(node.name, called.angles, len(node.angles), "angle", node.span)
    circuit, phase = _circuit(context, called, node)
    if node.modifiers:
        circuit, phase = modified(context, called, node, circuit, phase), None
    elif called is GLOBAL_PHASE:
        assert isinstance(circuit, Prim)
        for operand in node.qubits:
            expressions.qubits(context, operand)
        context.code.turn(circuit.args[0], node.span)
        return
    elif len(node.qubits) != called.wires:
        require_count(node.name, called.wires, len(node.qubits), "qubit", node.span)
    if (wires := _plain_wires(context, node.qubits)) is not None:
        context.touch(wires)
        _apply(context, circuit, phase, wires, node.span)
    else:
        _broadcast(context, circuit, phase, node)


def _circuit(context: Context, called: Gate, node: tree.GateCall) -> tuple[Term, Term | None]:
    """The gate at its angles, and the global phase that this leaves out."""
    if called.circuit is None:
        raise messages.OPAQUE.error(node.name.span, name=shortened(called.name))
    user, code = context.gate, context.code
    angles = [expressions.real(context, angle) for angle in node.angles]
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
        return called.circuit(angles), phase
    # Nothing changes inside a gate, so the same text is the same circuit. A gate that doubles another stays small.
    key = (called, *(each.span.source.text[each.span.start : each.span.end] for each in node.angles))
    if key not in code.circuits:
        user.cost += called.cost
        code.circuits[key] = code.bind(called.circuit(angles), "circ")
    return code.circuits[key], None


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


def _broadcast(context: Context, circuit: Term, phase: Term | None, node: tree.GateCall) -> None:
    operands = [(expressions.qubits(context, each), each.span) for each in node.qubits]
    registers = [(qubits, span) for qubits, span in operands if not qubits.single]
    rounds = registers[0][0].size if registers else 1
    for qubits, span in registers:
        if qubits.size != rounds:
            advice = "a gate on several registers pairs their qubits one by one"
            raise messages.UNEQUAL_SIZES.error(span, one=rounds, other=qubits.size, advice=advice)
    _require_distinct_rounds(context, operands)
    for qubits, _ in operands:
        context.touch(qubits.known if qubits.size <= NARROW else None)
    if wires := _side_by_side(operands):
        copies = Prim("copies", (Const(rounds), circuit), node.span)
        _apply(context, copies, phase and op("rmul", phase, float(rounds), span=node.span), wires, node.span)
        return
    if registers:
        circuit = circuit if isinstance(circuit, Prim) and not circuit.args else context.code.bind(circuit, "circ")
        phase = phase and context.code.bind(phase, "Real")

    def apply(index: Term) -> None:
        places = (qubits.at(Const(0) if qubits.single else index) for qubits, _ in operands)
        _apply(context, circuit, phase, tuple(map(as_position, places)), node.span)

    if rounds > NARROW:
        context.repeat(Const(rounds), apply, node.span)
    else:
        for index in range(rounds):
            apply(Const(index))


def _side_by_side(operands: list[tuple[Positions, Span]]) -> tuple[int, ...]:
    """The wires of each round in turn, if there are a few rounds and no two share a wire."""
    if not all(1 < qubits.size <= NARROW and qubits.known for qubits, _ in operands):
        return ()
    wires = tuple(chain.from_iterable(zip(*(qubits.known or () for qubits, _ in operands), strict=True)))
    return wires if len(set(wires)) == len(wires) else ()


def _require_distinct_rounds(context: Context, operands: list[tuple[Positions, Span]]) -> None:
    singles = [operand for operand in operands if operand[0].single]
    calls.require_distinct(context, singles)
    fixed = {qubits.known[0] for qubits, _ in singles if qubits.known}
    paired: set[tuple[int, int]] = set()
    for qubits, span in operands if len(operands) > 1 else ():
        if qubits.known and not qubits.single:
            context.spend(qubits.size, span)
            if not (fixed.isdisjoint(qubits.known) and paired.isdisjoint(enumerate(qubits.known))):
                raise messages.SAME_QUBIT.error(span)
            paired.update(enumerate(qubits.known))


def _unknown(context: Context, name: tree.Name) -> Error:
    version = context.file.version
    if name.text in LIBRARY[version]:
        advice = f'add `include "{"qelib1" if version == 2 else "stdgates"}.inc";` above'
    elif context.scope.is_routine(name.text):
        advice = "a subroutine takes no modifiers, and its qubits go inside the parentheses"
    elif name.text == context.gate.name:
        advice = "a gate cannot use itself"
    else:
        advice = suggestion(name.text, list(context.gates)) or "define it with `gate` before it is used"
    return messages.UNKNOWN_GATE.error(name.span, name=shortened(name.text), advice=advice)
