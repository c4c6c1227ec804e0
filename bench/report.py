"""What a suite is told, and what it hands back."""

from __future__ import annotations

import platform
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple


class Settings(NamedTuple):
    """`quick` asks for a run of seconds that only shows that the suite works. `qubits` replaces the usual sizes.

    `circuits` is a folder of OpenQASM files to time. With `reuse_peers`, the peers' times that `out` has still count.
    """

    threads: int
    quick: bool = False
    seed: int = 1
    qubits: tuple[int, ...] = ()
    out: Path = Path()
    circuits: Path | None = None
    reuse_peers: bool = False


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        """The first column is set to the left, and the others to the right."""
        cells = [[str(cell).replace("|", r"\|") for cell in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
        lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in cells)
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


@dataclass
class Report:
    """`plots` holds SVG text. Any of `failures`, such as a wrong answer, fails the run and keeps it from the docs."""

    tables: dict[str, Table] = field(default_factory=dict)
    plots: dict[str, str] = field(default_factory=dict)
    data: dict[str, Any] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)


def duration(seconds: float) -> str:
    for unit, size in ("s", 1), ("ms", 1e-3), ("µs", 1e-6):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.{3 if seconds < 999 else 6}g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def processor() -> str:
    with suppress(OSError, StopIteration), open("/proc/cpuinfo", encoding="utf-8") as lines:
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return platform.machine()


def progress(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def fill_page(page: Path, tables: Mapping[str, Table]) -> None:
    """Puts each table between its marks in a Markdown page, if the page has them."""
    before = text = page.read_text(encoding="utf-8")
    for name, table in tables.items():
        pattern = rf"(?<=<!-- bench: {re.escape(name)} -->).*?(?=<!-- end -->)"
        text = re.sub(pattern, f"\n\n{table.markdown()}\n\n".replace("\\", r"\\"), text, count=1, flags=re.DOTALL)
    if text != before:
        page.write_text(text, encoding="utf-8")
