"""The `iquvm` command. A subcommand's module is imported only when it is used."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from .. import __version__
from ..cli import process

SUMMARIES = {
    "run": "Compile a program in memory and run it.",
    "compile": "Write a program's bytecode.",
    "exec": "Verify and run bytecode.",
    "check": "Check types and widths, without running.",
    "disasm": "Show the bytecode, with source lines.",
    "draw": "Draw the circuit, as text or as a picture.",
    "export": "Write OpenQASM.",
    "equiv": "Tell whether two programs agree.",
    "repl": "Evaluate terms as you type them.",
    "debug": "Step through a program.",
    "lsp": "Serve an editor over the language server protocol.",
}

# These outlive a Ctrl-C.
_INTERACTIVE = ("repl", "debug")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUMMARIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in SUMMARIES:
            return import_module(f".{cmd_name}", __package__).command
        if cmd_name.endswith((".iqu", ".iqub", ".qasm")):
            ctx.fail(f"No such command {cmd_name!r}. To run that file: iquvm run {cmd_name}")

        from difflib import get_close_matches

        for near in get_close_matches(cmd_name, SUMMARIES, n=1):
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {near!r}?")
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(SUMMARIES.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="iquvm %(version)s")
def group() -> None:
    """Compile and run IQu, a higher-order quantum programming language, and OpenQASM.

    \b
    Try: iquvm run -e 'qnew^2 r in r <| H || Id :: CNOT; meas^2 r' --shots 1000
    """


def dispatch(words: Sequence[str]) -> None:
    # click's own entry point would turn Ctrl-C and a closed pipe into exit status 1.
    with group.make_context("iquvm", list(words)) as context:
        group.invoke(context)


def main() -> NoReturn:
    words = sys.argv[1:]
    if words:
        process.stop_promptly_on_interrupt(ctrl_c=words[0] not in _INTERACTIVE)
    if "--distributed" in words:
        process.run(lambda: import_module("..cli.cluster", __package__).share(lambda: dispatch(words)))
    process.run(lambda: dispatch(words))
