"""Scalar replacement: a tuple that is only taken apart is never built, and a variable of tuples is split up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...vm.diagnostics.source import Span
from ...vm.primitives.record import Effect
from ...vm.primitives.table import PRIMITIVES
from .. import terms
from ..core import SKIP, Block, Const, Do, For, If, Let, Name, New, Prim, Step, Term, Val, Var
from .copies import without_copies

# A variable of wider tuples stays whole, since each use of the whole would build it again.
_WIDEST = 12


class Unboxer:
    """An *atom* is a constant or the name of a value. Names are unique, so steps may move out of their block."""

    def __init__(self, whole: Term) -> None:
        self._values: set[Name] = set()
        self._variables: set[Name] = set()
        self._taken_apart: set[Name] = set()
        self._pieces = self._survey(whole)
        self._all_pieces = {piece.name for pieces in self._pieces.values() for piece in pieces}
        self._inert = self._values | self._variables | self._all_pieces
        self._aliases: dict[Name, Term] = {}
        self._parts: dict[Name, Sequence[Term]] = {}  # atoms
        self._used_whole: set[Name] = set()

    def _survey(self, whole: Term) -> dict[Name, list[Var]]:
        """New variables for the parts of each that is assigned a tuple written out, and is only read and assigned."""
        widths: dict[Name, int] = {}
        other_uses: Counter[Name] = Counter()
        for term in terms.subterms(whole):
            match term:
                case Var():
                    other_uses[term.name] += 1
                case Prim(op="part", args=(Var(name=name),)):
                    self._taken_apart.add(name)
                case Prim(op="read" | "assign", args=(*given, Var(name=name))):
                    other_uses[name] -= 1
                    if given and (width := _written_width(given[0])):
                        widths[name] = width
                case For():
                    self._values.add(term.name)
                case Block():
                    self._values.update(step.name for step in term.steps if isinstance(step, Val))
                    self._variables.update(
                        step.name for step in term.steps if isinstance(step, New) and step.kind == "variable"
                    )
        return {
            name: [Var(Name()) for _ in range(width)]
            for name, width in widths.items()
            if name in self._variables and not other_uses[name] and width <= _WIDEST
        }

    def term(self, term: Term) -> Term:
        steps: list[Step] = []
        match term := self._spelt_out(term):
            case Var():
                self._used_whole.add(term.name)
                return term
            case Block():
                self._steps(term.steps, steps)
                return self._closed(steps, self.term(term.result), term.may_escape)
            case Prim(op="part") if self._is_seen(term):
                return self._closed(steps, self.term(self._atom(term, steps)))
            case Prim(op="assign", args=(value, Var(name=name))) if name in self._pieces:
                return self._assignment(value, name, term.span)
        return terms.rebuilt(term, self.term)

    def _spelt_out(self, term: Term) -> Term:
        match term:
            case Var():
                return self._aliases.get(term.name, term)
            case Prim(op="read", args=(Var(name=name),)) if name in self._pieces:
                return Prim("tuple", tuple([replace(term, args=(each,)) for each in self._pieces[name]]), term.span)
        return term

    def _is_seen(self, term: Term) -> bool:
        """Whether it may be a tuple whose parts are in sight, or a part of one."""
        match term := self._spelt_out(term):
            case Var():
                return term.name in self._parts
            case Prim(op="part"):
                return self._is_seen(term.args[0])
        return bool(_written_width(term)) or type(term) is Block

    def _steps(self, given: Sequence[Step], steps: list[Step]) -> None:
        for step in given:
            match step:
                case New() if step.name in self._pieces:
                    pieces = self._pieces[step.name]
                    for piece, part in zip(pieces, self._apart(step.term, len(pieces), steps), strict=True):
                        steps.append(replace(step, name=piece.name, term=self.term(part)))
                case Val() if self._is_seen(step.term) and (step.name in self._taken_apart or _is_part(step.term)):
                    self._aliases[step.name] = self._atom(step.term, steps)
                case _:
                    steps.append(step := terms.rebuilt_step(step, self.term))
                    if isinstance(step, Let) and terms.is_cheap(step.term, self._inert.__contains__):
                        self._inert.add(step.name)

    def _opened(self, term: Term, steps: list[Step]) -> Term:
        """What is left to evaluate once the steps in front of it are among `steps`."""
        while type(term) is Block and not term.may_escape and not any(map(_must_be_freed, term.steps)):
            self._steps(term.steps, steps)
            term = term.result
        return self._spelt_out(term)

    def _atom(self, term: Term, steps: list[Step]) -> Term:
        match term := self._opened(term, steps):
            case Const():
                return term
            case Var() if term.name in self._values:
                return term
            case Prim(op="tuple"):
                term = replace(term, args=tuple([self._atom(each, steps) for each in term.args]))
                self._parts[name := Name()] = term.args
            case Prim(op="part"):
                whole = self._atom(term.args[0], steps)
                if type(whole) is Var and whole.name in self._parts:
                    return self._parts[whole.name][term.detail]
                name, term = Name(), replace(term, args=(whole,))
            case _:
                name, term = Name(), self.term(term)
        self._values.add(name)
        self._inert.add(name)
        steps.append(Val(name, term))
        return Var(name)

    def _apart(self, term: Term, width: int, steps: list[Step]) -> list[Term]:
        whole = self._atom(term, steps)
        return [self._atom(Prim("part", (whole,), None, number), steps) for number in range(width)]

    def _assignment(self, value: Term, variable: Name, span: Span | None) -> Term:
        steps: list[Step] = []
        pieces = self._pieces[variable]
        match value := self._opened(value, steps):
            case If():
                arms = [self._assignment(each, variable, span) for each in (value.zero, value.other)]
                return self._closed(steps, If(self.term(value.test), *arms))
            case Prim(op="tuple") if all(self._is_independent(each, variable) for each in value.args[1:]):
                parts = list(value.args)
            case _:
                parts = self._apart(value, len(pieces), steps)
        steps += [Do(Prim("assign", (self.term(part), piece), span)) for part, piece in zip(parts, pieces, strict=True)]
        return self._closed(steps, SKIP)

    def _is_independent(self, term: Term, variable: Name) -> bool:
        """Whether it gives the same, and does nothing else, while the variable is half assigned."""
        match term:
            case Const():
                return True
            case Var():
                return term.name in self._values
            case Prim(op="read", args=(Var(name=name),)):
                return name in self._variables and name is not variable
        is_pure = type(term) is If or (type(term) is Prim and PRIMITIVES[term.op].effect is Effect.NONE)
        return is_pure and all(self._is_independent(each, variable) for each in terms.parts(term))

    def _closed(self, steps: list[Step], result: Term, may_escape: bool = False) -> Term:
        """Going backwards, each tuple has seen all its uses."""
        kept: list[Step] = []
        for step in reversed(steps):
            if type(step) is Val and step.name in self._parts:
                if step.name not in self._used_whole:
                    continue
                self._used_whole.update(each.name for each in self._parts[step.name] if type(each) is Var)
            kept.append(step)
        if not kept:
            return result
        return without_copies(Block(tuple(reversed(kept)), result, may_escape), self._all_pieces, self._inert)


def _is_part(term: Term) -> bool:
    return type(term) is Prim and term.op == "part"


def _must_be_freed(step: Step) -> bool:
    return type(step) is New and step.kind != "variable"


def _written_width(term: Term) -> int:
    """The width of a tuple that is written out at one of the term's ends, or else 0."""
    match term:
        case Block():
            return _written_width(term.result)
        case If():
            return _written_width(term.zero) or _written_width(term.other)
    return len(term.args) if type(term) is Prim and term.op == "tuple" else 0
