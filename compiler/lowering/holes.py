"""Arguments whose values are not compiled in, but given to the machine when it starts."""

from __future__ import annotations

from collections.abc import Callable

from ...vm.datatypes import DataType, data_type
from ...vm.resources.limits import DATA_DEPTH
from .. import limits, types
from ..core import Lam, Name, Prim, Term, Var
from ..types import Type


class Hole:
    """Data, or a Python function on data. Its term uses `name`, which whoever made the hole must bind.

    `narrow` holds the parameter's type to those that the argument could have. `takes` and `gives` are what comes of it.
    """

    takes: list[DataType]
    gives: DataType

    def __init__(self, narrow: Callable[[Type], None]) -> None:
        self.narrow = narrow
        self.name = Name()

    def settle(self, type_: Type) -> None:
        types.settle(type_)
        takes, gives = types.uncurried(type_)
        *self.takes, self.gives = map(_data_type, (*takes, gives))

    def term(self) -> Term:
        if not self.takes:
            return Var(self.name)
        names = tuple([Name() for _ in self.takes])
        return Lam(names, Prim("call_python", tuple(map(Var, (self.name, *names)))))


def _data_type(type_: Type) -> DataType:
    if found := data_type(types.Namer().text(type_)):
        return found
    raise limits.DATA_TOO_DEEP.error(None, limit=DATA_DEPTH)
