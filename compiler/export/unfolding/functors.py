"""`adjoint`, `controlled`, `within` and `circuit`: each rewrites the statements that its command has left.

Nothing is measured in such a command, so the guards of those statements hold still, and they may move.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from ....vm.circuits.channels import channel_name
from ....vm.circuits.graph import Node
from ....vm.circuits.trees import balanced
from ....vm.diagnostics import faults
from ....vm.primitives.record import Undefined
from .. import messages
from ..decisions import TRUE
from ..statements import Apply, Boundary, Register
from .circuits import Circuits
from .run import QUANTUM, Functor, Run
from .values import Product, Varying, View

FUNCTOR_STEPS = frozenset(["begin", "end", "play"])


class Recording(NamedTuple):
    statements: list[Apply | Boundary]


class Functors:
    def __init__(self, run: Run, circuits: Circuits) -> None:
        self._run = run
        self._circuits = circuits
        self._build = circuits.build

    def step(self, op: str, detail: Any, *operands: Any) -> Any:
        if op == "begin":
            return self._begin(detail, *operands)
        return self._end() if op == "end" else self._play(*operands, backwards=bool(detail))

    def require_none(self, verb: str, qubits: Sequence[int]) -> None:
        run = self._run
        run.touch(QUANTUM)
        if run.functors:
            registers = " and ".join(dict.fromkeys(map(self._register_text, qubits))) or "a register"
            functor = f"`{run.functors[-1].name}`"
            raise Undefined(faults.MEASURED_IN_FUNCTOR, verb=verb, registers=registers, functor=functor)

    def admit(self, qubits: Sequence[int]) -> None:
        """Checks that gates may use these qubits here."""
        run = self._run
        for functor in reversed(run.functors):
            if functor.name == "circuit":
                if foreign := [qubit for qubit in qubits if qubit not in functor.operand[TRUE]]:
                    register = self._register_text(foreign[0])
                    if (owner := self._register_of(foreign[0])) and owner.is_the_librarys:
                        register = faults.LIBRARY_SCRATCH.format(register=register)
                    raise Undefined(faults.FOREIGN_REGISTER, register=register, functor="`circuit`")
                return
            for condition, controls in functor.operand.items():
                if (touched := set(controls).intersection(qubits)) and (guard := run.where(condition)):
                    # The failure is only as certain as this case.
                    run.guard = guard
                    raise Undefined(faults.CONTROL_TOUCHED, qubit=self.qubit_text(min(touched)))

    def admit_circuit(self, circuit: Node, guard: int) -> None:
        """Checks that it may be applied here, which it is where `guard` holds."""
        run = self._run
        if circuit.is_noisy and run.functors:
            run.guard = guard
            raise Undefined(
                faults.NOISE_IN_FUNCTOR, channel=channel_name(circuit), functor=f"`{run.functors[-1].name}`"
            )

    def _register_of(self, qubit: int) -> Register | None:
        return next((each.register for each in self._run.registers if qubit in each.register.qubits), None)

    def _register_text(self, qubit: int) -> str:
        register = self._register_of(qubit)
        return f"`{register.name}`" if register and register.name else "a register"

    def qubit_text(self, qubit: int) -> str:
        register = self._register_of(qubit)
        return f"`{register.name}[{qubit - register.qubits.start}]`" if register and register.name else "a qubit"

    def _begin(self, name: str, operand: Any) -> Any:
        run, cases = self._run, {}
        run.touch(QUANTUM)
        if name == "circuit":
            if isinstance(operand, Varying):
                raise messages.WIDTH_IS_MEASURED.error(run.span, what="a circuit")
            width, born = self._build("idle", None, operand).width, run.birth()
            # These wires are no qubits of the file, and no other register has their numbers.
            operand = View(range(born << 32, (born << 32) + width), born)
        if isinstance(operand, View):
            cases = {TRUE: operand.qubits}
        elif isinstance(operand, Varying):
            cases = {condition: view.qubits for condition, (view,) in run.cases([operand], run.care_of(operand))}
        if name == "controlled":
            outer = run.guard
            for condition, controls in cases.items():
                run.guard = run.logic.both(outer, condition)
                self.admit(controls)
            run.guard = outer
        run.functors.append(Functor(name, len(run.statements), run.qubits, cases))
        return operand

    def _end(self) -> Recording | Node | Product | int:
        run = self._run
        functor = run.functors.pop()
        statements = [each for each in run.statements[functor.start :] if isinstance(each, Apply | Boundary)]
        gates = [each for each in statements if isinstance(each, Apply)]
        del run.statements[functor.start :]
        if functor.name == "circuit":
            run.qubits = functor.qubits
            return self._circuit(gates, functor.operand[TRUE])
        if functor.name == "controlled":
            for statement in statements:
                self._emit_controlled(statement, functor.operand)
            return 0
        if functor.name == "within":
            for gate in gates:
                gate.takes_controls = False
        return Recording(statements)

    def _play(self, recording: Recording, *, backwards: bool) -> int:
        for each in reversed(recording.statements) if backwards else recording.statements:
            if not backwards:
                self._run.emit(replace(each))
            elif isinstance(each, Apply):
                self._run.emit(replace(each, circuit=self._build("reverse", None, each.circuit)))
            else:
                self._run.emit(replace(each, opens=not each.opens))
        return 0

    def _emit_controlled(self, statement: Apply | Boundary, cases: dict[int, Sequence[int]]) -> None:
        run = self._run
        if not (isinstance(statement, Apply) and statement.takes_controls):
            run.emit(statement)
            return
        for condition, controls in cases.items():
            guard = run.logic.both(statement.guard, condition)
            # Controls that the gate touches were admitted only because this case cannot arise.
            if guard and set(controls).isdisjoint(statement.qubits):
                circuit = self._circuits.controlled(len(controls), statement.circuit)
                run.emit(Apply(guard, statement.span, circuit, (*controls, *statement.qubits)))

    def _circuit(self, gates: Sequence[Apply], wires: Sequence[int]) -> Node | Product:
        run, series, guards, factors = self._run, partial(self._build, "series", None), [], []
        for guard, group in groupby(gates, lambda each: each.guard):
            guards.append(run.logic.given(guard, run.guard))
            factors.append(balanced(series, [self._placed(each, wires) for each in group]))
        if guards in ([], [TRUE]):
            return factors[0] if factors else self._build("idle", None, len(wires))
        return Product(tuple(guards), tuple(factors), len(wires))

    def _placed(self, gate: Apply, wires: Sequence[int]) -> Node:
        if gate.qubits == wires:
            return gate.circuit
        listed = list(map(wires.index, gate.qubits))
        return self._build("place", (1,) * len(listed), len(wires), *listed, gate.circuit)
