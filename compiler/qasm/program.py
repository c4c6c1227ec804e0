"""An OpenQASM file as a program."""

from __future__ import annotations

from itertools import accumulate
from pathlib import Path

from ...vm.bytecode.signature import Signature
from ...vm.diagnostics.source import Source, Span
from .. import core
from ..core import Prim, Term
from ..depth import deep
from .lowering import definitions, statements
from .lowering.context import Context
from .numbers.casts import to_real
from .numbers.values import Value
from .symbols.places import packed
from .syntax.files import parse


@deep
def elaborate(source: Source, folder: Path | None = None, *, keep_phase: bool = False) -> core.Unit:
    """Includes are relative to `folder`, by default the current one."""
    return as_unit(lowered(source, folder, keep_phase=keep_phase))


def lowered(source: Source, folder: Path | None, *, keep_phase: bool = False) -> Context:
    file = parse(source, Path(folder or "."))
    context = Context(file, statements.lower, keep_phase)
    context.lower(file.statements)
    context.waiting.before_wires(None)
    return context


def as_unit(context: Context) -> core.Unit:
    code, stage = context.top, context.top.stage
    for name, output in context.outputs:
        code.step(core.Do(_printed(name.text, Value(output.type, output.read()), name.span)))
    steps = [*definitions.bindings(context.main), *stage.declarations()]
    registers: tuple[tuple[str, int], ...] = ()
    if stage.register:
        registers = tuple((name, bits.type.width) for name, bits in context.bit_registers)
        starts = accumulate((width for _, width in registers), initial=0)
        result = packed([(bits.read(), start) for (_, bits), start in zip(context.bit_registers, starts, strict=False)])
        names = [each.text for each in context.qubit_registers]
        stage.register.name.text = names[0] if len(names) == 1 else "qubits"
        declared = context.qubit_registers[-1].span if names else None
        steps += [core.New("register", stage.register.name, stage.width, declared), *code.steps]
    else:
        result = code.as_circuit(code.finish())
    term = core.Block(tuple(steps), result) if steps else result
    parameters = tuple((name.text, name.type) for name in context.inputs)
    return core.Unit(
        core.Lam(tuple(context.inputs), term) if parameters else term,
        Signature(parameters, "Nat" if stage.register else "circ", registers),
        list(context.warnings.values()),
    )


def _printed(name: str, value: Value, span: Span) -> Term:
    """An `output` that is not made of bits has no place in the result."""
    ground = "Real" if value.type.kind == "angle" else value.type.ground
    number = to_real(value, span) if ground == "Real" else value.term
    return Prim("print", (number,), span, (("text", f"{name} ="), (ground, "")))
