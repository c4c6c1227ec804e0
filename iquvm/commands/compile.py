"""`iquvm compile`"""

from __future__ import annotations

import os
import sys

import click

from ..api import outputs
from ..cli import files, flags


@click.command("compile")
@click.argument("file")
@click.option("-o", "--output", metavar="OUT.iqub", help="[default: beside FILE, or standard output for `-`]")
@flags.outputs
@flags.optimise
@flags.strict
def command(file: str, output: str | None, optimise: bool, strict: bool) -> None:
    """Write the bytecode of an IQu or OpenQASM file, for `iquvm exec`."""
    if output is None:
        output = file if file == files.STANDARD else os.path.splitext(file)[0] + ".iqub"
    if files.is_standard_output(output) and sys.stdout.isatty():
        raise click.UsageError("Bytecode is not for a terminal: give -o OUT.iqub.")
    program = files.read_text(file)
    files.check_output(output)
    outputs.check_bytecode_name(output)
    bytecode = files.compiled(program, optimise=optimise, strict=strict)
    files.write_output(output, outputs.bytecode_file(bytecode, program.source.name))
