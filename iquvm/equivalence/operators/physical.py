"""The physical qubits, such as `$3`, that an OpenQASM file uses."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from ...api.inputs import Text
from ...compiler.depth import deep
from ...compiler.qasm.syntax.files import parse
from ...vm.bytecode.program import Bytecode
from ...vm.diagnostics.errors import InputError
from ...vm.diagnostics.source import Source

_PHYSICAL = re.compile(r"\$\d")
_INCLUDE = re.compile(r"""\binclude\s*(?:"[^"\n]*"|'[^'\n]*')\s*;""")


@deep
def physical_qubits(program: Text | Bytecode, bytecode: Bytecode) -> list[int]:
    """Their numbers, rising. `bytecode` is the program's own."""
    sources = [source for source in bytecode.sources if not source.is_shipped]
    if isinstance(program, Text):
        if not program.qasm or not any(_PHYSICAL.search(source.text) for source in (program.source, *sources)):
            return []
        return sorted(parse(program.source, program.folder or Path()).physical_qubits)
    if not any(_PHYSICAL.search(source.text) for source in sources):
        return []
    numbers: set[int] = set()
    # Bytecode holds each included file as a source of its own. One that does not parse is IQu, which has registers.
    with suppress(InputError):
        for source in sources:
            numbers |= parse(Source(source.name, _INCLUDE.sub("", source.text)), Path()).physical_qubits
        return sorted(numbers)
    return []
