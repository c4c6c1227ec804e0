"""Classical programs and a feedback loop, against Lua, CPython and Q#."""

from __future__ import annotations

import math
from statistics import geometric_mean

from ..languages.runners import INSTALLED, NO_TELEMETRY
from ..report import Report, Settings, Table, duration, progress
from ..timing import fresh_process

# The name in the programs' files, the title, and the usual and quick sizes.
_PROGRAMS = (
    ("fibonacci", "Fibonacci of {}", 30, 12),
    ("ackermann", "Ackermann of 3 and {}", 8, 3),
    ("arithmetic", "arithmetic loop, {:,} rounds", 5_000_000, 1000),
    ("sieve", "sieve to {:,}", 2_000_000, 1000),
    ("tail", "tail recursion, {:,} deep", 5_000_000, 1000),
    ("iteration", "higher-order iteration, {:,} rounds", 1_000_000, 1000),
    ("feedback", "3-qubit feedback, {:,} rounds", 1_000_000, 1000),
)
_QUANTUM = ("iquvm", "Q#")


def run(settings: Settings) -> Report:
    report = Report()
    sizes = {name: quick if settings.quick else usual for name, _, usual, quick in _PROGRAMS}
    seconds: dict[str, dict[str, float]] = {name: {} for name in sizes}
    results: dict[str, set[int]] = {name: set() for name in sizes}
    for language, runner in INSTALLED.items():
        with fresh_process(**NO_TELEMETRY) as process:
            for name, size in sizes.items():
                if name != "feedback" or language in _QUANTUM:
                    seconds[name][language], result = process.submit(runner, name, size).result()
                    results[name].add(result)
                    progress(f"{name}, {language}: {duration(seconds[name][language])}")

    rounds = sizes["feedback"]
    if any(abs(ones - rounds / 2) > 3 * math.sqrt(rounds) for ones in results.pop("feedback")):
        report.failures.append("feedback: a count of ones is far from half of the rounds")
    report.failures += [f"{name}: the results differ, {found}" for name, found in results.items() if len(found) > 1]

    def cell(times: dict[str, float], language: str) -> str:
        if language not in times:
            return ""
        ratio = "" if language == "iquvm" else f" ({times[language] / times['iquvm']:.3g}×)"
        return duration(times[language]) + ratio

    means = {each: geometric_mean(max(seconds[name][each], 1e-6) for name in results) for each in INSTALLED}
    rows = [(title.format(sizes[name]), seconds[name]) for name, title, _, _ in _PROGRAMS]
    rows.insert(-1, ("geometric mean", means))
    cells = [[title, *(cell(times, language) for language in INSTALLED)] for title, times in rows]
    report.tables["classical"] = Table(["program", *INSTALLED], cells)
    report.data["seconds"] = seconds
    return report
