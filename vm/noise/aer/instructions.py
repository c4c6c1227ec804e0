"""The instructions of which Aer's errors are made, as Kraus operators."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from math import cos, pi, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

from ...circuits.channels import CHANNEL_WIRES, pauli_products
from ...circuits.gates import GATE_BY_NAME, GATES
from ...diagnostics.errors import Error
from .fields import SLACK, Field

KEYS = ("name", "qubits", "params", "label")
_PAULI_LABEL = re.compile("[-+]?i?([IXYZ]+)")
_WITHOUT_EFFECT = ("id", "barrier", "delay")


class Action(NamedTuple):
    """The first qubit is the most significant in the operators."""

    operators: np.ndarray
    qubits: tuple[int, ...]


class _Gate(NamedTuple):
    angles: int
    matrix: Callable[..., Any]
    controls: int = 0


def _pauli(letters: str) -> np.ndarray:
    return pauli_products(len(letters))[int(letters.translate(str.maketrans("IXYZ", "0123")), 4)]


@cache
def _gates() -> dict[str, _Gate]:
    u3 = GATE_BY_NAME["U3"].matrix
    gates = {gate.qasm: _Gate(gate.angles, gate.matrix) for gate in GATES if gate.targets and not gate.controls}
    gates |= {
        "u": gates["U"],
        "u1": gates["p"],
        "u2": _Gate(2, lambda phi, lam: u3(pi / 2, phi, lam)),
        "u3": gates["U"],
        "r": _Gate(2, lambda theta, phi: u3(theta, phi - pi / 2, pi / 2 - phi)),
        "rzx": _Gate(1, lambda theta: cos(theta / 2) * _pauli("II") - 1j * sin(theta / 2) * _pauli("ZX")),
        "ecr": _Gate(0, lambda: (_pauli("XI") - _pauli("YX")) / sqrt(2)),
        "iswap": _Gate(0, lambda: (_pauli("II") + _pauli("ZZ") + 1j * (_pauli("XX") + _pauli("YY"))) / 2),
    }
    for name in "x y z h s sdg sx swap p rx ry rz u1 u3".split():
        gates["c" + name] = gates[name]._replace(controls=1)
    return gates | {"cc" + name: gates[name]._replace(controls=2) for name in "xz"}


@cache
def known_names() -> frozenset[str]:
    return frozenset([*_gates(), *_WITHOUT_EFFECT, "pauli", "reset", "unitary", "diagonal", "kraus"])


def checked_name(instruction: Field) -> str:
    name = instruction.at("name")
    if name.text() not in known_names():
        raise name.unsupported(
            f"is the instruction {name.value!r:.40}", "give that error as Kraus operators, as `to_quantumchannel` does"
        )
    if instruction.value.keys() & {"condition", "conditional"}:
        raise instruction.unsupported("has a condition", "write the condition and the channel in the program")
    instruction.check_keys(KEYS)
    return name.value


def too_wide(error: Field, width: int) -> Error:
    return error.unsupported(f"acts on {width} qubits together", f"a channel has at most {CHANNEL_WIRES} wires")


def actions(instruction: Field) -> list[Action]:
    name, qubits = checked_name(instruction), instruction.at("qubits").qubits()
    if name in _WITHOUT_EFFECT:
        return []
    if name == "reset":
        return [Action(np.array([[[1, 0], [0, 0]], [[0, 1], [0, 0]]]), (qubit,)) for qubit in qubits]
    if name in _gates():
        return [Action(_gate_matrix(instruction, _gates()[name], len(qubits))[None], qubits)]
    # In Qiskit's labels and matrices, the first qubit is the least significant.
    qubits = qubits[::-1]
    if name == "pauli":
        (label,) = _parameters(instruction, 1)
        if not (match := _PAULI_LABEL.fullmatch(label.text())) or len(match[1]) != len(qubits):
            raise label.must_be("one of the letters IXYZ for each qubit")
        return [Action(_pauli(each)[None], (at,)) for each, at in zip(match[1], qubits, strict=True) if each != "I"]
    if len(qubits) > CHANNEL_WIRES:
        raise too_wide(instruction, len(qubits))
    return [Action(_given_operators(instruction, name, 1 << len(qubits)), qubits)]


def _parameters(instruction: Field, count: int) -> list[Field]:
    if len(given := instruction.list_at("params")) != count:
        raise instruction.bad(f"must have {count} `params`, not {len(given)}")
    return given


def _gate_matrix(instruction: Field, gate: _Gate, width: int) -> np.ndarray:
    angles = [each.number("an angle", -1e300, 1e300) for each in _parameters(instruction, gate.angles)]
    acting = np.array(gate.matrix(*angles))
    matrix = np.eye(len(acting) << gate.controls, dtype=np.complex128)
    matrix[-len(acting) :, -len(acting) :] = acting
    if (wanted := len(matrix).bit_length() - 1) != width:
        raise instruction.bad(f"must have {wanted} `qubits`, not {width}")
    return matrix


def _given_operators(instruction: Field, name: str, size: int) -> np.ndarray:
    given = instruction.at("params")
    if name == "diagonal":
        operators = np.diag(given.array(size))[None]
    else:
        matrices = given.items() if name == "kraus" else _parameters(instruction, 1)
        operators = np.array([matrix.array(size, size) for matrix in matrices]).reshape(-1, size, size)
    kept, vectors = np.linalg.eigh(np.einsum("kba,kbc->ac", operators.conj(), operators))
    if (miss := np.abs(kept - 1).max()) > 20 * SLACK:  # Qiskit's test lets this much pass
        raise given.bad(f"must {'keep the trace' if name == 'kraus' else 'be unitary'}, but is off by {miss:.2g}")
    return operators @ (vectors / np.sqrt(kept)) @ vectors.conj().T
