"""What `exec` and `run` share: their options, and doing one run, shots or an exact run."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import click

from ..api.calls import Call
from ..api.results import Outcomes, accounts, text_of
from ..vm.bytecode.program import Bytecode
from ..vm.diagnostics.errors import Diagnostic, RunError, UsageError
from ..vm.runs import Host
from . import console, files, flags, reports

options = flags.together(
    flags.many,
    flags.seed,
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else."),
    click.option("--all", "everything", is_flag=True, help="Show every row of the histogram."),
    click.option("--mean", is_flag=True, help="Also give the mean value, and for shots its standard error."),
    click.option("--plot", metavar="OUT.svg", help="Also write the histogram as a picture."),
    click.option("--trace", is_flag=True, help="Show each transition of the machine."),
    click.option("--stats", is_flag=True, help="Also tell which methods held the states, how large, and why."),
    flags.machine,
    click.option("--distributed", is_flag=True, help="Under mpiexec, share the work among the ranks."),
)


class Terminal(Host):
    """Prints as the program does, unless its lines are to be kept for later.

    It does not warn again at a place that the compiler has just `warned` of.
    """

    def __init__(self, *, keep_lines: bool = False, warned: Sequence[Diagnostic] = ()) -> None:
        self._warned = {diagnostic.span for diagnostic in warned if diagnostic.span}
        self.keeps_lines = keep_lines
        self.lines: list[str] = []
        self._print = self.lines.append if keep_lines else console.say
        self._progress = console.Progress()

    def print(self, line: str) -> None:
        self._print(line)

    def warn(self, diagnostic: Diagnostic) -> None:
        if diagnostic.span not in self._warned:
            console.warn([diagnostic])

    def progress(self, fraction: float) -> None:
        self._progress.show(fraction)


class Request:
    """The options of `exec`, checked before any file is read."""

    def __init__(
        self,
        shots: int | None,
        exact: bool,
        tolerance: float | None,
        seed: int | None,
        as_json: bool,
        everything: bool,
        mean: bool,
        plot: str | None,
        trace: bool,
        **machine: Any,
    ) -> None:
        many = exact or shots is not None
        self._plot_only = plot is not None and files.is_standard_output(plot)
        for clash, complaint in (
            (everything and not many, "--all needs --shots or --exact."),
            (mean and not many, "--mean needs --shots or --exact."),
            (plot is not None and not many, "--plot needs --shots or --exact."),
            (os.path.splitext(plot or "")[1].lower() not in ("", ".svg"), "--plot writes SVG: name a .svg file."),
            (self._plot_only and as_json, "--json and --plot cannot share standard output."),
            (trace and (many or machine["distributed"]), "--trace follows one run in one process."),
        ):
            if clash:
                raise click.UsageError(complaint)
        self.options = flags.options_from(machine)
        self._shots, self._tolerance = flags.shots_and_tolerance(shots, exact, tolerance)
        self._exact = exact
        self._seed = flags.seed_from(seed)
        self._seed_was_drawn = seed is None
        self._json = as_json
        self._gave_json = False
        self._everything = everything
        self._mean = mean
        self._plot = plot
        self._trace = trace

    def carry_out(self, bytecode: Bytecode, words: Sequence[str], warned: Sequence[Diagnostic] = ()) -> None:
        call = files.called(bytecode, words, self.options)
        if self._mean:
            from ..api.means import check_numeric

            check_numeric(call.bytecode.signature.result)
        if self._plot is not None:
            files.check_output(self._plot)
        host = Terminal(keep_lines=self._json, warned=warned)
        if self.options.distributed:
            from .cluster import Order, summon

            summon(Order(call, self.options, self._seed, self._shots, self._tolerance if self._exact else None))
        try:
            if self._exact:
                self._report_many(call, *call.exact(self.options, host, self._tolerance))
            elif self._shots is not None:
                self._report_many(call, *call.sample(self.options, host, self._shots, self._seed))
            else:
                self._run_once(call, host)
        except RunError:
            if not self._exact and (call.measures() or self.options.noise):
                self._tell_seed()
            raise
        finally:
            console.clear_progress()
            _, stats = accounts(host.ledger, self.options)
            if stats is not None and not self._gave_json:
                reports.tell_stats(stats)

    def _tell_seed(self) -> None:
        if self._seed_was_drawn:
            console.tell(f"seed: {self._seed}")

    def _run_once(self, call: Call, host: Terminal) -> None:
        if self._trace:
            from .tracing import traced_run

            result = traced_run(call, self.options, host, self._seed, console.tell if self._json else console.say)
        else:
            result = call.once(self.options, host, self._seed)
        if self._json:
            reports.say_result_json(call.bytecode.signature.result, result, host.lines, self.options)
            self._gave_json = True
            return
        if result.value is not None:
            console.say(text_of(result.value, call.bytecode.signature.result))
        if result.probability < 1:
            self._tell_seed()

    def _report_many(self, call: Call, outcomes: Outcomes[Any], stopped_by: BaseException | None) -> None:
        kind, average = call.bytecode.signature.result, None
        if self._mean:
            try:
                average = outcomes._average()
            except UsageError as error:
                # The outcomes are still worth having.
                stopped_by = stopped_by or error
        remarks = reports.average_lines(kind, outcomes, average) if average and (self._plot or not self._json) else []
        if self._json:
            reports.say_outcomes_json(kind, outcomes, self.options, average)
            self._gave_json = True
        elif not self._plot_only:
            reports.say_histogram(outcomes, everything=self._everything, advice="; --all shows them")
            console.say_all(remarks)
        if not (self._exact or self._json):
            self._tell_seed()
        if call.bytecode.signature.other_outputs:
            console.tell("This file declares `output`s. To have them as its value, run or compile it with --outputs.")
        if self._plot is not None:
            from ..histogram.picture import svg

            files.write_output(self._plot, svg(outcomes, everything=self._everything, remarks=remarks))
        if stopped_by is not None:
            raise stopped_by
