"""An OpenQASM file as a program."""

from __future__ import annotations

from pathlib import Path

from ...vm.bytecode.signature import Signature
from ...vm.diagnostics.source import Source
from .. import core
from ..depth import deep
from . import results
from .lowering import definitions, statements
from .lowering.context import Context
from .reading import PLAIN, Reading
from .syntax import tree
from .syntax.files import parse


@deep
def elaborate(source: Source, folder: Path | None = None, reading: Reading = PLAIN) -> core.Unit:
    """Includes are relative to `folder`, by default the current one."""
    return as_unit(lowered(source, folder, reading), reading)


def lowered(source: Source, folder: Path | None, reading: Reading = PLAIN) -> Context:
    file = parse(source, Path(folder or "."))
    if reading.outputs and any(
        isinstance(each, tree.Declaration) and each.qualifier == "output" for each in file.statements
    ):
        file.measures = True  # its gates act on a register, since its value is no circuit
    context = Context(file, statements.lower, reading.keep_phase)
    definitions.adopt_dialect(context)
    context.lower(file.statements)
    context.waiting.before_wires(None)
    return context


def as_unit(context: Context, reading: Reading = PLAIN) -> core.Unit:
    code, stage, outputs = context.top, context.top.stage, context.outputs
    selects = reading.outputs and bool(outputs)
    for name, output in () if selects else outputs:
        if not (results.is_bits(output) or results.is_timed(output)):
            code.step(core.Do(results.printed(name, output)))
    steps = [*definitions.bindings(context.main), *stage.declarations()]
    if stage.register:
        result = results.of_outputs(outputs) if selects else results.of_bits(context.bit_registers)
        results.warn_if_empty(context)
        if not reading.keep_bits:
            context.ledger.clear_dead_bits(result.sources)
        names = [each.text for each in context.qubit_registers]
        stage.register.name.text = names[0] if len(names) == 1 else "qubits"
        declared = context.qubit_registers[-1].span if names else None
        steps += [core.New("register", stage.register.name, stage.width, declared), *code.steps]
    else:
        result = results.Result(code.as_circuit(code.finish()), "circ", ())
    term = core.Block(tuple(steps), result.term) if steps else result.term
    parameters = tuple((name.text, name.type) for name in context.inputs)
    other_outputs = bool(outputs) and not selects and [output for _, output in outputs] != result.sources
    has_delays = not context.file.applied.isdisjoint(context.file.delays)
    resetting = tuple(sorted(context.file.resetting))
    qubits = tuple(context.wires.declared)
    return core.Unit(
        core.Lam(tuple(context.inputs), term) if parameters else term,
        Signature(parameters, result.type, result.bit_registers, (), qubits, other_outputs, has_delays, resetting),
        list(context.warnings.values()),
    )
