"""`adjoint`, `controlled`, `within` and `circuit`: each rewrites the statements that its command has left.

Nothing is measured in such a command, so the guards of those statements hold still, and they may move.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from ....vm.circuits.graph import Node
from ....vm.circuits.trees import balanced
from ....vm.diagnostics import faults
from ....vm.primitives.record import Undefined
from .. import messages
from ..decisions import TRUE
from ..statements import Apply, Boundary, Statement
from .circuits import Circuits
from .run import Functor, Run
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

    def _begin(self, name: str, operand: Any) -> Any:
        run = self._run
        if name == "circuit":
            if isinstance(operand, Varying):
                raise messages.WIDTH_IS_MEASURED.error(run.span, what="a circuit")
            width, born = self._build("idle", None, operand).width, run.birth()
            # These wires are no qubits of the file, and no other register has their numbers.
            operand = View(range(born << 32, (born << 32) + width), born)
        run.begin(Functor(name, operand, len(run.statements), run.qubits))
        return operand

    def _end(self) -> Recording | Node | Product | int:
        run = self._run
        functor = run.functors.pop()
        statements = [each for each in run.statements[functor.start :] if isinstance(each, Apply | Boundary)]
        del run.statements[functor.start :]
        if functor.name == "circuit":
            run.qubits = functor.qubits
            return self._circuit(statements, functor.operand.qubits)
        if functor.name == "controlled":
            for statement in self._controlled(statements, functor.operand):
                run.emit(statement)
            return 0
        if functor.name == "within":
            statements = [
                replace(each, takes_controls=False) if isinstance(each, Apply) else each for each in statements
            ]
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

    def _controlled(self, statements: Sequence[Apply | Boundary], controls: View | Varying) -> Iterator[Statement]:
        run = self._run
        views = [(TRUE, (controls,))] if isinstance(controls, View) else run.cases([controls], run.care_of(controls))
        cases = [(condition, view.qubits, set(view.qubits)) for condition, (view,) in views]
        for each in statements:
            if isinstance(each, Boundary):
                yield each
                continue
            for condition, qubits, taken in cases:
                guard = run.logic.both(each.guard, condition)
                if not run.logic.both(guard, run.care(guard)):
                    continue
                if not taken.isdisjoint(each.qubits):
                    self._fail_at(each, guard, Undefined(faults.TOUCHES_CONTROL))
                if each.takes_controls:
                    circuit = self._circuits.controlled(len(qubits), each.circuit)
                    yield Apply(guard, each.span, circuit, (*qubits, *each.qubits))
            if not each.takes_controls:
                yield each

    def _circuit(self, statements: Sequence[Statement], wires: range) -> Node | Product:
        run, guards, factors = self._run, [], []
        for guard, group in groupby((each for each in statements if isinstance(each, Apply)), lambda each: each.guard):
            guards.append(run.logic.given(guard, run.guard))
            factors.append(
                balanced(partial(self._build, "series", None), [self._placed(each, wires) for each in group])
            )
        if guards in ([], [TRUE]):
            return factors[0] if factors else self._build("idle", None, len(wires))
        return Product(tuple(guards), tuple(factors), len(wires))

    def _placed(self, statement: Apply, wires: range) -> Node:
        if statement.qubits == wires:
            return statement.circuit
        if not all(qubit in wires for qubit in statement.qubits):
            self._fail_at(statement, statement.guard, Undefined(faults.OTHER_REGISTER))
        listed = [qubit - wires.start for qubit in statement.qubits]
        return self._build("place", (1,) * len(listed), len(wires), *listed, statement.circuit)

    def _fail_at(self, statement: Apply, guard: int, fault: Undefined) -> None:
        self._run.guard, self._run.span = guard, statement.span
        raise fault
