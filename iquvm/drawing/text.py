"""A diagram as lines of text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .diagram import Diagram, Element, cells, folds
from .marks import Mark

_ASCII_LINES = str.maketrans("─│┌┐└┘├┤┬┴┼●⊕×«»", "-|++++||++|*Xx<>")
_ASCII_WORDS = str.maketrans({"π": "pi", "θ": "t", "†": "dg", "√": "S", "⟩": ">", "→": "->"})
SYMBOLS = "".join(map(chr, [*_ASCII_LINES, *_ASCII_WORDS]))

_GLYPHS = {"control": "●", "not": "⊕", "swap": "×"}
# Each wire has a line of text above its own and one below.
_LINES = 3


def draw_text(diagram: Diagram, columns: int, *, unicode: bool = True) -> str:
    """Folded to fit in `columns`."""
    if not unicode:
        diagram = _in_ascii(diagram)
    margin = max(map(cells, diagram.labels), default=0)
    widths = [max(_width(mark) for marks in column for mark in marks) + 1 for column in diagram.columns]
    bands = list(folds(widths, columns - margin - 4)) if diagram.labels else []
    paragraphs = []
    for band in bands:
        length = 1 + sum(widths[column] for column in band) if band else 3
        grid = [[" ─ "[line % _LINES]] * length for line in range(_LINES * len(diagram.labels))]
        left = 1
        for column in band:
            for marks in diagram.columns[column]:
                _draw(grid, marks, left + (widths[column] - 2) // 2)
            left += widths[column]
        ends = "─" if band is bands[0] else "«", "─" if band is bands[-1] else "»"
        paragraphs.append("\n".join(_lines(grid, diagram.labels, margin, *ends)))
    text = "\n\n".join(filter(None, [*paragraphs, "\n".join(diagram.notes)]))
    return text if unicode else text.translate(_ASCII_LINES)


def _in_ascii(diagram: Diagram) -> Diagram:
    def plain(text: str) -> str:
        return text.translate(_ASCII_WORDS).encode("ascii", "replace").decode()

    columns = [
        [[mark._replace(label=plain(mark.label)) for mark in marks] for marks in column] for column in diagram.columns
    ]
    return Diagram(list(map(plain, diagram.labels)), columns, list(map(plain, diagram.notes)))


def _caption(mark: Mark) -> str:
    return f"M={mark.label}" if mark.kind == "meter" else mark.label


def _port_width(mark: Mark) -> int:
    return max(map(len, mark.ports), default=0)


def _width(mark: Mark) -> int:
    return 1 if mark.kind in _GLYPHS else _port_width(mark) + len(_caption(mark)) + 4


def _draw(grid: list[list[str]], marks: Element, centre: int) -> None:
    first, last = _LINES * marks[0].top + 1, _LINES * marks[-1].bottom + 1
    for line in range(first, last + 1):
        grid[line][centre] = "┼" if line % _LINES == 1 else "│"
    for mark in marks:
        if mark.kind in _GLYPHS:
            grid[_LINES * mark.top + 1][centre] = _GLYPHS[mark.kind]
            continue
        top, bottom = _LINES * mark.top, _LINES * mark.bottom + 2
        inner, left = _width(mark) - 2, centre - (_width(mark) - 1) // 2
        for line in range(top, bottom + 1):
            port = mark.ports[(line - top) // _LINES] if mark.ports and line % _LINES == 1 else ""
            caption = _caption(mark) if line == (top + bottom) // 2 else ""
            sides = "┌┐" if line == top else "└┘" if line == bottom else "┤├" if line % _LINES == 1 else "││"
            content = "─" * inner if line in (top, bottom) else f"{port:{_port_width(mark)}} {caption}".ljust(inner)
            grid[line][left : left + inner + 2] = sides[0] + content + sides[1]
        if top > first:
            grid[top][centre] = "┴"
        if bottom < last:
            grid[bottom][centre] = "┬"


def _lines(grid: list[list[str]], labels: Sequence[str], margin: int, start: str, end: str) -> Iterator[str]:
    indent = " " * (margin + 2)
    for row in range(len(labels) + 1):
        between = _merged(grid[max(0, _LINES * row - 1) : _LINES * row + 1])
        if 0 < row < len(labels) or between[0].strip():
            yield from ((indent + line).rstrip() for line in between)
        if row < len(labels):
            yield f"{' ' * (margin - cells(labels[row]))}{labels[row]} {start}{''.join(grid[_LINES * row + 1])}{end}"


def _merged(lines: list[list[str]]) -> list[str]:
    """The lines between two wires become one, unless they clash."""
    merged = []
    for pair in zip(*lines, strict=True):
        shown = set(pair) - {" "}
        if len(shown) > 1:
            shown -= {"│"} if shown <= set("│┬┴") else set()
        if len(shown) > 1 or (len(pair) > 1 and set(pair) == {"─"}):
            return ["".join(line) for line in lines]
        merged.append(shown.pop() if shown else " ")
    return ["".join(merged)]
