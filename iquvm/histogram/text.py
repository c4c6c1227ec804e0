"""The histogram for a terminal."""

from __future__ import annotations

from collections.abc import Iterator

from ..vm.datatypes import LIST
from ..vm.diagnostics.wording import visible
from .rows import USUAL_ROWS, Rows, Tallied, histogram

EIGHTHS = "▏▎▍▌▋▊▉█"

_LONGEST_VALUE = 60
_SHORTEST_BAR, _LONGEST_BAR = 10, 40


def lines(
    outcomes: Tallied, *, everything: bool = False, columns: int = 80, blocks: bool = True, advice: str = ""
) -> Iterator[str]:
    """`blocks` allows Unicode in the bars. `advice` follows the note on the values that are left out."""
    most_rows, longest = (None, None) if everything else (USUAL_ROWS, _LONGEST_VALUE)
    parts, batches, extremes, total, notes = histogram(outcomes, most_rows, longest, advice)
    counted = outcomes._shots is not None

    def cells(rows: Rows) -> list[list[str]]:
        if counted:
            return [*rows.cells, list(map(str, rows.weights)), [f"{each / total:.1%}" for each in rows.weights]]
        return [*rows.cells, list(map(_probability_text, rows.weights))]

    if outcomes:
        heading = [*(visible(part.heading) for part in parts), *(["count", "share"] if counted else ["probability"])]
        widths = [max(map(len, [title, *column])) for title, column in zip(heading, cells(extremes), strict=True)]
        room = min(max(columns - sum(widths) - 2 * len(widths) - 1, _SHORTEST_BAR), _LONGEST_BAR)
        scale = 8 * room / (max(extremes.weights) or 1)
        bars = [f"  {_bar(eighths, blocks)}".rstrip() for eighths in range(8 * room + 1)]
        # Lists start at the left, so that their items line up.
        lists = {at for at, part in enumerate(parts) if part.type and part.type.name == LIST}
        template = "  ".join(f"%{'-' * (at in lists)}{width}s" for at, width in enumerate(widths))
        yield template % tuple(heading)
        for rows in batches:
            drawn = [bars[min(round(weight * scale), 8 * room)] for weight in rows.weights]
            yield from map((template + "%s").__mod__, zip(*cells(rows), drawn, strict=True))
    yield from notes


def _probability_text(probability: float) -> str:
    return f"{probability:.9f}" if probability >= 1e-4 else f"{probability:.6e}"


def _bar(eighths: int, blocks: bool) -> str:
    if not blocks:
        return "#" * round(eighths / 8)
    whole, part = divmod(eighths, 8)
    return EIGHTHS[-1] * whole + (EIGHTHS[part - 1] if part else "")
