"""The `%%iqu` cell magic."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from ..api import settings
from ..api.results import public_value
from ..cli import console, flags
from ..cli.running import Terminal
from ..compiler.text import from_text
from ..drawing.diagram import Diagram
from ..drawing.svg import draw_svg
from ..drawing.text import draw_text
from ..vm.diagnostics.errors import Error
from ..vm.diagnostics.source import Source
from ..vm.options import Options
from .session import Defined, Function, Session

_TEXT_COLUMNS = 100


class IQuError(Exception):
    """IPython shows its message in place of a traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


class Picture(NamedTuple):
    diagram: Diagram

    def _repr_svg_(self) -> str:
        return draw_svg(self.diagram)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(draw_text(self.diagram, _TEXT_COLUMNS))


@click.command("%%iqu", cls=flags.TakesTerms)
@flags.words("[ARG]...")
@flags.many
@click.option("--draw", is_flag=True, help="Show the circuit, or the gates and measurements of one run.")
@flags.seed
@flags.machine
@click.pass_obj
def _cell(
    given: tuple[Session, Source],
    words: list[str],
    shots: int | None,
    exact: bool,
    tolerance: float | None,
    draw: bool,
    seed: int | None,
    **machine: Any,
) -> object:
    """Run a cell of IQu. Its definitions stay for later cells; if one of them is `main`, that runs."""
    session, source = given
    if exact + draw + (shots is not None) > 1:
        raise click.UsageError("Give only one of --shots, --exact and --draw.")
    shots, tolerance = flags.shots_and_tolerance(shots, exact, tolerance)
    session.options = flags.options_from(machine)
    if seed is not None:
        session.reseed(flags.seed_from(seed))

    if session.defines(source):
        defined = session.enter(source)
        if not (isinstance(defined, Defined) and defined.has_main):
            if words or exact or draw or shots:
                raise click.UsageError("The cell's names are defined, but it has no `main` to run.")
            return None
        source = Source(source.name, "main")
    source = _applied(source, words)

    if draw:
        return Picture(session.diagram(source))
    if shots or exact:
        outcomes, stopped_by = session.sample(source, shots) if shots else session.exact(source, tolerance)
        if stopped_by is None:
            return outcomes
        from IPython.display import display

        display(outcomes)
        raise stopped_by
    value = session.enter(source)
    if isinstance(value, Defined | Function):
        console.say(value.text)
        return None
    return public_value(value.value)


def _applied(source: Source, words: Sequence[str]) -> Source:
    if not words:
        return source
    return from_text(f"({source.text}\n) " + " ".join(f"({word})" for word in words), source.name)


def register(shell: Any) -> None:
    session = Session(Options(), Terminal, settings.seed_or_fresh("seed", None))

    def iqu(line: str, cell: str) -> object:
        try:
            words = shlex.split(line)
        except ValueError as error:
            raise IQuError(f"%%iqu: {error}") from None
        try:
            with _cell.make_context("%%iqu", words, obj=(session, from_text(cell, "<cell>"))) as context:
                return _cell.invoke(context)
        except click.exceptions.Exit:
            return None
        except click.ClickException as error:
            raise IQuError(f"%%iqu: {error.format_message()}") from None
        except Error as error:
            raise IQuError(str(error)) from None
        except KeyboardInterrupt:
            raise IQuError("interrupted") from None

    iqu.__doc__ = _cell.get_help(click.Context(_cell, info_name="%%iqu"))
    shell.register_magic_function(iqu, "cell")
