"""The circuit of a Pauli string."""

from __future__ import annotations

import re

from ...resources.limits import CIRCUIT_WIRES
from ..gates import GATE_BY_NAME, PAULI_GATES
from ..graph import Idle, Node, Parallel, Single
from ..trees import balanced
from . import messages


def pauli_circuit(letters: object) -> Node:
    if not isinstance(letters, str):
        raise messages.NOT_PAULI.error(None, fault=f"this has type {type(letters).__name__}")
    if wrong := re.search("[^IXYZ]", letters):
        raise messages.NOT_PAULI.error(None, fault=f"this has {wrong[0]!r} for wire {wrong.start()}")
    if len(letters) > CIRCUIT_WIRES:
        raise messages.TOO_LARGE.error(None, what="Pauli product", wires=len(letters), limit=CIRCUIT_WIRES)
    gates: dict[str, Node] = {letter: Single(GATE_BY_NAME[name]) for letter, name in PAULI_GATES.items()}
    return balanced(Parallel, [gates[letter] for letter in letters]) if letters else Idle(0)
