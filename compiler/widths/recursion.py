"""Widths through recursion: guess a form for the result from the base case and one step, and prove it by induction."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from .arithmetic import equation_of
from .control import Control
from .polynomials import Form, Symbol, TooComplex, newest, substituted, symbols, variable
from .values import Amount, Procedure, Thunk, Value, combined

# For each argument: `Amount` if it is one, the function that it is, or None.
Shape = tuple[type[Amount] | Procedure | None, ...]


class Summary(NamedTuple):
    """`result`, in the symbols `parameters`, holds for all arguments of this shape."""

    shape: Shape
    parameters: dict[int, Symbol]
    result: Form

    def at(self, arguments: list[Value]) -> Value:
        if any(wanted not in (None, given) for wanted, given in zip(self.shape, _shape(arguments), strict=True)):
            return None
        return combined(self._instance, *(arguments[position] for position in self.parameters))

    def _instance(self, *forms: Form) -> Form:
        return substituted(self.result, dict(zip(self.parameters.values(), forms, strict=True)))


class Recursion:
    """`unfold(itself)` is the definition, evaluated anew with `itself` for its own name."""

    def __init__(self, control: Control, arity: int, unfold: Callable[[Thunk], Value]) -> None:
        self.control = control
        self.arity = arity
        self.unfold = unfold
        self.summaries: dict[Shape, Summary | None] = {}

    def value(self) -> Value:
        """A call follows the body once, with its own arguments; the calls within it are summarised."""

        def call(arguments: list[Thunk]) -> Value:
            followed = self._follow(arguments, self._summarised)
            # A summary is worth more, as it also holds for other arguments.
            return (self.summaries and self._on_values(self._summarised, arguments)) or followed

        return Procedure(self.arity, call) if self.arity else call([])

    def _follow(self, arguments: list[Thunk], inner: Callable[[list[Value]], Value]) -> Value:
        call = partial(self._on_values, inner)
        itself = Thunk(Procedure(self.arity, call)) if self.arity else Thunk(pending=lambda: call([]))
        return self.control.apply(self.unfold(itself), arguments)

    def _on_values(self, function: Callable[[list[Value]], Value], arguments: list[Thunk]) -> Value:
        with self.control.quietly():
            return function([self.control.force(argument) for argument in arguments])

    def _summarised(self, arguments: list[Value]) -> Value:
        shape = _shape(arguments)
        if shape not in self.summaries:
            self.summaries[shape] = None
            with suppress(TooComplex):
                self.summaries[shape] = self._summary(shape)
        summary = self.summaries[shape]
        return summary.at(arguments) if summary else None

    def _summary(self, shape: Shape) -> Summary | None:
        symbol = self.control.arithmetic.symbol
        parameters = {position: symbol("") for position, kind in enumerate(shape) if kind is Amount}
        arguments = [Thunk(kind if isinstance(kind, Procedure) else None) for kind in shape]
        for position, parameter in parameters.items():
            arguments[position].value = Amount(variable(parameter))
        inner = symbol("")
        guess = self._guess(Summary(shape, parameters, variable(inner)), inner, arguments)
        # A symbol such as `k / 2` would not change with `k` when the summary is used.
        oldest = min(each.born for each in (*parameters.values(), inner))
        if guess is None or any(each.born >= oldest and each not in parameters.values() for each in symbols(guess)):
            return None
        summary = Summary(shape, parameters, guess)
        found = self._follow(arguments, summary.at)
        return summary if isinstance(found, Amount) and found.form == guess else None

    def _guess(self, blank: Summary, inner: Symbol, arguments: list[Thunk]) -> Form | None:
        """Follows the body with the symbol `inner` for what each recursive call gives."""
        calls: list[list[Value]] = []

        def note(values: list[Value]) -> Value:
            calls.append(values)
            return Amount(blank.result)

        forks = self.control.forks
        earlier = len(forks)
        found = self._follow(arguments, note)
        for test, *branches in forks[earlier:]:
            base, step = sorted(branches, key=lambda form: inner in symbols(form))
            if inner in symbols(step) and newest(base) < inner.born:
                # The distance from the base case, if each call moves it by one, counts the steps that are left.
                distance, _ = equation_of(test)
                next_base, next_distance = (blank._replace(result=form).at(calls[-1]) for form in (base, distance))
                if not isinstance(next_base, Amount) or not isinstance(next_distance, Amount):
                    return base
                stride = distance - next_distance.form
                growth = substituted(step, {inner: next_base.form}) - base
                return base + growth * distance * stride if stride in (1, -1) else base
        return found.form if isinstance(found, Amount) else None


def _shape(arguments: list[Value]) -> Shape:
    return tuple(
        Amount if isinstance(each, Amount) else each if isinstance(each, Procedure) else None for each in arguments
    )
