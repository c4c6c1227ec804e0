"""Types and their unification, with levels for generalisation.

A variable has a `kind`: the set of types that it may become.
"""

from __future__ import annotations

from collections.abc import Iterator
from sys import maxsize
from typing import NamedTuple

from ..vm.datatypes import applied
from . import limits

# A type as it is written: its name, or a constructor and its parts. ARROW and the others below are the constructors.
TypeSyntax = str | tuple["TypeSyntax", ...]
ARROW, COMMA, LIST_OF, VAR_OF, BRACKETS = "->", ",", "List", "Var", "[]"


class Ground(NamedTuple):
    """A ground type without parts."""

    name: str
    kind: int


class Function:
    __slots__ = ("parameter", "result")

    def __init__(self, parameter: Type, result: Type) -> None:
        self.parameter = parameter
        self.result = result


class Compound:
    """A TUPLE, LIST or VAR, as its `kind` says. Its parts are data."""

    __slots__ = ("kind", "parts")

    def __init__(self, kind: int, *parts: Type) -> None:
        self.kind = kind
        self.parts = parts


class Variable:
    """One that `is_signed` has met a negated literal, so it is an `Int` if nothing decides."""

    __slots__ = ("is_signed", "kind", "level", "link")

    def __init__(self, kind: int, level: int, is_signed: bool = False) -> None:
        self.kind = kind
        self.level = level
        self.is_signed = is_signed
        self.link: Type | None = None


class Indexed:
    """The type of `a` in `a[i] : element`.

    It is `qVar` if `element` is `qVar`, `Nat -> element` if that is a variable, and `List element` if it is data.
    """

    __slots__ = ("element",)

    def __init__(self, element: Type) -> None:
        self.element = element


Type = Ground | Function | Compound | Variable | Indexed

NAT, INT, REAL = Ground("Nat", 1), Ground("Int", 2), Ground("Real", 4)
QVAR, CMD, CIRC = Ground("qVar", 8), Ground("cmd", 16), Ground("circ", 32)
# A kind without OF_CIRCUITS takes only those tuples and lists that have no circuit anywhere in them.
TUPLE, LIST, OF_CIRCUITS, VAR, FUNCTION = 64, 128, 256, 512, 1024
CVAR, COMPLEX = Compound(VAR, NAT), Compound(TUPLE, REAL, REAL)
GROUND_BY_NAME: dict[str, Type] = {**{each.name: each for each in (NAT, INT, REAL, QVAR, CMD, CIRC)}, "cVar": CVAR}

GROUND = FUNCTION - 1
ANY = GROUND | FUNCTION
INTEGER = NAT.kind | INT.kind
NUMBER = INTEGER | REAL.kind
COMPARABLE = NUMBER | TUPLE | LIST
DATA = COMPARABLE | CIRC.kind | OF_CIRCUITS
# An entry of a matrix. Its only tuple is COMPLEX.
ENTRY = REAL.kind | TUPLE
# What `a[i]` may be, and what it may be if `a` is ground.
ELEMENT = DATA | QVAR.kind | VAR
ITEM = DATA | QVAR.kind

GENERIC = maxsize
_PARTS = range(limits.TYPE_SIZE)
_KIND_NAMES = {
    **{GROUND: "'ground", INTEGER: "'integer", NUMBER: "'number", COMPARABLE: "'comparable", DATA: "'data"},
    **{ELEMENT: "'element", ITEM: "'item", ENTRY: "'entry"},
}


def default(variable: Variable) -> Type | None:
    """What it is if nothing decides. Only the variables that have a default can change the code."""
    if variable.kind & CMD.kind:
        return None
    if variable.kind == ENTRY:
        return COMPLEX
    return QVAR if variable.kind & QVAR.kind else INT if variable.is_signed else NAT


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
    return _container(type_) if type(type_) is Indexed else type_


def _container(indexed: Indexed) -> Type:
    element = find(indexed.element)
    if element is QVAR:
        return QVAR
    if isinstance(element, Indexed | Function) or element.kind & QVAR.kind:
        return indexed
    return Function(NAT, element) if element.kind == VAR else Compound(LIST, element)


def variables(type_: Type) -> Iterator[Variable]:
    """Each occurrence of a variable, left to right."""
    pending = [type_]
    for _ in _PARTS:
        part = find(pending.pop())
        if type(part) is Variable:
            yield part
        elif type(part) is Function:
            pending += part.result, part.parameter
        elif type(part) is Compound:
            pending += part.parts[::-1]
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
        elif type(left) is Compound and type(right) is Compound and _same_shape(left, right):
            pending += zip(left.parts[::-1], right.parts[::-1], strict=True)
        else:
            raise Mismatch
        if not pending:
            return
        one, other = pending.pop()
    raise TooLarge


