"""Whether two programs give each value with the same probability."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..api.calls import Call
from ..vm import runs
from ..vm.circuits.graph import Node
from ..vm.circuits.text import circuit_text
from ..vm.diagnostics.errors import LimitError
from ..vm.diagnostics.wording import shortened
from ..vm.values import value_text
from .circuits import Criteria, compare_circuits
from .messages import TOO_MANY_CIRCUITS, UNDECIDED
from .verdict import Verdict, rounded_up

DISTINCT_CIRCUITS = 128

_ROUNDING = 1e-12
_LONGEST_VALUE = 200


def compare_programs(first: Call, second: Call, criteria: Criteria, host: runs.Host) -> Verdict:
    """Two programs that each surely give one circuit are compared as circuits."""
    kind, other_kind = (call.bytecode.signature.result for call in (first, second))
    if kind != other_kind:
        return Verdict(False, [f"different: A has type {kind} and B has type {other_kind}"])
    tallies = [_tally(call, criteria, host) for call in (first, second)]
    notes = ["A `cmd` has only the value `skip`; what the programs print is not compared."] * (kind == "cmd")
    if kind != "circ":
        return _by_distribution(tallies, [tally.values for tally in tallies], None, criteria, notes)
    if all(len(tally.values) == 1 and not tally.unresolved for tally in tallies):
        return compare_circuits(tallies[0].values[0], tallies[1].values[0], criteria)
    classes = _Classes(criteria)
    numbers = [[classes.number(circuit) for circuit in tally.values] for tally in tallies]
    notes = ["Circuits count as one value where they are equal" + " up to a global phase" * (not criteria.phase) + "."]
    notes += [f"That check was randomised, with seed {criteria.seed}."] * classes.randomised
    return _by_distribution(tallies, numbers, classes.members, criteria, notes)


def _tally(call: Call, criteria: Criteria, host: runs.Host) -> runs.Tally:
    tally = runs.exact(call.bytecode, call.arguments, criteria.options, host, criteria.tolerance / 4)
    if isinstance(tally.stopped_by, KeyboardInterrupt):
        raise tally.stopped_by
    return tally


class _Classes:
    """Numbers circuits so that equal ones get one number."""

    def __init__(self, criteria: Criteria) -> None:
        self.members: list[Node] = []
        self.randomised = False
        self._criteria = criteria
        self._numbers: dict[str, int] = {}

    def number(self, circuit: Node) -> int:
        text = circuit_text(circuit)
        if text not in self._numbers:
            if len(self._numbers) == DISTINCT_CIRCUITS:
                raise TOO_MANY_CIRCUITS.error(None, limit=DISTINCT_CIRCUITS)
            self._numbers[text] = self._find(circuit)
        return self._numbers[text]

    def _find(self, circuit: Node) -> int:
        for number, member in enumerate(self.members):
            verdict = compare_circuits(circuit, member, self._criteria)
            if verdict.equal:
                self.randomised |= verdict.randomised
                return number
        self.members.append(circuit)
        return len(self.members) - 1


def _by_distribution(
    tallies: Sequence[runs.Tally],
    values: Sequence[Any],
    circuits: list[Node] | None,
    criteria: Criteria,
    notes: list[str],
) -> Verdict:
    distinct, first, second = _aligned(values, [tally.weights for tally in tallies])
    unknown = [float(tally.unresolved) for tally in tallies]
    gaps = first - second
    more, less = float(gaps[gaps > 0].sum()), float(-gaps[gaps < 0].sum())
    # Whatever is unresolved in one might all go to the values that the other has more of.
    proven = more - unknown[1], less - unknown[0]
    if max(proven) > criteria.tolerance + _ROUNDING:
        sure_gaps = np.maximum(gaps - unknown[1], -gaps - unknown[0])
        at = int(np.argmax(sure_gaps >= sure_gaps.max() - _ROUNDING))
        value = distinct[at : at + 1].tolist()[0]
        text = value_text(value if circuits is None else circuits[value])
        lines = ["different", f"value: {shortened(text, _LONGEST_VALUE)}"]
        for name, weights, unresolved in zip("AB", (first, second), unknown, strict=True):
            open_part = f", and up to {rounded_up(unresolved)} more that is unresolved" * (unresolved > _ROUNDING)
            lines.append(f"{name} gives it with probability {weights[at]:.12g}{open_part}")
        return Verdict(False, [*lines, f"The total variation distance is at least {max(proven):.3g}.", *notes])
    if max(unknown) > criteria.tolerance + _ROUNDING:
        causes = [
            each
            for tally in tallies
            if isinstance(tally.stopped_by, LimitError)
            for each in tally.stopped_by.diagnostics
        ]
        raise LimitError(UNDECIDED.at(None, first=unknown[0], second=unknown[1]), *causes[:1])
    bound = rounded_up(max(more + unknown[0], less + unknown[1]) + _ROUNDING)
    how = f"Over {len(distinct):,} value(s), the total variation distance is at most {bound}"
    how += f", of which {rounded_up(max(unknown))} is unresolved." if max(unknown) > _ROUNDING else "."
    return Verdict(True, ["equal: A and B have the same distribution", how, *notes])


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
