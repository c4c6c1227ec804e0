"""`ctrl`, `negctrl`, `inv` and `pow`."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from ....vm.circuits.trees import balanced
from ....vm.diagnostics.source import Span
from ....vm.diagnostics.wording import shortened
from ...core import Const, Prim, Term
from .. import limits, messages
from ..code import gate, in_series, unwritten
from ..numbers import signed
from ..numbers.terms import choose, op, shared
from ..numbers.values import FLOAT, Value, literal
from ..symbols.standard import GLOBAL_PHASE, Gate
from ..syntax import tree
from . import expressions
from .context import Context
from .expressions import LINKS_PER_STEP, require_count

Powers = Sequence[tuple[tree.Modifier, Value | None]]


def powers_of(context: Context, node: tree.GateCall) -> Powers:
    """Each `inv` and `pow` with its exponent, in the order in which they act: the last first."""
    return [(each, _exponent(context, each)) for each in node.modifiers if not each.word.endswith("ctrl")][::-1]


def modified(
    context: Context, called: Gate, node: tree.GateCall, powers: Powers, circuit: Term, phase: Term | None
) -> Term:
    polarities: list[bool] = []
    for modifier in node.modifiers:
        if modifier.word.endswith("ctrl"):
            argument = modifier.argument
            count = expressions.known_integer(context, argument, "the number of controls", 1) if argument else 1
            if len(polarities) + count > limits.QUBITS:
                raise messages.TOO_LARGE.error(modifier.span, what="the number of qubits", limit=limits.QUBITS)
            polarities += [modifier.word == "ctrl"] * count
    spare = max(len(node.qubits) - len(polarities), 0) if called is GLOBAL_PHASE else 0
    require_count(node.name, called.wires + spare + len(polarities), len(node.qubits), "qubit", node.span)
    takes_root = any(exponent and exponent.type.kind == "float" for _, exponent in powers)
    if (polarities or takes_root) and called.disputed and (phase or not called.phase):
        action = "controlling" if polarities else "a fractional power of"
        name = shortened(called.name)
        context.warn(messages.DISPUTED_PHASE.at(node.span, action=action, name=name, culprit=called.disputed))
    if phase:
        circuit = Prim("parallel", (unwritten(gate("GlobalPhase", [phase])), circuit))
    if spare:
        circuit = Prim("parallel", (circuit, Prim("idle", (Const(spare),))))
    # Powers commute with controls, so they all go inside.
    for count, each in enumerate([*powers, *(None for _ in polarities)], 1):
        circuit = _power(circuit, each[1], each[0].span) if each else Prim("control", (circuit,), node.span)
        if count % LINKS_PER_STEP == 0:
            circuit = context.code.bind(circuit, "circ")
    if all(polarities):
        return circuit
    runs = [
        Prim("copies", (Const(len(list(run))), gate("Not"))) if not positive else Prim("idle", (Const(len(list(run))),))
        for positive, run in groupby([*polarities, *[True] * (called.wires + spare)])
    ]
    flips = unwritten(balanced(lambda upper, lower: Prim("parallel", (upper, lower)), runs))
    return in_series([flips, circuit, flips])


def _exponent(context: Context, modifier: tree.Modifier) -> Value | None:
    """A float, unless it is surely whole. `inv` has none."""
    if modifier.argument is None:
        return None
    span = modifier.argument.span
    exponent = expressions.value(context, modifier.argument).with_sign
    if exponent.truncated and exponent.integer is not None:
        context.warn(messages.INTEGER_DIVISION.at(exponent.truncated))
    if exponent.type.kind not in ("float", "angle"):
        return exponent
    real = context.coerce(exponent, FLOAT, span)
    return literal(int(real.value), span) if isinstance(real, Const) and real.value % 1 == 0 else Value(FLOAT, real)


def _power(circuit: Term, exponent: Value | None, span: Span) -> Term:
    if exponent is None:
        return Prim("reverse", (circuit,))
    if exponent.type.kind == "float":
        return Prim("power", (exponent.term, circuit), span)
    if exponent.type.kind != "int":
        return Prim("repeat", (exponent.term, circuit), span)

    def repeated(count: Term, base: Term) -> Term:
        directed = choose(signed.is_negative(count), lambda: Prim("reverse", (base,)), lambda: base)
        return Prim("repeat", (op("iabs", count), directed), span)

    return shared(repeated, exponent.term, circuit)
