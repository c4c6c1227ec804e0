"""Results on standard output, for people and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..api.results import Counts, Outcomes, Result, text_of
from . import console


def say_histogram(outcomes: Outcomes[Any], *, everything: bool = False, advice: str = "") -> None:
    from ..histogram.text import EIGHTHS, lines

    blocks = console.can_show(EIGHTHS)
    console.say_all(lines(outcomes, everything=everything, columns=console.columns(), blocks=blocks, advice=advice))


def say_result_json(kind: str, result: Result, output: list[str]) -> None:
    # `json` refuses an int of more than a few thousand digits.
    text = text_of(result.value, kind)
    value = text if isinstance(result.value, int | float) else json.dumps(text)
    rest = json.dumps({"probability": result.probability, "seed": result.seed})[1:-1]
    # Line by line, for the output may fill the memory that the run was allowed.
    lines = (", " * bool(number) + json.dumps(line) for number, line in enumerate(output))
    start = f'{{"type": {json.dumps(kind)}, "value": {value}, {rest}, "output": ['
    console.say_pieces(chain([start], lines, ["]}\n"]))


def say_outcomes_json(kind: str, outcomes: Outcomes[Any]) -> None:
    if isinstance(outcomes, Counts):
        fields = f'"shots": {outcomes.shots}, "seed": {outcomes.seed}, "counts"'
        rest = f', "unresolved": {outcomes.unresolved}' if outcomes.unresolved else ""
    else:
        fields, rest = '"distribution"', f', "unresolved": {outcomes.unresolved}'
    console.say_pieces(chain([f'{{"type": {json.dumps(kind)}, {fields}: {{'], _members(outcomes), [f"}}{rest}}}\n"]))


def _members(outcomes: Outcomes[Any]) -> Iterator[str]:
    for number, (values, weights) in enumerate(outcomes._batches()):
        if number:
            yield ", "
        # One call formats a whole batch. It would write a probability of 1 without its point.
        form = outcomes._weight_format(largest := max(weights))
        is_uniform = isinstance(outcomes, Counts) or (largest < 0.9 and form == outcomes._weight_format(min(weights)))
        if type(values[-1]) is int and values[-1] < 1 << 64 and is_uniform:
            template = ", ".join([f'"%d": %{form}'] * len(values))
            yield template % tuple(chain.from_iterable(zip(values, weights, strict=True)))
        else:
            yield json.dumps(dict(zip(map(outcomes._text, values), map(outcomes._reported, weights), strict=True)))[
                1:-1
            ]
