"""`iquvm export`"""

from __future__ import annotations

from collections.abc import Sequence

import click

from ..api import calls, settings
from ..api.inputs import Text
from ..cli import console, files, flags
from ..compiler.core import Unit
from ..compiler.export.exporter import circuit_qasm, program_qasm
from ..compiler.export.recovery import recover
from ..compiler.pipeline import assemble
from ..vm.bytecode.program import Bytecode
from ..vm.bytecode.qubits import Declared
from ..vm.circuits.graph import Node
from ..vm.diagnostics.errors import Diagnostic, check_strict
from ..vm.options import Options
from ..vm.runs import Host, exact, run_once


@click.command("export", cls=flags.TakesTerms)
@flags.words("FILE [ARG]...")
@flags.term
@flags.outputs
@click.option("--to", type=click.Choice(["qasm2", "qasm3"]), default="qasm3", show_default=True, help="The format.")
@click.option("-o", "output", metavar="OUT", help="Write here, and not to standard output.")
@click.option("--raw", is_flag=True, help="Leave the measurements in the bits, and do not compute the value.")
@click.option("--max-steps", type=int, metavar="N", help="For the classical part of a program.")
@flags.strict
def command(
    words: list[str], term: str | None, to: str, output: str | None, raw: bool, max_steps: int | None, strict: bool
) -> None:
    """Write a circuit or a program as OpenQASM, in standard gates.

    A program's classical part is run ahead of time. Feedback becomes `if`, a loop that measurements guard becomes
    `while`, and the classical bits end up holding the program's value.
    """
    steps = None if max_steps is None else settings.whole_number("--max-steps", max_steps, 1)
    program, arguments = files.choose_program(words, term)
    subject, qubits, warnings = circuit_or_program(
        program, files.read_arguments(arguments), Options(strict=strict, max_steps=steps)
    )
    console.warn(warnings)
    if output is not None:
        files.check_output(output)
    version = int(to[-1])
    if isinstance(subject, Node):
        text = circuit_qasm(subject, version, qubits)
    else:
        text, later = program_qasm(subject, version, raw=raw, max_steps=steps)
        known = {(warning.span, warning.message) for warning in warnings}
        check_strict(later, strict)
        console.warn(warning for warning in later if (warning.span, warning.message) not in known)
    files.write_output(output, text)


def circuit_or_program(
    program: Text | Bytecode, arguments: Sequence[calls.Argument], options: Options, *, keep_phase: bool = False
) -> tuple[Node | Unit, tuple[Declared, ...], list[Diagnostic]]:
    """The circuit that a program surely gives, which the machine finds fastest; or else its term, with the ARGs.

    Then the qubits that it declares, if it is OpenQASM.
    """
    if isinstance(program, Text):
        unit = program.analyse(strict=options.strict, keep_phase=keep_phase)
    else:
        if not calls.takes_registers(program.signature):
            call, warnings = calls.bind(program, arguments, strict=options.strict, limits=options)
            if circuit := _sure_circuit(call, options):
                return circuit, program.signature.qubits, warnings
        unit = recover(program)
        unit.warnings = []
    unit = calls.applied(unit, arguments, options)
    if unit.signature.result == "circ" and isinstance(program, Text):
        return _sure_circuit(calls.Call(assemble(unit), []), options) or unit, unit.signature.qubits, unit.warnings
    return unit, unit.signature.qubits, unit.warnings


def _sure_circuit(call: calls.Call, options: Options) -> Node | None:
    if call.bytecode.signature.result != "circ":
        return None
    run = run_once(call.bytecode, call.arguments, options, Host(), 0)
    if not isinstance(run.value, Node) or run.probability != 1:
        return None
    if call.measures():
        # A run's probability leaves out how a discarded register fell, and that may have decided a measurement.
        tally = exact(call.bytecode, call.arguments, options, Host(), settings.DEFAULT_TOLERANCE)
        if len(tally.values) != 1 or tally.unresolved:
            return None
    return run.value
