"""Whether two programs give each value with the same probability."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from ..api.calls import Call
from ..vm import runs
from ..vm.bytecode import opcodes
from ..vm.bytecode.program import Bytecode
from ..vm.circuits.graph import Node
from ..vm.datatypes import DataType, data_type
from ..vm.diagnostics.errors import Error, LimitError
from ..vm.diagnostics.wording import shortened
from ..vm.values import value_text
from .circuits import compare_circuits
from .classes import Classes
from .criteria import Criteria
from .messages import CIRCUITS_IN_A_CHAIN, TOO_CLOSE, TOO_MANY_CIRCUITS, UNDECIDED, bounds_text
from .verdict import Verdict, rounded_up

DISTINCT_CIRCUITS = 128

_ROUNDING, _LEAST_ROUNDING = 1e-12, 1e-15
_LONGEST_VALUE = 200
_POINTER = "To compare their gates on every input, without the final measurements, add --operators."


class _Open(NamedTuple):
    """Bounds on the distance that lie on both sides of the tolerance."""

    low: float
    high: float


def compare_programs(first: Call, second: Call, criteria: Criteria, host: runs.Host) -> Verdict:
    """Two programs that each surely give one circuit are compared as circuits."""
    calls = first, second
    kind, other_kind = (call.bytecode.signature.result for call in calls)
    measured = any(_measures(call.bytecode) for call in calls)
    if kind != other_kind:
        return Verdict(False, [f"different: A has type {kind} and B has type {other_kind}", *[_POINTER] * measured])
    criteria = criteria._replace(options=criteria.options._replace(precision="double"))
    tallies = [_tally(call, criteria, host, criteria.tolerance / 4) for call in calls]
    if kind == "circ" and all(len(tally.values) == 1 and not tally.unresolved for tally in tallies):
        return compare_circuits(tallies[0].values[0], tallies[1].values[0], criteria)

    type_ = data_type(kind)
    compare = _of_circuits if type_ and type_.has_circuits else _of_values
    found = compare(tallies, type_, criteria)
    if isinstance(found, _Open) and any(tally.unresolved and not tally.stopped_by for tally in tallies):
        # What was left unresolved by choice may be all that stands in the way of a verdict.
        tallies = [_tally(call, criteria, host, criteria.tolerance / 4096) for call in calls]
        found = compare(tallies, type_, criteria)
    if isinstance(found, _Open):
        raise _no_verdict(found, tallies, criteria)
    notes = ["A `cmd` has only the value `skip`; what the programs print is not compared."] * (kind == "cmd")
    notes += [
        "Only the distributions of their values were compared, with every qubit starting at 0.",
        _POINTER,
    ] * measured
    return found._replace(lines=found.lines + notes)


def _measures(bytecode: Bytecode) -> bool:
    return bytecode.uses(*opcodes.MEASUREMENTS) and bytecode.signature.result != "circ"


def _tally(call: Call, criteria: Criteria, host: runs.Host, unresolved: float) -> runs.Tally:
    tally = runs.exact(call.bytecode, call.arguments, criteria.options, host, unresolved)
    if isinstance(tally.stopped_by, KeyboardInterrupt):
        raise tally.stopped_by
    return tally


def _no_verdict(found: _Open, tallies: Sequence[runs.Tally], criteria: Criteria) -> Error:
    stops = [tally.stopped_by for tally in tallies if isinstance(tally.stopped_by, LimitError)]
    if not stops:
        return TOO_CLOSE.error(None, bounds=bounds_text(*found), tolerance=criteria.tolerance)
    first, second = (float(tally.unresolved) for tally in tallies)
    return LimitError(UNDECIDED.at(None, first=first, second=second), stops[0].diagnostics[0])


def _of_values(tallies: Sequence[runs.Tally], type_: DataType | None, criteria: Criteria) -> Verdict | _Open:
    return _by_distribution(tallies, [tally.values for tally in tallies], partial(value_text, type_=type_), criteria)


def _of_circuits(tallies: Sequence[runs.Tally], type_: DataType | None, criteria: Criteria) -> Verdict | _Open:
    """In the values, each circuit gives way to the number of its class."""
    assert type_ is not None
    inside: tuple[list[Node], list[Node]] = [], []
    for tally, circuits in zip(tallies, inside, strict=True):
        for value in tally.values:
            _replaced(value, type_, circuits.append)
    classes = Classes(*inside)

    def text(value: Any) -> str:
        return value_text(_replaced(value, type_, classes.circuits.__getitem__), type_)

    def by_classes() -> Verdict | _Open:
        values = [
            [_replaced(value, type_, partial(next, numbers)) for value in tally.values]
            for tally, numbers in zip(tallies, map(iter, classes.numbers()), strict=True)
        ]
        return _by_distribution(tallies, values, text, criteria)

    found = by_classes()
    if not (isinstance(found, Verdict) and found.equal):
        if len(classes.circuits) > DISTINCT_CIRCUITS:
            raise TOO_MANY_CIRCUITS.error(None, limit=DISTINCT_CIRCUITS)
        classes.join_equal(criteria)
        found = by_classes()
    if isinstance(found, _Open):
        return found
    if found.equal and classes.chained:
        raise CIRCUITS_IN_A_CHAIN.error(None)
    notes = ["Circuits count as one value where they are equal" + " up to a global phase" * (not criteria.phase) + "."]
    notes += [f"That check was randomised, with seed {criteria.seed}."] * classes.randomised
    return found._replace(lines=found.lines + notes)


def _replaced(value: Any, type_: DataType, replace: Callable[[Any], Any]) -> Any:
    """`value` with `replace` applied, from left to right, wherever its type has a circuit."""
    if not type_.has_circuits:
        return value
    if not type_.parts:
        return replace(value)
    return tuple(_replaced(part, each, replace) for part, each in zip(value, cycle(type_.parts)))


def _by_distribution(
    tallies: Sequence[runs.Tally], values: Sequence[Any], text: Callable[[Any], str], criteria: Criteria
) -> Verdict | _Open:
    distinct, first, second = _aligned(values, [tally.weights for tally in tallies])
    unknown = [float(tally.unresolved) for tally in tallies]
    gaps = first - second
    more, less = float(gaps[gaps > 0].sum()), float(-gaps[gaps < 0].sum())
    # Whatever is unresolved in one might all go to the values that the other has more of.
    proven = more - unknown[1], less - unknown[0]
    if max(proven) > criteria.failing(_ROUNDING):
        sure_gaps = np.maximum(gaps - unknown[1], -gaps - unknown[0])
        at = int(np.argmax(sure_gaps >= sure_gaps.max() - _ROUNDING))
        value = distinct[at : at + 1].tolist()[0]
        lines = ["different", f"value: {shortened(text(value), _LONGEST_VALUE)}"]
        for name, weights, unresolved in zip("AB", (first, second), unknown, strict=True):
            open_part = f", and up to {rounded_up(unresolved)} more that is unresolved" * (unresolved > _ROUNDING)
            lines.append(f"{name} gives it with probability {weights[at]:.12g}{open_part}")
        return Verdict(False, [*lines, f"The total variation distance is at least {max(proven):.3g}."])
    most = max(more + unknown[0], less + unknown[1])
    if most > criteria.passing(_ROUNDING, _LEAST_ROUNDING):
        return _Open(max(max(proven) - _ROUNDING, 0), most + _ROUNDING)
    bound = rounded_up(most + _ROUNDING)
    if 0 < criteria.tolerance < float(bound):
        bound = str(criteria.tolerance)
    how = f"Over {len(distinct):,} value(s), the total variation distance is at most {bound}"
    how += f", of which {rounded_up(max(unknown))} is unresolved." if max(unknown) > _ROUNDING else "."
    return Verdict(True, ["equal: A and B have the same distribution", how])


def _aligned(values: Sequence[Any], weights: Sequence[Any]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The values of either, and the weights of each over them."""
    arrays = [each if isinstance(each, np.ndarray) else np.fromiter(each, object, len(each)) for each in values]
    if arrays[0].dtype != arrays[1].dtype:
        arrays = [each.astype(object) for each in arrays]
    joined = np.concatenate(arrays)
    if len(joined) and joined[0] is None:
        distinct, places = joined[:1], np.zeros(len(joined), np.intp)
    else:
        distinct, places = np.unique(joined, return_inverse=True)
    halves = np.split(places, [len(arrays[0])])
    first, second = (np.bincount(at, each, len(distinct)) for at, each in zip(halves, weights, strict=True))
    return distinct, first, second
