"""Passes values in place of closures where no program could tell, and evaluates closed terms once.

A term may be evaluated once, ahead of its uses, if it changes nothing and nothing changes what it reads. What is left
to settle is its failing or never ending. Either it comes first anyway, or it is an `Attempt`, which falls back on
call-by-name. A function gets a version for each set of parameters that some call passes by value.
"""

from __future__ import annotations

from collections.abc import Sequence

from .. import terms
from ..core import (
    App,
    Attempt,
    Block,
    Const,
    Do,
    For,
    If,
    Lam,
    Let,
    Name,
    New,
    Once,
    Prim,
    Rec,
    Step,
    Term,
    Val,
    Var,
    While,
)
from .demand import Answer, Context, Demand
from .effects import NONE, Analysis, Effects
from .scope import Scope

_VERSIONS = 6
_SUBSTITUTED_SIZE = 12
_ATTEMPTED_SIZE = 300
_GROWTH, _LEAST_FUEL = 2, 60_000
_EFFORT_IN_ALL = 400_000

Positions = frozenset[int]


class Function:
    """A definition, and the name of its version for each set of positions that are passed by value."""

    def __init__(self, name: Name, term: Term, scope: Meanings) -> None:
        self.name = name
        self.term = term
        self.params = term.params if type(term) is Lam else ()
        self.scope = scope
        self.versions: dict[Positions, Name] = {}

    def version(self, by_value: Positions = frozenset()) -> Name:
        return self.versions.setdefault(by_value, Name(self.name.text, self.name.type))


Meanings = Scope[Function | Term]


