"""Questions about core terms that the optimiser and the code generator share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ..vm.diagnostics.source import Span
from ..vm.primitives.record import Effect
from ..vm.primitives.table import PRIMITIVES
from .core import App, Attempt, Block, Const, For, If, Lam, Name, Once, Prim, Rec, Step, Term, Var, While

_CHEAP_NODES = 48


def parts(term: Term) -> Sequence[Term]:
    kind = type(term)
    if kind is Var or kind is Const:
        return ()
    match term:
        case Prim():
            return term.args
        case App():
            return (term.function, *term.args)
        case If():
            return (term.test, term.zero, term.other)
        case Lam():
            return (term.body,)
        case Block():
            found: list[Term] = []
            for step in term.steps:
                found += [each for _, each in step.bindings] if isinstance(step, Rec) else [step.term]
            return [*found, term.result]
        case While():
            return (term.test, term.body)
        case For():
            return (term.start, term.stop, term.body)
        case Once():
            return (term.term,)
        case Attempt():
            return (*(each for _, each in term.bindings), term.fast, term.slow)
    return ()


def rebuilt(term: Term, change: Callable[[Term], Term]) -> Term:
    """The term with each of its parts changed, in order. It is one that a front end could have made."""
    match term:
        case Const() | Var():
            return term
        case Prim():
            return Prim(term.op, tuple([change(each) for each in term.args]), term.span, term.detail)
        case App():
            return App(change(term.function), tuple([change(each) for each in term.args]), term.span)
        case If():
            return If(change(term.test), change(term.zero), change(term.other))
        case Lam():
            return Lam(term.params, change(term.body))
        case Block():
            steps = tuple([rebuilt_step(step, change) for step in term.steps])
            return Block(steps, change(term.result), term.may_escape)
        case While():
            return While(change(term.test), change(term.body), term.span)
        case For():
            return For(term.name, change(term.start), change(term.stop), change(term.body), term.span)
    raise TypeError(term)


def rebuilt_step(step: Step, change: Callable[[Term], Term]) -> Step:
    if isinstance(step, Rec):
        return Rec(tuple([(name, change(term)) for name, term in step.bindings]))
    return replace(step, term=change(step.term))


def subterms(term: Term) -> Iterator[Term]:
    pending = [term]
    while pending:
        term = pending.pop()
        yield term
        pending += parts(term)


def size(term: Term, limit: int) -> int:
    """The number of nodes, or some number above `limit`."""
    count = 0
    pending = [term]
    while pending and count <= limit:
        term = pending.pop()
        count += 1
        if type(term) is Block and len(term.steps) > limit:
            return limit + 1
        pending += parts(term)
    return count


def is_cheap(term: Term, is_leaf: Callable[[Name], bool], *, reads: bool = False) -> bool:
    """Whether `term` is a few operations without effects, on names that pass `is_leaf`."""
    pending = [term]
    for _ in range(_CHEAP_NODES):
        term = pending.pop()
        if type(term) is Var:
            if not is_leaf(term.name):
                return False
        elif type(term) is Prim:
            primitive = PRIMITIVES[term.op]
            if not primitive.is_quick and not (reads and primitive.effect is Effect.READS):
                return False
            pending += term.args
        elif type(term) in (Const, If, Once):
            pending += parts(term)
        else:
            return False
        if not pending:
            return True
    return False


def is_shipped(span: Span | None) -> bool:
    return span is not None and span.source.is_shipped


def some_span(term: Term) -> Span | None:
    return next((span for each in subterms(term) if (span := getattr(each, "span", None))), None)
