"""`iquvm equiv`"""

from __future__ import annotations

from typing import Any

import click

from ..api import calls, inputs, settings
from ..cli import console, files, flags, running
from ..equivalence.criteria import Criteria
from ..equivalence.programs import compare_programs
from ..equivalence.verdict import Verdict
from ..vm.bytecode.program import Bytecode
from ..vm.diagnostics.errors import check_strict

_ASCII = str.maketrans({"⟩": ">", "√": "sqrt ", "π": "pi", "θ": "t"})


@click.command("equiv", cls=flags.TakesTerms)
@flags.words("A B [ARG]...")
@click.option("-e", "terms", metavar="TERM", multiple=True, help="In place of B; given twice, of A and B.")
@click.option("--operators", is_flag=True, help="Compare as circuits, with the final measurements left out.")
@click.option("--phase", is_flag=True, help="Circuits must have the same global phase too.")
@click.option("--tolerance", type=float, metavar="D", help="Smaller differences do not count.  [default: 1e-9]")
@flags.seed
@click.option("--threads", type=int, metavar="N", help="[default: the CPUs that the process may use]")
@click.option("--max-steps", type=int, metavar="N", help="Stop each program after this many machine steps.")
@click.option("--max-memory", metavar="SIZE", help="Such as 8G.  [default: what the process may use]")
@flags.outputs
@flags.strict
def command(
    words: list[str],
    terms: tuple[str, ...],
    operators: bool,
    phase: bool,
    tolerance: float | None,
    seed: int | None,
    **machine: Any,
) -> None:
    """Tell whether two circuits are equal up to a global phase, or two programs have the same distribution.

    The exit status is 0 if they agree, 1 if not, and 4 if there is no verdict.
    A difference comes with an input state or a value that shows it.
    Programs that measure are compared by their values alone, unless --operators is given.
    The ARGs go to each of the two that has parameters. That for a register is its width, and implies --operators.
    """
    options = flags.options_from(machine)
    tolerance = settings.probability("--tolerance", settings.DEFAULT_TOLERANCE if tolerance is None else tolerance)
    criteria = Criteria(phase, tolerance, settings.seed_or_fresh("--seed", seed), options)
    named = 2 - len(terms)
    if not 0 <= named <= len(words):
        raise click.UsageError("Give two programs, each a file or a term with -e.")
    programs = [files.read_program(word) for word in words[:named]]
    programs += [files.read_term(term, f"<term {name}>") for name, term in zip("AB"[named:], terms, strict=True)]
    bytecodes = [files.compiled(program, strict=options.strict) for program in programs]
    neither_takes_any = not any(bytecode.signature.parameters for bytecode in bytecodes)
    takes = [bool(bytecode.signature.parameters) or neither_takes_any for bytecode in bytecodes]
    arguments = files.read_arguments(words[named:])
    given = [arguments if each else [] for each in takes]
    operators = operators or any(calls.takes_registers(bytecode.signature) for bytecode in bytecodes)
    verdict = (
        _as_operators(programs, bytecodes, given, criteria) if operators else _as_programs(bytecodes, given, criteria)
    )
    console.say_all(line if console.can_show(line) else line.translate(_ASCII) for line in verdict.lines)
    if not verdict.equal:
        raise click.exceptions.Exit(1)


def _as_programs(bytecodes: list[Bytecode], arguments: list[list[calls.Argument]], criteria: Criteria) -> Verdict:
    bound = []
    for bytecode, given in zip(bytecodes, arguments, strict=True):
        call, warnings = calls.bind(bytecode, given, strict=criteria.options.strict, limits=criteria.options)
        console.warn(warnings)
        bound.append(call)
    try:
        return compare_programs(bound[0], bound[1], criteria, running.Terminal(keep_lines=True))
    finally:
        console.clear_progress()


def _as_operators(
    programs: list[inputs.Text | Bytecode],
    bytecodes: list[Bytecode],
    arguments: list[list[calls.Argument]],
    criteria: Criteria,
) -> Verdict:
    # These load the compiler, which bytecode otherwise does without.
    from ..equivalence.operators.comparison import compare_operators
    from ..equivalence.operators.stripping import stripped
    from .export import circuit_or_program

    sides = []
    for name, program, bytecode, given in zip("AB", programs, bytecodes, arguments, strict=True):
        subject, qubits, warnings = circuit_or_program(program, given, criteria.options, keep_phase=True)
        side = stripped(name, subject, qubits, criteria.options)
        check_strict(side.warnings, criteria.options.strict)
        # The program's own warnings were shown when it was compiled.
        of_arguments = [
            each for each in warnings if each.span and each.span.source.name.startswith(inputs.ARGUMENT_SOURCE)
        ]
        console.warn(of_arguments + side.warnings)
        sides.append(side._replace(has_phase=isinstance(program, inputs.Text) or bytecode.signature.result == "circ"))
    return compare_operators(sides[0], sides[1], criteria)
