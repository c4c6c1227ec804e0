"""`iquvm check`"""

from __future__ import annotations

import click

from ..api.inputs import Text
from ..cli import console, files, flags
from ..vm.diagnostics.errors import InputError, check_strict
from ..vm.options import Options


@click.command("check", cls=flags.TakesTerms)
@flags.words("FILE [ARG]...")
@flags.term
@flags.outputs
@flags.strict
@click.option("--stats", is_flag=True, help="Also print gate counts and depth.")
def command(words: list[str], term: str | None, strict: bool, stats: bool) -> None:
    """Check types and widths without running, and print the program's type. Bytecode is verified."""
    program, arguments = files.choose_program(words, term)
    if isinstance(program, Text) and not (arguments or stats):
        console.say(_type_of(program, strict))
        return
    bytecode = files.compiled(program, strict=strict)
    if arguments and not stats:
        files.called(bytecode, arguments, Options(strict=strict))
    console.say(str(bytecode.signature))
    if stats:
        from .stats import stats_lines

        console.say_all(stats_lines(program, arguments, strict=strict))


def _type_of(program: Text, strict: bool) -> str:
    """For a library, which has no `main`, the type of each definition."""
    from ..compiler import interactive
    from ..compiler.checker.messages import NO_MAIN

    try:
        unit = program.analyse(strict=strict)
    except InputError as error:
        if error.diagnostics[0].code != NO_MAIN.code:
            raise
        types = interactive.type_of(program.source, (), program.folder)
        if not types:
            raise
        warnings = interactive.elaborate_input(program.source, (), program.folder).warnings
        check_strict(warnings, strict)
        console.warn(warnings)
        return types
    console.warn(unit.warnings)
    return str(unit.signature)
