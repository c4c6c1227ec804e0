"""Types and their unification, with levels for generalisation.

A variable has a `kind`: the set of types that it may become.
"""

from __future__ import annotations

from collections.abc import Iterator
from sys import maxsize
from typing import NamedTuple

from . import limits

# A type as it is written: its name, or a function type's parameter and result.
TypeSyntax = str | tuple["TypeSyntax", "TypeSyntax"]


class Ground(NamedTuple):
    name: str
    kind: int


class Function:
    __slots__ = ("parameter", "result")

    def __init__(self, parameter: Type, result: Type) -> None:
        self.parameter = parameter
        self.result = result


class Variable:
    __slots__ = ("kind", "level", "link")

    def __init__(self, kind: int, level: int) -> None:
        self.kind = kind
        self.level = level
        self.link: Type | None = None


class Indexed:
    """The type of `a` in `a[i] : element`: `qVar` if `element` is `qVar`, and `Nat -> cVar` if it is `cVar`."""

    __slots__ = ("element",)

    def __init__(self, element: Type) -> None:
        self.element = element


Type = Ground | Function | Variable | Indexed

NAT, REAL, CVAR = Ground("Nat", 1), Ground("Real", 2), Ground("cVar", 4)
QVAR, CMD, CIRC = Ground("qVar", 8), Ground("cmd", 16), Ground("circ", 32)
ARRAY = Function(NAT, CVAR)
GROUND_BY_NAME = {ground.name: ground for ground in (NAT, REAL, CVAR, QVAR, CMD, CIRC)}

FUNCTION = 64
GROUND = FUNCTION - 1
ANY = GROUND | FUNCTION
NUMBER = NAT.kind | REAL.kind
PRINTABLE = NUMBER | CIRC.kind
ELEMENT = CVAR.kind | QVAR.kind

# The kinds whose choice changes the code, and what each is when nothing decides.
DEFAULTS = {NUMBER: NAT, PRINTABLE: NAT, ELEMENT: QVAR}
GENERIC = maxsize
_PARTS = range(limits.TYPE_SIZE)
_KIND_NAMES = {GROUND: "'ground", NUMBER: "'number", PRINTABLE: "'printable", ELEMENT: "'element"}


class Mismatch(Exception):
    pass


class Infinite(Mismatch):
    """A type would have to contain itself."""


class TooLarge(Exception):
    pass


def find(type_: Type) -> Type:
    """`type_` as far as it is known."""
    if type(type_) is Variable:
        if type_.link is None:
            return type_
        first = type_
        while type(type_) is Variable and type_.link is not None:
            type_ = type_.link
        while (step := first.link) is not type_ and type(step) is Variable:
            first.link, first = type_, step
    if type(type_) is Indexed:
        element = find(type_.element)
        return QVAR if element is QVAR else ARRAY if element is CVAR else type_
    return type_


def variables(type_: Type) -> Iterator[Variable]:
    """Each occurrence of a variable, left to right."""
    pending = [type_]
    for _ in _PARTS:
        part = find(pending.pop())
        if type(part) is Variable:
            yield part
        elif type(part) is Function:
            pending += part.result, part.parameter
        elif type(part) is Indexed:
            pending.append(part.element)
        if not pending:
            return
    raise TooLarge


def unify(one: Type, other: Type) -> None:
    pending: list[tuple[Type, Type]] = []
    for _ in _PARTS:
        left, right = find(one), find(other)
        if left is right:
            pass
        elif type(left) is Variable:
            _bind(left, right)
        elif type(right) is Variable:
            _bind(right, left)
        elif type(left) is Function and type(right) is Function:
            pending += (left.result, right.result), (left.parameter, right.parameter)
        elif type(left) is Indexed:
            pending += _indexed_equations(left, right)
        elif type(right) is Indexed:
            pending += _indexed_equations(right, left)
        else:
            raise Mismatch
        if not pending:
            return
        one, other = pending.pop()
    raise TooLarge


