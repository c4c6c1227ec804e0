"""`iquvm check`"""

from __future__ import annotations

import click

from .. import console
from ..inputs import Text
from . import files, flags


@click.command("check", cls=flags.TakesTerms)
@flags.words("FILE [ARG]...")
@flags.term
@flags.strict
def command(words: list[str], term: str | None, strict: bool) -> None:
    """Check types and widths without running, and print the program's type. Bytecode is verified."""
    program, arguments = files.choose_program(words, term)
    if arguments or not isinstance(program, Text):
        bytecode = files.compiled(program, strict=strict)
        signature = bytecode.signature
        if arguments:
            files.called(bytecode, arguments, strict=strict)
    else:
        from ..compiler.pipeline import analyse

        unit = analyse(program.source, program.folder, qasm=program.qasm, strict=strict)
        console.warn(unit.warnings)
        signature = unit.signature
    console.say(str(signature))
