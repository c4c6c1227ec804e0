"""What each primitive does ahead of time, to plain values and to those that measurements decide."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import partial
from typing import Any

from ....vm.circuits.gates import GATE_BY_NAME
from ....vm.circuits.graph import Node
from ....vm.circuits.synthesis.paulis import pauli_readout
from ....vm.diagnostics import faults
from ....vm.diagnostics.wording import brief_text
from ....vm.primitives.record import Effect, Undefined
from ....vm.primitives.table import COMPUTATIONS, PRIMITIVES
from ....vm.resources import limits
from .. import messages
from ..decisions import FALSE, TRUE
from ..statements import Apply
from . import signed
from .circuits import BUILDERS, TABLES, Circuits, letters_of, listed_wires
from .functors import FUNCTOR_STEPS, Functors
from .lists import ON_DATA, on_data
from .run import Run
from .values import (
    Array,
    Cell,
    Integer,
    Product,
    Scaled,
    Signed,
    Varying,
    View,
    Word,
    as_product,
    bits_of,
    data,
    diagrams_of,
    may_be_negative,
    word,
)

_PRINTING = frozenset(name for name, each in PRIMITIVES.items() if each.effect is Effect.PRINTS)
_EFFECTS = frozenset(name for name, each in PRIMITIVES.items() if each.effect is not Effect.NONE) - _PRINTING
_RANDOM = frozenset(["chance", "pick"])
# These take their operands as they are, varying or not.
_WHOLE = ON_DATA | _RANDOM | FUNCTOR_STEPS | {"gather"}
_LONGEST_SCALING = 16
# A larger bias would cost the numbers near 0 their digits.
_WIDEST_BIAS = 24
# From here on Reals skip whole numbers, so an angle is no longer the sum of a turn for each bit.
_LARGEST_ANGLE = 2.0**53


def _cell(array: Array, index: int) -> Cell:
    if index not in array.cells:
        array.cells[index] = Cell(array.zero, array.born, array.guard, array.name and f"{array.name}[{index}]")
    return array.cells[index]


class Primitives:
    def __init__(self, run: Run) -> None:
        self._run = run
        circuits = Circuits()
        self._build = circuits.build
        self._functors = Functors(run, circuits)

    def operands(self, op: str, values: list[Any]) -> list[Any]:
        """A table takes the entries of its array, and `element` the length too, since those may vary."""
        if op == "element":
            return [*values, values[0].length]
        if op not in TABLES:
            return values
        *widths, array = values
        return widths + self._entries(array, array.length)

    def _entries(self, array: Array, count: int) -> list[Any]:
        return [self._run.read(_cell(array, index)) for index in range(count)]

    def plain(self, op: str, detail: Any, *values: Any) -> Any:
        if op in COMPUTATIONS:
            return COMPUTATIONS[op].meaning(*values)
        if op in BUILDERS:
            return self._build(op, detail, *values)
        if op in _WHOLE:
            return self._whole(op, detail, values)
        if op in _EFFECTS:
            return self._effect(op, *values)
        match op, values:
            case "element", (array, index, length):
                if index >= length:
                    raise Undefined(faults.INDEX_PAST_END, index=brief_text(index), length=brief_text(length))
                return _cell(array, index)
            case "view", (register, *bounds):
                wires = listed_wires(bounds, detail, len(register.qubits))
                if isinstance(wires, range):
                    return View(register.qubits[wires.start : wires.stop], register.born)
                return View(tuple(register.qubits[wire] for wire in wires), register.born)
            case "join_views", (left, right):
                if twice := set(left.qubits).intersection(right.qubits):
                    raise Undefined(faults.QUBIT_TWICE, qubit=self._functors.qubit_text(min(twice)))
                return View((*left.qubits, *right.qubits), max(left.born, right.born))
            case "name", (circuit,):
                return circuit
            case "has_model", _:
                return 0
            case "csize", (circuit,):
                return circuit.width
            case "rsize", (register,):
                return len(register.qubits)
            case "table_size", (inputs,):
                if inputs > limits.ORACLE_INPUTS:
                    raise Undefined(faults.TABLE_TOO_WIDE, wires=brief_text(inputs), limit=limits.ORACLE_INPUTS)
                return 1 << inputs
            case "unequal", (left, right):
                raise Undefined(faults.UNEQUAL_LENGTHS, left=left, right=right)
            case "fail", _:
                raise Undefined(faults.FAILED, text=detail)
        assert op in _PRINTING, f"the export has no case for {op}"
        return 0

    def _whole(self, op: str, detail: Any, values: Sequence[Any]) -> Any:
        run = self._run
        if op in _RANDOM:
            raise messages.RANDOM_NUMBER.error(run.span)
        if op in FUNCTOR_STEPS:
            return self._functors.step(op, detail, *values)
        if op == "gather":
            count, array = values
            return data(self._entries(array, run.extreme(count, largest=True)), count)
        return on_data(run, op, detail, values)

    def _effect(self, op: str, *values: Any) -> Any:
        run, target = self._run, values[-1]
        if op == "read":
            return run.read(target)
        if op == "assign":
            run.write(target, values[0])
        elif op == "apply":
            self._apply(as_product(values[0]), target.qubits)
        elif op == "reset":
            self._functors.require_none("reset", target.qubits)
            run.reset(target.qubits)
        else:
            self._functors.require_none("measure", target.qubits)
            return self._measure(op, values[0], target.qubits)
        return 0

    def _measure(self, op: str, operand: Any, qubits: Sequence[int]) -> int | Word:
        run = self._run
        if op == "measure":
            return run.measure(qubits)
        if op == "meas":
            measured = operand % (len(qubits) + 1)
            if measured != operand:
                run.warn(faults.WRAPPED, count=brief_text(operand), qubits=len(qubits), measured=measured)
            return run.measure(qubits[:measured])
        assert op == "measure_pauli", f"the export has no case for {op}"
        letters = letters_of(operand)
        if len(letters) != len(qubits):
            raise Undefined(faults.PAULI_WIDTH, width=len(letters), qubits=len(qubits))
        turn, wires = pauli_readout(letters)
        self._apply(as_product(turn), qubits)
        outcome = run.measure([qubits[wire] for wire in wires])
        self._apply(as_product(self._build("reverse", None, turn)), qubits)
        return outcome

    def _apply(self, circuit: Product, qubits: Sequence[int]) -> None:
        run = self._run
        if circuit.width != len(qubits):
            run.warn(faults.WRONG_WIDTH, width=circuit.width, qubits=len(qubits))
            return
        self._functors.admit(qubits)
        for condition, factor in zip(circuit.diagrams, circuit.factors, strict=True):
            if factor.size and (guard := run.where(condition)):
                self._functors.admit_circuit(factor, guard)
                run.emit(Apply(guard, run.span, factor, qubits))

    def varying(self, op: str, detail: Any, values: list[Any]) -> Any:
        """As `plain`, when some of `values` vary."""
        if op == "name":
            return values[0]
        if op in _PRINTING:
            return 0
        if op in _WHOLE:
            return self._whole(op, detail, values)
        if op in _EFFECTS:
            return self._effect_by_cases(op, values)
        run = self._run
        if op == "table_size":
            raise messages.WIDTH_IS_MEASURED.error(run.span, what="a table")
        care = run.care_of(*values)
        if op in COMPUTATIONS and (found := self._on_bits(op, values)):
            number, undefined = found
            if not run.logic.both(care, undefined):
                return run.given(number, care)
            care = run.logic.both(care, undefined)
        result = self._scaled(op, values) if op in COMPUTATIONS else self._product(op, detail, values)
        return run.tabulate(partial(self.plain, op, detail), values, care) if result is None else result

    def _on_bits(self, op: str, values: list[Any]) -> tuple[Integer, int] | None:
        """The result and the condition under which there is none, for arithmetic that needs no cases."""
        words = self._run.words
        if len(values) > 2 or not all(isinstance(value, Integer) for value in values):
            return None
        if PRIMITIVES[op].takes[0] == "Int" or any(map(may_be_negative, values)):
            return signed.operation(words, op, *values)
        found = words.operation(op, *map(bits_of, values))
        return found and (word(found[0]), found[1])

    def _effect_by_cases(self, op: str, values: list[Any]) -> Any:
        run, outer, result = self._run, self._run.guard, None
        # What is assigned or applied may stay as it is.
        kept = int(op == "assign" or (op == "apply" and isinstance(values[0], Node | Product)))
        for condition, plain in run.cases(values[kept:], run.care_of(*values[kept:])):
            run.guard = run.logic.both(outer, condition)
            result = run.merge(condition, self._effect(op, *values[:kept], *plain), result)
        run.guard = outer
        return result

    def _scaled(self, op: str, values: list[Any]) -> Scaled | None:
        """Keeps a Real affine in the measured bits for as long as it is, so that a rotation needs no cases."""
        operation = COMPUTATIONS[op].meaning
        match op, values:
            case (("real" | "ireal"), [Word(bits)]):
                number, step = Scaled(bits, ()), operation
            case "ireal", [Signed(bits)] if len(bits) <= _WIDEST_BIAS:
                bias = partial(operator.add, -1 << len(bits) - 1)
                number, step = Scaled(tuple(signed.biased(self._run.words, bits)), (bias,)), operation
            case "rneg", [Scaled() as number]:
                step = operation
            case (("radd" | "rsub" | "rmul"), [float(left), Scaled() as number]):
                step = partial(operation, left)
            case (("radd" | "rsub" | "rmul" | "rdiv"), [Scaled() as number, float(right)]):

                def step(left: float) -> float:
                    return operation(left, right)
            case _:
                return None
        result = Scaled(number.diagrams, (*number.steps, step))
        try:
            result.of(0), result.of(1 << len(result.diagrams))
        except Undefined:
            return None
        return result if len(result.steps) <= _LONGEST_SCALING else None

    def _product(self, op: str, detail: Any, values: list[Any]) -> Product | int | None:
        """The circuit operations that work factor by factor."""
        build = self._build
        match op, values:
            case (("gate" | "rotation"), [Scaled() as angle, *others]):
                # A gate with a generator adds angles in series.
                if any(map(diagrams_of, others)) or (op == "gate" and not GATE_BY_NAME[detail].generator):
                    return None
                offset = angle.of(0)
                if max(abs(offset), abs(angle.of(1 << len(angle.diagrams)))) > _LARGEST_ANGLE:
                    return None
                turns = [(bit, angle.of(1 << place) - offset) for place, bit in enumerate(angle.diagrams)]
                turns = [(bit, turn) for bit, turn in [(TRUE, offset), *turns] if turn and bit != FALSE]
                gates = tuple(build(op, detail, turn, *others) for _, turn in turns)
                return Product(tuple(bit for bit, _ in turns), gates, build(op, detail, 0.0, *others).width)
            case "csize", [Product() as circuit]:
                return circuit.width
            case "reverse", [Product(conditions, factors, width)]:
                return Product(conditions[::-1], tuple(build(op, None, each) for each in factors[::-1]), width)
            case (("control" | "place" | "copies"), [*others, Product(conditions, factors, width)]):
                if not any(isinstance(other, Varying) for other in others):
                    around = partial(build, op, detail, *others)
                    return Product(conditions, tuple(map(around, factors)), around(build("idle", None, width)).width)
            case (("series" | "parallel"), [Node() | Product() as left, Node() | Product() as right]):
                first, second = as_product(left), as_product(right)
                idles = build("idle", None, first.width), build("idle", None, second.width)
                width = build(op, None, *idles).width
                factors = first.factors + second.factors
                if op == "parallel":
                    factors = tuple(build(op, None, each, idles[1]) for each in first.factors)
                    factors += tuple(build(op, None, idles[0], each) for each in second.factors)
                return Product(first.diagrams + second.diagrams, factors, width)
        return None
