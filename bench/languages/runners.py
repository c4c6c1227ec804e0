"""Times one program in each language, warm. Each gives the seconds of its fastest run, and the result."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..report import Settings, Table, duration, progress
from ..timing import best_time, fresh_process
from . import programs

if TYPE_CHECKING:
    from iquvm import Program

# Q#'s package reports its use over the network unless it is told not to.
NO_TELEMETRY = {"QDK_PYTHON_TELEMETRY": "none"}

_HERE = Path(__file__).parent
_RUNS = 5
_SECONDS = 2.0
_LUA, _LUAJIT = shutil.which("lua5.4"), shutil.which("luajit")


def compiled(name: str) -> Program:
    import iquvm

    return iquvm.compile((_HERE / "programs.iqu").read_text(encoding="utf-8") + f"\ndef main n = {name} n")


def iquvm(name: str, size: int) -> tuple[float, int]:
    program = compiled(name)
    program.run(1, jit="always")
    return best_time(lambda: program.run(size, seed=1).value, _SECONDS, _RUNS)


def lua(interpreter: Sequence[str | None], name: str, size: int) -> tuple[float, int]:
    command = [*map(str, interpreter), str(_HERE / "programs.lua"), name, str(size), str(_RUNS)]
    result, seconds = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return float(seconds), int(result)


def cpython(name: str, size: int) -> tuple[float, int]:
    sys.setrecursionlimit(1 << 20)
    return best_time(lambda: getattr(programs, name)(size), _SECONDS, _RUNS)


def qsharp(name: str, size: int) -> tuple[float, int]:
    from qdk import qsharp

    qsharp.init()
    qsharp.eval((_HERE / "programs.qs").read_text(encoding="utf-8"))
    return best_time(lambda: qsharp.eval(f"{name}({size})"), _SECONDS, _RUNS)


INSTALLED: dict[str, Callable[[str, int], tuple[float, int]]] = {
    name: runner
    for name, runner, is_there in (
        ("iquvm", iquvm, True),
        ("Lua 5.4", partial(lua, [_LUA]), _LUA),
        ("LuaJIT, interpreting", partial(lua, [_LUAJIT, "-joff"]), _LUAJIT),
        ("LuaJIT", partial(lua, [_LUAJIT]), _LUAJIT),
        ("CPython", cpython, True),
        ("Q#", qsharp, find_spec("qdk")),
    )
    if is_there
}


class Race(NamedTuple):
    """A program's name in the files of `languages`, its title, and its usual and quick sizes."""

    name: str
    title: str
    usual: int
    quick: int
    languages: tuple[str, ...] = tuple(INSTALLED)

    def size(self, settings: Settings) -> int:
        return self.quick if settings.quick else self.usual


def race(races: Sequence[Race], settings: Settings) -> tuple[dict[str, dict[str, float]], dict[str, set[int]]]:
    """By program: the seconds of each language, and their results."""
    seconds: dict[str, dict[str, float]] = {each.name: {} for each in races}
    results: dict[str, set[int]] = {each.name: set() for each in races}
    for language, runner in INSTALLED.items():
        with fresh_process(**NO_TELEMETRY) as process:
            for each in races:
                if language in each.languages:
                    taken, result = process.submit(runner, each.name, each.size(settings)).result()
                    seconds[each.name][language] = taken
                    results[each.name].add(result)
                    progress(f"{each.name}, {language}: {duration(taken)}")
    return seconds, results


def disagreements(results: dict[str, set[int]]) -> list[str]:
    return [f"{name}: the results differ, {found}" for name, found in results.items() if len(found) > 1]


def table_of(rows: Sequence[tuple[str, dict[str, float]]]) -> Table:
    def cell(times: dict[str, float], language: str) -> str:
        if language not in times:
            return ""
        ratio = "" if language == "iquvm" else f" ({times[language] / times['iquvm']:.3g}×)"
        return duration(times[language]) + ratio

    languages = [language for language in INSTALLED if any(language in times for _, times in rows)]
    return Table(
        ["program", *languages], [[title, *(cell(times, each) for each in languages)] for title, times in rows]
    )
