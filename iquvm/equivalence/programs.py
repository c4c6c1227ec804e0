"""Whether two programs give each value with the same probability."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..api.calls import Call
from ..vm import runs
from ..vm.circuits.graph import Node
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
    measured = any(call.measures() and call.bytecode.signature.result != "circ" for call in calls)
    if kind != other_kind:
        return Verdict(False, [f"different: A has type {kind} and B has type {other_kind}", *[_POINTER] * measured])
    criteria = criteria._replace(options=criteria.options._replace(precision="double"))
    tallies = [_tally(call, criteria, host, criteria.tolerance / 4) for call in calls]
    if kind == "circ" and all(len(tally.values) == 1 and not tally.unresolved for tally in tallies):
        return compare_circuits(tallies[0].values[0], tallies[1].values[0], criteria)

    compare = _of_circuits if kind == "circ" else _of_values
    found = compare(tallies, criteria)
    if isinstance(found, _Open) and any(tally.unresolved and not tally.stopped_by for tally in tallies):
        # What was left unresolved by choice may be all that stands in the way of a verdict.
        tallies = [_tally(call, criteria, host, criteria.tolerance / 4096) for call in calls]
        found = compare(tallies, criteria)
    if isinstance(found, _Open):
        raise _no_verdict(found, tallies, criteria)
    notes = ["A `cmd` has only the value `skip`; what the programs print is not compared."] * (kind == "cmd")
    notes += [
        "Only the distributions of their values were compared, with every qubit starting at 0.",
        _POINTER,
    ] * measured
    return found._replace(lines=found.lines + notes)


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


def _of_values(tallies: Sequence[runs.Tally], criteria: Criteria) -> Verdict | _Open:
    return _by_distribution(tallies, [tally.values for tally in tallies], None, criteria)


def _of_circuits(tallies: Sequence[runs.Tally], criteria: Criteria) -> Verdict | _Open:
    classes = Classes(tallies[0].values, tallies[1].values)
    found = _by_distribution(tallies, classes.numbers(), classes.circuits, criteria)
    if not (isinstance(found, Verdict) and found.equal):
        if len(classes.circuits) > DISTINCT_CIRCUITS:
            raise TOO_MANY_CIRCUITS.error(None, limit=DISTINCT_CIRCUITS)
        classes.join_equal(criteria)
        found = _by_distribution(tallies, classes.numbers(), classes.circuits, criteria)
    if isinstance(found, _Open):
        return found
    if found.equal and classes.chained:
        raise CIRCUITS_IN_A_CHAIN.error(None)
    notes = ["Circuits count as one value where they are equal" + " up to a global phase" * (not criteria.phase) + "."]
    notes += [f"That check was randomised, with seed {criteria.seed}."] * classes.randomised
    return found._replace(lines=found.lines + notes)


def _by_distribution(
    tallies: Sequence[runs.Tally], values: Sequence[Any], circuits: list[Node] | None, criteria: Criteria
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
        text = value_text(value if circuits is None else circuits[value])
        lines = ["different", f"value: {shortened(text, _LONGEST_VALUE)}"]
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
    arrays = [each if isinstance(each, np.ndarray) else np.array(each, object) for each in values]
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
