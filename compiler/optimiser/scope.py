"""What each name of the term being read stands for in the term being written."""

from __future__ import annotations

from typing import Generic, TypeVar

from ...vm.diagnostics.source import Span
from ..core import Name

Meaning = TypeVar("Meaning")


class Scope(Generic[Meaning]):
    """Each copy of a term is read in a scope of its own. `site` is the user's call that led to this copy."""

    __slots__ = ("names", "outer", "site")

    def __init__(self, outer: Scope[Meaning] | None = None, site: Span | None = None) -> None:
        self.names: dict[Name, Meaning | Name] = {}
        self.outer = outer
        self.site: Span | None = (outer.site if outer else None) or site

    def find(self, name: Name) -> Meaning | Name:
        scope: Scope[Meaning] | None = self
        while scope is not None:
            if name in scope.names:
                return scope.names[name]
            scope = scope.outer
        return name

    def rename(self, name: Name, *, by_value: bool = False) -> Name:
        new = self.names[name] = Name(name.text, name.type, by_value)
        return new
