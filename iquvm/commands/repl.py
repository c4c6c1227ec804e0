"""`iquvm repl`"""

from __future__ import annotations

from typing import Any

import click

from .. import __version__
from ..cli import console, files, flags
from ..cli.running import Terminal
from ..interactive import prompts


@click.command("repl")
@click.argument("names", nargs=-1, metavar="[FILE]...")
@flags.seed
@flags.machine
def command(names: tuple[str, ...], seed: int | None, **machine: Any) -> None:
    """Evaluate terms as you type them, or as they come through a pipe. Each FILE is loaded first."""
    from ..interactive.repl.entries import Repl, is_complete
    from ..interactive.session import Session

    seed = flags.seed_from(seed)
    repl = Repl(Session(flags.options_from(machine), Terminal, seed), chatty=prompts.is_interactive())
    read = prompts.plain_reader(is_complete)
    if prompts.is_interactive():
        with files.needs_extra("tools", "iquvm repl"):
            from ..interactive.repl.editing import editor
        read = editor(repl.session)
        console.say(f"iquvm {__version__}, seed {seed}. Type :help for help, Ctrl-D to leave.")
    for name in names:
        repl.act(f":load {name}")
    prompts.converse(read, repl.act)
