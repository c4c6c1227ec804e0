"""The core term of a compiled program, from the sources that its bytecode holds."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...vm.bytecode.program import Bytecode
from ...vm.diagnostics.errors import Error
from ...vm.diagnostics.source import Source
from .. import std
from ..core import Unit
from ..pipeline import analyse, assemble
from ..qasm.reading import PLAIN, Reading
from . import messages

_FOLDERS_UP = 16
_CANDIDATES = 64
_READINGS = ((False, PLAIN), (True, PLAIN), (True, Reading(outputs=True)))
_IMPORT = re.compile(r'\b(?:import|include)\s*"([^"\n]*)"')


def recover(bytecode: Bytecode) -> Unit:
    """A source is believed if it compiles to the very same code, or if it stands alone in an older release's file."""
    sources = [source for source in bytecode.sources if not source.is_shipped]
    for source in sources[:_CANDIDATES]:
        with TemporaryDirectory(prefix="iquvm-") as root:
            folder = _lay_out(source, sources, Path(root))
            for qasm, reading in _READINGS:
                with suppress(Error):
                    unit = analyse(source, folder, qasm=qasm, reading=reading)
                    if _same_code(again := assemble(unit, optimise=bytecode.optimised), bytecode):
                        return unit
                    stands_alone = len(sources) == 1 and (qasm or not _IMPORT.search(source.text))
                    if bytecode.is_of_an_older_format and stands_alone and _same_type(again, bytecode):
                        return unit
    raise messages.NO_SOURCE.error(None)


def _lay_out(main: Source, sources: list[Source], root: Path) -> Path:
    """Imports are read from files, so each is written under `root` where `main` looks for it. Gives main's folder."""
    folder = root.joinpath(*["up"] * _FOLDERS_UP)
    folder.mkdir(parents=True)
    unplaced = sorted((source for source in sources if source is not main), key=lambda source: len(source.name))
    pending = [(main, folder)]
    while pending:
        importer, its_folder = pending.pop()
        for written in _IMPORT.findall(importer.text):
            path = Path(os.path.normpath(its_folder / written))
            with suppress(OSError, ValueError):
                if root in path.parents and not path.exists():
                    ending = path.parts[len(Path(os.path.commonpath([path, folder])).parts) :]
                    found = next((each for each in unplaced if Path(each.name).parts[-len(ending) :] == ending), None)
                    if not found and std.modules_at(written):
                        continue
                    path.parent.mkdir(parents=True, exist_ok=True)
                    # Bytecode does not hold a file that gave it no code.
                    path.write_bytes(found.text.encode(errors="replace") if found else b"")
                    if found:
                        unplaced.remove(found)
                        pending.append((found, path.parent))
    return folder


def _same_code(first: Bytecode, second: Bytecode) -> bool:
    tables = [(each.main, each.constants) for each in (first, second)]
    return tables[0] == tables[1] and _same_type(first, second) and np.array_equal(first.code, second.code)


def _same_type(first: Bytecode, second: Bytecode) -> bool:
    one, other = (each.signature for each in (first, second))
    return (one.parameters, one.result, one.bit_registers) == (other.parameters, other.result, other.bit_registers)
