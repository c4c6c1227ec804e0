"""The gate of Braket's `unitary` pragma."""

from __future__ import annotations

import numpy as np

from ...vm.circuits.synthesis.operands import UNITARY_TOLERANCE, UNITARY_WIRES, nearest_unitary
from ...vm.diagnostics.source import Span
from ...vm.diagnostics.wording import counted
from ..core import Const, Prim, Term
from ..forms.data import literal
from . import messages


def matrix_gate(rows: list[list[complex]], qubits: int, span: Span) -> Term:
    if qubits > UNITARY_WIRES:
        raise messages.TOO_LARGE.error(span, what="the number of a matrix's qubits", limit=UNITARY_WIRES)
    size = 1 << qubits
    if {len(rows), *map(len, rows)} != {size}:
        raise messages.BAD_MATRIX.error(span, problem=f"must be {size} by {size}, for {counted(qubits, 'qubit')}")
    _, distance = nearest_unitary(np.array(rows, np.complex128))
    if distance > UNITARY_TOLERANCE:
        raise messages.BAD_MATRIX.error(
            span, problem=f"is not unitary: U†U differs from the identity by {distance:.3g}"
        )

    return Prim("unitary", (matrix_term(rows, span),), span)


def matrix_term(rows: list[list[complex]], span: Span) -> Term:
    def entry(number: complex) -> Term:
        return Prim("tuple", (Const(number.real), Const(number.imag)))

    return literal([literal([entry(each) for each in row], span) for row in rows], span)
