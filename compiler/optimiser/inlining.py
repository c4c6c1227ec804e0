"""Puts definitions in place of their names, specialises recursion on known functions, and folds constants.

Under call-by-name, substitution is always sound and never repeats work, so only the size of the code limits it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from ...vm.diagnostics.source import Span
from .. import terms
from ..core import App, Block, Const, Do, For, If, Lam, Let, Name, New, Prim, Rec, Step, Term, Val, Var, While
from .folding import folded
from .scope import Scope
from .survey import Survey, fixed_positions, spine, uncurried

_TINY, _SMALL = 5, 48
_SPECIALISED_SIZE = 600
_DEPTH = 48
_CONSTANT_DEPTH = 8
_GROWTH, _LEAST_FUEL = 1.5, 20_000

Item = TypeVar("Item")


class Definition:
    """A term that a name stands for. It is written out under the name `kept` only if some use needs that."""

    def __init__(self, name: Name, term: Term, scope: Meanings, uses: int, *, is_recursive: bool = False) -> None:
        params, body = uncurried(term)
        self.name = name
        self.params = params
        self.term = Lam(params, body) if params else term
        self.scope = scope
        self.uses = uses
        self.is_repeated = False
        self.is_recursive = is_recursive
        self.fixed: Sequence[int] | None = ()  # parameters on which it may be specialised; None if not yet known
        self.dropped: Sequence[int] = ()  # arguments that it has been specialised on
        self.kept: Name | None = None


Meanings = Scope[Const | Definition]
Group = list[Definition]


class Argument(NamedTuple):
    term: Term
    scope: Meanings


class Inliner:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._fuel = survey.size * _GROWTH + _LEAST_FUEL
        self._depth = 0
        self._is_hot = False
        self._values: set[Name] = set()

    def run(self, term: Term) -> Term:
        return self._term(term, Scope())

    def _term(self, term: Term, scope: Meanings, arguments: Sequence[Argument] = (), call: Span | None = None) -> Term:
        self._fuel -= 1
        match term:
            case Const():
                return term
            case Var():
                return self._use(scope.find(term.name), _placed(term.span, scope), arguments, call)
            case Prim():
                operands = tuple([self._term(each, scope) for each in term.args])
                return folded(term.op, operands) or Prim(term.op, operands, _placed(term.span, scope), term.detail)
            case App():
                given = [Argument(each, scope) for each in term.args]
                return self._term(term.function, scope, [*given, *arguments], _placed(term.span, scope) or call)
            case If():
                test = self._term(term.test, scope)
                if type(test) is Const:
                    return self._term(term.other if test.value else term.zero, scope)
                return If(test, self._term(term.zero, scope), self._term(term.other, scope))
            case Lam():
                return self._function(term, Scope(scope), arguments, call)
            case Block():
                return self._block(term, scope, arguments, call)
            case While():
                return While(self._hot(term.test, scope), self._hot(term.body, scope), _placed(term.span, scope))
            case For():
                start, stop = self._term(term.start, scope), self._term(term.stop, scope)
                name = self._value(term.name, scope)
                return For(name, start, stop, self._hot(term.body, scope), _placed(term.span, scope))
        raise TypeError(term)

    def _hot(self, term: Term, scope: Meanings) -> Term:
        """A term that may run many times."""
        was_hot, self._is_hot = self._is_hot, True
        term = self._term(term, scope)
        self._is_hot = was_hot
        return term

    def _value(self, name: Name, scope: Meanings) -> Name:
        new = scope.rename(name)
        self._values.add(new)
        return new

    def _use(
        self, meaning: Const | Definition | Name, span: Span | None, arguments: Sequence[Argument], call: Span | None
    ) -> Term:
        if isinstance(meaning, Const):
            return meaning
        if isinstance(meaning, Definition):
            if self._fuel > 0 and self._depth < _DEPTH:
                self._depth += 1
                inlined = self._inline(meaning, _users(call or span), arguments, call)
                self._depth -= 1
                if inlined is not None:
                    return inlined
            arguments = _without(arguments, meaning.dropped)
            meaning.kept = meaning.kept or Name(meaning.name.text, meaning.name.type)
            meaning = meaning.kept
        if not arguments:
            return Var(meaning, span)
        return App(Var(meaning, span), tuple([self._term(*each) for each in arguments]), call)

    def _inline(
        self, definition: Definition, site: Span | None, arguments: Sequence[Argument], call: Span | None
    ) -> Term | None:
        if definition.is_recursive:
            return self._specialise(definition, site, arguments, call)
        is_function = bool(definition.params or arguments)
        if definition.uses == 1 and (is_function or not definition.is_repeated):
            definition.uses = 2
        else:
            usual = _SMALL if self._is_hot else _TINY
            limit = _SPECIALISED_SIZE if any(map(_is_known_function, arguments)) else usual
            if not arguments or terms.size(definition.term, limit) > limit:
                return None
        return self._term(definition.term, Scope(definition.scope, site), arguments, call)

    def _specialise(
        self, definition: Definition, site: Span | None, arguments: Sequence[Argument], call: Span | None
    ) -> Term | None:
        """A copy of a recursive function, made at the call, for the known functions that it only passes on."""
        function = definition.term
        if not isinstance(function, Lam) or len(arguments) < len(function.params):
            return None
        if definition.fixed is None:
            is_small = terms.size(function, _SPECIALISED_SIZE) <= _SPECIALISED_SIZE
            definition.fixed = fixed_positions(definition.name, function) if is_small else ()
        chosen = [position for position in definition.fixed if _is_known_function(arguments[position])]
        if not chosen:
            return None
        scope: Meanings = Scope(definition.scope, site)
        steps: list[Step | Group] = []
        for position in chosen:
            self._bind(function.params[position], arguments[position], scope, steps)
        params = tuple(_without(function.params, chosen))
        copy = Definition(definition.name, Lam(params, function.body), scope, 0, is_recursive=True)
        copy.term = Lam(params, function.body) if params else function.body
        copy.dropped = chosen
        scope.names[definition.name] = copy
        steps.append([copy])
        return self._close(steps, self._use(copy, call, arguments, call))

    def _function(self, term: Lam, scope: Meanings, arguments: Sequence[Argument], call: Span | None) -> Term:
        steps: list[Step | Group] = []
        for name, argument in zip(term.params, arguments, strict=False):
            self._bind(name, argument, scope, steps)
        if missing := term.params[len(arguments) :]:
            params = tuple(map(scope.rename, missing))
            more, body = uncurried(self._hot(term.body, scope))
            return self._close(steps, Lam(params + more, body))
        return self._close(steps, self._term(term.body, scope, arguments[len(term.params) :], call))

    def _bind(self, name: Name, argument: Argument, scope: Meanings, steps: list[Step | Group]) -> None:
        term, home = argument
        uses, is_repeated = self._survey.uses.get(name, 0), name in self._survey.repeated
        # Definitions in front of a function move out, so that the name is known to be that function.
        while type(term) is Block and type(term.result) in (Var, Lam) and _only_defines(term):
            home = Scope(home)
            self._steps(term.steps, home, steps)
            term = term.result
        if type(term) is Var:
            meaning = scope.names[name] = home.find(term.name)
            if isinstance(meaning, Definition):
                meaning.uses += max(uses - 1, 0)
                meaning.is_repeated |= is_repeated
        elif constant := _constant(term, home, _CONSTANT_DEPTH):
            scope.names[name] = constant
        else:
            definition = scope.names[name] = Definition(name, term, home, uses)
            definition.is_repeated = is_repeated
            steps.append([definition])

    def _block(self, block: Block, scope: Meanings, arguments: Sequence[Argument], call: Span | None) -> Term:
        steps: list[Step | Group] = []
        self._steps(block.steps, scope, steps)
        return self._close(steps, self._term(block.result, scope, arguments, call), block.may_escape)

    def _steps(self, given: Sequence[Step], scope: Meanings, steps: list[Step | Group]) -> None:
        for step in given:
            if isinstance(step, Let):
                self._bind(step.name, Argument(step.term, scope), scope, steps)
                continue
            if isinstance(step, Rec):
                group = [Definition(name, term, scope, 0, is_recursive=True) for name, term in step.bindings]
                for definition in group:
                    definition.fixed = None if len(group) == 1 else ()
                    scope.names[definition.name] = definition
                steps.append(group)
                continue
            term = self._term(step.term, scope)
            if isinstance(step, New):
                steps.append(New(step.kind, self._value(step.name, scope), term, _placed(step.span, scope)))
            elif isinstance(step, Do):
                if type(term) is not Const:
                    steps.append(Do(term))
            elif type(term) is Const:
                scope.names[step.name] = term
            elif type(term) is Var and term.name in self._values:
                scope.names[step.name] = term.name
            else:
                steps.append(Val(self._value(step.name, scope), term))

    def _close(self, steps: list[Step | Group], result: Term, may_escape: bool = False) -> Term:
        """Writes out the definitions that are still needed. Going backwards, each has seen all its uses."""
        kept: list[Step] = []
        for step in reversed(steps):
            if not isinstance(step, list):
                kept.append(step)
                continue
            written: dict[Name, Term] = {}
            while wanted := [(each.kept, each) for each in step if each.kept and each.kept not in written]:
                for name, definition in wanted:
                    write = self._hot if definition.is_recursive else self._term
                    written[name] = write(definition.term, Scope(definition.scope))
            if written and step[0].is_recursive:
                kept.append(Rec(tuple(written.items())))
            else:
                kept += [Let(*each) for each in written.items()]
        return Block(tuple(reversed(kept)), result, may_escape) if kept else result


def _placed(span: Span | None, scope: Meanings) -> Span | None:
    return scope.site if scope.site is not None and terms.is_shipped(span) else span


def _users(span: Span | None) -> Span | None:
    return None if terms.is_shipped(span) else span


def _without(items: Sequence[Item], positions: Sequence[int]) -> Sequence[Item]:
    return [item for position, item in enumerate(items) if position not in positions] if positions else items


def _only_defines(block: Block) -> bool:
    return all(type(step) in (Let, Rec) for step in block.steps)


def _constant(term: Term, scope: Meanings, depth: int) -> Const | None:
    if type(term) is Prim and depth and len(term.args) <= 3:
        return folded(term.op, [_constant(each, scope, depth - 1) for each in term.args])
    meaning = scope.find(term.name) if type(term) is Var else term
    return meaning if type(meaning) is Const else None


def _is_known_function(argument: Argument) -> bool:
    term, given = spine(argument.term)
    meaning = argument.scope.find(term.name) if type(term) is Var else term
    return isinstance(meaning, Lam | Definition) and len(meaning.params) > len(given)
