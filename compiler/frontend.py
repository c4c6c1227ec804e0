"""IQu source to core terms: parse, check, lower, and look for mistakes that types do not show."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ..vm.bytecode.signature import Signature
from ..vm.diagnostics.errors import Diagnostic, InputError
from ..vm.diagnostics.source import Source, Span
from ..vm.diagnostics.wording import plural
from . import core, types
from .checker import advice, messages
from .checker.program import Program
from .depth import deep
from .entry import Entry, result_text, sized_types
from .lowering.holes import Hole
from .report import Report
from .syntax.parser import parse_type
from .types import Type, Variable

_REGISTER_ARGUMENT = (
    "a run is given no register, so make it in `main` with `qnew`; `draw`, `export` and `check --stats` take its width"
)


@deep
def elaborate(source: Source, folder: Path | None = None) -> core.Unit:
    """Imports are relative to `folder`, by default the current one."""
    with sized_types():
        entry = _entry(source, folder)
        signature = entry.signature()
    term, warnings = entry.lower()
    return core.Unit(term, signature, warnings)


@deep
def elaborate_arguments(
    signature: Signature, arguments: Sequence[Source | core.Unit | Hole]
) -> tuple[list[core.Term], str, list[Diagnostic]]:
    """Each argument as a closed term of its parameter's type; then the program's result type, then the warnings."""
    count = len(signature.parameters)
    if len(arguments) != count:
        noun = plural(count, "argument")
        raise messages.ARGUMENT_COUNT.error(None, count=count, arguments=noun, given=len(arguments), type=signature)
    named: dict[str, Variable] = {}
    checked = [_entry(argument, None) if isinstance(argument, Source) else argument for argument in arguments]
    with sized_types():
        holes: dict[Hole, Type] = {}
        for (name, text), argument in zip(signature.parameters, checked, strict=True):
            if isinstance(argument, Hole):
                holes[argument] = _read_type(text, named)
            else:
                _pass_argument(name, _read_type(text, named), argument)
        # Values come after terms, since they fit more types: `1.0` is a `Nat` where one is needed.
        for hole, type_ in holes.items():
            hole.narrow(type_)
        for hole, type_ in holes.items():
            hole.settle(type_)
        result = _read_type(signature.result, named)
        types.settle(result)
        is_ground = isinstance(types.find(result), types.Ground | types.Compound)
        result_name = result_text(result, types.Namer()) if is_ground else types.CMD.name
    lowered = list(map(_lowered, checked))
    return [term for term, _ in lowered], result_name, [warning for _, warnings in lowered for warning in warnings]


def _lowered(argument: Entry | core.Unit | Hole) -> tuple[core.Term, list[Diagnostic]]:
    if isinstance(argument, Hole):
        return argument.term(), []
    return argument.lower() if isinstance(argument, Entry) else (argument.term, argument.warnings)


def _entry(source: Source, folder: Path | None) -> Entry:
    program = Program(Report())
    file, names = program.load(source, folder or Path(), os.path.dirname(source.name) if folder else "")
    program.report.raise_errors()
    definition = file.term or (names["main"][0].definition if len(names.get("main", ())) == 1 else None)
    if definition is None:
        raise messages.NO_MAIN.error(Span(source, 0, 0))
    return Entry(program, definition)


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
        if types.find(expected) is types.QVAR:
            diagnostic = diagnostic._replace(hint=_REGISTER_ARGUMENT)
        raise InputError(diagnostic._replace(notes=(f"this is the argument for the parameter `{name}`",))) from None
