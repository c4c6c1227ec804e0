"""Source lines and the addresses of their code."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from ...api.inputs import ARGUMENT_SOURCE
from ...vm.bytecode.program import Bytecode
from ...vm.diagnostics.source import Source
from .messages import NO_SUCH_PLACE


class Line(NamedTuple):
    source: Source
    number: int

    def __str__(self) -> str:
        return f"{self.source.name}:{self.number}"


class Lines:
    """`of` has the line of each address that comes from the user's own files, and `shipped` of each in the library."""

    def __init__(self, bytecode: Bytecode) -> None:
        self._routines = bytecode.routines
        spans = ((address, bytecode.span(address)) for address in range(len(bytecode.code)))
        self.of: dict[int, Line] = {}
        self.shipped: dict[int, Line] = {}
        for address, span in spans:
            if span and not span.source.name.startswith(ARGUMENT_SOURCE):
                lines = self.shipped if span.source.is_shipped else self.of
                lines[address] = Line(span.source, span.source.position(span.start)[0])

    def apart_from(self, line: Line | None) -> set[int]:
        return {address for address, other in self.of.items() if other != line}

    def find(self, place: str, source: Source | None) -> tuple[Line, set[int]]:
        """The line that a breakpoint at `place` is on, and its addresses. A bare number is a line of `source`."""
        for lines in self.of, self.shipped:
            if addresses := self._addresses(place, source, lines):
                return lines[min(addresses)], addresses
        raise NO_SUCH_PLACE.error(None, place=place)

    def _addresses(self, place: str, source: Source | None, lines: dict[int, Line]) -> set[int]:
        if parts := re.fullmatch(r"(?:(.+):)?([0-9]{1,18})", place):
            later = [
                line
                for line in lines.values()
                if line.number >= int(parts[2])
                and (_is_named(line.source, parts[1]) if parts[1] else line.source is source)
            ]
            return self._entries(min(later, key=lambda line: line.number), lines) if later else set()
        bodies = (range(each.start, each.end) for each in self._routines if each.name == place)
        return {first for body in bodies for first in [each for each in body if each in lines][:1]}

    def _entries(self, line: Line, lines: dict[int, Line]) -> set[int]:
        """The line's first address in each routine, but for its own arguments, which would stop at every use."""
        addresses = set()
        for routine in self._routines:
            if routine.name or lines.get(routine.defined_at) != line:
                addresses.update([each for each in range(routine.start, routine.end) if lines.get(each) == line][:1])
        return addresses or {min(address for address, other in lines.items() if other == line)}


def _is_named(source: Source, name: str) -> bool:
    if source.is_shipped:
        return name in (source.name, source.name.strip("<>"))
    return name in (source.name, os.path.basename(source.name))