def _same_shape(one: Compound, other: Compound) -> bool:
    return one.kind == other.kind and len(one.parts) == len(other.parts)


def _indexed_equations(indexed: Indexed, other: Type) -> list[tuple[Type, Type]]:
    if type(other) is Indexed:
        return [(indexed.element, other.element)]
    if other is QVAR:
        return [(indexed.element, QVAR)]
    if type(other) is Compound and other.kind == LIST:
        return [(indexed.element, other.parts[0])]
    if type(other) is not Function:
        raise Mismatch
    # Unification lowers the level of this variable to that of those which it meets.
    cell = Compound(VAR, Variable(DATA, GENERIC - 1))
    # The last is solved first, so that a function which is no array is refused as that.
    return [(indexed.element, cell), (other, Function(NAT, cell))]


def restrict(type_: Type, kind: int) -> None:
    """Holds a type to a kind."""
    pending = [(type_, kind)]
    for _ in _PARTS:
        part, kind = pending.pop()
        part = find(part)
        if type(part) is Indexed and not kind & (QVAR.kind | LIST | FUNCTION):
            raise Mismatch
        if type(part) is Indexed:
            items = (DATA if kind & OF_CIRCUITS else COMPARABLE) if kind & LIST else 0
            pending.append((part.element, kind & QVAR.kind | items | (VAR if kind & FUNCTION else 0)))
        elif not kind & (FUNCTION if isinstance(part, Function | Indexed) else part.kind):
            raise Mismatch
        elif type(part) is Variable:
            part.kind &= kind
            if part.kind == REAL.kind:
                part.link = REAL
        elif type(part) is Compound and kind == ENTRY:
            if len(part.parts) != 2:
                raise Mismatch
            pending += [(each, REAL.kind) for each in part.parts]
        elif type(part) is Compound and part.kind != VAR and not kind & OF_CIRCUITS:
            pending += [(each, COMPARABLE) for each in part.parts]
        if not pending:
            return
    raise TooLarge


def _innermost_element(type_: Type) -> Type:
    while type(type_) is Indexed:
        type_ = find(type_.element)
    return type_


def _bind(variable: Variable, type_: Type) -> None:
    if type(type_) is Indexed and _innermost_element(type_) is variable:
        # Only a register has the type of its own elements.
        type_ = QVAR
    if type(type_) is Ground:
        if not variable.kind & type_.kind:
            raise Mismatch
    elif type(type_) is Variable:
        if type_.kind & ~variable.kind:
            restrict(type_, variable.kind)
        type_.level = min(type_.level, variable.level)
        type_.is_signed |= variable.is_signed
    else:
        if variable.kind != ANY:
            restrict(type_, variable.kind)
        for inner in variables(type_):
            if inner is variable:
                raise Infinite
            inner.level = min(inner.level, variable.level)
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
    if type(type_) is Compound:
        return Compound(type_.kind, *[_copy(part, level, instance, parts) for part in type_.parts])
    if type(type_) is Variable and type_.level == GENERIC:
        if type_ not in instance:
            instance[type_] = Variable(type_.kind, level, type_.is_signed)
        return instance[type_]
    return Indexed(_copy(type_.element, level, instance, parts)) if type(type_) is Indexed else type_


def settle(type_: Type, *, is_parameter: bool = False) -> None:
    """Gives each variable that has a default that default. A program's parameter is never an `Int` by default."""
    for variable in variables(type_):
        variable.is_signed &= not is_parameter
        variable.link = default(variable)


def uncurried(type_: Type) -> tuple[list[Type], Type]:
    parameters = []
    while type(type_ := find(type_)) is Function:
        parameters.append(type_.parameter)
        type_ = type_.result
    return parameters, type_


def from_syntax(syntax: TypeSyntax, named: dict[str, Variable], level: int) -> Type:
    """A variable's kind is in its name, as `Namer` writes it."""
    if isinstance(syntax, tuple):
        parts = [from_syntax(part, named, level) for part in syntax[1:]]
        if syntax[0] in (ARROW, BRACKETS):
            return Function(*parts) if syntax[0] == ARROW else Indexed(*parts)
        return Compound(TUPLE if syntax[0] == COMMA else LIST if syntax[0] == LIST_OF else VAR, *parts)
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
        if isinstance(type_, Compound):
            return compound_text(type_.kind, [self._text(part) for part in type_.parts])
        return self.names[type_] if isinstance(type_, Variable) else type_.name


def compound_text(kind: int, parts: list[str]) -> str:
    return f"({', '.join(parts)})" if kind == TUPLE else applied(LIST_OF if kind == LIST else VAR_OF, parts[0])
