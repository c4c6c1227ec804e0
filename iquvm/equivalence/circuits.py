"""Whether two circuits are the same operator."""

from __future__ import annotations

import cmath
from collections import defaultdict

from ..drawing.marks import angle_text
from ..vm.circuits.channels import channel_name
from ..vm.circuits.flattening import operations
from ..vm.circuits.graph import Node, parts_first
from ..vm.circuits.text import circuit_text
from ..vm.diagnostics.source import Span
from .criteria import Criteria
from .kets import ket, state_text
from .messages import HAS_NOISE, TOO_CLOSE, bounds_text
from .probing import basis_sum
from .reduction import Piece, pieces, without_common_end, without_common_start
from .scratch import most_borrowed, transformed
from .survey import Local, OnlyPhase, Spread, Survey, Undecided, Within
from .verdict import Verdict, rounded_up

COMPARED_GATES = 1 << 21

# Up to this width a witness is an input of the whole circuits, and comes with their outputs.
_PLAIN_WIRES = 22


def require_gates(name: str, circuit: Node, span: Span | None = None) -> None:
    if circuit.is_noisy:
        raise HAS_NOISE.error(span, name=name, channel=channel_name(circuit))


def compare_circuits(first: Node, second: Node, criteria: Criteria) -> Verdict:
    width = first.width
    if width != second.width:
        return Verdict(False, [f"different: A has {width} wire(s) and B has {second.width}"])
    borrows = most_borrowed(parts_first(first) + parts_first(second))
    if not borrows and (first is second or circuit_text(first) == circuit_text(second)):
        return Verdict(True, ["equal: A and B are the same circuit"])
    require_gates("A", first)
    require_gates("B", second)
    whole = [list(operations(circuit, limit=COMPARED_GATES)) for circuit in (first, second)]
    starts = without_common_end(*whole)
    middles = without_common_start(*starts)
    if not any(middles):
        return Verdict(True, ["equal: A and B apply the same gates in the same order on each wire"])
    found = Survey(*middles, criteria).finding()
    if isinstance(found, Within):
        return _agreement(found, criteria)
    if isinstance(found, OnlyPhase):
        return Verdict(False, [f"different: {_factor_text(found.phase)}", f"input: any, such as {ket([], width)}"])
    if isinstance(found, Undecided):
        raise TOO_CLOSE.error(None, bounds=bounds_text(*found), tolerance=criteria.tolerance)

    shifted = len(middles[0]) < len(starts[0])
    if isinstance(found, Local) and shifted and max(len(piece.wires) for piece in pieces(*starts)) <= _PLAIN_WIRES:
        if isinstance(plain := Survey(*starts, criteria).glance(), Local):
            found, shifted = plain, False
    basis = _basis(found)
    lines = ["different", *_input_lines(found, basis, width, shifted, criteria.seed)]
    if basis and not shifted and width <= _PLAIN_WIRES:
        state = basis_sum(width, tuple(sum(1 << width - 1 - wire for wire in ones) for ones in basis))
        one, other = (state_text(transformed(state, steps, criteria.options), width) for steps in whole)
        lines += [f"A gives: {one}", f"B gives: {other}"] if one != other else [f"both give about: {one}"]
    distance = found.apart.distance if isinstance(found, Local) else found.distance
    how = "With" if isinstance(found, Spread) and len(found.sides) == 1 else "Whatever"
    return Verdict(False, [*lines, f"{how} the global phase, the outputs are at least {distance:.3g} apart."])


def _factor_text(phase: complex) -> str:
    return f"A is B times e^(iθ), with θ = {angle_text(cmath.phase(phase))}"


def _agreement(found: Within, criteria: Criteria) -> Verdict:
    arc, tolerance = found.arc, criteria.tolerance
    if found.same_phase:
        head, distance = "equal, global phase included", arc.distance_with_phase
    else:
        head, distance = f"equal up to a global phase: {_factor_text(arc.middle)}", arc.distance
    bound = rounded_up(distance + found.rounding)
    if tolerance and (found.randomised or float(bound) > tolerance):
        bound = str(tolerance)
    if not found.randomised:
        return Verdict(True, [head, f"Every input was checked: the outputs are never more than {bound} apart."])
    lines = [
        f"probably {head}",
        f"The check was randomised (seed {criteria.seed}). If some input's outputs were more",
        f"than {bound} apart, the chance of missing that would be below {rounded_up(criteria.miss_chance)}.",
    ]
    return Verdict(True, lines, True)


def _ones(piece: Piece, local: int) -> list[int]:
    return [wire for place, wire in enumerate(reversed(piece.wires)) if local >> place & 1]


def _basis(found: Local | Spread) -> list[list[int]]:
    """The wires that hold 1 in each term of the input, if that is a sum of basis states."""
    if isinstance(found, Local):
        return [_ones(found.piece, local) for local in found.apart.basis]
    if not all(ends.basis for _, ends in found.parts):
        return []
    return [[wire for piece, ends in found.parts for wire in _ones(piece, ends.basis[side])] for side in found.sides]


def _input_lines(found: Local | Spread, basis: list[list[int]], width: int, shifted: bool, seed: int) -> list[str]:
    terms, factors = [ket(ones, width) for ones in basis], []
    if not basis:
        if isinstance(found, Local):
            reason = "each basis state that was tried shows too little of the difference"
            return [f"input: a random state, from seed {seed}; {reason}"]
        terms = list("uv"[: len(found.sides)])
        places = defaultdict(list)
        for piece, ends in sorted(found.parts, key=lambda part: part[0].wires):
            places[ends.texts].append(str(piece.wires))
        for texts, wires in places.items():
            states = " and ".join(f"{name} has {texts[side]}" for name, side in zip(terms, found.sides, strict=True))
            factors.append(f"  on wires {', '.join(wires)}: {states}")
    state = terms[0] if len(terms) == 1 else f"({' + '.join(terms)})/√2"
    if shifted:
        state = f"the state that the opening gates common to both turn into {state}"
    return [f"input: {state}" + ", with these factors, and 0 on any other wire" * bool(factors), *factors]
