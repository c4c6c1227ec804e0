"""What `iquvm check --stats` prints."""

from __future__ import annotations

from collections.abc import Sequence

from ..api.inputs import Text
from ..cli import files
from ..compiler.export.decisions import TRUE
from ..compiler.export.exporter import unfold
from ..compiler.export.reuse import with_resets
from ..compiler.export.statements import Apply, Loop, Measure, Reset, Statement, every
from ..vm.bytecode.program import Bytecode
from ..vm.bytecode.qubits import PHYSICAL
from ..vm.circuits.channels import CHANNEL_BY_NAME
from ..vm.circuits.depth import depth
from ..vm.circuits.flattening import count_text, gate_counts
from ..vm.circuits.gates import GATE_BY_NAME
from ..vm.circuits.graph import Idle, Node, Place, Series, Single
from ..vm.diagnostics.errors import InputError, LimitError
from ..vm.options import Options
from .export import circuit_or_program

# For counting, these stand in a circuit as if they were gates.
_MEASURE, _RESET = (Single(GATE_BY_NAME["Z"]._replace(names=(name,))) for name in ("measurements", "resets"))


def stats_lines(program: Text | Bytecode, words: Sequence[str], *, strict: bool) -> list[str]:
    """A program that measures is not simulated: its classical part is run, as for an export."""
    subject, qubits, _ = circuit_or_program(program, files.read_arguments(words), Options(strict=strict))
    if isinstance(subject, Node):
        return _table("wires", subject)
    try:
        evaluator, value = unfold(subject)
    except (InputError, LimitError) as error:
        cause = error.diagnostics[0]
        raise type(error)(cause._replace(message=cause.message.replace("export this", "count the gates"))) from None
    if isinstance(value, Node):
        return _table("wires", value)
    run = evaluator.run
    statements = list(every(with_resets(run.statements)))
    width = run.qubits + sum(len(register.idle) for register in qubits if register.name != PHYSICAL)
    whole: Node = Idle(width)
    for statement in statements:
        whole = Series(whole, _placed(statement, width))
    lines = _table("qubits", whole)
    if any(isinstance(each, Loop) for each in statements):
        lines.append("Measurements guard a loop, so a run may be longer than this.")
    elif any(each.guard != TRUE for each in statements):
        lines.append("Measurements decide on some of these, so a run may be shorter than this.")
    return lines


def _placed(statement: Statement, width: int) -> Node:
    if isinstance(statement, Apply):
        return Place(width, tuple(statement.qubits), statement.circuit)
    if isinstance(statement, Measure | Reset):
        return Place(width, (statement.qubit,), _MEASURE if isinstance(statement, Measure) else _RESET)
    return Idle(width)


def _table(width_label: str, circuit: Node) -> list[str]:
    counts = gate_counts(circuit)
    others = [(name, count_text(counts.pop(name))) for name in ("measurements", "resets") if name in counts]
    noise = {name: counts.pop(name) for name in list(counts) if name in CHANNEL_BY_NAME or name == "kraus"}
    try:
        longest = count_text(depth(circuit))
    except LimitError:
        longest = "too costly to find"
    rows = [(width_label, count_text(circuit.width)), ("depth", longest), *others]
    for heading, group in [("gates", counts), *[("channels", noise)] * bool(noise)]:
        rows.append((heading, count_text(sum(group.values()))))
        rows += [(f"  {name}", count_text(count)) for name, count in group.items()]
    left, right = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [f"{label:{left}}  {number:>{right}}" for label, number in rows]
