"""Copy propagation: a value that was read from a variable is read in place while the variable still holds it."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from .. import terms
from ..core import SKIP, Block, Const, If, Let, Name, Prim, Rec, Term, Val, Var

_LARGEST = 400


def without_copies(block: Block, variables: Container[Name], inert: Container[Name]) -> Term:
    """`variables` are reached by their own names alone. Using an `inert` name runs no code."""
    for index in reversed(range(max(len(block.steps) - _LARGEST, 0), len(block.steps))):
        match block.steps[index]:
            case Val(name=name, term=Prim(op="read", args=(Var(name=variable),)) as read) if variable in variables:
                rest = Block(block.steps[index + 1 :], block.result)
                if terms.size(rest, _LARGEST) > _LARGEST:
                    break
                copy = _Copy(name, read, variable, inert)
                try:
                    copy.is_stale_after(rest, False)
                except _UsedWhenStale:
                    continue
                changed = copy.substituted(rest)
                assert type(changed) is Block
                block = Block(block.steps[:index] + changed.steps, changed.result, block.may_escape)
    return block if block.steps else block.result


class _UsedWhenStale(Exception):
    pass


class _Copy(NamedTuple):
    """It is *stale* once the variable may have been assigned."""

    name: Name
    read: Prim
    variable: Name
    inert: Container[Name]

    def is_stale_after(self, term: Term, is_stale: bool) -> bool:
        match term:
            case Const():
                return is_stale
            case Var():
                if is_stale and term.name is self.name:
                    raise _UsedWhenStale
                return is_stale or term.name not in self.inert
            case If():
                is_stale = self.is_stale_after(term.test, is_stale)
                return self.is_stale_after(term.zero, is_stale) | self.is_stale_after(term.other, is_stale)
            case Prim(op="assign", args=(value, Var(name=variable))) if variable is self.variable:
                self.is_stale_after(value, is_stale)
                return True
            case Block():
                for step in term.steps:
                    if isinstance(step, Let | Rec):
                        # A definition runs when it is used, which could be at any time.
                        for definition in terms.parts(Block((step,), SKIP)):
                            self.is_stale_after(definition, True)
                    else:
                        is_stale = self.is_stale_after(step.term, is_stale)
                return self.is_stale_after(term.result, is_stale)
        is_stale = is_stale or type(term) is not Prim
        for part in terms.parts(term):
            is_stale = self.is_stale_after(part, is_stale)
        return is_stale

    def substituted(self, term: Term) -> Term:
        return self.read if type(term) is Var and term.name is self.name else terms.rebuilt(term, self.substituted)
