"""A circuit to a real power, for OpenQASM's `pow`."""

from __future__ import annotations

import numpy as np

from ..circuits.graph import Control, Node, Repeat, Reverse
from ..circuits.matrices import matrix_leaf
from ..circuits.synthesis.factorisations import adjoint, eigensystem
from ..circuits.synthesis.operands import UNITARY_WIRES, nearest_unitary
from ..diagnostics import faults
from ..primitives.noise import require_gates
from ..primitives.record import Undefined
from .simulation import unitary

# An eigenvalue this close to -1 is taken for it, on whichever side the rounding of a long gate left it.
_NEAR_THE_CUT = 1e-9


def power(exponent: float, circuit: Node) -> Node:
    """The principal one: the argument of each eigenvalue is taken above -π and up to π."""
    require_gates("pow", circuit)
    if abs(exponent) >= 1 << 62:
        raise Undefined(faults.COUNT_TOO_LARGE)
    if exponent.is_integer():
        return Repeat(int(abs(exponent)), Reverse(circuit) if exponent < 0 else circuit)
    controls = 0
    while isinstance(circuit, Control):
        controls, (circuit,) = controls + 1, circuit.parts
    if circuit.width > UNITARY_WIRES:
        raise Undefined(faults.ROOT_TOO_WIDE, wires=circuit.width, limit=UNITARY_WIRES)
    (angles,), (basis,) = eigensystem(unitary(circuit)[None])
    angles[angles < _NEAR_THE_CUT - np.pi] += 2 * np.pi
    root = matrix_leaf("unitary", nearest_unitary(basis * np.exp(1j * exponent * angles) @ adjoint(basis))[0])
    for _ in range(controls):
        root = Control(root)
    return root
