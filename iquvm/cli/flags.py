"""The arguments and options that several commands take."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, get_args

import click

from ..api import settings
from ..vm.options import JitMode, MethodName, Options, Precision

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

# Where a command's context keeps --outputs, which holds for each program that it reads.
OUTPUTS = f"{__name__}.outputs"
# Where it keeps the names of the files that it has read.
NAMES_READ = f"{__name__}.read"

_NEGATIVE_TERM = re.compile(r"-(\d|\(|pi\b)")


class TakesTerms(click.Command):
    """A command whose ARGs may start with a minus sign, as in `-0.5` or `-pi/2`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # A space hides the sign from click; `words` removes it.
        return super().parse_args(ctx, [" " + word if _NEGATIVE_TERM.match(word) else word for word in args])


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def words(metavar: str, *, required: bool = False) -> Decorator:
    """All the positional words, as the parameter `words`."""

    def unhide(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> list[str]:
        return [word[1:] if word[:1] == " " and _NEGATIVE_TERM.match(word, 1) else word for word in given]

    return click.argument("words", nargs=-1, metavar=metavar, required=required, callback=unhide)


term = click.option("-e", "term", metavar="TERM", help="Take the program from here, in place of FILE.")
strict = click.option("--strict", is_flag=True, help="Warnings are errors.")
outputs = click.option(
    "--outputs",
    is_flag=True,
    expose_value=False,
    callback=lambda context, parameter, given: context.meta.update({OUTPUTS: given}),
    help="The value of an OpenQASM file is its `output`s.",
)
seed = click.option("--seed", type=int, metavar="S", help="The same seed gives the same result.")
optimise = click.option(
    "-O",
    "optimise",
    type=click.Choice(["0", "1"]),
    default="1",
    callback=lambda context, parameter, level: level == "1",
    help="-O0 turns the optimiser and gate fusion off.",
)

many = together(
    click.option("--shots", type=int, metavar="N", help="Run N times and show a histogram."),
    click.option("--exact", is_flag=True, help="Show the probability of every value."),
    click.option("--tolerance", type=float, metavar="P", help="--exact may leave P unresolved.  [default: 1e-9]"),
)


def _only_one(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> str | None:
    """To let the last one win, as with other options, would drop noise."""
    if len(given) > 1:
        raise click.BadParameter("it is given twice; list all the rates in one, with commas")
    return given[0] if given else None


# The fields of Options. A command takes them as `**machine` and passes them to `options_from`.
machine = together(
    click.option(
        "--method", metavar=f"[{'|'.join(get_args(MethodName))}]", help="How states are held.  [default: auto]"
    ),
    click.option("--max-bond", type=int, metavar="N", help="Approximate: use mps, and cut its bonds to N."),
    click.option(
        "--noise",
        metavar="MODEL",
        multiple=True,
        callback=_only_one,
        help="Such as gate1=0.0003,gate2=0.005,readout=0.01, or Aer's model in a JSON file.",
    ),
    click.option("--precision", type=click.Choice(get_args(Precision)), help="Of amplitudes.  [default: double]"),
    click.option("--threads", type=int, metavar="N", help="[default: the CPUs that the process may use]"),
    click.option("--max-steps", type=int, metavar="N", help="Stop after this many machine steps."),
    click.option("--max-memory", metavar="SIZE", help="Such as 8G.  [default: what the process may use]"),
    click.option("--jit", type=click.Choice(get_args(JitMode)), help="When to use machine code.  [default: auto]"),
    strict,
)


def options_from(machine: dict[str, Any]) -> Options:
    if machine.get("noise") is not None:
        # If it names a file, that is not to be overwritten.
        click.get_current_context().meta.setdefault(NAMES_READ, []).append(machine["noise"])
    return settings.make_options(machine, flags=True)


def seed_from(given: int | None) -> int:
    return settings.seed_or_fresh("--seed", given)


def shots_and_tolerance(shots: int | None, exact: bool, tolerance: float | None) -> tuple[int | None, float]:
    """Checks the options of `many`."""
    if exact and shots is not None:
        raise click.UsageError("Give --shots or --exact, not both.")
    if tolerance is not None and not exact:
        raise click.UsageError("--tolerance needs --exact.")
    return (
        None if shots is None else settings.whole_number("--shots", shots, 1),
        settings.DEFAULT_TOLERANCE if tolerance is None else settings.probability("--tolerance", tolerance),
    )
