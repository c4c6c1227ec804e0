"""Circuits of up to 433 qubits, against Aer, DDSIM, qblaze and Stim."""

from __future__ import annotations

import re
import statistics
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from ..report import Report, Settings, Table, duration
from ..wide import families, order_finding
from ..wide.contest import SECONDS, Contest, is_installed, is_right
from ..wide.simulators import SHOTS, Iquvm
from ..wide.trials import TIMED_OUT

# 239 × 251, and a base of the largest order that it has.
_ORDER_FINDING, _QUICK_ORDER_FINDING = order_finding.Problem(59989, 13), order_finding.Problem(15, 7)
_SECONDS_TO_FIND_AN_ORDER = 60
_QUICK_FILES = ("cc", 8), ("qugan", 9), ("wstate", 12)


class File(NamedTuple):
    family: str
    qubits: int
    name: str
    text: str


def _files(settings: Settings) -> Iterator[File]:
    if settings.circuits:
        for path in settings.circuits.rglob("*.qasm"):
            text = path.read_text("utf-8")
            qubits = sum(map(int, re.findall(r"\bqreg\s+\w+\s*\[\s*(\d+)", text)))
            yield File(re.sub(r"_n?\d+", "", path.stem), qubits, path.stem, text)
        return
    every = [(family, size) for family, (_, sizes) in families.FAMILIES.items() for size in sizes]
    for family, size in _QUICK_FILES if settings.quick else every:
        yield File(family, size, f"{family}_n{size}", families.text_of(family, size, settings.seed))


def _ratio(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 9.95 else f"{ratio:.2g}×"


def _shots(contest: Contest, settings: Settings, report: Report) -> None:
    files = sorted(file for file in _files(settings) if not settings.qubits or file.qubits in settings.qubits)
    rows, ratios, times, by_peers = [], {}, {}, 0
    for family, _, name, text in files:
        ours = contest.ours(name, Iquvm, text)
        trials = contest.all_peers(name, family, text, ours)
        right = {peer: trial.seconds for peer, trial in trials.items() if is_right(trial, ours)}
        wrong = [peer for peer, trial in trials.items() if trial.seen and peer not in right]
        if ours.failure and not ours.failure.startswith((TIMED_OUT, "LimitError", "InputError")):
            report.failures.append(f"{name}: {ours.failure}")
        if wrong and not right:
            report.failures.append(f"{name}: our counts differ from those of {' and '.join(wrong)}")
        report.data[name] = {
            who: "other counts" if who in wrong else trial.failure or trial.seconds
            for who, trial in {"iquvm": ours, **trials}.items()
        }
        row = [name, "", "", "no result", "none", "", ""]
        if not ours.failure:
            times[name] = ours.seconds
            row[1:4] = duration(ours.loading), ours.method, duration(ours.seconds)
        if right:
            by_peers += 1
            best = min(right, key=right.__getitem__)
            row[4:6] = best, duration(right[best])
            if not ours.failure:
                ratios[name] = right[best] / ours.seconds
                row[6] = _ratio(ratios[name])
        rows.append(row)
    report.tables["wide"] = Table(["file", "loading", "method", "iquvm", "best peer", "its time", "ratio"], rows)
    summary = [
        [f"files that iquvm runs within {SECONDS:g} s", f"{len(times)} of {len(files)}"],
        ["files that some peer does", f"{by_peers} of {len(files)}"],
    ]
    if times:
        slowest = max(times, key=times.__getitem__)
        summary.append(["our longest time", f"{duration(times[slowest])} ({slowest})"])
    if ratios:
        worst = min(ratios, key=ratios.__getitem__)
        summary.append(
            ["best peer's time over ours: geometric mean", _ratio(statistics.geometric_mean(ratios.values()))]
        )
        summary.append(["the lowest such ratio", f"{_ratio(ratios[worst])} ({worst})"])
    report.tables["wide-summary"] = Table([f"{SHOTS:,} shots of each file", ""], summary)


def _order_finding(contest: Contest, problem: order_finding.Problem, report: Report) -> None:
    title, limit = "order finding", _SECONDS_TO_FIND_AN_ORDER
    trials = {"iquvm": (ours := contest.ours(title, order_finding.ByIquvm, problem, limit))}
    if is_installed(order_finding.ByQblaze):
        trials["qblaze"] = contest.peer(title, "qblaze", order_finding.ByQblaze, problem, limit)
    row = [f"{problem.base} modulo {problem.modulus:,}", f"{problem.order:,}", problem.qubits, ours.method]
    for name, trial in trials.items():
        ratio = "" if trial is ours or ours.failure else f" ({_ratio(trial.seconds / ours.seconds)})"
        row.append("no result" if trial.failure else duration(trial.seconds) + ratio)
        if trial.seen and not problem.fits(sum(bit << place for place, bit in enumerate(trial.seen.ones))):
            report.failures.append(f"{title}: the phase that {name} found is no multiple of 1 / order")
    report.data[title] = {name: trial.failure or trial.seconds for name, trial in trials.items()}
    report.tables["order-finding"] = Table(["one run", "order", "qubits", "method", *trials], [row])


def run(settings: Settings) -> Report:
    report, problem = Report(), _QUICK_ORDER_FINDING if settings.quick else _ORDER_FINDING
    with closing(Contest(settings)) as contest:
        _shots(contest, settings, report)
        if not settings.circuits and (not settings.qubits or problem.qubits in settings.qubits):
            _order_finding(contest, problem, report)
    return report
