"""Machine code from numba's code generator, which knows the processor. Importing this module imports numba."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Any

import llvmlite
import numba
from llvmlite import binding
from numba import _dynfunc
from numba.core import codegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from .kinds import Kind

_SPEED_LEVEL = 2
_alive: list[Any] = []


def _generator() -> Any:
    return cpu_target.target_context.codegen()


def target() -> tuple[Any, ...]:
    """All that machine code depends on, beside its source."""
    settings = bool(numba.config.BOUNDSCHECK), int(numba.config.OPT)
    return *_generator().magic_tuple(), numba.__version__, llvmlite.__version__, *settings


def features() -> set[str]:
    return set(_generator().magic_tuple()[2].split(","))


class _Library(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Once, where numba would take three rounds, and without what gains our code nothing."""
        tuning = binding.create_pipeline_tuning_options(speed_level=_SPEED_LEVEL)
        tuning.loop_unrolling = tuning.loop_interleaving = tuning.slp_vectorization = False
        passes = binding.create_pass_builder(_generator()._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


def built(name: str, function: Callable[..., Any], kinds: Sequence[Kind], *, is_part: bool) -> Any:
    """A library with the entry `name`."""
    from .translator import entries
    from .translator.module import Module

    module = Module(checks_bounds=bool(numba.config.BOUNDSCHECK))
    (entries.for_compiled_code if is_part else entries.for_python)(module, name, function, kinds)
    with global_compiler_lock:
        library = _Library(_generator(), name)
        library.enable_object_caching()
        empty = library._final_module
        header = f'target triple = "{empty.triple}"\ntarget datalayout = "{empty.data_layout}"\n'
        library._final_module = binding.parse_assembly(header + module.text())
        library._final_module.name = name
        library._final_module.verify()
        library.finalize()
    _alive.append(library)
    return library


def object_code(library: Any) -> bytes:
    return library._get_compiled_object()


def load(name: str, code: bytes) -> None:
    with global_compiler_lock:
        library = _Library(_generator(), name)
        library.enable_object_caching()
        library._set_compiled_object(code)
        library._finalize_final_module()
    _alive.append(library)


def address_of(name: str) -> int:
    with global_compiler_lock:
        address = _generator()._engine.get_function_address(name)
    assert address, f"{name} is not loaded"
    return address


def as_function(name: str, address: int) -> Callable[..., Any]:
    return _dynfunc.make_function(sys.modules[__name__], name, "", address, _dynfunc.Environment({}), ())
