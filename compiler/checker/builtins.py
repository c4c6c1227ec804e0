"""The bindings of the built-in names, with their types."""

from __future__ import annotations

from functools import cache

from ...vm.diagnostics.source import Source
from ..builtins import BUILTINS
from ..syntax.parser import parse_type
from ..syntax.tree import Binding
from ..types import GENERIC, from_syntax


@cache
def builtin_binding(name: str) -> Binding:
    """All programs share it, which is safe because generic variables are never bound."""
    binding = Binding(name, "built-in")
    binding.type = from_syntax(parse_type(Source(name, BUILTINS[name].type)), {}, GENERIC)
    return binding
