"""Statements, gathered into core blocks.

A program that measures applies its gates to a register, and its statements are commands. A gate's body, or a
program that never measures, is instead a term that builds a circuit. `Code` hides the difference.

Core terms have no jumps. `break`, `continue`, `return` and `end` set a signal, and each later step of the blocks
that they leave runs only while the signal is 0.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...vm.bytecode.operands import NO_GATE, PACKED_WIRES
from ...vm.circuits.trees import balanced
from ...vm.datatypes import applied
from ...vm.diagnostics.source import Span
from .. import core
from ..core import SKIP, Const, Prim, Term, Var
from .numbers.terms import op, term

_SIGNALS = {"continue": 1, "break": 2, "return": 3, "end": 4}
# A larger phase would lose digits in a sum.
_ADDABLE_PHASE = 1e3
# Past this length, a circuit names each gate that it places again, which leaves far less code to generate.
_LONG_CIRCUIT = 1000


class Stage:
    """The wires that code acts on: those of `register`, or else of the circuit that is being built.

    A register's global phase cannot be measured, so it is left out, unless `keep_phase`.
    """

    def __init__(self, width: Const, register: core.Name | None = None, *, keep_phase: bool = False) -> None:
        self.width = width
        self.register = Var(register) if register else None
        self.applies_phase = keep_phase and register is not None
        self._signal: Var | None = None
        self._views: dict[tuple[int | Term, ...], Term] = {}
        self._bounds: dict[tuple[int | Term, ...], tuple[tuple[Term, ...], tuple[int, ...]]] = {}

    @property
    def signal(self) -> Var:
        self._signal = self._signal or Var(core.Name("", "cVar"))
        return self._signal

    def declarations(self) -> list[core.Step]:
        return [core.New("variable", self._signal.name, Const(0))] if self._signal else []

    def idle(self) -> Term:
        return Prim("idle", (self.width,))

    def view(self, wires: tuple[int | Term, ...], span: Span) -> Term:
        view = self._views.get(wires)
        if view is None:
            assert self.register
            bounds, spans = self.bounds(wires)
            view = Prim("view", (self.register, *bounds), span, spans)
            if all(isinstance(wire, int) for wire in wires):
                self._views[wires] = view
        return view

    def bounds(self, wires: tuple[int | Term, ...]) -> tuple[tuple[Term, ...], tuple[int, ...]]:
        """Wires as `view` and `place` take them."""
        found = self._bounds.get(wires)
        if found is None:
            first, count = wires[0] if wires else None, len(wires)
            if count > PACKED_WIRES and isinstance(first, int) and wires == tuple(range(first, first + count)):
                found = (Const(first), Const(first + count)), (2,)
            else:
                found = tuple(map(term, wires)), (1,) * count
            self._bounds[wires] = found
        return found


class Body(NamedTuple):
    """`term` is a circuit if it `builds`, and else a command. `jumps` are the ways in which it may leave early."""

    term: Term
    builds: bool = False
    jumps: frozenset[str] = frozenset()
    always_jumps: bool = False


class Code:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.steps: list[core.Step] = []
        self.jumps: frozenset[str] = frozenset()
        self.always_jumps = False
        self.circuits: dict[tuple[object, ...], Term] = {}  # gates that have been built here already
        self._pieces: list[Term] = []  # the circuit so far
        self._placements: dict[tuple[Term, tuple[int | Term, ...]], Var | None] = {}
        self._phase = 0.0

    @property
    def is_empty(self) -> bool:
        return not (self.steps or self._pieces or self._phase)

    def step(self, step: core.Step) -> None:
        """Adds a step that no jump skips."""
        if len(self._pieces) > 1 or (self._pieces and not isinstance(self._pieces[0], Var)):
            # What the pieces read and change, they must do before this step.
            so_far = core.Name("", "circ")
            self.steps.append(core.Val(so_far, in_series(self._pieces)))
            self._pieces = [Var(so_far)]
        self.steps.append(step)

    def do(self, command: Term) -> None:
        self.step(core.Do(self._guarded(command, "cmd")))

    def bind(self, value: Term, ground: str = "Nat", text: str = "") -> Term:
        """Evaluates `value` here, and gives a term for it that may be used any number of times."""
        if isinstance(value, (Const, Var)):
            return value
        name = core.Name(text, ground)
        self.step(core.Val(name, self._guarded(value, ground)))
        return Var(name)

    def variable(self, first: Term, ground: str = "Nat", text: str = "") -> Var:
        name = core.Name(text, applied("Var", ground))
        self.step(core.New("variable", name, first if isinstance(first, Const) else self._guarded(first, ground)))
        return Var(name)

    def apply(self, circuit: Term, wires: tuple[int | Term, ...], span: Span) -> None:
        stage = self.stage
        if stage.register:
            if wires or stage.applies_phase:
                self.do(Prim("apply", (circuit, stage.view(wires, span)), span))
        elif wires:
            self._build(self._placed(circuit, wires, span))
        else:
            self._build(Prim("parallel", (circuit, stage.idle()), span))

    def turn(self, phase: Term, span: Span) -> None:
        """Multiplies by e^(i·phase)."""
        may_wait = not (self.jumps or self.stage.applies_phase)
        if isinstance(phase, Const) and may_wait and abs(phase.value) < _ADDABLE_PHASE:
            self._phase = math.remainder(self._phase + phase.value, math.tau)
        else:
            self.apply(self._phase_gate(phase), (), span)

    def _phase_gate(self, phase: Term) -> Term:
        """A circuit may come to be controlled, and its phase would then have a wire."""
        turn = gate("GlobalPhase", [phase])
        return turn if self.stage.register else unwritten(turn)

    def add(self, body: Body) -> None:
        if body.builds:
            self._build(body.term)
        elif body.term is not SKIP:
            self.do(body.term)
        self.jumps |= body.jumps
        self.always_jumps |= body.always_jumps

    def either(self, test: Term, then: Body, otherwise: Body) -> Body:
        builds = then.builds or otherwise.builds
        one, other = (self.as_circuit(body) if builds else body.term for body in (then, otherwise))
        return Body(core.If(test, other, one), builds, then.jumps | otherwise.jumps)

    def loop(self, test: Term, body: Body, span: Span) -> None:
        """`break` still has to land, in code that holds only this loop."""
        body = body._replace(always_jumps=False)
        if body.jumps:
            test = core.If(read(self.stage.signal), test, Const(0))
        if not body.builds:
            self.add(body._replace(term=core.While(test, body.term, span)))
            return
        again = core.Name()
        rounds = core.If(test, self.stage.idle(), Prim("series", (body.term, Var(again, span)), span))
        self.add(body._replace(term=core.Block((core.Rec(((again, rounds),)),), Var(again, span))))

    def jump(self, word: str) -> Body:
        return Body(assign(self.stage.signal, Const(_SIGNALS[word])), False, frozenset((word,)), True)

    def land(self, word: str) -> None:
        """Ends here the jumps of one kind."""
        if word in self.jumps:
            signal = self.stage.signal
            self.step(core.Do(core.If(op("eq", read(signal), _SIGNALS[word]), SKIP, assign(signal, Const(0)))))
            self.jumps -= {word}
            self.always_jumps = False

    def finish(self) -> Body:
        pieces = self._pieces
        if self._phase and not self.stage.register:
            pieces = [*pieces, Prim("parallel", (self._phase_gate(Const(self._phase)), self.stage.idle()))]
        if len(self.steps) == 1 and not pieces and isinstance(self.steps[0], core.Do):
            return Body(self.steps[0].term, False, self.jumps, self.always_jumps)
        result = in_series(pieces) if pieces else SKIP
        whole = core.Block(tuple(self.steps), result) if self.steps else result
        return Body(whole, bool(pieces), self.jumps, self.always_jumps)

    def as_circuit(self, body: Body) -> Term:
        if body.builds:
            return body.term
        return self.stage.idle() if body.term is SKIP else core.Block((core.Do(body.term),), self.stage.idle())

    def _placed(self, circuit: Term, wires: tuple[int | Term, ...], span: Span) -> Term:
        if known := self._placements.get((circuit, wires)):
            return known
        bounds, spans = self.stage.bounds(wires)
        placed = Prim("place", (self.stage.width, *bounds, circuit), span, spans)
        is_fixed = isinstance(circuit, Prim) and not circuit.args and all(isinstance(wire, int) for wire in wires)
        if not is_fixed or len(self.steps) + len(self._pieces) < _LONG_CIRCUIT:
            return placed
        if (circuit, wires) not in self._placements:
            self._placements[circuit, wires] = None
            return placed
        name = core.Name("", "circ")
        self.steps.append(core.Val(name, placed))  # it reads nothing, so it may pass the waiting pieces
        known = self._placements[circuit, wires] = Var(name)
        return known

    def _build(self, piece: Term) -> None:
        self._pieces.append(self._guarded(piece, "circ"))

    def _guarded(self, action: Term, ground: str) -> Term:
        if not self.jumps:
            return action
        skipped = self.stage.idle() if ground == "circ" else Const(0.0 if ground == "Real" else 0)
        return core.If(read(self.stage.signal), action, skipped)


def gate(name: str, angles: Sequence[Term] = ()) -> Term:
    return Prim("gate", tuple(angles), None, name)


def named(circuit: Term, name: str, naming: int) -> Term:
    return Prim("name", (circuit,), None, (name, naming))


def unwritten(circuit: Term) -> Term:
    """It is only part of how we build some gate, so a noise model adds nothing to it."""
    return named(circuit, "", NO_GATE)


def in_series(circuits: Sequence[Term]) -> Term:
    return balanced(lambda first, second: Prim("series", (first, second)), circuits)


def read(variable: Term) -> Term:
    return Prim("read", (variable,))


def assign(variable: Term, value: Term) -> Term:
    return Prim("assign", (value, variable))
