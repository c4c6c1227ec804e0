"""Changes the code of one of the product's functions, for a while and in this process only."""

import __future__

import ast
import inspect
import pkgutil
import textwrap
from contextlib import contextmanager
from functools import cached_property
from types import CodeType

from iquvm.vm.bytecode import opcodes


class Fault:
    """`place` is a function's path under `iquvm.compiler`, or under `iquvm` if it starts with `vm`.

    Each edit is a pair: text that the function's source has just once, and what replaces it. `first` is a statement
    to put before the function's own, which leaves the fault independent of how the function is written. A fault in
    the machine is tried only on bytecode that has one of the opcodes that it `needs`.
    """

    def __init__(self, name, place, *edits, first="", needs=(opcodes.TUPLE, opcodes.LIST)):
        self.name, self.place, self.edits, self.first, self.needs = name, place, edits, first, needs
        self.is_in_machine = place.startswith("vm.")

    @cached_property
    def function(self):
        return pkgutil.resolve_name(f"iquvm.{self.place}" if self.is_in_machine else f"iquvm.compiler.{self.place}")

    @cached_property
    def code(self):
        source = textwrap.dedent(inspect.getsource(self.function))
        for old, new in self.edits:
            if (count := source.count(old)) != 1:
                raise LookupError(f"the fault '{self.name}' needs `{old}` once in {self.place}, which has {count}")
            source = source.replace(old, new)
        tree = ast.parse(source)
        tree.body[0].body[:0] = ast.parse(self.first).body
        module = compile(tree, f"<{self.name}>", "exec", __future__.annotations.compiler_flag)
        return next(each for each in module.co_consts if isinstance(each, CodeType))

    @contextmanager
    def planted(self):
        # Swapping the code reaches every module that has imported the function by name.
        sound, self.function.__code__ = self.function.__code__, self.code
        try:
            yield
        finally:
            self.function.__code__ = sound
