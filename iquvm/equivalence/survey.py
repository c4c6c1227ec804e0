"""Puts the pieces of a comparison together, so that the answer holds for the whole operator."""

from __future__ import annotations

import cmath
import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..vm.circuits.graph import Node, Rotation, Single
from .arcs import Arc, chord, joined
from .criteria import Criteria
from .probing import Apart, Close, Ends, Probe, is_randomised, rounding
from .reduction import Piece, Steps, pieces

# Plain NumPy needs only this share of the allowance for rounding.
_PLAIN_SHARE = 1 / 5


class Within(NamedTuple):
    """The whole is within the tolerance, at the phase 1 if `same_phase`, or else at `arc.middle`."""

    arc: Arc
    same_phase: bool
    rounding: float
    randomised: bool


class OnlyPhase(NamedTuple):
    """The global phase is the one difference, and every input shows it."""

    phase: complex


class Local(NamedTuple):
    """One piece shows a difference by itself."""

    piece: Piece
    apart: Apart


class Spread(NamedTuple):
    """A difference that takes a close look. Each of `sides` is the product of that end of each of `parts`.

    The input is the even sum of the sides. With one side, it is the phase of the outputs that differs.
    """

    parts: list[tuple[Piece, Ends]]
    sides: tuple[int, ...]
    distance: float


class Undecided(NamedTuple):
    low: float
    high: float


Finding = Within | OnlyPhase | Local | Spread | Undecided


class Survey:
    def __init__(self, first: Steps, second: Steps, criteria: Criteria) -> None:
        self._pieces = pieces(first, second)
        self._rounding = math.fsum(map(rounding, self._pieces))
        self._passing = criteria.passing(self._rounding, self._rounding * _PLAIN_SHARE)
        self._random = sum(map(is_randomised, self._pieces))
        self._known: dict[Hashable, Close | Apart] = {}
        options = criteria.options._replace(precision="double")
        if 0 < criteria.tolerance < 2 * self._rounding:
            # The kernels take entries under 1e-15 for zero, and here those could add up to the tolerance.
            options = options._replace(jit="never")
        self._criteria = criteria._replace(options=options, miss_chance=criteria.miss_chance / max(self._random, 1))

    def glance(self) -> Local | list[Arc]:
        arcs = []
        for number, piece in enumerate(self._pieces):
            result = self._result(number, closely=False)
            if isinstance(result, Apart):
                return Local(piece, result)
            arcs.append(result.arc)
        return arcs

    def finding(self) -> Finding:
        arcs = self.glance()
        if isinstance(arcs, Local):
            return arcs
        parts = []
        # The randomised pieces come last, since a close look at them takes more memory.
        for randomised in (False, True):
            if settled := self._settled(joined(arcs)):
                return settled
            for number, piece in enumerate(self._pieces):
                if is_randomised(piece) == randomised:
                    result = self._result(number, closely=True)
                    assert isinstance(result, Close) and result.ends
                    parts.append((piece, result.ends))
                    arcs[number] = result.arc
        arc = joined(arcs)
        if settled := self._settled(arc):
            return settled
        witnesses = [_widest_spread(parts), *(_one_side(parts, side) for side in (0, 1) if self._criteria.phase)]
        failing = self._criteria.failing(self._rounding)
        if witness := next((each for each in witnesses if each.distance > failing), None):
            return witness
        low = max(each.distance for each in witnesses)
        return Undecided(max(low - self._rounding, 0), self._distance(arc) + self._rounding)

    def _distance(self, arc: Arc) -> float:
        return arc.distance_with_phase if self._criteria.phase else arc.distance

    def _settled(self, arc: Arc) -> Within | OnlyPhase | None:
        if self._distance(arc) <= self._passing:
            return Within(arc, arc.distance_with_phase <= self._passing, self._rounding, self._random > 0)
        nearest = chord(abs(cmath.phase(arc.middle)) - arc.reach)
        if arc.distance <= self._passing and nearest > self._criteria.failing(self._rounding):
            return OnlyPhase(arc.middle)
        return None

    def _result(self, number: int, *, closely: bool) -> Close | Apart:
        """Pieces that are alike are simulated once."""
        piece = self._pieces[number]
        key = closely, _key(piece.first), _key(piece.second)
        if key not in self._known:
            # Pieces share the tolerance as they share the rounding, and leave room for the global phase.
            goal = self._passing / (16 if closely else 2) * rounding(piece) / self._rounding
            probe = Probe(piece, number, goal, self._criteria)
            self._known[key] = probe.look_closely() if closely else probe.glance()
        return self._known[key]


def _key(steps: Steps) -> Hashable:
    return tuple((_node_key(step.node), *step[1:]) for step in steps)


def _node_key(node: Node) -> Hashable:
    if isinstance(node, Rotation):
        return node.letters, node.angle
    return (node.gate.number, node.angles) if isinstance(node, Single) else node


def _gap(ends: Ends) -> float:
    return abs(ends.turns[0, 0] - ends.turns[1, 1])


def _widest_spread(parts: list[tuple[Piece, Ends]]) -> Spread:
    """The outputs for u + v are at least as far apart as W moves it towards u - v, whatever the other wires hold.

    Phases wrap round, so more pieces may show less.
    """
    ranked = sorted((part for part in parts if part[0].wires), key=lambda part: -_gap(part[1]))
    turns, best, taken = np.ones((2, 2), np.complex128), 0.0, 0
    for count, (_, ends) in enumerate(ranked, 1):
        turns *= ends.turns
        moved = abs(turns[0].sum() - turns[1].sum()) / 2
        if moved > best:
            best, taken = moved, count
    return Spread(ranked[:taken], (0, 1), chord(math.asin(min(best, 1))))


def _one_side(parts: list[tuple[Piece, Ends]], side: int) -> Spread:
    turn = math.prod(complex(ends.turns[side, side]) for _, ends in parts)
    return Spread([part for part in parts if part[0].wires], (side,), abs(turn - 1))
