"""IQu source to core terms: parse, check, lower, and look for mistakes that types do not show."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..vm.errors import Diagnostic, InputError, LimitError, UsageError
from ..vm.signature import Signature
from ..vm.source import Source, Span
from . import core, limits
from .checker import advice, messages, types
from .checker.program import Program
from .checker.types import Type, Variable
from .depth import deep
from .lowering.terms import lower
from .report import Report, in_reading_order
from .syntax import tree
from .syntax.parser import parse_type


class Entry:
    """The definition that a source runs, with an instance of its type that may still be narrowed."""

    def __init__(self, source: Source, folder: Path | None) -> None:
        self.program = Program(Report())
        file, names = self.program.load(source, folder or Path())
        self.program.report.raise_errors()
        definition = file.term or (names["main"][0].definition if "main" in names else None)
        if definition is None:
            raise InputError(messages.NO_MAIN.at(Span(source, 0, 0)))
        self.definition = definition
        self.instance: dict[Variable, Type] = {}
        self.type = types.instantiate(definition.binding.type, 0, self.instance)

    def lower(self) -> tuple[core.Term, list[Diagnostic]]:
        term = lower(self.program.groups, self.definition, self.instance)
        return term, in_reading_order(self.program.report.warnings)


@deep
def elaborate(source: Source, folder: Path | None = None) -> core.Unit:
    """Imports are relative to `folder`, by default the current one."""
    with _sized_types():
        entry = Entry(source, folder)
        signature = _signature(entry)
    term, warnings = entry.lower()
    return core.Unit(term, signature, warnings)


@deep
def elaborate_arguments(
    signature: Signature, arguments: Sequence[Source | core.Unit]
) -> tuple[list[core.Term], str, list[Diagnostic]]:
    """Each argument as a closed term of its parameter's type; then the program's result type, then the warnings."""
    count = len(signature.parameters)
    if len(arguments) != count:
        noun = advice.counted(count, "argument")
        raise UsageError(
            messages.ARGUMENT_COUNT.at(None, count=count, arguments=noun, given=len(arguments), type=signature)
        )
    named: dict[str, Variable] = {}
    checked = [Entry(argument, None) if isinstance(argument, Source) else argument for argument in arguments]
    with _sized_types():
        for (name, text), argument in zip(signature.parameters, checked, strict=True):
            _pass_argument(name, _read_type(text, named), argument)
        result = _read_type(signature.result, named)
        types.settle(result)
        result = types.find(result)
    lowered = [each.lower() if isinstance(each, Entry) else (each.term, each.warnings) for each in checked]
    result_name = result.name if isinstance(result, types.Ground) else types.CMD.name
    return [term for term, _ in lowered], result_name, [warning for _, warnings in lowered for warning in warnings]


@contextmanager
def _sized_types() -> Iterator[None]:
    try:
        yield
    except types.TooLarge:
        raise LimitError(limits.TYPE_TOO_LARGE.at(None, limit=limits.TYPE_SIZE)) from None


def _read_type(text: str, named: dict[str, Variable]) -> Type:
    return types.from_syntax(parse_type(Source("<signature>", text)), named, 0)


def _pass_argument(name: str, expected: Type, argument: Entry | core.Unit) -> None:
    found = argument.type if isinstance(argument, Entry) else _read_type(str(argument.signature), {})
    try:
        types.unify(expected, found)
    except types.Mismatch:
        if isinstance(argument, Entry):
            diagnostic = advice.mismatch(argument.definition.term, argument.definition.source, expected, found)
        else:
            namer = types.Namer()
            diagnostic = messages.MISMATCH.at(
                None, expected=f"`{namer.text(expected)}`", found=f"`{namer.text(found)}`"
            )
        raise InputError(diagnostic._replace(notes=(f"this is the argument for the parameter `{name}`",))) from None


def _signature(entry: Entry) -> Signature:
    """A program is compiled before its arguments are known, so they cannot choose between `Nat` and `Real`."""
    types.settle(entry.type)
    parameters, result = types.uncurried(entry.type)
    if isinstance(result, Variable):
        is_decided_later = any(result in types.variables(parameter) for parameter in parameters)
        types.unify(result, Variable(types.GROUND, 0) if is_decided_later else types.CMD)
    names = _parameter_names(entry.definition.term)
    names += [f"arg{position + 1}" for position in range(len(names), len(parameters))]
    namer = types.Namer()
    return Signature(tuple(zip(names, map(namer.text, parameters), strict=True)), namer.text(result))


def _parameter_names(node: tree.Node) -> list[str]:
    names: list[str] = []
    followed: set[tree.Binding] = set()
    while True:
        match node:
            case tree.Lambda():
                names += [parameter.name for parameter in node.parameters]
                node = node.body
            case tree.Annotated():
                node = node.term
            case tree.Block():
                node = node.result
            case tree.Use(binding=tree.Binding(definition=tree.Definition() as used)) if used.binding not in followed:
                followed.add(used.binding)
                node = used.term
            case _:
                return names
