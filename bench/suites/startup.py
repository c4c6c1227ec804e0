"""Whole processes: a Bell pair, the first run's wait, and long or deep programs at two sizes."""

from __future__ import annotations

import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from ..circuits import layers, to_iqu
from ..languages.runners import NO_TELEMETRY
from ..report import Report, Settings, Table, duration, progress
from ..timing import fresh_process

_IQUVM = (sys.executable, "-P", "-m", "iquvm")
# An installed package has its .pyc files.
_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}
_BELL = "qnew^2 r in r <| H || Id :: CNOT; meas^2 r"
_QSHARP_BELL = """from qdk import qsharp
print(qsharp.eval("{ use r = Qubit[2]; H(r[0]); CNOT(r[0], r[1]); MResetEachZ(r) }"))"""
_LONG_LOOP = "cnew s := 0 in for i in 0..20000000 do s := !s + i; !s"


def _statements(count: int) -> str:
    lines = (f"x := (!x + {i}) % 97;\nr[{i % 5}] <| Rz (real !x);\n" for i in range(count // 2))
    return f"qnew r[5] in cnew x := 0 in\n{''.join(lines)}!x"


def _qasm(count: int) -> str:
    lines = (f"rz(pi/{i + 1}) q[{i % 5}];\ncx q[{i % 5}],q[{(i + 1) % 5}];\n" for i in range(count // 2))
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[5];\ncreg c[5];\n{"".join(lines)}measure q -> c;\n'


# The title, the command, the smaller size, and the program of a size.
_JOBS: tuple[tuple[str, str, int, Callable[[int], str]], ...] = (
    ("compile IQu statements", "compile", 5000, _statements),
    ("compile OpenQASM lines", "compile", 10_000, _qasm),
    ("build a circuit of this many gates", "run", 10**6, "csize (chain {} (\\i. Rz (real i)))".format),
    (
        "build and apply a circuit in a loop",
        "run",
        10**6,
        "qnew r[2] in for i in 0..{} do r <| Rz (real i) || H".format,
    ),
    ("recurse with an accumulator", "run", 10**7, "let rec f n a = if n a (f (n - 1) (a + n)) in f {} 0".format),
    ("recurse this deep", "run", 10**6, "let rec f n = if n 0 (succ (f (n - 1))) in f {}".format),
)


def _measure(*command: str, runs: int = 1, **variables: str) -> tuple[float, int]:
    """The seconds and the peak bytes of the fastest of some runs."""
    found = []
    for _ in range(runs):
        start = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | _INSTALLED | variables
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise subprocess.CalledProcessError(status, command)
        found.append((time.perf_counter() - start, usage.ru_maxrss << 10))
    return min(found)


def _starts(folder: Path, settings: Settings) -> Table:
    source, runs = folder / "bell.iqu", 1 if settings.quick else 9
    source.write_text(_BELL, encoding="utf-8")
    _measure(*_IQUVM, "compile", str(source))
    cases = [("`iquvm exec bell.iqub`", "exec", f"{source}b"), ("`iquvm run bell.iqu`", "run", str(source))]
    if not settings.quick:
        circuit = to_iqu(22, layers(22, random.Random(settings.seed)))
        cases.append(("a loop of 2·10^7 rounds", "run", "-e", _LONG_LOOP))
        cases.append(("100 shots of `layers` on 22 qubits", "run", "--shots", "100", "-e", circuit))
    rows = []
    for number, (title, *words) in enumerate(cases):
        caches = [str(folder / f"cache{number}-{attempt}") for attempt in range(min(runs, 3))]
        first = min(_measure(*_IQUVM, *words, NUMBA_CACHE_DIR=cache)[0] for cache in caches)
        later, _ = _measure(*_IQUVM, *words, runs=runs, NUMBA_CACHE_DIR=caches[0])
        rows.append([title, duration(first), duration(later), f"{first / later:.1f}×"])
    if find_spec("qdk"):
        seconds, _ = _measure(sys.executable, "-c", _QSHARP_BELL, runs=runs, **NO_TELEMETRY)
        rows.insert(2, ["a Bell pair in Python with `qdk`", "", duration(seconds), ""])
    return Table(["process", "with an empty cache", "afterwards", "ratio"], rows)


def _scaling(folder: Path, settings: Settings) -> Table:
    _measure(*_IQUVM, "run", "--jit", "always", "-e", "0")
    source, rows = folder / "job.iqu", []
    for title, command, usual, program in _JOBS:
        size = usual // 100 if settings.quick else usual
        rows.append([title, f"{size:,}"])
        for each in (size, 10 * size):
            source.write_text(program(each), encoding="utf-8")
            seconds, peak = _measure(*_IQUVM, command, str(source))
            rows[-1].append(f"{duration(seconds)}, {peak >> 20} MiB")
        progress(", ".join(rows[-1]))
    return Table(["job", "size", "at that size", "at ten times that"], rows)


def run(settings: Settings) -> Report:
    # A child's peak memory starts at its parent's, so the parent must be small.
    with TemporaryDirectory() as folder, fresh_process() as parent:
        tables = {"startup": _starts, "scaling": _scaling}
        return Report({name: parent.submit(make, Path(folder), settings).result() for name, make in tables.items()})
