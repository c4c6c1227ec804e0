"""`iquvm disasm`"""

from __future__ import annotations

import click

from ..cli import console, files, flags
from ..vm.bytecode.disassembler import disassemble


@click.command("disasm", cls=flags.TakesTerms)
@flags.words("FILE")
@flags.term
@flags.outputs
@flags.optimise
def command(words: list[str], term: str | None, optimise: bool) -> None:
    """Show the bytecode of an .iqub, .iqu or .qasm file, with its source lines."""
    program, extra = files.choose_program(words, term)
    if extra:
        raise click.UsageError(f"Got unexpected extra argument ({extra[0]})")
    console.say_all(disassemble(files.compiled(program, optimise=optimise)))
