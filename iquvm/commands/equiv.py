"""`iquvm equiv`"""

from __future__ import annotations

from typing import Any

import click

from ..api import calls, inputs, settings
from ..cli import console, files, flags, running
from ..equivalence.criteria import Criteria
from ..equivalence.programs import compare_programs

_ASCII = str.maketrans({"⟩": ">", "√": "sqrt ", "π": "pi", "θ": "t"})


@click.command("equiv", cls=flags.TakesTerms)
@flags.words("A B [ARG]...")
@click.option("-e", "terms", metavar="TERM", multiple=True, help="In place of B; given twice, of A and B.")
@click.option("--phase", is_flag=True, help="Circuits must have the same global phase too.")
@click.option("--tolerance", type=float, metavar="D", help="Smaller differences do not count.  [default: 1e-9]")
@flags.seed
@click.option("--threads", type=int, metavar="N", help="[default: the CPUs that the process may use]")
@click.option("--max-steps", type=int, metavar="N", help="Stop each program after this many machine steps.")
@click.option("--max-memory", metavar="SIZE", help="Such as 8G.  [default: what the process may use]")
@flags.strict
def command(
    words: list[str], terms: tuple[str, ...], phase: bool, tolerance: float | None, seed: int | None, **machine: Any
) -> None:
    """Tell whether two circuits are equal up to a global phase, or two programs have the same distribution.

    The exit status is 0 if they agree and 1 if not. A difference comes with an input state or a value that shows it.
    The ARGs go to each of the two that has parameters.
    """
    options = flags.options_from(machine)
    tolerance = settings.probability("--tolerance", settings.DEFAULT_TOLERANCE if tolerance is None else tolerance)
    criteria = Criteria(phase, tolerance, settings.seed_or_fresh("--seed", seed), options)
    named = 2 - len(terms)
    if not 0 <= named <= len(words):
        raise click.UsageError("Give two programs, each a file or a term with -e.")
    programs = [files.read_program(word) for word in words[:named]]
    programs += [inputs.from_string(term, f"<term {name}>") for name, term in zip("AB"[named:], terms, strict=True)]
    bytecodes = [files.compiled(program, strict=options.strict) for program in programs]
    arguments = files.read_arguments(words[named:])
    neither_takes_any = not any(bytecode.signature.parameters for bytecode in bytecodes)
    bound = []
    for bytecode in bytecodes:
        given = arguments if bytecode.signature.parameters or neither_takes_any else []
        call, warnings = calls.bind(bytecode, given, strict=options.strict)
        console.warn(warnings)
        bound.append(call)
    try:
        verdict = compare_programs(bound[0], bound[1], criteria, running.Terminal(keep_lines=True))
    finally:
        console.clear_progress()
    console.say_all(line if console.can_show(line) else line.translate(_ASCII) for line in verdict.lines)
    if not verdict.equal:
        raise click.exceptions.Exit(1)
