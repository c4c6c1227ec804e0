"""`iquvm debug`"""

from __future__ import annotations

from typing import Any

import click

from ..api.inputs import Text
from ..cli import console, files, flags
from ..cli.running import Terminal
from ..interactive import prompts
from ..vm import runs


@click.command("debug", cls=flags.TakesTerms)
@flags.words("FILE [ARG]...")
@flags.term
@flags.outputs
@flags.seed
@flags.machine
def command(words: list[str], term: str | None, seed: int | None, **machine: Any) -> None:
    """Step through a program, forwards and backwards. Commands come from the terminal or a pipe."""
    from ..interactive.debugger.commands import COMMANDS, Debugger

    options, seed = flags.options_from(machine), flags.seed_from(seed)
    files.claim_standard_input()
    program, arguments = files.choose_program(words, term)
    if isinstance(program, Text):
        program = program._replace(keep_bits=True)
    call = files.called(files.compiled(program, optimise=False, strict=options.strict), arguments, options)
    read = prompts.plain_reader()
    if prompts.is_interactive():
        with files.needs_extra("tools", "iquvm debug"):
            from prompt_toolkit.completion import WordCompleter

            read = prompts.terminal_reader("debug", completer=WordCompleter(list(COMMANDS), sentence=True))
        console.say("Type help for help, Ctrl-D to leave.")
    if call.measures() or options.noise:
        console.tell(f"seed: {seed}")
    if call.bytecode.optimised:
        console.tell("This bytecode is optimised, so some lines and names are missing. Its source has them all.")

    with runs.started(*call, options, Terminal(), seed) as running:
        source = program.source if isinstance(program, Text) else None
        debugger = Debugger(running, source, repeats=prompts.is_interactive())

        def act(command: str) -> None:
            fidelity = running.ledger.fidelity
            debugger.act(command)
            if running.ledger.fidelity < fidelity:
                running.host.account(running.ledger)

        act("restart")
        prompts.converse(read, act)
