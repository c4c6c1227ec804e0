"""Tuples (`tuple`) and lists (`List`): their text, their patterns, and the functions on them that call no function."""

from functools import reduce

from . import numbers
from .circuits import Circuit
from .outcomes import afford, require

ANY_TEXT = "\0"  # stands in output for text whose layout the language leaves open
MOST_PARTS = 400


class List(tuple):
    pass


def size(value):
    return 1 + sum(map(size, value)) if isinstance(value, tuple) else 1


def built(kind, parts):
    value = kind(parts)
    afford(size(value) <= MOST_PARTS)
    return value


def printed(value):
    if isinstance(value, Circuit):
        return ANY_TEXT
    if isinstance(value, tuple):
        return ("{%s}" if isinstance(value, List) else "(%s)") % ", ".join(map(printed, value))
    # No program can tell -0.0 from 0.0, so they print alike.
    return str(abs(value) if value == 0 else value)


def matched(pattern, value):
    """Pairs of a name and its part."""
    if isinstance(pattern, str):
        return [(pattern, value)]
    return [pair for each, part in zip(pattern, value, strict=True) if each != "_" for pair in matched(each, part)]


def item(items, index):
    require(index < len(items), "past the list")
    return items[index]


def between(items, start, stop):
    return List(item(items, index) for index in range(start, stop))


def update(items, index, new):
    item(items, index)
    return built(List, [*items[:index], new, *items[index + 1 :]])


def pairs(left, right):
    require(len(left) == len(right), "unequal lengths")
    return built(List, zip(left, right, strict=True))


def counting(start, stop):
    """Numbers of the bounds' own kind."""
    return map(type(start), range(start, stop))


def numbers_between(start, stop):
    afford(stop - start <= MOST_PARTS)
    return List(counting(start, stop))


def total(items, zero=0):
    return reduce(lambda so_far, number: numbers.calculate("+", [so_far, number]), items, zero)


FUNCTIONS = {
    "fst": lambda pair: pair[0],
    "snd": lambda pair: pair[1],
    "length": len,
    "++": lambda left, right: built(List, [*left, *right]),
    "update": update,
    "zip": pairs,
    "range": numbers_between,
    "sum": total,
}
