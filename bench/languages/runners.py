"""Times one program in each language, warm. Each gives the seconds of its fastest run, and the result."""

from __future__ import annotations

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ..timing import best_time
from . import programs

if TYPE_CHECKING:
    from iquvm import Program

# Q#'s package reports its use over the network unless it is told not to.
NO_TELEMETRY = {"QDK_PYTHON_TELEMETRY": "none"}

_HERE = Path(__file__).parent
_RUNS = 5
_SECONDS = 2.0
_LUA = shutil.which("lua5.4")


def compiled(name: str) -> Program:
    import iquvm

    return iquvm.compile((_HERE / "programs.iqu").read_text(encoding="utf-8") + f"\ndef main n = {name} n")


def iquvm(name: str, size: int) -> tuple[float, int]:
    program = compiled(name)
    program.run(1, jit="always")
    return best_time(lambda: program.run(size, seed=1).value, _SECONDS, _RUNS)


def lua(name: str, size: int) -> tuple[float, int]:
    command = [str(_LUA), str(_HERE / "programs.lua"), name, str(size), str(_RUNS)]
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


INSTALLED = {
    name: runner
    for name, runner, is_there in (
        ("iquvm", iquvm, True),
        ("Lua 5.4", lua, _LUA),
        ("CPython", cpython, True),
        ("Q#", qsharp, find_spec("qdk")),
    )
    if is_there
}
