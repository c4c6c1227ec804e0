"""Compile and run IQu, a higher-order quantum programming language.

>>> iquvm.compile("qnew^2 r in r <| H || Id :: CNOT; meas^2 r").exact()
Distribution({0: 0.5, 3: 0.5}, unresolved=0.0)
"""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.circuit import Circuit
    from .api.program import Program, ProgramWarning, compile, load
    from .api.results import Counts, Distribution, Result
    from .vm.diagnostics.errors import Error, InputError, LimitError, RunError, UsageError

__version__ = "0.1.0"

__all__ = [
    "Circuit",
    "Counts",
    "Distribution",
    "Error",
    "InputError",
    "LimitError",
    "Program",
    "ProgramWarning",
    "Result",
    "RunError",
    "UsageError",
    "compile",
    "load",
]

# Each module is imported at the first use of one of its names, so that a command pays only for what it needs.
_HOMES = {
    ".api.circuit": ("Circuit",),
    ".api.program": ("Program", "ProgramWarning", "compile", "load"),
    ".api.results": ("Counts", "Distribution", "Result"),
    ".vm.diagnostics.errors": ("Error", "InputError", "LimitError", "RunError", "UsageError"),
}


# A pickle names the module that a class was in when it was written.
_MOVED = {
    ".circuit": ".api.circuit",
    ".program": ".api.program",
    ".results": ".api.results",
    ".vm.errors": ".vm.diagnostics.errors",
    ".vm.signature": ".vm.bytecode.signature",
    ".vm.source": ".vm.diagnostics.source",
}


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(_MOVED[self.__name__.removeprefix(__name__)], __name__), name)


sys.modules.update({__name__ + old: _MovedModule(__name__ + old) for old in _MOVED})


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def load_ipython_extension(shell: Any) -> None:
    """Called by `%load_ext iquvm`."""
    from .interactive.notebook import register

    register(shell)
