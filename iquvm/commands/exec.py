"""`iquvm exec`"""

from __future__ import annotations

from typing import Any

import click

from ..api.inputs import Text
from ..cli import files, flags, running
from ..vm.diagnostics.faults import NOT_BYTECODE


@click.command("exec", cls=flags.TakesTerms)
@click.argument("file", metavar="FILE.iqub")
@flags.words("[ARG]...")
@running.options
def command(file: str, words: list[str], **options: Any) -> None:
    """Verify and run bytecode. No source file is needed.

    Each ARG is a closed term for one parameter of `main`; @FILE takes it from a file, and @FILE.json takes data.
    `-` is standard input.
    """
    request = running.Request(**options)
    program = files.read_program(file)
    if isinstance(program, Text):
        raise NOT_BYTECODE.error(None, name=file)
    request.carry_out(program, words)
