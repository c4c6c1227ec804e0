"""The types of compiled code, and the functions whose code is written directly for LLVM."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Scalar:
    """`parts` are the LLVM types of the registers that hold one. A kind widens to any of a higher `rank`."""

    name: str
    rank: int
    parts: tuple[str, ...]


BOOL, INT = Scalar("bool", 0, ("i1",)), Scalar("int", 1, ("i64",))
REAL, COMPLEX = Scalar("float", 2, ("double",)), Scalar("complex", 3, ("double", "double"))
# No value; and a Python object, such as a function or a table, that is known while translating.
NONE, STATIC = Scalar("None", -1, ()), Scalar("static", -1, ())

# Four floats in a vector, which only intrinsics work on.
QUAD = Scalar("quad", -1, ("<4 x double>",))

# An axis whose length is in a register, and one whose length is not known at all.
VARYING, ENDLESS = -1, -2


@dataclass(frozen=True)
class Array:
    """Contiguous. An item is read as the widest scalar of its sort, or as a record if it has fields."""

    item: np.dtype
    shape: tuple[int, ...]

    @property
    def parts(self) -> tuple[str, ...]:
        return ("ptr", *["i64"] * self.shape.count(VARYING))


@dataclass(frozen=True)
class Record:
    layout: np.dtype
    parts = ("ptr",)


@dataclass(frozen=True)
class Tuple:
    items: tuple[Kind, ...]

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple([part for item in self.items for part in item.parts])


Kind = Scalar | Array | Record | Tuple


def kind_of(value: object) -> Kind:
    """Of an argument from Python."""
    if isinstance(value, np.ndarray):
        return Array(value.dtype, (VARYING,) * value.ndim)
    for types, kind in ((bool, np.bool_), BOOL), ((int, np.integer), INT), ((float, np.floating), REAL):
        if isinstance(value, types):
            return kind
    assert isinstance(value, complex), f"compiled code cannot take a {type(value).__name__}"
    return COMPLEX


@dataclass(frozen=True, eq=False)
class Intrinsic:
    """`build(builder, *operands)` writes its body with llvmlite, and gives the result's registers.

    An array comes as a pointer to its items, and any other operand as one register.
    """

    build: Callable[..., Any]
    result: Kind

    def __call__(self, *operands: Any) -> Any:
        raise TypeError(f"only compiled code can call {self.build.__name__}")


def intrinsic(result: Kind = NONE) -> Callable[[Callable[..., Any]], Intrinsic]:
    return lambda build: Intrinsic(build, result)
