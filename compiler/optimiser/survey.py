"""How often each name is used."""

from __future__ import annotations

from .. import terms
from ..core import App, Block, Const, For, Lam, Let, Name, Prim, Rec, Term, Var, While


class Survey:
    """A name is `repeated` if it is used in a loop or function that it is not bound in."""

    def __init__(self, term: Term) -> None:
        self.uses: dict[Name, int] = {}
        self.repeated: set[Name] = set()
        self.size = 0
        self.repeats = self.has_tuples = False
        depths: dict[Name, int] = {}
        levels = [[term]]
        for depth, pending in enumerate(levels):
            deeper: list[Term] = []
            while pending:
                term = pending.pop()
                self.size += 1
                if type(term) is Prim:
                    pending += term.args
                    self.has_tuples |= term.op == "tuple"
                elif type(term) is Var:
                    self.uses[term.name] = self.uses.get(term.name, 0) + 1
                    if depths.get(term.name, depth) < depth:
                        self.repeated.add(term.name)
                elif type(term) is not Const:
                    _open(term, depth, depths, pending, deeper)
            if deeper:
                self.repeats = True
                levels.append(deeper)


def _open(term: Term, depth: int, depths: dict[Name, int], pending: list[Term], deeper: list[Term]) -> None:
    match term:
        case Lam():
            params, body = uncurried(term)
            depths.update(dict.fromkeys(params, depth + 1))
            deeper.append(body)
        case While():
            deeper += terms.parts(term)
        case For():
            pending += (term.start, term.stop)
            deeper.append(term.body)
        case Block():
            pending.append(term.result)
            for step in term.steps:
                if isinstance(step, Rec):
                    deeper += [each for _, each in step.bindings]
                    continue
                pending.append(step.term)
                if isinstance(step, Let):
                    depths[step.name] = depth
        case _:
            pending += terms.parts(term)


def uncurried(term: Term) -> tuple[tuple[Name, ...], Term]:
    params: list[Name] = []
    while type(term) is Lam:
        params += term.params
        term = term.body
    return tuple(params), term


def spine(term: Term) -> tuple[Term, tuple[Term, ...]]:
    """What a term applies in the end, and to which arguments."""
    arguments: tuple[Term, ...] = ()
    while isinstance(term, App):
        arguments = term.args + arguments
        term = term.function
    return term, arguments


def fixed_positions(name: Name, function: Term) -> list[int]:
    """The parameters that a recursive function, which does nothing with itself but call, always passes on."""
    params, body = uncurried(function)
    fixed = list(range(len(params)))
    pending = [body]
    while pending and fixed:
        term, arguments = spine(pending.pop())
        pending += (*arguments, *terms.parts(term))
        if type(term) is Var and term.name is name:
            passed = [each.name if type(each) is Var else None for each in arguments]
            fixed = [
                position for position in fixed if len(passed) >= len(params) and passed[position] is params[position]
            ]
    return fixed
