"""An OpenQASM file as definitions for IQu's `import`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import Any

from ...vm.diagnostics.source import Source, Span
from .. import core
from ..depth import deep
from .lowering.definitions import bindings
from .program import as_unit, lowered
from .symbols.standard import Gate


@dataclass
class Exported:
    """`term` is closed, and takes `angles` Reals to a circuit. It copies the gates it needs, so it is made late."""

    name: str
    angles: int
    wires: int | None
    span: Span
    _make: Callable[[], core.Term]

    @cached_property
    def term(self) -> core.Term:
        return _with_own_names(self._make())


@deep
def definitions(source: Source, folder: Path | None = None) -> list[Exported]:
    """The file's gates; and its body, under the file's name, if that is a circuit on some qubits."""
    context = lowered(source, folder)
    found = {
        name: Exported(name, gate.angles, gate.wires, gate.span, partial(_closed, gate))
        for name, gate in context.gates.items()
        if gate.binding and gate.span
    }
    wires = int(context.top.stage.width.value)
    if wires and not context.file.measures and all(each.type == "Real" for each in context.inputs):
        name = _as_name(PurePath(source.name).stem)
        found[name] = Exported(name, len(context.inputs), wires, Span(source, 0, 0), lambda: as_unit(context).term)
    return list(found.values())


def _as_name(stem: str) -> str:
    name = re.sub(r"[^\w']|λ", "_", unicodedata.normalize("NFC", stem))
    return f"_{name}" if name[:1].isdigit() else name


def _closed(gate: Gate) -> core.Term:
    assert gate.binding
    needed = tuple(bindings(gate))
    term = gate.binding.term
    if not needed:
        return term
    if isinstance(term, core.Lam):  # a block that holds values cannot be a function
        return core.Lam(term.params, core.Block(needed, term.body))
    return core.Block(needed, term)


@deep
def _with_own_names(term: core.Term) -> core.Term:
    """Several exports may hold the same gate, and no two binders may share a name."""
    names: dict[core.Name, core.Name] = {}

    def copy(part: Any) -> Any:
        if isinstance(part, core.Name):
            return names.setdefault(part, core.Name(part.text, part.type))
        if type(part) is tuple:
            return tuple(map(copy, part))
        if isinstance(part, core.Const) or not is_dataclass(part):
            return part
        make: Any = type(part)
        return make(*(copy(getattr(part, field.name)) for field in fields(part)))

    copied: core.Term = copy(term)
    return copied
