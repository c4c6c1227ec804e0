"""What can be said of a state that is too wide to read from its amplitudes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby, islice

import numpy as np

from ...diagnostics.wording import counted
from . import readout
from .product import Product
from .sieve import LONE

_MOST_LINES, _MOST_RANGES = 8, 6
_MOST_WEIGHED = 1 << 11


def _ranges(wires: Iterable[int]) -> str:
    """As a view is written."""
    runs = [[wire for _, wire in run] for _, run in groupby(enumerate(wires), lambda pair: pair[1] - pair[0])]
    texts = [f"{run[0]}..{run[-1] + 1}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RANGES]]
    return "[" + ", ".join(texts + ["…"] * (len(runs) > _MOST_RANGES)) + "]"


def _chance_text(product: Product, wire: int) -> str:
    outcomes, probabilities = readout.marginal(product, np.array([wire]), 2)
    return f"sure to be {outcomes[0]}" if len(outcomes) == 1 else f"1 with probability {probabilities[1]:.4g}"


def outline(product: Product) -> Iterator[str]:
    product.release_certain()
    clusters = sorted(product.clusters.values(), key=lambda cluster: -len(cluster.live_wires))
    lone, width = np.count_nonzero(product.owners == LONE), len(product.owners)
    yield f"{counted(width, 'qubit')}: {counted(len(clusters), 'cluster')}, and {lone:,} not entangled"
    for cluster in clusters[:_MOST_LINES]:
        wires, factor = np.sort(cluster.live_wires), cluster.factor
        yield f"  cluster {_ranges(wires.tolist())} is {factor.method} ({factor.unit}: {factor.extent:,})"
    if len(clusters) > _MOST_LINES:
        yield f"  and {counted(len(clusters) - _MOST_LINES, 'more cluster')}"
    alike: dict[str, list[int]] = {}
    for wire in range(min(width, _MOST_WEIGHED)):
        alike.setdefault(_chance_text(product, wire), []).append(wire)
    shown = list(islice(sorted(alike.items(), key=lambda item: -len(item[1])), _MOST_LINES))
    yield from (f"  each of {_ranges(wires)} is {text}" for text, wires in shown)
    if rest := width - sum(len(wires) for _, wires in shown):
        yield f"  and {counted(rest, 'more qubit')}"
