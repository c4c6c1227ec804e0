"""Shots and exact runs of programs with feedback, against Aer and Q#."""

from __future__ import annotations

import math
import random
from importlib.util import find_spec

from ..agreement import agree, frequencies
from ..circuits import FAMILIES, to_iqu
from ..feedback import cases
from ..feedback.simulators import SIMULATORS
from ..languages.runners import NO_TELEMETRY
from ..report import Report, Settings, Table, duration, progress
from ..timing import best_time, fresh_process

_COINS = "cnew heads := 0 in for i in 0..{} do (qnew q[1] in q <| H; heads := !heads + measure q); !heads"


def _against_peers(settings: Settings, report: Report) -> Table:
    qubits, rounds, scale = (11, 3, 100) if settings.quick else (18, 50, 1)
    adaptive = cases.adaptive(qubits, random.Random(settings.seed))
    # A peer that runs each shot alone is timed on fewer shots. 0 leaves out one that would take many minutes.
    contests = (
        (f"{qubits} qubits, 4 rounds of feedback", adaptive, 10**4, {"Aer": 100, "Q#": 0}),
        ("teleportation", cases.teleportation(), 10**6, {"Aer": 10**5, "Q#": 10**5}),
        (
            f"repetition code, {rounds} rounds",
            cases.repetition_code(rounds),
            10**5,
            {"Aer": 10**4, "Aer, branching": 0, "Q#": 10**4},
        ),
    )
    installed = {name: runner for name, (runner, module) in SIMULATORS.items() if find_spec(module)}
    rows = []
    for title, case, whole, fewer in contests:
        shots = whole // scale
        row, timings = [title, f"{shots:,}"], {}
        for name, runner in installed.items():
            timed = min(fewer.get(name, shots), shots)
            if not timed:
                row.append("")
                continue
            with fresh_process(**NO_TELEMETRY) as process:
                seconds, counts = process.submit(runner, case, timed, settings.threads).result()
            seconds *= shots / timed
            timings[name] = seconds, counts
            ratio = "" if name == "iquvm" else f" ({seconds / timings['iquvm'][0]:,.0f}×)"
            row.append(duration(seconds) + "†" * (timed < shots) + ratio)
            progress(f"{title}, {name}: {row[-1]}")
            if not agree(frequencies(timings["iquvm"][1]), frequencies(counts)):
                report.failures.append(f"{title}: the counts of {name} differ from ours")
        report.data[title] = {name: seconds for name, (seconds, _) in timings.items()}
        rows.append(row)
    return Table(["program", "shots", *installed], rows)


def _against_one_run(settings: Settings) -> Table:
    import iquvm

    qubits, shots = (12, 1000) if settings.quick else (24, 10**6)
    rows = []
    for name, family in FAMILIES.items():
        gates = family(qubits, random.Random(settings.seed))
        whole, part = (iquvm.compile(to_iqu(qubits, gates, result)) for result in ("measure r", "meas^4 r"))
        whole.sample(shots=2, jit="always")
        once, _ = best_time(lambda whole=whole: whole.run(seed=1, threads=settings.threads), 1.5, 3)
        many, _ = best_time(lambda whole=whole: whole.sample(shots=shots, seed=1, threads=settings.threads), 1.5, 3)
        exact, _ = best_time(lambda part=part: part.exact(threads=settings.threads), 1.5, 3)
        rows.append([name, duration(once), *(f"{duration(each)} ({each / once:.2f}×)" for each in (many, exact))])
    return Table([f"{qubits} qubits", "one run", f"{shots:,} shots", "exact, on 4 qubits"], rows)


def _coins(settings: Settings) -> Table:
    import iquvm

    rows = []
    for flips in (10, 30) if settings.quick else (30, 100, 300):
        seconds, distribution = best_time(iquvm.compile(_COINS.format(flips)).exact)
        error = max(abs(distribution.get(heads, 0) - math.comb(flips, heads) / 2**flips) for heads in range(flips + 1))
        rows.append([flips, duration(seconds), f"{distribution.unresolved:.1e}", f"{error:.1e}"])
    return Table(["coin flips into a counter", "exact run", "unresolved", "largest error"], rows)


def run(settings: Settings) -> Report:
    report = Report()
    report.tables["shots"] = _against_peers(settings, report)
    report.tables["final-measurements"] = _against_one_run(settings)
    report.tables["merging"] = _coins(settings)
    return report
