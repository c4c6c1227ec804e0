"""The core term of a compiled program, from the sources that its bytecode holds."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...vm.bytecode import Bytecode
from ...vm.errors import Error, InputError
from ...vm.source import PRELUDE_NAME
from ..core import Unit
from ..pipeline import analyse, assemble
from . import messages


def recover(bytecode: Bytecode) -> Unit:
    """A source is believed only if it compiles to the very same code."""
    sources = [source for source in bytecode.sources if source.name != PRELUDE_NAME]
    with TemporaryDirectory(prefix="iquvm-") as root:
        # Imports are read from files, so each source is laid out under `root` as it lay when it was compiled.
        paths = {}
        for source in sources:
            with suppress(OSError, ValueError):
                path = Path(root, *Path(os.path.abspath(source.name)).parts[1:])
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(source.text.encode(errors="replace"))
                paths[source] = path
        for source in sources:
            for qasm in (False, True):
                with suppress(Error):
                    unit = analyse(source, paths[source].parent if source in paths else Path(root), qasm=qasm)
                    if _same_code(assemble(unit, optimise=bytecode.optimised), bytecode):
                        return unit
    raise InputError(messages.NO_SOURCE.at(None))


def _same_code(first: Bytecode, second: Bytecode) -> bool:
    tables = [(each.main, each.constants, each.signature) for each in (first, second)]
    return tables[0] == tables[1] and np.array_equal(first.code, second.code)
