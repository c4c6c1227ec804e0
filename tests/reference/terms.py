"""Terms, and substitution."""

from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True)
class Term:
    """`type` is what the generator meant the term to be, if it says. Only shrinking reads it."""

    type: object = field(default=None, kw_only=True, compare=False)


@dataclass(frozen=True)
class Value(Term):
    """A numeral, or any value that evaluation has put in a term. `spelling` is how the source writes it."""

    value: object
    spelling: str | None = None
    free = frozenset()


@dataclass(frozen=True)
class Constant(Term):
    """A built-in function, operator or gate, `skip` or `pi`."""

    name: str
    free = frozenset()


@dataclass(frozen=True)
class Defined(Term):
    """The name of one of the program's defs."""

    name: str
    free = frozenset()


@dataclass(frozen=True)
class Name(Term):
    name: str

    @cached_property
    def free(self):
        return frozenset([self.name])


@dataclass(frozen=True)
class Form(Term):
    """Syntax that binds no name. The kind "call" is application.

    `detail` is the text of a "fail" or a "pauli", the zero of a "sum", and for "view" and "place" the number of bounds
    in each span.
    """

    kind: str
    parts: tuple
    detail: object = None

    @cached_property
    def free(self):
        return frozenset().union(*(part.free for part in self.parts))


@dataclass(frozen=True)
class Binder(Term):
    """Binds `name` in `body`, and not in `parts`. `spelling` chooses among notations that mean the same.

    A `name` that is a tuple is a pattern.
    """

    kind: str
    name: str | tuple
    parts: tuple
    body: object
    spelling: str | None = None

    @cached_property
    def bound(self):
        return names_in(self.name)

    @cached_property
    def free(self):
        return (self.body.free - self.bound).union(*(part.free for part in self.parts))


@dataclass(frozen=True, repr=False)
class Program:
    """`main` takes the data in `arguments`. `widths_fit` promises that no width mismatches, even in dead code."""

    main: object
    defs: tuple = ()  # of (name, term)
    arguments: tuple = ()
    widths_fit: bool = False

    def __repr__(self):
        from .printer import source_of

        return source_of(self)


def names_in(pattern):
    return frozenset([pattern]) if isinstance(pattern, str) else frozenset().union(*map(names_in, pattern))


def substitute(term, name, closed):
    """`term[closed/name]`. Only closed terms are ever substituted, so no name can be captured."""
    if name not in term.free:
        return term
    if isinstance(term, Name):
        return closed
    parts = tuple(substitute(part, name, closed) for part in term.parts)
    if isinstance(term, Form):
        return Form(term.kind, parts, term.detail)
    return Binder(term.kind, term.name, parts, term.body if name in term.bound else substitute(term.body, name, closed))


def as_term(shorthand):
    """In the builders below, a number, tuple or list stands for its literal, and a string for that constant."""
    if isinstance(shorthand, str):
        return Constant(shorthand)
    if isinstance(shorthand, tuple | list):
        return form("tuple" if isinstance(shorthand, tuple) else "list", *shorthand)
    return Value(shorthand) if isinstance(shorthand, int | float) else shorthand


def form(kind, *parts, detail=None):
    return Form(kind, tuple(map(as_term, parts)), detail)


def bind(kind, name, *parts_then_body, spelling=None):
    *parts, body = map(as_term, parts_then_body)
    return Binder(kind, pattern_of(name), tuple(parts), body, spelling)


def pattern_of(names):
    return names.name if isinstance(names, Name) else tuple(map(pattern_of, names))


def call(function, *arguments):
    term = as_term(function)
    for argument in arguments:
        term = form("call", term, argument)
    return term


def function_of(names, body):
    for name in reversed(names):
        body = bind("lambda", name, body)
    return body


def sequence(*terms):
    return as_term(terms[0]) if len(terms) == 1 else form(";", terms[0], sequence(*terms[1:]))


def view(register, *wires):
    return form("view", register, *wires, detail=(1,) * len(wires))


def spine(term):
    """The function and the arguments of a call."""
    arguments = []
    while isinstance(term, Form) and term.kind == "call":
        term, argument = term.parts
        arguments.insert(0, argument)
    return term, arguments
