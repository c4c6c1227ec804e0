"""Runs a core term ahead of time, call-by-name, and leaves the statements that need a quantum machine.

An argument that proves to have no effects is evaluated only once. A recursive call in tail position is a round of a
loop if its arguments are the old ones, or values.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ....vm.diagnostics import faults
from ....vm.diagnostics.errors import Error, InputError, RunError
from ....vm.diagnostics.source import Span
from ....vm.primitives.record import Undefined
from ... import core
from ...core import App, Block, Const, If, Lam, Name, Prim, Term, Var
from ...terms import is_shipped, subterms
from .. import messages
from ..decisions import FALSE, TRUE, TooComplex
from .circuits import TABLES
from .lists import COPYING
from .loops import Loops
from .primitives import Primitives
from .run import NOTHING_TOUCHED, Abandon, Run
from .scopes import Recursive, Scope, Tail, Thunk, delay, is_value, look_up
from .values import Array, Cell, Varying, View, diagrams_of

_TRIED_STEPS = 500
_MEASURED_DEPTH = 64
# An operation on a varying value counts as this many steps, and one more for each of its diagrams.
_VARYING_STEPS = 16
_ITEMS_PER_STEP = 64


class Evaluator:
    def __init__(self, *, loops: bool, max_steps: int) -> None:
        self.run = Run()
        self.loops = Loops(self.run, allowed=loops)
        self._primitives = Primitives(self.run)
        self._steps = 0
        self._max_steps = self._pause = max_steps
        self._table_terms: dict[Term, tuple[Block, list[Name]] | None] = {}
        self._tables: dict[tuple[Any, ...], Thunk] = {}

    def program(self, term: Term) -> Any:
        try:
            return self._evaluate(term, ({}, None))
        except RecursionError:
            raise messages.TOO_DEEP.error(self.run.span) from None
        except TooComplex:
            raise messages.TOO_MANY_CASES.error(self.run.span) from None

    def _evaluate(self, term: Any, scope: Scope, arguments: tuple[Any, ...] = (), tail: Tail | None = None) -> Any:
        while True:
            self._steps += 1
            if self._steps > self._pause:
                if self._steps > self._max_steps:
                    raise messages.TOO_MANY_STEPS.error(self.run.span, limit=self._max_steps)
                raise Abandon
            kind = type(term)
            if kind is Const:
                return term.value
            if kind is Prim:
                values = []
                for operand in term.args:
                    values.append(self._evaluate(operand, scope))
                return self._primitive(term, values)
            if kind is Var:
                bound = look_up(scope, term.name)
                if type(bound) is Recursive:
                    self._at(term.span)
                    return self._recur(bound, arguments, tail)
                if type(bound) is not Thunk:
                    return self.run.simplified(bound)
                if not arguments:
                    return self._force(bound, tail)
                term, scope = bound.term, bound.scope
            elif kind is App:
                self._at(term.span)
                term, arguments = term.function, (*[delay(each, scope) for each in term.args], *arguments)
            elif kind is Lam:
                count = len(term.params)
                if len(arguments) < count:
                    raise Abandon
                scope = dict(zip(term.params, arguments, strict=False)), scope
                term, arguments = term.body, arguments[count:]
            elif kind is If:
                guard = self._test(term.test, scope)
                if guard not in (FALSE, self.run.guard):
                    return self._both_sides(term, scope, guard, tail)
                term = term.other if guard else term.zero
            elif kind is Block:
                if type(term.result) is Prim and term.result.op in TABLES and (table := self._table(term, scope)):
                    return self._force(table, None)
                born, registers = self.run.clock, len(self.run.registers)
                scope = self._enter(term, scope)
                if term.may_escape or registers != len(self.run.registers):
                    return self._leave(self._evaluate(term.result, scope, (), tail), born, registers)
                term = term.result
            else:
                (self._while if kind is core.While else self._for)(term, scope)
                return 0

    def _at(self, span: Span | None) -> None:
        if span is not None and not span.source.is_shipped:
            self.run.span = span

    def _primitive(self, term: Prim, values: list[Any]) -> Any:
        self._at(term.span)
        values = self._primitives.operands(term.op, values)
        varying = [value for value in values if isinstance(value, Varying)]
        if term.op in COPYING:
            self._steps += len(values[0].items) // _ITEMS_PER_STEP
        try:
            if not varying:
                return self._primitives.plain(term.op, term.detail, *values)
            self._steps += _VARYING_STEPS + sum(len(value.diagrams) for value in varying) // 4
            return self._primitives.varying(term.op, term.detail, values)
        except Undefined as fault:
            raise self._failure(fault, certain=not varying) from None
        except TooComplex:
            raise messages.TOO_MANY_CASES.error(self.run.span) from None

    def _failure(self, fault: Undefined, *, certain: bool) -> Error:
        error = fault.error(self.run.span)
        if not isinstance(error, RunError) or (certain and self.run.guard == TRUE):
            return error
        return InputError(messages.MAY_FAIL.at(self.run.span)._replace(notes=(error.diagnostics[0].message,)))

    def _test(self, term: Term, scope: Scope) -> int:
        return self.run.where(self.run.truth(self._evaluate(term, scope)))

    def _both_sides(self, term: If, scope: Scope, guard: int, tail: Tail | None) -> Any:
        run, outer = self.run, self.run.guard
        run.guard = guard
        other = self._evaluate(term.other, scope, (), tail)
        run.guard = run.logic.without(outer, guard)
        zero = self._evaluate(term.zero, scope, (), tail)
        run.guard = outer
        return run.merge(run.logic.given(guard, outer), other, zero)

    def _enter(self, block: Block, outer: Scope) -> Scope:
        names: dict[Name, Any] = {}
        scope, is_inner = (names, outer), bool(self.run.registers)
        for step in block.steps:
            if type(step) is core.Do:
                self._evaluate(step.term, scope)
            elif type(step) is core.Val:
                names[step.name] = self._evaluate(step.term, scope)
            elif type(step) is core.Let:
                names[step.name] = delay(step.term, scope)
            elif type(step) is core.Rec:
                names.update((name, Recursive(term, scope)) for name, term in step.bindings)
            elif type(step) is core.New:
                names[step.name] = self._new(step, self._evaluate(step.term, scope), is_inner)
        return scope

    def _new(self, step: core.New, number: Any, is_inner: bool) -> Cell | Array | View:
        run = self.run
        self._at(step.span)
        if step.kind == "variable":
            return run.cell(number, step.name.text)
        if step.kind == "array":
            zero = 0.0 if step.name.type == "array of Real" else 0
            return Array(number, zero, run.birth(), run.guard, step.name.text)
        if isinstance(number, Varying):
            raise messages.WIDTH_IS_MEASURED.error(run.span, what="a register")
        return run.allocate(step.name.text, number, is_inner=is_inner, is_the_librarys=is_shipped(step.span))

    def _leave(self, value: Any, born: int, registers: int) -> Any:
        self.run.release(registers)
        if young := self._made_since(value, born):
            fault = Undefined(faults.ESCAPE, kind="register" if isinstance(young, View) else "variable")
            raise self._failure(fault, certain=young is value)
        return value

    def _made_since(self, value: Any, born: int) -> Cell | View | None:
        logic = self.run.logic
        leaves = [logic.values.get(part) for part in logic.parts(value.diagrams)] if type(value) is Varying else [value]
        return next((leaf for leaf in leaves if isinstance(leaf, Cell | View) and leaf.born > born), None)

    def _force(self, thunk: Thunk, tail: Tail | None) -> Any:
        run = self.run
        if thunk.guard and not run.logic.without(run.guard, thunk.guard):
            return run.simplified(thunk.value)
        before, start, run.touched = run.touched, run.clock, NOTHING_TOUCHED
        span = run.span
        try:
            value = self._evaluate(thunk.term, thunk.scope, (), tail)
            # The library has no places of its own, so what it does next belongs to its call, and not to this argument.
            run.span = span or run.span
            if run.touched > start:
                thunk.guard, thunk.value = run.guard, value
        finally:
            run.touched = min(before, run.touched)
        return value

    def _table(self, block: Block, scope: Scope) -> Thunk | None:
        """A table is costly, so one thunk serves wherever its term meets the same bindings."""
        if block not in self._table_terms:
            names = list(dict.fromkeys(each.name for each in subterms(block) if type(each) is Var))
            inner = replace(block)
            self._table_terms |= {block: (inner, names), inner: None}
        if not (known := self._table_terms[block]):
            return None
        key = block, *[look_up(scope, name) for name in known[1]]
        return self._tables.setdefault(key, Thunk(known[0], scope))

    def _try(self, argument: Any) -> Any:
        """The argument's value, if that comes quickly and without effects; otherwise the argument."""
        if type(argument) is not Thunk or type(argument.term) is Lam:
            return argument
        run = self.run
        mark, saved = run.mark(), (run.fence, run.touched, run.span, self._pause)
        run.fence, self._pause = run.clock + 1, min(self._pause, self._steps + _TRIED_STEPS)
        try:
            return self._force(argument, None)
        except (Abandon, Error):
            return argument
        finally:
            run.rewind(mark)
            run.fence, run.touched, run.span, self._pause = saved

    def _recur(self, function: Recursive, arguments: tuple[Any, ...], tail: Tail | None) -> Any:
        run, span = self.run, self.run.span
        same = tail
        while same and same.function is not function:
            same = same.outer
        unchanged = same.arguments if same else ()
        arguments = tuple([each if any(each is old for old in unchanged) else self._try(each) for each in arguments])
        if same and self._jump(same, arguments):
            return None

        guard, bits, depth = function.calls[-1] if function.calls else (run.guard, run.bits, 0)
        depth += guard != run.guard and bits < run.bits
        if depth > _MEASURED_DEPTH:
            raise messages.NOT_A_LOOP.error(span)
        parameters = function.term.params if isinstance(function.term, Lam) else ()
        cells = {
            place: run.cell(each, parameters[place].text if place < len(parameters) else "")
            for place, each in enumerate(arguments)
            if is_value(each)
        }
        result = run.cell(None)

        def step() -> int:
            given = tuple([run.read(cells[place]) if place in cells else each for place, each in enumerate(arguments)])
            call = Tail(function, given, run.cell(()), run.loop_depth, tail)
            value = self._evaluate(function.term, function.scope, given, call)
            outer, again = run.guard, FALSE
            for run.guard, following in call.jumps.value:
                again = run.logic.either(again, run.guard)
                for place, cell in cells.items():
                    run.write(cell, following[place])
            run.guard = run.logic.without(outer, again)
            if value is not None and run.guard:
                run.write(result, value)
            run.guard = outer
            return again

        function.calls.append((run.guard, run.bits, depth))
        try:
            self.loops.repeat(step, span)
        finally:
            function.calls.pop()
        return run.simplified(result.value)

    def _jump(self, call: Tail, arguments: tuple[Any, ...]) -> bool:
        """Makes a tail call the next round of `call`, if it can be."""
        fits = all(
            is_value(new) and not self._made_since(new, call.jumps.born) if is_value(old) else new is old
            for new, old in zip(arguments, call.arguments, strict=True)
        )
        if fits and call.loop_depth == self.run.loop_depth:
            self.run.overwrite(call.jumps, (*call.jumps.value, (self.run.guard, arguments)))
            return True
        return False

    def _while(self, loop: core.While, scope: Scope) -> None:
        run, outer = self.run, self.run.guard

        def test_then_body() -> int:
            before, run.guard = run.guard, self._test(loop.test, scope)
            if run.guard:
                self._evaluate(loop.body, scope)
            again, run.guard = run.guard, before
            return again

        def body_then_test() -> int:
            self._evaluate(loop.body, scope)
            return self._test(loop.test, scope)

        # A round ends soon after the measurement that decides on the next.
        mark = run.mark()
        guard = self._test(loop.test, scope)
        if run.bits > mark.bits:
            run.rewind(mark)
            self.loops.repeat(test_then_body, loop.span)
        else:
            run.keep()
            run.guard = guard
            self.loops.repeat(body_then_test, loop.span)
            run.guard = outer

    def _for(self, loop: core.For, scope: Scope) -> None:
        run, outer = self.run, self.run.guard
        start, stop = self._evaluate(loop.start, scope), self._evaluate(loop.stop, scope)
        for counter in range(run.extreme(start, largest=False), run.extreme(stop, largest=True)):
            for op, bound in ("ge", start), ("lt", stop):
                if diagrams_of(bound) and run.guard:
                    run.guard = run.where(run.truth(self._primitive(Prim(op, (), loop.span), [counter, bound])))
            if run.guard:
                self._evaluate(loop.body, ({loop.name: counter}, scope))
            self._evaluate(core.SKIP, scope)
            run.guard = outer
