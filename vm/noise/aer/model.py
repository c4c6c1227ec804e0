"""Which of a model's errors go with an operation. Each is converted when it is first asked for."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...circuits.graph import Node
from ..factoring import as_circuit
from ..model import NoiseModel
from .errors import Converted, check_cheaply, converted
from .fields import Field, Locator
from .messages import ERROR_TOO_WIDE, NOISY_DELAYS

_EVERY_QUBIT = ()
_COMMON_KEYS = ("type", "id", "operations", "gate_qubits", "noise_qubits")
_KEYS = {
    "qerror": (*_COMMON_KEYS, "instructions", "probabilities"),
    "plerror": (*_COMMON_KEYS, "instructions", "rates"),
    "roerror": (*_COMMON_KEYS, "probabilities"),
}
# Where OpenQASM has another name for a gate than Qiskit has.
_IN_QISKIT = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp"}
# Qiskit writes a second gate of one name with a number after it.
_NUMBERED = re.compile(r"(.+)_[0-9]+")
_NEVER_NUMBERED = "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu id u u1 u2 u3".split()
_MANY_CONTROLS = re.compile("c{3,}x|c[34]x")


class _Error:
    """If `source` is given, that object of Aer's has the instructions, and is slow to hand them over."""

    def __init__(self, field: Field, source: Any = None) -> None:
        self._field = field
        self._source = source
        if source is None:
            check_cheaply(field)

    @property
    def field(self) -> Field:
        if self._source is not None:
            whole = self._field._replace(value={**self._source.to_dict(), **self._field.value})
            check_cheaply(whole)
            self._field, self._source = whole, None
        return self._field

    @cached_property
    def converted(self) -> Converted:
        return converted(self.field)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Error, (self.field,)


