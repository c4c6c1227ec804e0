"""A diagram as an SVG picture. It brings its own background, so it reads the same on light and dark pages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape
from math import ceil

from .diagram import Diagram, Element, cells, folds
from .marks import Mark

_LETTER = 7.9  # the width of one character of the 13-pixel monospace font
COLUMNS = 120

_ROW, _BOX, _GAP, _MARGIN, _LINE = 44, 30, 12, 16, 18
_METER, _OUTCOME = 34, 16
_INK, _FAINT = "#1f2328", "#656d76"
_FILLS = {"gate": "#dce6fb", "table": "#fdebc8", "channel": "#fde0dd"}
_FILLS |= dict.fromkeys(["meter", "product", "reset"], "#eef0f2")
_SCRIPT = re.compile(r"([_^])([fgh]\d*)$")


def draw_svg(diagram: Diagram, columns: int = COLUMNS) -> str:
    """Folded to about the width of `columns` characters."""
    left = _MARGIN + _LETTER * max(map(cells, diagram.labels), default=0) + 10
    widths = [ceil(max(_width(mark) for marks in column for mark in marks)) + _GAP for column in diagram.columns]
    bands = list(folds(widths, columns * _LETTER - left - 2 * _GAP - _MARGIN)) if diagram.labels else []
    longest = max((sum(widths[column] for column in band) for band in bands), default=0)
    left, right = ceil(left), ceil(left) + max(longest, _BOX) + 2 * _GAP
    parts: list[str] = []
    top = _MARGIN // 2
    for band in bands:
        for row, label in enumerate(diagram.labels):
            y = _middle(top, row)
            parts += [_text(left - 8, y, label, "end"), _path(f"M{left} {y}H{right}")]
            if band is not bands[-1]:
                parts.append(_path(f"M{right + 3} {y}h10", ' stroke-dasharray="2 2"'))
        x = left + _GAP
        for column in band:
            for marks in diagram.columns[column]:
                parts += _element(marks, x + widths[column] // 2, top)
            x += widths[column]
        top += _ROW * len(diagram.labels) + (_ROW // 2 if band is not bands[-1] else 0)
    for note in diagram.notes:
        parts.append(_text(_MARGIN, top + _LINE // 2 + 2, note, "start", f' fill="{_FAINT}"'))
        top += _LINE
    width = ceil(max(right, _MARGIN + _LETTER * max(map(cells, diagram.notes), default=0)) + _MARGIN + 4)
    height = top + _MARGIN // 2 + 2
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
        f' role="img" font-family="ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="13"'
        f' fill="{_INK}"><title>A quantum circuit</title><rect width="{width}" height="{height}" rx="6" fill="#fff"/>'
    )
    return "\n".join([head, *parts, "</svg>\n"])


def _middle(top: int, row: int) -> float:
    # On a half pixel, a line one pixel wide is sharp.
    return top + _ROW * row + _ROW // 2 + 0.5


def _port_width(mark: Mark) -> float:
    return _LETTER * max(map(len, mark.ports), default=0)


def _width(mark: Mark) -> float:
    if mark.kind not in _FILLS:
        return 20
    if mark.kind == "meter":
        return _METER + 2 * _OUTCOME
    return max(_BOX, _LETTER * len(mark.label) + 12 + 2 * _port_width(mark))


def _element(marks: Element, centre: int, top: int) -> Iterator[str]:
    x = centre + 0.5
    if len(marks) > 1:
        yield _path(f"M{x} {_middle(top, marks[0].top)}V{_middle(top, marks[-1].bottom)}")
    for mark in marks:
        y = _middle(top, mark.top)
        if mark.kind == "control":
            yield f'<circle cx="{x}" cy="{y}" r="4.5"/>'
        elif mark.kind == "not":
            yield f'<circle cx="{x}" cy="{y}" r="10" fill="#fff" stroke="{_INK}"/>'
            yield _path(f"M{x - 10} {y}h20M{x} {y - 10}v20")
        elif mark.kind == "swap":
            yield _path(f"M{x - 6} {y - 6}l12 12m0 -12l-12 12", ' stroke-width="1.6"')
        else:
            yield from _box(mark, x, y)


def _box(mark: Mark, x: float, y: float) -> Iterator[str]:
    half = (_METER if mark.kind == "meter" else ceil(_width(mark))) // 2
    reach = _ROW * (mark.bottom - mark.top)
    dashes = ' stroke-dasharray="4 2"' * (mark.kind == "channel")
    yield (
        f'<rect x="{x - half}" y="{y - _BOX // 2}" width="{2 * half}" height="{reach + _BOX}" rx="2"'
        f' fill="{_FILLS[mark.kind]}" stroke="{_INK}"{dashes}/>'
    )
    if mark.kind == "meter":
        yield _path(f"M{x - 11} {y + 7}a11 11 0 0 1 22 0M{x} {y + 7}l8 -16")
        yield _text(x + half + 4, y - 9, mark.label, "start", ' font-weight="bold" fill="#b3261e"')
        return
    yield _text(x, y + reach / 2, mark.label, "middle", scripts=mark.kind == "table")
    for row, port in enumerate(mark.ports):
        if port:
            yield _text(x - half + 3, y + _ROW * row, port, "start", f' font-size="11" fill="{_FAINT}"')


def _path(outline: str, style: str = "") -> str:
    return f'<path d="{outline}" fill="none" stroke="{_INK}"{style}/>'


def _text(x: float, y: float, text: str, anchor: str, style: str = "", *, scripts: bool = False) -> str:
    content = escape(text)
    if scripts and (script := _SCRIPT.search(content)):
        shift = 4 if script[1] == "_" else -6
        content = f'{content[: script.start()]}<tspan dy="{shift}" font-size="11">{script[2]}</tspan>'
    return f'<text x="{x}" y="{y + 4.5}" text-anchor="{anchor}"{style}>{content}</text>'
