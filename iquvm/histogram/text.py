"""The histogram for a terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..results import Counts, Outcomes
from .rows import USUAL_ROWS, Row, histogram, shortened

EIGHTHS = "▏▎▍▌▋▊▉█"

_LONGEST_VALUE = 60
_SHORTEST_BAR, _LONGEST_BAR = 10, 40


def lines(
    outcomes: Outcomes[Any], *, everything: bool = False, columns: int = 80, blocks: bool = True, advice: str = ""
) -> Iterator[str]:
    """`blocks` allows Unicode in the bars. `advice` follows the note on the values that are left out."""
    registers, rows, extremes, notes = histogram(outcomes, None if everything else USUAL_ROWS, advice)
    counted = isinstance(outcomes, Counts)

    def cells(row: Row) -> list[str]:
        value = row.value if everything else shortened(row.value, _LONGEST_VALUE)
        weights = [str(row.weight), f"{row.share:.1%}"] if counted else [_probability_text(row.weight)]
        return [value, *row.bits, *weights]

    if extremes:
        heading = ["value", *registers, *(["count", "share"] if counted else ["probability"])]
        widths = [max(map(len, column)) for column in zip(heading, *map(cells, extremes), strict=True)]
        room = min(max(columns - sum(widths) - 2 * len(widths) - 1, _SHORTEST_BAR), _LONGEST_BAR)
        scale = room / (max(row.share for row in extremes) or 1)
        template = "  ".join(f"{{:>{width}}}" for width in widths)
        yield template.format(*heading)
        for row in rows:
            yield f"{template.format(*cells(row))}  {_bar(row.share * scale, blocks)}".rstrip()
    yield from notes


def _probability_text(probability: float) -> str:
    return f"{probability:.9f}" if probability >= 1e-4 else f"{probability:.5e}"


def _bar(length: float, blocks: bool) -> str:
    if not blocks:
        return "#" * round(length)
    whole, part = divmod(round(length * 8), 8)
    return EIGHTHS[-1] * whole + (EIGHTHS[part - 1] if part else "")
