"""`iquvm run`"""

from __future__ import annotations

from typing import Any

import click

from ..api import inputs
from ..cli import console, files, flags, running


@click.command("run", cls=flags.TakesTerms)
@flags.words("FILE [ARG]...")
@flags.term
@flags.outputs
@flags.optimise
@running.options
def command(words: list[str], term: str | None, optimise: bool, **options: Any) -> None:
    """Compile IQu or OpenQASM in memory, and run it.

    Each ARG is a closed term for one parameter of `main`; @FILE takes it from a file, and @FILE.json takes data.
    `-` is standard input.
    """
    request = running.Request(**options)
    program, arguments = files.choose_program(words, term)
    bytecode, warnings = inputs.to_bytecode(program, optimise=optimise, strict=request.options.strict)
    console.warn(warnings)
    request.carry_out(bytecode, arguments, warnings)
