"""Strictness analysis: whether a name is sure to be evaluated.

Each question gets a bounded effort, after which the answer is no.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from itertools import islice

from ...vm.primitives.record import Failure
from ...vm.primitives.table import PRIMITIVES
from .. import terms
from ..core import App, Block, Const, Do, For, If, Lam, Let, Name, Prim, Rec, Step, Term, Var, While
from .effects import Analysis

_EFFORT = 600
_GROUND_DEPTH = 12

# None of these can fail, short of a limit on size, and none shows outside the store.


class Answer(Enum):
    DEMANDS = "evaluates the name before anything that could fail, loop or show"
    HARMLESS = "does that, or else ends with no such thing"
    UNKNOWN = "may do anything"


# Inside a function that is being looked through: the answer for a name, or the term and context that it stands for.
Context = Mapping[Name, "Answer | tuple[Term, Context]"]


class Demand:
    def __init__(self, analysis: Analysis, effort: int) -> None:
        self._analysis = analysis
        self._in_all = effort
        self._effort = 0
        self._is_value: Callable[[Name], bool] = lambda _: False
        self._assumed: set[tuple[Name, Name]] = set()

    def _allow(self) -> None:
        self._in_all -= _EFFORT - max(self._effort, 0)
        self._effort = _EFFORT if self._in_all > 0 else 0

    def _callee(self, call: App) -> Lam | None:
        function = self._analysis.definitions.get(call.function.name) if type(call.function) is Var else None
        return function if type(function) is Lam and len(function.params) == len(call.args) else None

    def is_ground(self, term: Term, depth: int = _GROUND_DEPTH) -> bool:
        """Whether the form of `term` shows that it is no function."""
        inner: Term | None
        match term:
            case Var():
                if term.name.type or term.name in self._analysis.values:
                    return True
                inner = self._analysis.definitions.get(term.name)
            case App():
                inner = callee.body if (callee := self._callee(term)) else None
            case Block():
                if not isinstance(term.steps[-1], Let | Rec):
                    return True
                inner = term.result
            case _:
                return type(term) is not Lam
        return inner is not None and depth > 0 and self.is_ground(inner, depth - 1)

    def comes_first(self, term: Term, context: Context, is_value: Callable[[Name], bool]) -> bool:
        """Whether `term` evaluates the name that `context` marks DEMANDS before it could fail, loop or show."""
        self._allow()
        self._is_value = is_value
        return self._first(term, context) is Answer.DEMANDS

    def comes_first_after(self, block: Block, index: int, name: Name, is_value: Callable[[Name], bool]) -> bool:
        self._allow()
        self._is_value = is_value
        steps = (block.steps[each] for each in range(index + 1, len(block.steps)))
        return self._steps(steps, block.result, {name: Answer.DEMANDS}) is Answer.DEMANDS

    def _first(self, term: Term, context: Context) -> Answer:
        self._effort -= 1
        if self._effort < 0:
            return Answer.UNKNOWN
        match term:
            case Const():
                return Answer.HARMLESS
            case Var():
                return self._name(term.name, context)
            case Prim():
                return self._in_turn(term.args, context, Answer.HARMLESS if _is_harmless(term) else Answer.UNKNOWN)
            case If():
                if (test := self._first(term.test, context)) is not Answer.HARMLESS:
                    return test
                if (zero := self._first(term.zero, context)) is Answer.UNKNOWN:
                    return zero
                other = self._first(term.other, context)
                return zero if other is Answer.DEMANDS else other
            case Block():
                answer = self._steps(term.steps, term.result, context)
                # Leaving the block fails if its result is one of its own variables or registers.
                return Answer.UNKNOWN if term.may_escape and answer is Answer.HARMLESS else answer
            case While():
                return self._in_turn([term.test], context, Answer.UNKNOWN)
            case For():
                return self._in_turn([term.start, term.stop], context, Answer.UNKNOWN)
            case App() if callee := self._callee(term):
                arguments = {name: (each, context) for name, each in zip(callee.params, term.args, strict=True)}
                return self._first(callee.body, {**context, **arguments})
        return Answer.UNKNOWN

    def _name(self, name: Name, context: Context) -> Answer:
        if name in context:
            meaning = context[name]
            return meaning if isinstance(meaning, Answer) else self._first(*meaning)
        if name in self._analysis.values or self._is_value(name):
            return Answer.HARMLESS
        definition = self._analysis.definitions.get(name)
        return Answer.UNKNOWN if definition is None else self._first(definition, context)

    def _in_turn(self, parts: Sequence[Term], context: Context, then: Answer) -> Answer:
        for part in parts:
            if (answer := self._first(part, context)) is not Answer.HARMLESS:
                return answer
        return then

    def _steps(self, steps: Iterable[Step], result: Term, outer: Context) -> Answer:
        context = dict(outer)
        for step in steps:
            self._effort -= 1
            if self._effort < 0:
                return Answer.UNKNOWN
            if isinstance(step, Let):
                context[step.name] = (step.term, context)
            elif not isinstance(step, Rec):
                if (answer := self._first(step.term, context)) is not Answer.HARMLESS:
                    return answer
                if not isinstance(step, Do):
                    context[step.name] = Answer.HARMLESS
        return self._first(result, context)

    def is_needed(self, function: Name, param: Name) -> bool:
        """Whether every call of `function` that ends well has evaluated `param`."""
        self._allow()
        return self._body_forces(function, param)

    def _body_forces(self, function: Name, name: Name) -> bool:
        # A recursion that never evaluates the name never ends well either.
        if (function, name) in self._assumed:
            return True
        definition = self._analysis.definitions[function]
        self._assumed.add((function, name))
        forces = self._forces(definition.body if type(definition) is Lam else definition, name)
        self._assumed.remove((function, name))
        return forces

    def _forces(self, term: Term, name: Name) -> bool:
        self._effort -= 1
        if self._effort < 0:
            return False
        parts: Iterable[Term] = ()
        match term:
            case Var() if term.name in self._analysis.definitions:
                is_function = type(self._analysis.definitions[term.name]) is Lam
                return not is_function and self._body_forces(term.name, name)
            case Var():
                return term.name is name
            case If():
                return self._forces(term.test, name) or self._forces(term.zero, name) and self._forces(term.other, name)
            case App(function=Var(name=function)) if callee := self._callee(term):
                for param, argument in zip(callee.params, term.args, strict=True):
                    if self._forces(argument, name) and self._body_forces(function, param):
                        return True
                return name not in callee.params and self._body_forces(function, name)
            case Block():
                steps = islice(term.steps, _EFFORT)
                parts = [*(step.term for step in steps if not isinstance(step, Let | Rec)), term.result]
            case Prim():
                parts = term.args
            case While() | For():
                parts = terms.parts(term)[:-1]
        return any(self._forces(part, name) for part in parts)


def _is_harmless(term: Prim) -> bool:
    failure = PRIMITIVES[term.op].failure
    if failure is Failure.BY_ZERO:
        return type(term.args[-1]) is Const and term.args[-1].value != 0
    return failure is Failure.NEVER
