"""`python -m bench`."""

from __future__ import annotations

import importlib
import json
import os
import pkgutil
import platform
import sys
from pathlib import Path

import click

from iquvm.vm.resources.system import usable_cpus

from . import suites
from .report import Report, Settings, fill_page, processor
from .timing import CPU_TIME

ROOT = Path(__file__).parent.parent
SUITES = {
    module.name: importlib.import_module(f"{suites.__name__}.{module.name}")
    for module in pkgutil.iter_modules(suites.__path__)
}
_LISTING = "\b\nSuites:\n" + "\n".join(f"  {name:14}{(m.__doc__ or '').splitlines()[0]}" for name, m in SUITES.items())


def _save(name: str, report: Report, settings: Settings, folder: Path) -> None:
    machine = {"processor": processor(), "cpus": usable_cpus(), "python": platform.python_version()}
    tables = {title: table._asdict() for title, table in report.tables.items()}
    record = {"machine": machine, "settings": settings._asdict(), "failures": report.failures, "tables": tables}
    (folder / f"{name}.json").write_text(json.dumps(record | report.data, indent=1, default=str), encoding="utf-8")
    for title, svg in report.plots.items():
        (folder / f"{title}.svg").write_text(svg, encoding="utf-8")


def _publish(report: Report) -> None:
    for page in [*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")]:
        fill_page(page, report.tables)
    for title, svg in report.plots.items():
        (ROOT / "docs/images" / f"{title}.svg").write_text(svg, encoding="utf-8")


@click.command(epilog=_LISTING)
@click.argument("names", metavar="[SUITE]...", nargs=-1, type=click.Choice(list(SUITES)))
@click.option("--threads", type=click.IntRange(1), default=usable_cpus, help="The most that any contestant may use.")
@click.option("--qubits", type=click.IntRange(4), multiple=True, help="Only this size; may be repeated.")
@click.option("--seed", default=1, show_default=True, help="For the random circuits.")
@click.option("--quick", is_flag=True, help="Small sizes only, to see that everything works.")
@click.option("--cpu-time", is_flag=True, help="For a busy machine: processor time, on one thread.")
@click.option(
    "--circuits",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="For wide: time the .qasm files in here, in place of its own.",
)
@click.option("--reuse-peers", is_flag=True, help="For wide: keep the peers' times from earlier runs into --out.")
@click.option("--docs", is_flag=True, help="Also write the tables and plots into README.md and docs/.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), default=ROOT / "bench/results", metavar="FOLDER"
)
def main(
    names: tuple[str, ...],
    threads: int,
    qubits: tuple[int, ...],
    seed: int,
    quick: bool,
    cpu_time: bool,
    circuits: Path | None,
    reuse_peers: bool,
    docs: bool,
    out: Path,
) -> None:
    """Runs the suites, by default all. Prints their tables, and writes JSON and plots to bench/results or --out."""
    if docs and quick:
        raise click.UsageError("the figures of --quick are too rough for --docs")
    if cpu_time:
        os.environ[CPU_TIME], threads = "1", 1
    settings = Settings(threads, quick, seed, tuple(sorted(set(qubits))), out, circuits, reuse_peers)
    out.mkdir(parents=True, exist_ok=True)
    failed = False
    for name in names or SUITES:
        report = SUITES[name].run(settings)
        for title, table in report.tables.items():
            click.echo(f"\n{title}\n\n{table.markdown()}")
        _save(name, report, settings, out)
        for failure in report.failures:
            click.echo(f"{name}: {failure}", err=True)
        failed |= bool(report.failures)
        if docs and not report.failures:
            _publish(report)
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
