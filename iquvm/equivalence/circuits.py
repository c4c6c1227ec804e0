"""Whether two circuits are the same operator."""

from __future__ import annotations

import cmath
from typing import NamedTuple

import numpy as np

from ..drawing.marks import angle_text
from ..vm.circuits.flattening import operations
from ..vm.circuits.graph import Node
from ..vm.circuits.text import circuit_text
from ..vm.options import Options
from ..vm.states.simulation import transformed
from .probing import MISS_CHANCE, TRIALS, Apart, Close, Probe, basis_sum
from .reduction import Piece, Steps, pieces, without_common_end, without_common_start
from .verdict import Verdict, rounded_up

COMPARED_GATES = 1 << 21

# Up to this width a witness is an input of the whole circuits, and comes with their outputs.
_PLAIN_WIRES = 22
_SHOWN_TERMS = 4
_LONGEST_KET = 128


class Criteria(NamedTuple):
    phase: bool
    tolerance: float
    seed: int
    options: Options


class _Difference(NamedTuple):
    piece: Piece
    apart: Apart


def compare_circuits(first: Node, second: Node, criteria: Criteria) -> Verdict:
    if first.width != second.width:
        return Verdict(False, [f"different: A has {first.width} wire(s) and B has {second.width}"])
    if first is second or circuit_text(first) == circuit_text(second):
        return Verdict(True, ["equal: A and B are the same circuit"])
    whole = [list(operations(circuit, limit=COMPARED_GATES)) for circuit in (first, second)]
    starts = without_common_end(*whole)
    middles = without_common_start(*starts)
    if not any(middles):
        return Verdict(True, ["equal: A and B apply the same gates in the same order on each wire"])
    found = _compare(*middles, criteria)
    if not isinstance(found, _Difference):
        return _agreement(found, first.width, criteria)

    shifted = len(middles[0]) < len(starts[0])
    if shifted and max(len(piece.wires) for piece in pieces(*starts)) <= _PLAIN_WIRES:
        if isinstance(plain := _compare(*starts, criteria), _Difference):
            found, shifted = plain, False
    lines = ["different", f"input: {_input_text(found, first.width, shifted, criteria.seed)}"]
    if found.apart.basis and not shifted and first.width <= _PLAIN_WIRES:
        state = basis_sum(first.width, tuple(_index(found.piece, local, first.width) for local in found.apart.basis))
        for name, steps in zip("AB", whole, strict=True):
            lines.append(f"{name} gives: {_state_text(transformed(state, steps, criteria.options), first.width)}")
    lines.append(f"Whatever the global phase, the outputs are at least {found.apart.distance:.3g} apart.")
    return Verdict(False, lines)


def _compare(first: Steps, second: Steps, criteria: Criteria) -> _Difference | list[Close]:
    generator = np.random.default_rng(criteria.seed)
    results = []
    for piece in pieces(first, second):
        result = Probe(piece, criteria.tolerance, criteria.options).compare(generator)
        if isinstance(result, Apart):
            return _Difference(piece, result)
        results.append(result)
    return results


def _agreement(results: list[Close], width: int, criteria: Criteria) -> Verdict:
    phase = complex(np.prod([result.phase for result in results]))
    trials = sum(result.randomised for result in results)
    same_phase = abs(phase - 1) <= criteria.tolerance + sum(each.phase_error for each in results)
    factor = f"A is B times e^(iθ), with θ = {angle_text(cmath.phase(phase))}"
    if criteria.phase and not same_phase:
        return Verdict(False, [f"different: {factor}", f"input: any, such as {_ket([], width)}"])
    head = "equal, global phase included" if same_phase else f"equal up to a global phase: {factor}"
    bound = rounded_up(sum(result.bound for result in results) + abs(phase - 1) * same_phase)
    if not trials:
        return Verdict(True, [head, f"Every input was checked: the outputs are never more than {bound} apart."])
    lines = [
        f"probably {head}",
        f"The check was randomised ({TRIALS} random inputs, seed {criteria.seed}). If some input's outputs were more",
        f"than {bound} apart, the chance of missing that would be below {rounded_up(trials * MISS_CHANCE * 0.999)}.",
    ]
    return Verdict(True, lines, True)


def _ones(piece: Piece, local: int) -> list[int]:
    return [wire for place, wire in enumerate(reversed(piece.wires)) if local >> place & 1]


def _index(piece: Piece, local: int, width: int) -> int:
    return sum(1 << width - 1 - wire for wire in _ones(piece, local))


def _ket(ones: list[int], width: int) -> str:
    if width > _LONGEST_KET:
        return f"|1 on wires {', '.join(map(str, sorted(ones)))}; else 0⟩" if ones else "|0...0⟩"
    return "|" + "".join("1" if wire in ones else "0" for wire in range(width)) + "⟩"


def _input_text(found: _Difference, width: int, shifted: bool, seed: int) -> str:
    kets = [_ket(_ones(found.piece, local), width) for local in found.apart.basis]
    if not kets:
        return f"a random state, from seed {seed}; each basis state that was tried shows too little of the difference"
    state = kets[0] if len(kets) == 1 else f"({' + '.join(kets)})/√2"
    return f"the state that the opening gates common to both turn into {state}" if shifted else state


def _state_text(state: np.ndarray, width: int) -> str:
    sizes = np.round(np.abs(state), 9)
    present = np.flatnonzero(sizes)
    shown = np.sort(present[np.argsort(-sizes[present], kind="stable")[:_SHOWN_TERMS]])
    terms = [f"{_amplitude_text(state[index])}|{index:0{width}b}⟩" for index in shown]
    more = [f"{len(present) - len(shown):,} more"] * (len(present) > len(shown))
    return " + ".join(terms + more).replace("+ -", "- ")


def _amplitude_text(amplitude: complex) -> str:
    real, imaginary = (part if abs(part) > 5e-10 else 0 for part in (amplitude.real, amplitude.imag))
    if real and imaginary:
        return f"({real:.4g}{imaginary:+.4g}i)"
    text = f"{real or imaginary:.4g}"
    return (text[:-1] if text in ("1", "-1") else text) + "i" * bool(imaginary)
