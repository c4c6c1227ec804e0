"""The channels of Braket's `noise` pragmas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from ...vm.circuits.channels import CHANNEL_BY_NAME, CHANNEL_WIRES, MOST_IN_ALL
from ...vm.diagnostics.source import Span
from ...vm.diagnostics.wording import counted
from ...vm.primitives.noise import checked_kraus
from ...vm.primitives.record import Undefined
from ..core import Prim, Term
from ..forms.data import literal
from . import messages
from .matrices import matrix_term
from .numbers.terms import Operand, op, term


class Pragma(NamedTuple):
    """`build` takes the place and then the probabilities, each of which may be used many times."""

    qubits: int
    parameters: int
    build: Callable[..., Term]
    is_exclusive: bool = True  # at most one of its errors happens


def _named(name: str) -> Pragma:
    kind = CHANNEL_BY_NAME[name]
    return Pragma(kind.width, kind.parameters, lambda span, *given: Prim("channel", given, span, name))


def _root(span: Span, *factors: Term) -> Term:
    return op("sqrt", reduce(partial(op, "rmul", span=span), factors), span=span)


def _of_reals(span: Span, matrices: Sequence[Sequence[Sequence[Operand]]]) -> Term:
    lists = [literal([literal(list(map(term, row)), span) for row in rows], span) for rows in matrices]
    return Prim("kraus", (literal(lists, span),), span)


def _dephasing_of_two(span: Span, p: Term) -> Term:
    """One of IZ, ZI and ZZ, with probability `p` in all."""
    kept, turned = _root(span, op("rsub", 1.0, p, span=span)), _root(span, op("rdiv", p, 3.0, span=span))
    plus, minus = turned, op("rneg", turned)
    diagonals = [kept] * 4, [plus, minus, plus, minus], [plus, plus, minus, minus], [plus, minus, minus, plus]
    return _of_reals(span, [[[d[i] if i == j else 0.0 for j in range(4)] for i in range(4)] for d in diagonals])


def _damping_both_ways(span: Span, gamma: Term, p: Term) -> Term:
    """Towards 0 with probability `p`, and else towards 1."""
    root, rest, q = partial(_root, span), op("rsub", 1.0, gamma, span=span), op("rsub", 1.0, p, span=span)
    down: list[list[list[Operand]]] = [[[root(p), 0.0], [0.0, root(p, rest)]], [[0.0, root(p, gamma)], [0.0, 0.0]]]
    up: list[list[list[Operand]]] = [[[root(q, rest), 0.0], [0.0, root(q)]], [[0.0, 0.0], [root(q, gamma), 0.0]]]
    return _of_reals(span, down + up)


PRAGMAS = {
    "bit_flip": _named("BitFlip"),
    "phase_flip": _named("PhaseFlip"),
    "pauli_channel": _named("PauliChannel"),
    "depolarizing": _named("Depolarize"),
    "two_qubit_depolarizing": _named("Depolarize2"),
    "two_qubit_dephasing": Pragma(2, 1, _dephasing_of_two),
    "amplitude_damping": _named("AmplitudeDamping"),
    "generalized_amplitude_damping": Pragma(1, 2, _damping_both_ways, is_exclusive=False),
    "phase_damping": _named("PhaseDamping"),
}


def conditions(pragma: Pragma, given: Sequence[Term], span: Span) -> list[tuple[Term, str]]:
    """What must hold of the probabilities, each with what is wrong if it does not."""
    found = [
        (op("band", op("rle", 0.0, each), op("rle", each, 1.0)), "has a probability outside 0 to 1") for each in given
    ]
    if pragma.is_exclusive and len(given) > 1:
        total = reduce(partial(op, "radd", span=span), [op("rmin", op("rabs", each), 1.0) for each in given])
        found.append((op("rle", total, MOST_IN_ALL), "has probabilities that add up to more than 1"))
    return found


def kraus_channel(matrices: list[list[list[complex]]], qubits: int, span: Span) -> Term:
    if qubits > CHANNEL_WIRES:
        raise messages.TOO_LARGE.error(span, what="the number of a channel's qubits", limit=CHANNEL_WIRES)
    size = 1 << qubits
    if not qubits or {length for rows in matrices for length in (len(rows), *map(len, rows))} != {size}:
        problem = f"needs matrices that are {size} by {size}, for {counted(qubits, 'qubit')}"
        raise messages.BAD_NOISE.error(span, name="kraus", problem=problem if qubits else "needs a qubit")
    try:
        checked_kraus(np.array(matrices, np.complex128))
    except Undefined as fault:
        problem = f"does not keep the trace: the sum of K†K differs from the identity by {fault.fields['distance']:.3g}"
        raise messages.BAD_NOISE.error(span, name="kraus", problem=problem) from None
    return Prim("kraus", (literal([matrix_term(rows, span) for rows in matrices], span),), span)
