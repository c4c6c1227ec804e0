"""Classical programs and a feedback loop, against Lua, LuaJIT, CPython and Q#."""

from __future__ import annotations

import math
from statistics import geometric_mean

from ..languages.runners import INSTALLED, Race, disagreements, race, table_of
from ..report import Report, Settings

_PROGRAMS = (
    Race("fibonacci", "Fibonacci of {}", 30, 12),
    Race("ackermann", "Ackermann of 3 and {}", 8, 3),
    Race("arithmetic", "arithmetic loop, {:,} rounds", 5_000_000, 1000),
    Race("sieve", "sieve to {:,}", 2_000_000, 1000),
    Race("tail", "tail recursion, {:,} deep", 5_000_000, 1000),
    Race("iteration", "higher-order iteration, {:,} rounds", 1_000_000, 1000),
    Race("feedback", "3-qubit feedback, {:,} rounds", 1_000_000, 1000, ("iquvm", "Q#")),
)


def run(settings: Settings) -> Report:
    report = Report()
    seconds, results = race(_PROGRAMS, settings)
    rounds = _PROGRAMS[-1].size(settings)
    if any(abs(ones - rounds / 2) > 3 * math.sqrt(rounds) for ones in results.pop("feedback")):
        report.failures.append("feedback: a count of ones is far from half of the rounds")
    report.failures += disagreements(results)

    means = {each: geometric_mean(max(seconds[name][each], 1e-6) for name in results) for each in INSTALLED}
    rows = [(each.title.format(each.size(settings)), seconds[each.name]) for each in _PROGRAMS]
    rows.insert(-1, ("geometric mean", means))
    report.tables["classical"] = table_of(rows)
    report.data["seconds"] = seconds
    return report