def _indexed_equations(indexed: Indexed, other: Type) -> list[tuple[Type, Type]]:
    if type(other) is Indexed:
        return [(indexed.element, other.element)]
    if other is QVAR:
        return [(indexed.element, QVAR)]
    return [(indexed.element, CVAR), (other, ARRAY)]


def _bind(variable: Variable, type_: Type) -> None:
    if type(type_) is Ground:
        if not variable.kind & type_.kind:
            raise Mismatch
    elif type(type_) is Variable:
        if not variable.kind & type_.kind:
            raise Mismatch
        type_.kind &= variable.kind
        type_.level = min(type_.level, variable.level)
    elif variable.kind & FUNCTION:
        for inner in variables(type_):
            if inner is variable:
                raise Infinite
            inner.level = min(inner.level, variable.level)
    elif type(type_) is Indexed and variable.kind & QVAR.kind:
        unify(type_.element, QVAR)
        type_ = QVAR
    else:
        raise Mismatch
    variable.link = type_


def generalise(type_: Type, level: int) -> None:
    for variable in variables(type_):
        if variable.level > level:
            variable.level = GENERIC


def instantiate(type_: Type, level: int, instance: dict[Variable, Type]) -> Type:
    """A copy with fresh variables for the generic ones, which are noted in `instance`."""
    if type(type_) is Ground:
        return type_
    return _copy(type_, level, instance, iter(_PARTS))


def _copy(type_: Type, level: int, instance: dict[Variable, Type], parts: Iterator[int]) -> Type:
    if next(parts, None) is None:
        raise TooLarge
    type_ = find(type_)
    if type(type_) is Function:
        return Function(_copy(type_.parameter, level, instance, parts), _copy(type_.result, level, instance, parts))
    if type(type_) is Variable and type_.level == GENERIC:
        if type_ not in instance:
            instance[type_] = Variable(type_.kind, level)
        return instance[type_]
    return Indexed(_copy(type_.element, level, instance, parts)) if type(type_) is Indexed else type_


def settle(type_: Type) -> None:
    """Gives each variable that has a default that default."""
    for variable in variables(type_):
        variable.link = DEFAULTS.get(variable.kind)


def uncurried(type_: Type) -> tuple[list[Type], Type]:
    parameters = []
    while type(type_ := find(type_)) is Function:
        parameters.append(type_.parameter)
        type_ = type_.result
    return parameters, type_


def from_syntax(syntax: TypeSyntax, named: dict[str, Variable], level: int) -> Type:
    """A variable's kind is in its name, as `Namer` writes it."""
    if isinstance(syntax, tuple):
        return Function(from_syntax(syntax[0], named, level), from_syntax(syntax[1], named, level))
    if syntax in GROUND_BY_NAME:
        return GROUND_BY_NAME[syntax]
    kind = next((kind for kind, name in _KIND_NAMES.items() if syntax.startswith(name)), ANY)
    return named.setdefault(syntax, Variable(kind, level))


class Namer:
    """Writes types, with one name for each variable across all of them."""

    def __init__(self) -> None:
        self.names: dict[Variable, str] = {}
        self.counts: dict[int, int] = {}

    def text(self, type_: Type) -> str:
        for variable in variables(type_):
            if variable not in self.names:
                self.names[variable] = self._next_name(variable.kind)
        return self._text(type_)

    def _next_name(self, kind: int) -> str:
        count = self.counts[kind] = self.counts.get(kind, -1) + 1
        if kind == ANY:
            return f"'{chr(ord('a') + count % 26)}{count // 26 or ''}"
        return f"{_KIND_NAMES[kind]}{count + 1 if count else ''}"

    def _text(self, type_: Type) -> str:
        type_ = find(type_)
        if isinstance(type_, Function):
            parameter = self._text(type_.parameter)
            nested = isinstance(find(type_.parameter), Function)
            return f"{f'({parameter})' if nested else parameter} -> {self._text(type_.result)}"
        if isinstance(type_, Indexed):
            return f"{self._text(type_.element)}[]"
        return self.names[type_] if isinstance(type_, Variable) else type_.name
