"""Getting the values of terms into slots."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ...vm.bytecode import opcodes as op
from .. import terms
from ..core import Block, Const, Name, Prim, Term, Var
from .assembler import Label
from .writer import BY_NAME, VALUE, VARIABLE, Known, Slot, Writer


class Emitter(Writer, ABC):
    """What the code for calls, conditions and primitives is written with. The generator fills in the recursion."""

    @abstractmethod
    def term(self, term: Term, target: int) -> None: ...

    @abstractmethod
    def block(self, block: Block, arguments: Sequence[Term], target: int) -> None: ...

    @abstractmethod
    def routine(self, term: Term) -> Known: ...

    @abstractmethod
    def let(self, name: Name, term: Term, end: Label) -> None: ...

    def fresh(self, term: Term) -> int:
        """Evaluates `term` into the next free slot, and reserves it."""
        self.term(term, self.top)
        return self.reserve()

    def value(self, term: Term, *, borrow: bool = True) -> int:
        """A slot that holds the value of `term`. If `borrow`, it may be that of a variable which is read."""
        wanted, named = VALUE, term
        if type(term) is Prim and term.op == "read" and borrow:
            wanted, named = VARIABLE, term.args[0]
        if type(named) is Var:
            self.at(named.span)
            binding = self.bindings[named.name]
            if type(binding) is Slot and binding.owner is self.draft:
                if binding.kind == wanted:
                    return binding.number
                if binding.kind == BY_NAME and self.rescue and named is term:
                    self.emit(op.JUMP_CLOSURE, binding.number, self.rescue)
                    return binding.number
        return self.fresh(term)

    def values(self, operands: Sequence[Term]) -> list[int]:
        slots = []
        for index, operand in enumerate(operands):
            is_read = type(operand) is Prim and operand.op == "read"
            slots.append(self.value(operand, borrow=is_read and all(map(self._is_quiet, operands[index + 1 :]))))
        return slots

    def _is_quiet(self, term: Term) -> bool:
        return terms.is_cheap(term, self.is_evaluated, reads=True)

    def is_evaluated(self, name: Name) -> bool:
        binding = self.bindings[name]
        return type(binding) is Const or (type(binding) is Slot and binding.kind != BY_NAME)
