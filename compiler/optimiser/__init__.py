"""Rewrites core terms so that they run faster and mean exactly the same."""

from __future__ import annotations

from dataclasses import replace

from ...vm.datatypes import is_ground
from .. import terms
from ..core import App, Block, Lam, Let, Name, Term, Unit, Var
from .inlining import Inliner
from .passing import Passer
from .survey import Survey

# A long program with no function or loop runs each part once, so nothing here would repay its own time.
_LONG = 20_000
_DISPATCHED_SIZE = 5000


def optimise(unit: Unit) -> Unit:
    kinds = [kind if is_ground(kind) else "" for _, kind in unit.signature.parameters]
    survey = Survey(unit.term)
    if survey.size > _LONG and not survey.repeats:
        return unit
    term = Inliner(survey).run(_expanded(unit.term, kinds))
    if survey.has_tuples:
        from .unboxing import Unboxer

        term = Unboxer(term).term(term)
    if any(kinds) and terms.size(term, _DISPATCHED_SIZE) <= _DISPATCHED_SIZE:
        term = _dispatched(term, kinds)
    return replace(unit, term=Passer(survey.size).run(term))


def _expanded(function: Term, kinds: list[str]) -> Term:
    """The function with its parameters spelt out, inside the definitions that stand before it."""
    if not kinds:
        return function
    if type(function) is Block:
        return Block(function.steps, _expanded(function.result, kinds))
    params = tuple(Name(type=kind) for kind in kinds)
    return Lam(params, App(function, tuple(map(Var, params))))


def _dispatched(function: Term, kinds: list[str]) -> Term:
    """Once it is called, `main` gets a version for arguments that are values, which they nearly always are."""
    if type(function) is Block:
        return Block(function.steps, _dispatched(function.result, kinds))
    main = Name("main")
    return Block((Let(main, function),), _expanded(Var(main), kinds))
