"""Compiling a function that only compiled code calls. Importing this module imports numba."""

from __future__ import annotations

from typing import Any

from numba.core import codegen, compiler


class _Unfinished(codegen.JITCodeLibrary):
    """Code that is only linked into other code. numba would optimise and assemble it anew at each level of calls."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (self._shared_module, "linkonce_odr"), (self._final_module, "available_externally"):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class HelperCompiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        library = _Unfinished(target.codegen(), "helper")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)