class AerModel(NoiseModel):
    """As in Aer, errors on named qubits replace those on all qubits, and several in one place act in their order."""

    def __init__(self) -> None:
        self._errors: dict[str, dict[tuple[int, ...], list[_Error]]] = {}
        self._readout: dict[tuple[int, ...], np.ndarray] = {}
        self._relaxes_in_delays = False

    @classmethod
    def from_dict(cls, given: Any, locate: Locator | None = None) -> AerModel:
        model, whole = cls(), Field(given, (), locate)
        errors = whole.at("errors").items()
        whole.check_keys(("errors", "x90_gates"))
        if whole.list_at("x90_gates"):
            raise whole.at("x90_gates").unsupported("asks for noise by pulses", "give errors for the gate `sx`")
        for error in errors:
            model._add(error)
        return model

    @classmethod
    def from_object(cls, given: Any) -> AerModel:
        """Its dictionary leaves out its passes, and takes seconds to make for a large device."""
        try:
            entries = list(_entries(given))
        except AttributeError:
            model = cls.from_dict(given.to_dict())
        else:
            model = cls()
            for index, (entry, source) in enumerate(entries):
                model._add(Field(entry, ("errors", index)), source)
        for each in getattr(given, "_custom_noise_passes", ()):
            if [kind.__name__ for kind in getattr(each, "_ops", ())] != ["Delay"]:
                raise Field(given).unsupported(
                    f"has the pass {type(each).__name__}", "write that noise as errors on gates, or as channels"
                )
            model._relaxes_in_delays = True
        return model

    def _add(self, error: Field, source: Any = None) -> None:
        if source is None:
            if (kind := error.at("type").text()) not in _KEYS:
                raise error.at("type").must_be(" or ".join(map(repr, _KEYS)))
            error.check_keys(_KEYS[kind])
            if error.list_at("noise_qubits"):
                raise error.unsupported("acts on other qubits than its gate's", "write that noise as channels")
            if kind == "roerror":
                return self._add_readout(error)
        shared = _Error(error, source)
        if not (names := dict.fromkeys(each.text() for each in error.at("operations").items())):
            raise error.at("operations").bad("names no operation")
        for qubits in _places(error):
            for name in names:
                self._errors.setdefault(name, {}).setdefault(qubits, []).append(shared)

    def _add_readout(self, error: Field) -> None:
        rows, places = [row.distribution() for row in error.at("probabilities").items()], _places(error)
        if any(len(qubits) > 1 for qubits in places) or (len(rows) > 2 and len(rows) == len(rows[0])):
            raise error.unsupported("is a correlated readout error", "give each qubit a readout error of its own")
        if [len(row) for row in rows] != [2, 2]:
            raise error.at("probabilities").bad("must be two rows of two")
        for qubits in places:
            self._readout[qubits] = self._readout.get(qubits, np.eye(2)) @ rows

    def _name_of(self, gate: str) -> str:
        if gate in self._errors:
            return gate
        if (numbered := _NUMBERED.fullmatch(gate)) and numbered[1] not in _NEVER_NUMBERED:
            return numbered[1]
        if _MANY_CONTROLS.fullmatch(gate):
            return "mcx"
        controls = gate[: len(gate) - len(gate.lstrip("c"))]
        return _IN_QISKIT.get(gate) or controls + _IN_QISKIT.get(gate[len(controls) :], gate[len(controls) :])

    @property
    def is_for_named_gates(self) -> bool:
        return bool(self._errors.keys() - {"measure", "reset"})

    def names(self, gate: str) -> bool:
        return self._name_of(gate) in self._errors

    def after_gate(self, gate: str, qubits: tuple[int, ...]) -> Node | None:
        by_qubits = self._errors.get(self._name_of(gate), {})
        parts = []
        for error in by_qubits.get(qubits) or by_qubits.get(_EVERY_QUBIT, []):
            if (width := error.converted.width) > len(qubits):
                raise error.field.error(ERROR_TOO_WIDE, width=width, gate=gate, qubits=len(qubits))
            parts += error.converted.parts
        return as_circuit(parts, len(qubits))

    def before_measurement(self, qubit: int) -> Node | None:
        return self.after_gate("measure", (qubit,))

    def after_reset(self, qubit: int) -> Node | None:
        return self.after_gate("reset", (qubit,))

    def readout(self, qubit: int) -> tuple[float, float] | None:
        rows = self._readout.get((qubit,), self._readout.get(_EVERY_QUBIT))
        return None if rows is None or not (rows[0, 1] or rows[1, 0]) else (float(rows[0, 1]), float(rows[1, 0]))

    def check_delays(self) -> None:
        if self._relaxes_in_delays or "delay" in self._errors:
            raise NOISY_DELAYS.error(None)

    @cached_property
    def _digest(self) -> str:
        """Of what it does, and so without the errors' random `id`s."""
        content = [
            (name, qubits, [error.field.value.get(key) for key in ("instructions", "probabilities", "rates")])
            for name, by_qubits in self._errors.items()
            for qubits, errors in by_qubits.items()
            for error in errors
        ]
        whole = [content, list(self._readout.items()), self._relaxes_in_delays]
        return hashlib.sha256(json.dumps(whole, default=_plain, skipkeys=True).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"AerModel({self._digest})"


def _places(error: Field) -> list[tuple[int, ...]]:
    return [each.qubits() for each in error.list_at("gate_qubits")] or [_EVERY_QUBIT]


def _entries(model: Any) -> Iterator[tuple[Mapping[str, Any], Any]]:
    """In the order of its dictionary. Beside a quantum error's entry is the object that has the rest."""
    for name, error in model._default_quantum_errors.items():
        yield {"operations": [name]}, error
    for name, by_qubits in model._local_quantum_errors.items():
        for qubits, error in by_qubits.items():
            yield {"operations": [name], "gate_qubits": [qubits]}, error
    if model._default_readout_error is not None:
        yield model._default_readout_error.to_dict(), None
    for qubits, error in model._local_readout_errors.items():
        yield {**error.to_dict(), "gate_qubits": [qubits]}, None


def _plain(value: Any) -> Any:
    if isinstance(value, complex):
        return [value.real, value.imag]
    return value.tolist() if hasattr(value, "tolist") else repr(value)
