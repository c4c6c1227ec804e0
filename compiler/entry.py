"""The definition that a program runs: its type, its signature and its core term."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..vm.bytecode.signature import Signature
from ..vm.datatypes import is_ground
from ..vm.diagnostics.errors import Diagnostic
from ..vm.resources.limits import DATA_DEPTH
from . import core, limits, types
from .checker.program import Program
from .lowering.terms import lower
from .report import first_warnings
from .syntax import traversal, tree
from .types import Type, Variable
from .widths.analysis import find_mistakes


class Entry:
    """`type` is an instance of the definition's type, which may still be narrowed."""

    def __init__(self, program: Program, definition: tree.Definition) -> None:
        self.program = program
        self.definition = definition
        self.instance: dict[Variable, Type] = {}
        self.type = types.instantiate(definition.binding.type, 0, self.instance)

    def lower(self, given: Sequence[tree.Binding] = ()) -> tuple[core.Term, list[Diagnostic]]:
        term = lower(self.program.groups, self.definition, self.instance, given)
        mistakes = find_mistakes(self.program, [self.definition], given)
        return term, first_warnings(self.program.report.warnings + mistakes)

    def signature(self) -> Signature:
        """A program is compiled before its arguments are known, so they cannot choose among types of data."""
        for parameter in types.uncurried(self.type)[0]:
            types.settle(parameter, is_parameter=True)
        types.settle(self.type)
        parameters, result = types.uncurried(self.type)
        if isinstance(result, Variable):
            is_decided_later = any(result in types.variables(parameter) for parameter in parameters)
            types.unify(result, Variable(types.GROUND, 0) if is_decided_later else types.CMD)
        names = [parameter.name for parameter in traversal.parameters(self.definition.term)]
        names += [f"arg{position + 1}" for position in range(len(names), len(parameters))]
        namer = types.Namer()
        return Signature(tuple(zip(names, map(namer.text, parameters), strict=True)), result_text(result, namer))


def result_text(result: Type, namer: types.Namer) -> str:
    text = namer.text(result)
    if isinstance(types.find(result), types.Compound) and not is_ground(text):
        raise limits.DATA_TOO_DEEP.error(None, limit=DATA_DEPTH)
    return text


@contextmanager
def sized_types() -> Iterator[None]:
    try:
        yield
    except types.TooLarge:
        raise limits.TYPE_TOO_LARGE.error(None, limit=limits.TYPE_SIZE) from None
