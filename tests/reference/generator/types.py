"""IQu's types, with the widths that let the generator keep circuits and registers in step."""

from typing import NamedTuple

from ..terms import Constant, Name, Value, bind, call, form


class Ground(NamedTuple):
    name: str
    width: int | None = None
    parts: tuple = ()

    def __str__(self):
        if self.name == "tuple":
            return f"({', '.join(map(str, self.parts))})"
        return " ".join([self.name, *(f"({part})" if " " in str(part) else str(part) for part in self.parts)])


class Arrow(NamedTuple):
    parameter: object
    result: object

    def __str__(self):
        return f"({self.parameter} -> {self.result})"


NAT, INT, REAL, CMD, CVAR = map(Ground, ["Nat", "Int", "Real", "cmd", "cVar"])
ARRAY = Arrow(NAT, CVAR)
ARRAY_LENGTH = 3


def circ(width):
    return Ground("circ", width)


def qvar(width):
    return Ground("qVar", width)


def tuple_of(*parts):
    return Ground("tuple", parts=parts)


def list_of(item):
    return Ground("List", parts=(item,))


def var(content):
    return CVAR if content == NAT else Ground("Var", parts=(content,))


def is_array(type):
    return isinstance(type, Arrow) and type.parameter == NAT and getattr(type.result, "name", "") in ("cVar", "Var")


def is_comparable(type):
    return type.name != "circ" and all(map(is_comparable, type.parts))


def annotated(term, type):
    return bind("let", Name("typed"), term, Name("typed"), spelling=str(type))


def arrows(parameters, result):
    for parameter in reversed(parameters):
        result = Arrow(parameter, result)
    return result


def parameters_to(wanted, type):
    """The types of the arguments that turn a `type` into a `wanted`, or None if none do."""
    parameters = []
    while type != wanted:
        if not isinstance(type, Arrow):
            return None
        parameters.append(type.parameter)
        type = type.result
    return parameters


def simplest(type):
    """A closed term of this type, if there is one."""
    match type:
        case Arrow(_, result):
            return (body := simplest(result)) and bind("lambda", Name("_"), body)
        case Ground("circ", width):
            return call("idle", width)
        case Ground("tuple" | "List" as kind, _, parts):
            return form(kind.lower(), *map(simplest, parts))
    return {NAT: Value(0), INT: call("int", 0), REAL: Value(0.0), CMD: Constant("skip")}.get(type)
