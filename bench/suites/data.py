"""Tuples, lists and big numbers, against Lua and CPython."""

from __future__ import annotations

from ..languages.runners import Race, disagreements, race, table_of
from ..report import Report, Settings

_PROGRAMS = (
    Race("bodies", "10 bodies, {:,} steps", 10_000, 10, ("iquvm", "Lua 5.4")),
    Race("modulo_64", "multiply, add, modulo 2^64, {:,} rounds", 1_000_000, 1000, ("iquvm", "CPython")),
    Race("modulo_255", "the same modulo 2^255 − 19", 1_000_000, 1000, ("iquvm", "CPython")),
    Race("lists", "`tabulate`, `map` and `fold`, {:,} items", 1_000_000, 1000, ("iquvm", "Lua 5.4", "CPython")),
)


def run(settings: Settings) -> Report:
    seconds, results = race(_PROGRAMS, settings)
    rows = [(each.title.format(each.size(settings)), seconds[each.name]) for each in _PROGRAMS]
    report = Report({"data": table_of(rows)})
    report.failures += disagreements(results)
    report.data["seconds"] = seconds
    return report
