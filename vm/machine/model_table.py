"""Asking the noise model what the loop needs to know, and putting the answers where it finds them."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from weakref import WeakKeyDictionary

import numpy as np

from ..bytecode import opcodes as op
from ..bytecode.operands import NAMINGS, ONE_GATE
from ..bytecode.program import Bytecode
from ..bytecode.qubits import held_qubits
from ..circuits.gates import GATE_BY_NAME, GATES
from ..circuits.graph import Node, Place, Rotation
from ..diagnostics import faults
from ..diagnostics.errors import Diagnostic
from ..diagnostics.wording import listed
from ..noise.model import NoiseModel
from .core import layout as at
from .core import objects
from .core.qubits import model_errors as table
from .core.qubits.walk_tasks import CIRCUIT, TASK_WORDS
from .storage.heap import Heap, word_of
from .storage.memory import Memory

_OF_OPENQASM = re.compile(r"^\s*(OPENQASM\b|qreg\s|qubit[\s\[]|include\s*\")", re.MULTILINE)
_FIRST_ENTRY = 1 + table.BUCKETS
# The adjoint of any other gate goes by that gate's name.
_ADJOINTS = {
    **{gate.qasm: GATE_BY_NAME[gate.inverse.gate].qasm for gate in GATES},
    **{"si": "s", "ti": "t", "v": "vi", "vi": "v"},
}


class ModelTable:
    """A machine shares it with its copies. A wire is one of an IQu register, or of an OpenQASM file's only one."""

    def __init__(self, model: NoiseModel, bytecode: Bytecode, memory: Memory) -> None:
        _require_names(model, bytecode)
        self._has_matched = self._has_matched_a_gate = False
        self._missed: set[str] = set()
        self._model = model
        self._bytecode = bytecode
        self._numbers = [qubit.number for qubit in held_qubits(bytecode.signature.qubits)]
        self._after_gate: Callable[[str, tuple[int, ...]], Node | None] = cache(model.after_gate)
        self._written: WeakKeyDictionary[Heap, dict[Node, int]] = WeakKeyDictionary()
        memory.grow(at.NOISE, 2 * _FIRST_ENTRY, "the noise model")
        memory.words(at.NOISE)[0] = _FIRST_ENTRY
        memory.arrays[at.WARNED][bytecode.code[:, 0] == op.FLIP] = at.ENDS_A_RESET
        counters = memory.words(at.COUNTERS)
        counters[at.HAS_MODEL] = counters[at.ADDS_ERRORS] = 1

    def warning(self) -> Diagnostic | None:
        """At the end of a run, if the model seems to be for another program."""
        if not self._has_matched:
            return faults.UNMATCHED_MODEL.at(None)
        if self._missed and not self._has_matched_a_gate and self._model.is_for_named_gates:
            return faults.UNMATCHED_GATES.at(None, gates=listed([f"`{name}`" for name in sorted(self._missed)][:8]))
        return None

    def _number(self, wire: int) -> int:
        return self._numbers[wire] if wire < len(self._numbers) else wire

    def misreading(self, wire: int) -> tuple[float, float]:
        """The probabilities that a 0 is reported as 1, and a 1 as 0."""
        return self._model.readout(self._number(wire)) or (0.0, 0.0)

    def answer(self, memory: Memory, heap: Heap) -> None:
        """The question that the loop has stopped with."""
        first, count = memory.words(at.COUNTERS)[at.DETAIL : at.MORE_DETAIL + 1]
        question = memory.words(at.WALK)[first : first + count].tolist()
        subject, wires, chances = question[table.SUBJECT], question[table.WIRES :], (0.0, 0.0)
        errors: Node | int | None
        if subject == table.MEASUREMENT:
            errors, chances = self._model.before_measurement(self._number(wires[0])), self.misreading(wires[0])
        elif subject == table.RESET:
            errors = self._model.after_reset(self._number(wires[0]))
        else:
            errors = self._of_gate(memory, heap, question)
        if isinstance(errors, Node) or any(chances):
            self._has_matched = True
        if isinstance(errors, Node):
            written = self._written.setdefault(heap, {})
            if errors not in written:
                written[errors] = heap.word(errors)
                heap.pinned.add(written[errors])
            errors = written[errors] - at.OBJECT
        reals = [word_of(float(chance)) for chance in chances]
        _enter(memory, question, [at.NOTHING if errors is None else errors, *reals])

    def _of_gate(self, memory: Memory, heap: Heap, question: list[int]) -> Node | int | None:
        """It is the task on top of the walk."""
        kind, which, is_inverted, controls, *wires = question
        start = memory.words(at.WALK)[memory.words(at.COUNTERS)[at.WALK_TOP] - TASK_WORDS + CIRCUIT]
        width = controls + memory.words(at.HEAP)[start + objects.WIDTH]
        used, naming = list(range(width)), ONE_GATE
        if kind == objects.GATE:
            name = GATES[which].qasm
        elif kind == objects.TABLE:
            name = heap.table(start).kind
        elif kind == objects.NAMED:
            text, naming = divmod(which, len(NAMINGS))
            name = "".join(part for _, part in self._bytecode.texts[text])
        else:
            rotation = heap.circuit(at.OBJECT + start)
            assert isinstance(rotation, Rotation)
            name = "r" + rotation.letters.replace("I", "").lower()
            used[controls:] = [controls + wire for wire, letter in enumerate(rotation.letters) if letter != "I"]
        if is_inverted:
            name = _adjoint(name) if naming == ONE_GATE else name
        name = "c" * controls + name
        if naming != ONE_GATE and not self._model.names(name):
            return table.OPENED
        errors = self._after_gate(name, tuple([self._number(wires[place]) for place in used])) if used else None
        self._has_matched_a_gate |= errors is not None
        if used and errors is None:
            self._missed.add(name)
        return errors if errors is None or len(used) == width else Place(width, tuple(used), errors)


def _require_names(model: NoiseModel, bytecode: Bytecode) -> None:
    """Refuses a program whose code has lost what the model has errors for."""
    if bytecode.signature.has_delays:
        model.check_delays()
    if named := [name for name in bytecode.signature.resetting_gates if model.names(name)]:
        raise faults.NOISY_RESETTING_GATE.error(None, gate=named[0])
    if bytecode.is_of_an_older_format and any(_OF_OPENQASM.search(source.text) for source in bytecode.sources):
        raise faults.TOO_OLD_FOR_NOISE.error(None)


def _adjoint(name: str) -> str:
    core = name.lstrip("c")
    return name.removesuffix(core) + _ADJOINTS.get(core, core)


def _enter(memory: Memory, question: list[int], answer: list[int]) -> None:
    entry, bucket = memory.words(at.NOISE)[0], table.bucket_of(question, 0, len(question))
    fields = [memory.words(at.NOISE)[bucket], *answer, len(question), *question]
    memory.grow(at.NOISE, entry + len(fields), "the noise model")
    words = memory.arrays[at.NOISE]
    words[entry : entry + len(fields)] = np.array(fields, np.int64)
    words[0], words[bucket] = entry + len(fields), entry
