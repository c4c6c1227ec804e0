"""IQu's types, with the widths that let the generator keep circuits and registers in step."""

from typing import NamedTuple

from ..terms import Constant, Name, Value, bind, call


class Ground(NamedTuple):
    name: str
    width: int | None = None

    def __str__(self):
        return self.name


class Arrow(NamedTuple):
    parameter: object
    result: object

    def __str__(self):
        return f"({self.parameter} -> {self.result})"


NAT, REAL, CMD, CVAR = map(Ground, ["Nat", "Real", "cmd", "cVar"])
ARRAY = Arrow(NAT, CVAR)
ARRAY_LENGTH = 3


def circ(width):
    return Ground("circ", width)


def qvar(width):
    return Ground("qVar", width)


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
    return {NAT: Value(0), REAL: Value(0.0), CMD: Constant("skip")}.get(type)
