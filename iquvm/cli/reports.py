"""Results on standard output, for people and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

from ..api.results import Counts, Outcomes, Result, Stats, text_of
from ..vm.datatypes import data_type
from ..vm.diagnostics.wording import brief_text
from ..vm.options import Options
from ..vm.resources.system import format_bytes
from ..vm.values import value_text
from . import console

if TYPE_CHECKING:
    from ..api.means import Average

_MEAN_DIGITS, _MEAN_DECIMALS, _ERROR_DIGITS = 12, 4, 3


def say_histogram(outcomes: Outcomes[Any], *, everything: bool = False, advice: str = "") -> None:
    from ..histogram.text import EIGHTHS, lines

    blocks = console.can_show(EIGHTHS)
    console.say_all(lines(outcomes, everything=everything, columns=console.columns(), blocks=blocks, advice=advice))


def average_lines(kind: str, outcomes: Outcomes[Any], average: Average) -> list[str]:
    """The numbers stand in the tuples and lists of the values."""
    type_ = data_type(kind)
    of = " of the runs that finished" * bool(outcomes.unresolved)
    lines = [f"mean{of}: {value_text(_with_digits(average.mean, _MEAN_DIGITS, _MEAN_DECIMALS), type_)}"]
    if isinstance(outcomes, Counts) and outcomes.shots - outcomes.unresolved > 1:
        lines.append(f"standard error: {value_text(_with_digits(average.standard_error, _ERROR_DIGITS), type_)}")
    return lines


def _with_digits(value: Any, digits: int, decimals: int = 0) -> Any:
    """A large number gets more than `digits`, if it takes that to show `decimals`."""
    if isinstance(value, tuple):
        return tuple(_with_digits(part, digits, decimals) for part in value)
    if isinstance(value, int):
        return value
    return (
        round(value, decimals) if decimals and abs(value) >= 10 ** (digits - decimals) else float(f"{value:.{digits}g}")
    )


def _json(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, int | float):
        # `json` refuses an int of more than a few thousand digits, and writes a NaN that is no JSON.
        return value_text(value) if value == value else "null"
    return json.dumps("skip" if value is None else text_of(value, "circ"))


def tell_stats(stats: Stats) -> None:
    rows = [("method", "qubits", "peak size", "memory", "why")]
    for method, use in stats.items():
        size = f"{use['unit']}: {brief_text(use['size'])}"
        rows.append((method, str(use["qubits"]), size, format_bytes(use["bytes"]), use["reason"]))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map("{:{}{}}".format, row, "<><><", widths)).rstrip() for row in rows)
    console.tell("\n".join(lines) if stats else "No method ran, since no qubit was used.")


def _accounts_json(result: Result | Outcomes[Any], options: Options) -> str:
    fidelity = f', "fidelity": {json.dumps(result.fidelity)}' if options.max_bond else ""
    return fidelity + (f', "stats": {json.dumps(result.stats)}' if options.stats else "")


def say_result_json(kind: str, result: Result, output: list[str], options: Options) -> None:
    value = _json(result.value)
    rest = json.dumps({"probability": result.probability, "seed": result.seed})[1:-1]
    # Line by line, for the output may fill the memory that the run was allowed.
    lines = (", " * bool(number) + json.dumps(line) for number, line in enumerate(output))
    start = f'{{"type": {json.dumps(kind)}, "value": {value}, {rest}, "output": ['
    console.say_pieces(chain([start], lines, [f"]{_accounts_json(result, options)}}}\n"]))


def say_outcomes_json(kind: str, outcomes: Outcomes[Any], options: Options, average: Average | None) -> None:
    if isinstance(outcomes, Counts):
        fields = f'"shots": {outcomes.shots}, "seed": {outcomes.seed}, "counts"'
        rest = f', "unresolved": {outcomes.unresolved}' if outcomes.unresolved else ""
    else:
        fields, rest = '"distribution"', f', "unresolved": {outcomes.unresolved}'
    if average:
        rest += f', "mean": {_json(average.mean)}'
        rest += f', "standard_error": {_json(average.standard_error)}' if isinstance(outcomes, Counts) else ""
    rest += _accounts_json(outcomes, options)
    console.say_pieces(chain([f'{{"type": {json.dumps(kind)}, {fields}: {{'], _members(outcomes), [f"}}{rest}}}\n"]))


def _members(outcomes: Outcomes[Any]) -> Iterator[str]:
    type_ = data_type(outcomes._signature.result)
    for number, (values, weights) in enumerate(outcomes._batches()):
        if number:
            yield ", "
        # One call formats a whole batch. It would write a probability of 1 without its point.
        form = outcomes._weight_format(largest := max(weights))
        is_uniform = isinstance(outcomes, Counts) or (largest < 0.9 and form == outcomes._weight_format(min(weights)))
        if type(values[-1]) is int and max(-values[0], values[-1]) < 1 << 64 and is_uniform:
            template = ", ".join([f'"%d": %{form}'] * len(values))
            yield template % tuple(chain.from_iterable(zip(values, weights, strict=True)))
        else:
            keys = map(outcomes._text, values, repeat(type_))
            yield json.dumps(dict(zip(keys, map(outcomes._reported, weights), strict=True)))[1:-1]
