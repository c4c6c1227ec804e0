"""What the generator knows at one place in a program, and its table of rules."""

from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import NamedTuple

from ..terms import Binder, Name, as_term, bind, call
from .types import (
    ARRAY,
    CMD,
    CVAR,
    INT,
    NAT,
    REAL,
    Arrow,
    Ground,
    annotated,
    arrows,
    circ,
    is_array,
    list_of,
    parameters_to,
    qvar,
    tuple_of,
)

DATA = ("Nat", "Real", "circ", "Int", "tuple", "List")
GROUND = (*DATA, "cmd", "cVar", "qVar", "Var")


class Rule(NamedTuple):
    """`build(context, type)` gives a term, or None where it does not apply. A leaf makes no large subterm.

    A rule that is `of_data` is left out of the programs that keep to Nats, Reals and circuits.
    """

    build: object
    makes: tuple
    weight: float
    topic: str
    leaf: bool
    of_data: bool


RULES = []


def rule(makes, weight, topic="classical", leaf=False, of_data=False):
    def register(build):
        RULES.append(Rule(build, (makes,) if isinstance(makes, str) else makes, weight, topic, leaf, of_data))
        return build

    return register


data_rule = partial(rule, of_data=True)


class Known(NamedTuple):
    """A term that may be used here: a name, a def, or a recursive call whose counter is already given."""

    term: object
    type: object


@dataclass(frozen=True)
class Context:
    random: Random
    weights: dict
    size: float
    quantum: bool
    prints: bool
    has_data: bool
    known: tuple = ()
    depth: int = 0

    @classmethod
    def start(cls, random, size, has_data=False, **topics):
        """Each program favours its own few rules, so that rare combinations come up."""
        rules = [each for each in RULES if has_data or not each.of_data]
        weights = {each: each.weight * topics.get(each.topic, 0) * random.choice([1, 1, 1, 0.1, 4]) for each in rules}
        return cls(random, weights, size, topics.get("circuits", 0) > 0, topics.get("printing", 0) > 0, has_data)

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def recent(self, choices):
        """Favours the last, so that inner names get used."""
        return choices[max(self.random.randrange(len(choices)) for _ in range(2))]

    def knowing(self, term, type):
        return replace(self, known=(*self.known, Known(term, type)))

    def deeper(self):
        return replace(self, depth=self.depth + 1)

    def declare(self, type):
        """A name for a new binder, and the context of its body."""
        prefix = "f" if isinstance(type, Arrow) else "nxgktlcvrw"[GROUND.index(type.name)]
        name = Name(f"{prefix}{self.depth}")
        return name, self.knowing(name, type).deeper()

    def shadow(self, type):
        """As `declare`, but it may hide an outer name. Only for a body that this context alone generates."""
        names = [each.term for each in self.known if isinstance(each.term, Name) and each.type in (NAT, REAL, CMD)]
        if not names or not self.chance(0.1):
            return self.declare(type)
        name = self.pick(*names)
        visible = tuple(each for each in self.known if name.name not in each.term.free)
        return name, replace(self, known=visible).knowing(name, type)

    def pattern(self, type, apart=0.8):
        """As `declare`, but a tuple is taken apart with that probability."""
        if type.name != "tuple" or not self.chance(apart):
            return self.declare(type)
        names, inner = [], self
        for part in type.parts:
            name, inner = (Name("_"), inner) if self.chance(0.15) else inner.pattern(part, 0.6)
            names.append(name)
        return tuple(names), inner

    def names_of(self, kind):
        return [each for each in self.known if getattr(each.type, "name", None) == kind]

    def scaled(self, share):
        return replace(self, size=self.size * share)

    def body(self, type):
        return self.term(type, 0.7)

    def small(self, type):
        return self.term(type, 0.2)

    def term(self, type, share=0.4):
        inner = self.scaled(share)
        made = inner.function(type) if isinstance(type, Arrow) else inner.ground(type)
        return replace(as_term(made), type=type)

    def ground(self, type):
        rules = [each for each in self.weights if type.name in each.makes and (each.leaf or self.size >= 1)]
        weights = [self.weights[each] * (0.3 if each.leaf and self.size >= 3 else 1) for each in rules]
        while True:
            (position,) = self.random.choices(range(len(rules)), weights)
            if (made := rules[position].build(self, type)) is not None:
                return made
            weights[position] = 0

    def function(self, type):
        if self.chance(0.4) and (made := self.use(type)):
            return made
        if type in BUILT_IN and self.chance(0.25):
            name, *parameters = self.pick(*BUILT_IN[type])
            return call(name, *map(self.small, parameters))
        if self.has_data and self.chance(0.3) and (choices := built_in_on_data(type)):
            name, *parameters = self.pick(*choices)
            return call(name, *map(self.small, parameters))
        if getattr(type.parameter, "name", None) == "tuple" and self.chance(0.6):
            return self.taking_apart(type)
        if self.size >= 1 and self.chance(0.1):
            bound = self.any_type()
            name, inner = self.declare(bound)
            return bind("let", name, self.small(bound), inner.body(type))
        name, inner = self.shadow(type.parameter)
        return self.abstract(name, type.parameter, inner.term(type.result, 0.9))

    def taking_apart(self, type):
        pattern, inner = self.pattern(type.parameter, 1)
        body = made = self.abstract(pattern, type.parameter, inner.term(type.result, 0.9))
        while isinstance(body, Binder) and body.kind == "lambda":
            body = body.body
        # The function's own text must tell how many arguments it takes.
        return annotated(made, type) if isinstance(body.type, Arrow) else made

    def abstract(self, name, type, body):
        # Only its type tells `a[i]` on an array from a view.
        has_type = is_array(type) or self.chance(0.2)
        return bind("lambda", name, body, spelling=str(type) if has_type else None)

    def has_terms(self, type):
        match type:
            case Arrow(_, result):
                return self.has_terms(result)
            case Ground("cVar" | "qVar" as kind, width):
                return any((each.type.width or 0) >= (width or 0) for each in self.names_of(kind))
            case Ground("Var"):
                return any(each.type == type for each in self.known)
        return True

    def use(self, type, least_arguments=0):
        """Something known, given the arguments that it needs to have this type."""
        fitting = [
            (each.term, needs)
            for each in self.known
            if (needs := parameters_to(type, each.type)) is not None and len(needs) >= least_arguments
            if not needs or self.size >= 0.3 and not is_array(each.type) and all(map(self.has_terms, needs))
        ]
        if not fitting:
            return None
        function, needs = self.recent(fitting)
        return call(function, *(self.term(each, 0.7 / len(needs)) for each in needs))

    def below(self, limit):
        """A Nat that is less than `limit`."""
        return self.random.randrange(limit) if self.chance(0.6) else call("%", self.small(NAT), limit)

    def ground_type(self):
        """One that has terms here."""
        if self.has_data and self.chance(0.5):
            variables = self.names_of("Var")
            return self.recent(variables).type if variables and self.chance(0.2) else self.data_type()
        choices = [NAT, NAT, NAT, NAT, CMD, CMD, REAL]
        if self.names_of("cVar"):
            choices += [CVAR, CVAR]
        if self.quantum:
            choices += [circ(1), circ(self.pick(1, 2, 3))]
        if registers := self.names_of("qVar"):
            width = self.pick(*registers).type.width
            choices += [qvar(min(width, 1)), qvar(self.random.randint(min(width, 1), min(width, 4)))]
        return self.pick(*choices)

    def data_type(self, depth=2):
        """Often one that is known already, so that the terms of a program meet."""
        known = [each.type for each in self.known if getattr(each.type, "name", None) in ("tuple", "List")]
        if depth == 2 and known and self.chance(0.4):
            return self.recent(known)
        if depth == 0 or self.chance(0.35 if depth == 2 else 0.6):
            return self.pick(NAT, NAT, INT, INT, REAL, *[circ(self.pick(1, 2))] * self.quantum)
        if self.chance(0.5):
            return list_of(self.data_type(depth - 1))
        return tuple_of(*(self.data_type(depth - 1) for _ in range(self.pick(2, 2, 2, 3, 4))))

    def any_type(self, order=2):
        if order == 0 or self.chance(0.55):
            return self.ground_type()
        if self.names_of("cVar") and self.chance(0.15):
            return ARRAY
        parameters = [self.any_type(order - 1) for _ in range(self.pick(1, 1, 2))]
        return arrows(parameters, self.pick(NAT, CMD, self.ground_type()))


