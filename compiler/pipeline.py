"""From text to bytecode."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..vm.bytecode import opcodes
from ..vm.bytecode.program import Bytecode
from ..vm.diagnostics.errors import Diagnostic, check_strict
from ..vm.diagnostics.source import Source
from . import optimiser
from .codegen.generator import LINKED_MAIN, generate
from .core import App, Lam, Term, Unit, Var
from .depth import deep
from .lowering.holes import Hole
from .qasm.reading import PLAIN, Reading
from .widths.readout import after_linking, measured_parts


def analyse(
    source: Source, folder: Path | None = None, *, qasm: bool = False, strict: bool = False, reading: Reading = PLAIN
) -> Unit:
    if qasm:
        from .qasm import program

        unit = program.elaborate(source, folder, reading)
    else:
        from . import frontend

        unit = frontend.elaborate(source, folder)
    check_strict(unit.warnings, strict)
    return unit


@deep
def assemble(unit: Unit, *, optimise: bool = True) -> Bytecode:
    bytecode = generate(optimiser.optimise(unit) if optimise else unit, optimised=optimise)
    if unit.signature.bit_registers or not bytecode.uses(*opcodes.MEASUREMENTS):
        return bytecode
    return bytecode.with_signature(bytecode.signature._replace(measured=measured_parts(unit)))


def translate(
    source: Source, folder: Path | None = None, *, qasm: bool = False, optimise: bool = True, strict: bool = False
) -> tuple[Bytecode, list[Diagnostic]]:
    unit = analyse(source, folder, qasm=qasm, strict=strict)
    return assemble(unit, optimise=optimise), unit.warnings


@deep
def link(
    bytecode: Bytecode, arguments: Sequence[Source | Unit | Hole], *, strict: bool = False
) -> tuple[Bytecode, list[Diagnostic]]:
    """The program applied to `arguments`, which are compiled and added after its code. It still takes the holes."""
    from .frontend import elaborate_arguments

    terms, result, warnings = elaborate_arguments(bytecode.signature, arguments)
    check_strict(warnings, strict)
    holes = [argument for argument in arguments if isinstance(argument, Hole)]
    term: Term = App(Var(LINKED_MAIN), tuple(terms))
    if holes:
        term = Lam(tuple([hole.name for hole in holes]), term)
    parameters = tuple([("", " -> ".join(map(str, (*hole.takes, hole.gives)))) for hole in holes])
    parts = [bytecode.signature, *[each.signature for each in arguments if isinstance(each, Unit)]]
    has_delays = any(part.has_delays for part in parts)
    unit = Unit(term, bytecode.signature._replace(parameters=parameters, result=result, has_delays=has_delays), [])
    unit.signature = unit.signature._replace(measured=after_linking(unit))
    if bytecode.optimised:
        unit = optimiser.optimise(unit)
    return generate(unit, optimised=bytecode.optimised, base=bytecode), warnings
