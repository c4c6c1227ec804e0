"""`iquvm draw`"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from ..api import calls, inputs, settings
from ..cli import console, files, flags, running
from ..drawing import svg, text
from ..drawing.diagram import MOST_GATES
from ..drawing.runs import run_diagram
from ..vm.bytecode.program import Bytecode
from ..vm.inspection.events import trace_run
from ..vm.options import Options

_MOST_GATES_ASKED = 100_000
_PICTURE_SUFFIXES = (".png", ".pdf", ".jpg", ".jpeg", ".gif", ".eps", ".html", ".tex")


class _Silent(running.Terminal):
    """Warns, but keeps what the program prints out of the picture."""

    def print(self, line: str) -> None:
        pass


def _call(program: inputs.Text | Bytecode, words: Sequence[str], options: Options) -> calls.Call:
    """The ARG for a register is its width, as in an export."""
    bytecode, warnings = inputs.to_bytecode(program, optimise=True, strict=options.strict)
    if not calls.takes_registers(bytecode.signature):
        console.warn(warnings)
        return files.called(bytecode, words, options)

    from ..compiler.export.recovery import recover
    from ..compiler.pipeline import assemble

    unit = program.analyse(strict=False) if isinstance(program, inputs.Text) else recover(program)
    unit = calls.applied(unit, files.read_arguments(words), options)
    console.warn(unit.warnings)
    return calls.Call(assemble(unit), [])


@click.command("draw", cls=flags.TakesTerms)
@flags.words("FILE [ARG]...")
@flags.term
@flags.outputs
@click.option("-o", "output", metavar="OUT.svg", help="Write a picture; a name that ends in .txt gets the text.")
@click.option("--width", type=int, metavar="COLUMNS", help="Fold at this width.  [default: the terminal's]")
@click.option("--max-gates", type=int, default=MOST_GATES, show_default=True, metavar="N", help="Cut after this many.")
@flags.seed
@flags.machine
def command(
    words: list[str],
    term: str | None,
    output: str | None,
    width: int | None,
    max_gates: int,
    seed: int | None,
    **machine: Any,
) -> None:
    """Draw a circuit, or the gates and measurements of one run of a program."""
    options = flags.options_from(machine)
    seed = settings.seed_or_fresh("--seed", seed)
    settings.whole_number("--max-gates", max_gates, 1, _MOST_GATES_ASKED)
    if width is not None:
        settings.whole_number("--width", width, 1)
    if output is not None and output.lower().endswith(_PICTURE_SUFFIXES):
        raise click.UsageError("A picture is written as SVG, so its name should end in .svg.")
    program, arguments = files.choose_program(words, term)
    call = _call(program, arguments, options)
    if output is not None:
        files.check_output(output)
    events = trace_run(call.bytecode, call.arguments, options, _Silent(), seed)
    signature = call.bytecode.signature
    diagram = run_diagram(events, seed, max_gates, to_end=signature.result == "circ", qubits=signature.qubits)
    if output is None:
        console.say(text.draw_text(diagram, width or console.columns(), unicode=console.can_show(text.SYMBOLS)))
    elif output.lower().endswith(".txt"):
        files.write_output(output, text.draw_text(diagram, width or 80) + "\n")
    else:
        files.write_output(output, svg.draw_svg(diagram, width or svg.COLUMNS))