def built_in_on_data(type):
    """Rows as in BUILT_IN, for the functions that have many types."""
    given, result = type
    if isinstance(given, Arrow):
        return []
    rows = []
    if given.name == "tuple" and len(given.parts) == 2:
        rows += [(name,) for name, part in zip(("fst", "snd"), given.parts, strict=True) if part == result]
    if given.name == "List":
        rows += [("length",)] * (result == NAT) + [("sum",)] * (result == NAT == given.parts[0])
        if result == given:
            rows += [("++", given), ("filter", Arrow(given.parts[0], NAT))]
        if getattr(result, "name", None) == "List":
            rows.append(("map", Arrow(given.parts[0], result.parts[0])))
        if getattr(result, "name", None) in DATA:
            rows.append(("fold", arrows([result, given.parts[0]], result), result))
        if result == Arrow(given, given):
            rows.append(("++",))
    if given in (NAT, INT, REAL):
        rows += [("abs",), ("max", given)] * (result == given) + [("+",), ("min",)] * (result == Arrow(given, given))
    return rows + {(NAT, INT): [("int",)], (INT, REAL): [("real",)], (REAL, INT): [("round",)]}.get(type, [])


# Built-in functions as values, each with the types of the arguments that it is given at once.
BUILT_IN = {
    arrows([NAT], NAT): [("succ",), ("popcount",), ("+", NAT), ("bxor", NAT), ("monus", NAT), ("if", NAT, NAT)],
    arrows([NAT, NAT], NAT): [("+",), ("*",), ("max",), ("<",), ("if", NAT)],
    arrows([CMD], CMD): [("if", NAT, CMD)],
    arrows([CVAR], NAT): [("read",)],
    arrows([REAL], REAL): [("sin",), ("*", REAL)],
    arrows([REAL], circ(1)): [("Ry",), ("U3", REAL, REAL)],
    arrows([circ(1)], circ(1)): [("reverse",), ("::", circ(1))],
    arrows([circ(1)], circ(2)): [("control",), ("||", circ(1))],
    arrows([circ(1)], NAT): [("csize",)],
    arrows([qvar(1)], NAT): [("measure",), ("rsize",)],
    arrows([qvar(1)], CMD): [("reset",)],
}
