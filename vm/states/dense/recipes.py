"""The gate table as flat arrays, from which the loop makes each gate's matrix."""

from __future__ import annotations

import numpy as np

from ...circuits.gates import GATE_BY_NAME, GATES, Gate

FORM, FORM_WIDTH, FORM_CONTROLS = range(3)
FORM_WORDS = 3

FIXED, NOT, IDENTITY, EXCHANGE, RX, RY, RZ, PHASE, U3, RXX, RZZ, GLOBAL_PHASE = range(12)

_FORM_OF_MATRIX = {
    GATE_BY_NAME[name].target_matrix: form
    for name, form in dict(
        Id=IDENTITY,
        Not=NOT,
        SWAP=EXCHANGE,
        Rx=RX,
        Ry=RY,
        Rz=RZ,
        Phase=PHASE,
        U3=U3,
        Rxx=RXX,
        Rzz=RZZ,
        GlobalPhase=GLOBAL_PHASE,
    ).items()
}


def _is_fixed(gate: Gate) -> bool:
    return gate.targets == 1 and not gate.angles


GATE_FORMS = np.array(
    [(_FORM_OF_MATRIX.get(gate.target_matrix, FIXED), gate.width, gate.controls) for gate in GATES],
    np.int64,
).ravel()

GATE_MATRICES = (
    np.array([gate.target_matrix() if _is_fixed(gate) else np.eye(2) for gate in GATES], np.complex128)
    .ravel()
    .view(np.int64)
)