class Passer:
    def __init__(self, size: int) -> None:
        self._analysis = Analysis()
        self._demand = Demand(self._analysis, _EFFORT_IN_ALL)
        self._fuel = size * _GROWTH + _LEAST_FUEL
        self._is_hot = False
        self._values: set[Name] = set()
        self._params: set[Name] = set()

    def run(self, term: Term) -> Term:
        return self._term(term, Scope())

    def _term(self, term: Term, scope: Meanings) -> Term:
        self._fuel -= 1
        match term:
            case Var():
                meaning = scope.find(term.name)
                if isinstance(meaning, Function):
                    meaning = meaning.version()
                return Var(meaning, term.span) if isinstance(meaning, Name) else meaning
            case Prim():
                return Prim(term.op, tuple([self._ground(each, scope) for each in term.args]), term.span, term.detail)
            case App():
                return self._call(term, scope)
            case If():
                return If(*(self._ground(each, scope) for each in terms.parts(term)))
            case Lam():
                return self._function(term, Scope(scope), frozenset())
            case Block():
                return self._block(term, scope)
            case While():
                return While(self._hot(term.test, scope), self._hot(term.body, scope), term.span)
            case For():
                start, stop = self._ground(term.start, scope), self._ground(term.stop, scope)
                self._analysis.declare_value(term.name)
                return For(self._value(term.name, scope), start, stop, self._hot(term.body, scope), term.span)
        return term

    def _hot(self, term: Term, scope: Meanings, is_hot: bool = True) -> Term:
        """`is_hot` says that the term may run many times."""
        was_hot, self._is_hot = self._is_hot, is_hot
        term = self._argument(term, scope)
        self._is_hot = was_hot
        return term

    def _argument(self, term: Term, scope: Meanings) -> Term:
        return self._ground(term, scope) if self._is_hot and self._demand.is_ground(term) else self._term(term, scope)

    def _ground(self, term: Term, scope: Meanings) -> Term:
        if not self._is_hot or not self._is_closed(term):
            return self._term(term, scope)
        return _once(self._hot(term, scope, is_hot=False))

    def _is_closed(self, term: Term) -> bool:
        if type(term) is Const or (type(term) is Prim and term.op == "fail"):
            return False
        effects = self._analysis.of(term)
        return effects.uses == NONE and self._analysis.settled(effects) == Effects()

    def _value(self, name: Name, scope: Meanings) -> Name:
        new = scope.rename(name)
        self._values.add(new)
        return new

    def _is_value(self, name: Name, scope: Meanings) -> bool:
        meaning = scope.find(name)
        return isinstance(meaning, Name) and meaning in self._values

    def _known(self, effects: Effects, scope: Meanings) -> Effects | None:
        """The effects in this version of the code, or None if it may run a closure that it was given."""
        effects = self._analysis.settled(effects)
        return effects if all(self._is_value(name, scope) for name in effects.entered) else None

    def _is_repeatable(self, term: Term, meanwhile: Effects | None, scope: Meanings) -> bool:
        """Whether `term` would give the same each time, and do nothing else, while `meanwhile` goes on."""
        effects = self._known(self._analysis.of(term), scope)
        if effects is None or effects.outward or effects.writes != NONE:
            return False
        return effects.reads == NONE or (meanwhile is not None and meanwhile.writes == NONE)

    def _function(self, term: Lam, scope: Meanings, by_value: Positions) -> Lam:
        self._analysis.declare_params(term.params)
        params = tuple(scope.rename(name, by_value=position in by_value) for position, name in enumerate(term.params))
        for name in params:
            (self._values if name.by_value else self._params).add(name)
        return Lam(params, self._hot(term.body, scope))

    def _block(self, block: Block, scope: Meanings) -> Term:
        steps: list[Step | tuple[bool, list[Function]]] = []
        rest: list[Effects] = []
        for index, step in enumerate(block.steps):
            if isinstance(step, Do):
                steps.append(Do(self._ground(step.term, scope)))
                continue
            if isinstance(step, Val | New):
                term = self._ground(step.term, scope)
                self._analysis.declare(step)
                name = self._value(step.name, scope)
                steps.append(Val(name, term) if isinstance(step, Val) else New(step.kind, name, term, step.span))
                continue
            self._analysis.declare(step)
            if isinstance(step, Rec) or type(step.term) is Lam:
                bindings = step.bindings if isinstance(step, Rec) else [(step.name, step.term)]
                group = [Function(name, term, scope) for name, term in bindings]
                scope.names.update((each.name, each) for each in group)
                steps.append((isinstance(step, Rec), group))
            else:
                rest = rest or self._analysis.from_each_step(block)
                steps += self._let(step, block, index, self._known(rest[index + 1], scope), scope)
        result = self._argument(block.result, scope)
        kept: list[Step] = []
        for each in reversed(steps):
            kept += self._versions(*each) if isinstance(each, tuple) else [each]
        return Block(tuple(reversed(kept)), result, block.may_escape) if kept else result

    def _let(self, step: Let, block: Block, index: int, rest: Effects | None, scope: Meanings) -> list[Step]:
        is_ground = bool(step.name.type) or self._demand.is_ground(step.term)
        if is_ground and self._is_closed(step.term):
            term = _once(self._hot(step.term, scope, is_hot=False))
        else:
            term = self._term(step.term, scope)
            if is_ground and self._is_repeatable(step.term, rest, scope):
                if self._demand.comes_first_after(block, index, step.name, lambda name: self._is_value(name, scope)):
                    return [Val(self._value(step.name, scope), term)]
        if terms.size(term, _SUBSTITUTED_SIZE) <= _SUBSTITUTED_SIZE and self._is_cheap(term, reads=True):
            scope.names[step.name] = term
            return []
        return [Let(scope.rename(step.name), term)]

    def _versions(self, is_recursive: bool, group: list[Function]) -> list[Step]:
        written: dict[Name, Term] = {}
        while wanted := [(each, *pair) for each in group for pair in each.versions.items() if pair[1] not in written]:
            for function, by_value, name in wanted:
                term, scope = function.term, Scope(function.scope)
                written[name] = self._function(term, scope, by_value) if type(term) is Lam else self._hot(term, scope)
        if is_recursive and written:
            return [Rec(tuple(written.items()))]
        return [Let(*each) for each in written.items()]

    def _is_cheap(self, term: Term, *, reads: bool) -> bool:
        return terms.is_cheap(term, lambda name: name in self._values or name in self._params, reads=reads)

    def _call(self, call: App, scope: Meanings) -> Term:
        arguments = [self._argument(each, scope) for each in call.args]
        callee = scope.find(call.function.name) if type(call.function) is Var else None
        if not isinstance(callee, Function) or not 0 < len(callee.params) <= len(arguments):
            return App(self._term(call.function, scope), tuple(arguments), call.span)

        # A call that gives a function goes on to run arguments that cannot be seen from here.
        meanwhile = self._known(self._analysis.of(call), scope) if self._demand.is_ground(call) else None
        count = len(callee.params)
        ready = {position for position in range(count) if self._is_atom(arguments[position])}
        ground = [
            position
            for position in range(count)
            if position not in ready and (callee.params[position].type or self._demand.is_ground(call.args[position]))
        ]
        repeatable = [position for position in ground if self._is_repeatable(call.args[position], meanwhile, scope)]
        first = self._first_demanded(callee, call, ready, repeatable, scope)
        reads = meanwhile is not None and meanwhile.writes == NONE
        cheap = [each for each in ground if each not in first and self._is_cheap(arguments[each], reads=reads)]
        needed = [
            position
            for position in repeatable
            if position not in (*first, *cheap)
            and meanwhile is not None
            and not meanwhile.outward
            and terms.size(arguments[position], _ATTEMPTED_SIZE) <= _ATTEMPTED_SIZE
            and self._demand.is_needed(callee.name, callee.params[position])
        ]
        if cheap and all(self._is_cheap(arguments[position], reads=reads) for position in first):
            first, cheap = [], sorted(first + cheap)

        by_value = frozenset((*ready, *first, *cheap, *needed))
        if by_value not in callee.versions and (len(callee.versions) >= _VERSIONS or self._fuel < 0):
            by_value = frozenset()
        elif not cheap and not needed and first == sorted(first):
            return App(Var(callee.version(by_value)), tuple(arguments), call.span)
        return _with_values(callee, by_value, call, arguments, first, cheap, needed)

    def _is_atom(self, term: Term) -> bool:
        return type(term) is Const or (type(term) is Var and term.name in self._values)

    def _first_demanded(
        self, callee: Function, call: App, ready: set[int], candidates: list[int], scope: Meanings
    ) -> list[int]:
        """The arguments that the callee evaluates before anything else can show, in the order that it does so."""
        first: list[int] = []
        if not candidates or not isinstance(callee.term, Lam) or len(call.args) != len(callee.params):
            return first
        body = callee.term.body

        def comes_next(wanted: int) -> bool:
            context: Context = {
                name: Answer.DEMANDS
                if position == wanted
                else Answer.HARMLESS
                if position in ready or position in first
                else Answer.UNKNOWN
                for position, name in enumerate(callee.params)
            }
            return self._demand.comes_first(body, context, lambda name: self._is_value(name, scope))

        while found := next(([each] for each in candidates if each not in first and comes_next(each)), None):
            first += found
        return first


def _once(term: Term) -> Term:
    return term if type(term) in (Const, Once) else Once(term)


def _with_values(
    callee: Function,
    by_value: Positions,
    call: App,
    arguments: list[Term],
    first: Sequence[int],
    cheap: Sequence[int],
    needed: Sequence[int],
) -> Term:
    def named(positions: Sequence[int]) -> tuple[tuple[Name, Term], ...]:
        bindings = tuple((Name(type=callee.params[each].type), arguments[each]) for each in positions)
        for position, (name, _) in zip(positions, bindings, strict=True):
            arguments[position] = Var(name)
        return bindings

    steps = tuple(Val(*each) for each in named(first))
    term: Term
    if by_value and (cheap or needed):
        slow = App(Var(callee.version()), tuple(arguments), call.span)
        bounded, unbounded = named(cheap), named(needed)
        term = App(Var(callee.version(by_value)), tuple(arguments), call.span)
        term = Attempt(unbounded, term, slow, True) if unbounded else term
        term = Attempt(bounded, term, slow, False) if bounded else term
    else:
        term = App(Var(callee.version(by_value)), tuple(arguments), call.span)
    return Block(steps, term) if steps else term
