"""The histogram as an SVG picture."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from html import escape

from ..vm.datatypes import data_type
from ..vm.diagnostics.wording import shortened, visible
from .columns import Column, layout, path_text
from .rows import USUAL_ROWS, Tallied, histogram

MOST_BARS = 4096

_LETTER = 7.3  # the width of one character of the 12-pixel monospace font
_LINE = 16
_TOP, _HEIGHT, _MARGIN = 44, 200, 16
_NARROWEST_PLOT, _WIDEST_LEVEL_PLOT = 280, 760
_LONGEST_LABEL, _LONGEST_LINE = 40, 100
_INK, _FAINT, _GRID, _BAR = "#1f2328", "#656d76", "#d8dee4", "#4269d0"


def svg(outcomes: Tallied, *, everything: bool = False, remarks: Sequence[str] = ()) -> str:
    columns, _, rows, _, notes = histogram(outcomes, MOST_BARS if everything else USUAL_ROWS, _LONGEST_LABEL)
    notes += [shortened(remark, _LONGEST_LINE) for remark in remarks]
    weights = rows.weights
    counted = outcomes._shots is not None
    template = layout(data_type(outcomes._signature.result))
    labels = [_labels(template, columns, cells) for cells in zip(*rows.cells, strict=True)]
    figures = [str(weight) if counted else f"{weight:.3g}" for weight in weights]
    ticks = _ticks(max(weights, default=0) or 1, whole=counted)
    tick_texts = [f"{tick:.0f}" if counted else f"{tick:.3g}" for tick in ticks]

    # Labels lie level under their bars while the picture stays narrow enough, and otherwise stand upright.
    longest = max((len(text) for texts in [figures, *labels] for text in texts), default=1)
    slot = max(longest * _LETTER + 12, _NARROWEST_PLOT / max(len(weights), 1))
    level = slot * len(weights) <= _WIDEST_LEVEL_PLOT
    if level:
        below = _LINE * max(map(len, labels), default=0)
    else:
        slot = max(20, _WIDEST_LEVEL_PLOT // len(weights) * 3 // 4)
        below = round(_LETTER * max(len("  ".join(texts)) for texts in labels))

    names = [path_text(column.path) or column.heading for column in columns if column.bits is not None]
    if names and (outcomes._signature.bit_registers or columns[0].path):
        notes = [f"bits of {', '.join(names)}", *notes]
    title = f"counts in {outcomes._shots:,} shots" if counted else "probability"
    left = _MARGIN + _LETTER * max(map(len, tick_texts)) + 8
    right = left + max(slot * len(weights), _NARROWEST_PLOT)
    base = _TOP + _HEIGHT
    width = math.ceil(max(right, left + _LETTER * max(map(len, [title, *notes]))) + _MARGIN)
    height = base + 8 + below + _LINE * len(notes) + _MARGIN

    def parts() -> Iterator[str]:
        yield (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
            ' role="img" font-family="ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="12">'
        )
        yield f'<title>{title}</title><rect width="{width}" height="{height}" fill="#fff"/>'
        yield _text(left, 20, title, "start")
        for tick, text in zip(ticks, tick_texts, strict=True):
            y = base - _HEIGHT * tick / ticks[-1]
            yield f'<path d="M{left:.1f} {y:.1f}H{right:.1f}" stroke="{_GRID if tick else _FAINT}"/>'
            yield _text(left - 8, y + 4, text, "end", _FAINT)
        for number, (weight, texts, figure) in enumerate(zip(weights, labels, figures, strict=True)):
            x, tall, wide = left + slot * (number + 0.5), _HEIGHT * weight / ticks[-1], min(slot * 0.75, 64)
            yield (
                f'<rect x="{x - wide / 2:.1f}" y="{base - tall:.1f}" width="{wide:.1f}" height="{tall:.1f}"'
                f' fill="{_BAR}"><title>{escape(texts[0])}: {weight}</title></rect>'
            )
            if level:
                yield _text(x, base - tall - 5, figure, "middle")
                for line, text in enumerate(texts, 1):
                    yield _text(x, base + 2 + _LINE * line, text, "middle", _INK if line == 1 else _FAINT)
            else:
                yield f'<g transform="translate({x + 4:.1f} {base + 8}) rotate(-90)">'
                yield _text(0, 0, "  ".join(texts), "end") + "</g>"
        for line, note in enumerate(notes, 1):
            yield _text(left, base + 12 + below + _LINE * line, note, "start", _FAINT)
        yield "</svg>\n"

    return "\n".join(parts())


def _labels(template: str, columns: list[Column], cells: Sequence[str]) -> list[str]:
    """The value, and then its bits if they say more."""
    pairs = list(zip(columns, cells, strict=True))
    value = template % tuple(cell for column, cell in pairs if column.bits is None)
    bits = " ".join(cell for column, cell in pairs if column.bits is not None)
    more = [] if bits in ("", value) else [shortened(bits, _LONGEST_LABEL, keep_end=True)]
    return [shortened(value, _LONGEST_LINE, keep_end=True), *more]


def _ticks(highest: float, *, whole: bool) -> list[float]:
    """Round numbers from 0 to at least `highest`."""
    unit = 10.0 ** math.floor(math.log10(max(highest / 5, 1 if whole else 1e-300)))
    step = next(unit * factor for factor in (1, 2, 5, 10) if highest <= 5 * unit * factor * (1 + 1e-9))
    return [step * number for number in range(max(math.ceil(highest / step - 1e-9), 1) + 1)]


def _text(x: float, y: float, text: str, anchor: str, colour: str = _INK) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}" xml:space="preserve">{escape(visible(text))}</text>'
