"""Whether one circuit is another with its wires placed and routed, as a transpiler leaves it.

A file does not record its layout. The measurements show where the wires end, and one simulation shows where they start.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from ...vm.circuits.flattening import Operation, operations
from ...vm.circuits.gates import GATE_BY_NAME
from ...vm.circuits.graph import Single
from ...vm.states.simulation import require_memory
from ..circuits import COMPARED_GATES
from ..criteria import Criteria
from ..reduction import Steps, renumbered
from ..scratch import most_borrowed, transformed
from ..survey import Survey, Within
from .stripping import Stripped

LAYOUT_WIRES = 22

_SWAP = Single(GATE_BY_NAME["SWAP"])
_STATES_HELD = 8
# Guesses at the ends of unmeasured wires get this many updates of an amplitude. A gate costs at least `_GATE_WORK`.
_GUESSING_WORK, _GATE_WORK, _FEWEST_GUESSES = 1 << 27, 1 << 13, 6


class Used(NamedTuple):
    """A program on only the `wires` that it touches or reads. `steps` and `readout` count those from 0."""

    wires: list[int]
    steps: Steps
    readout: dict[int, int]


class Layout(NamedTuple):
    """For each wire that the source uses, the routed circuit's wire that holds it at the start, and at the end."""

    start: list[int]
    end: list[int]
    randomised: bool


def used_part(program: Stripped) -> Used:
    steps = list(operations(program.circuit, limit=COMPARED_GATES))
    wires = sorted({wire for step in steps for wire in step.controls + step.wires}.union(program.readout.values()))
    numbers = {wire: number for number, wire in enumerate(wires)}
    return Used(wires, renumbered(steps, numbers), {bit: numbers[wire] for bit, wire in program.readout.items()})


def find_layout(source: Used, routed: Used, criteria: Criteria) -> Layout | None:
    """One under which they are equal. `routed` uses at least as many wires, and may only move the spare ones."""
    guess = _guess(source, routed, criteria)
    if not guess:
        return None
    start, end = guess
    placed = renumbered(source.steps, start) + list(_swaps(start, end))
    found = Survey(placed, routed.steps, criteria).finding()
    if not isinstance(found, Within):
        return None
    start, end = ([routed.wires[wire] for wire in each[: len(source.wires)]] for each in guess)
    return Layout(start, end, found.randomised)


def _swaps(start: Sequence[int], end: Sequence[int]) -> Iterator[Operation]:
    places = list(start)
    for wire, there in enumerate(end):
        if (here := places[wire]) != there:
            places[places.index(there)], places[wire] = here, there
            yield Operation(_SWAP, (here, there), ())


def _ends(source: Used, routed: Used) -> Iterator[list[int]]:
    """Each order of the routed wires that agrees with the measurements. The spare ones come last."""
    pairs = {(wire, routed.readout[bit]) for bit, wire in source.readout.items() if bit in routed.readout}
    known = dict(pairs)
    if len(set(known.values())) < len(pairs):
        return
    # If the source measures nothing, the likeliest order is that of the bits.
    order = dict.fromkeys([*(wire for _, wire in sorted(routed.readout.items())), *range(len(routed.wires))])
    free = [wire for wire in order if wire not in known.values()]
    unknown = [wire for wire in range(len(source.wires)) if wire not in known]
    for chosen in permutations(free, len(unknown)):
        ends = known | dict(zip(unknown, chosen, strict=True))
        yield [ends[wire] for wire in sorted(ends)] + [wire for wire in free if wire not in chosen]


def _guess(source: Used, routed: Used, criteria: Criteria) -> tuple[list[int], list[int]] | None:
    """Each wire goes in with its own chance of being 1. With the right ends, undoing the source only shuffles those."""
    width, options = len(routed.wires), criteria.options._replace(precision="double")
    require_memory("the search for a layout", width, width, _STATES_HELD, options)
    chances = np.arange(1, width + 1) / (width + 1)
    marks = np.sqrt([1 - chances, chances]).T
    output = transformed(_product(marks), routed.steps, options).reshape([2] * width)
    undoing = [step.adjoint() for step in reversed(source.steps)]
    gates, qubits = sum(step.node.size for step in undoing), width + most_borrowed(step.node for step in undoing)
    guesses = _GUESSING_WORK // ((gates + width + 1) * max(1 << qubits, _GATE_WORK))
    for end in islice(_ends(source, routed), max(guesses, _FEWEST_GUESSES)):
        state = transformed(output.transpose(end).ravel(), undoing, options)
        masses = np.abs(state) ** 2
        found = [masses.reshape(1 << wire, 2, -1)[:, 1].sum() for wire in range(width)]
        start = np.argsort(np.argsort(found)).tolist()
        if abs(np.vdot(_product(marks[start]), state)) > 1 - criteria.tolerance**2 / 2 - 1e-9:
            return start, end
    return None


def _product(factors: np.ndarray) -> np.ndarray:
    return reduce(np.kron, factors, np.ones(1, np.complex128))
