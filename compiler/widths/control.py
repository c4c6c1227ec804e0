"""Calls, terms passed by name, and branches, as the width checker follows them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from .arithmetic import Arithmetic, chosen, truth
from .judge import Judge
from .polynomials import Form, TooComplex
from .values import NEVER, Amount, Procedure, Thunk, Value, combined

ZERO, ONE = Amount(0), Amount(1)
_DEPTH = 4000

Later = Callable[[], Value]


class Control:
    def __init__(self) -> None:
        self.arithmetic = Arithmetic()
        self.judge = Judge(self.arithmetic)
        self.depth = 0
        # The test and the two results of each branch that no one form describes; recursion guesses from these.
        self.forks: list[tuple[Form, Form, Form]] = []

    def now(self) -> int:
        return next(self.arithmetic.clock)

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """For code that may never run, or not with these values."""
        muted, self.judge.muted = self.judge.muted, True
        try:
            yield
        finally:
            self.judge.muted = muted

    def force(self, thunk: Thunk) -> Value:
        pending = thunk.pending
        if pending is None or (thunk.evaluated and self.judge.muted) or self.depth > _DEPTH:
            return thunk.value
        thunk.pending = None
        self.depth += 1
        thunk.value = pending()
        self.depth -= 1
        thunk.evaluated = True
        if self.judge.muted:
            thunk.pending = pending
        return thunk.value

    def apply(self, function: Value, arguments: Sequence[Thunk]) -> Value:
        while arguments:
            if not isinstance(function, Procedure) or self.depth > _DEPTH:
                return None
            given = [*function.taken, *arguments]
            if len(given) < function.arity:
                return Procedure(function.arity, function.run, tuple(given))
            self.depth += 1
            arguments = given[function.arity :]
            function = function.run(given[: function.arity])
            self.depth -= 1
        return function

    def branch(self, test: Value, zero: Later, other: Later) -> Value:
        if test is NEVER:
            return NEVER
        if (holds := _truth(test)) is not None:
            # The result is tied to the test, so that it is forgotten where the test's own numbers are.
            return combined(lambda t, form: form if truth(t) is holds else None, test, other() if holds else zero())
        guard, self.judge.guard = self.judge.guard, self.now()
        one, another = zero(), other()
        self.judge.guard = guard
        if one is NEVER or another is NEVER:
            return another if one is NEVER else one
        if not isinstance(one, Amount) or not isinstance(another, Amount):
            return None
        known = test if isinstance(test, Amount) else None
        result = combined(chosen, known, one, another) if known else combined(_common, one, another)
        if result is None:
            self.forks.append((known.form if known else 0, one.form, another.form))
        return result

    def when_true(self, test: Value, body: Later) -> Value:
        """What `body` gives if it runs, as it does where `test` is not 0."""
        result = self.branch(test, lambda: NEVER, body)
        return None if result is NEVER else result

    def connective(self, operator: str, left: Value, right: Later) -> Value:
        def normalised() -> Value:
            return combined(self.arithmetic.rules["!="], right(), ZERO)

        if operator == "and":
            return self.branch(left, lambda: ZERO, normalised)
        return self.branch(left, normalised, lambda: ONE)


def _truth(test: Value) -> bool | None:
    try:
        return truth(test.form) if isinstance(test, Amount) else None
    except TooComplex:
        return None


def _common(one: Form, other: Form) -> Form | None:
    return one if one == other else None
