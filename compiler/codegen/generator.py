"""Code for binders and control flow."""

from __future__ import annotations

from collections.abc import Sequence

from ...vm.bytecode import opcodes as op
from ...vm.bytecode.operands import FIRST_SLOT
from ...vm.bytecode.program import Bytecode
from .. import terms
from ..core import (
    App,
    Attempt,
    Block,
    Const,
    Do,
    For,
    If,
    Lam,
    Let,
    Name,
    New,
    Once,
    Prim,
    Rec,
    Step,
    Term,
    Unit,
    Val,
    Var,
    While,
)
from . import calls, conditions, primitives
from .assembler import Assembler, Draft, Label
from .operands import Emitter
from .writer import BY_NAME, DROPPED, RETURNED, VALUE, VARIABLE, Known, Slot

# In a unit that is linked to a program, this name is that program.
LINKED_MAIN = Name()


def generate(unit: Unit, *, optimised: bool, base: Bytecode | None = None) -> Bytecode:
    assembler = Assembler(base)
    generator = Generator(assembler)
    main = generator.draft
    if base:
        address = assembler.label(base.main)
        generator.bindings[LINKED_MAIN] = Known(Draft("", None, address, address), ())
    generator.mark(main.entry)
    generator.term(unit.term, RETURNED)
    return assembler.finish(main, unit.signature, optimised=optimised)


def _part_taken(step: Step) -> Prim | None:
    return step.term if type(step) is Val and type(step.term) is Prim and step.term.op == "part" else None


class Generator(Emitter):
    def term(self, term: Term, target: int) -> None:
        top = self.top
        match term:
            case Prim():
                primitives.primitive(self, term, target)
            case Const():
                self.load(term.value, target)
            case Var():
                calls.use(self, term, (), target)
            case App():
                self.at(term.span)
                calls.apply(self, term.function, term.args, target)
            case If():
                self._if(term, target)
            case Block():
                self.block(term, (), target)
            case Lam():
                self._grab(term, target)
            case While():
                self._while(term, target)
            case For():
                self._for(term, target)
            case Once():
                self._once(term, target)
            case Attempt():
                calls.attempt(self, term, target)
        self.top = top

    def _if(self, term: If, target: int) -> None:
        zero, end = self.label(), self.label()
        conditions.jump(self, term.test, zero, if_zero=True)
        span = self.span
        self.term(term.other, target)
        if target != RETURNED and not (target == DROPPED and type(term.zero) is Const):
            self.emit(op.JUMP, end)
        self.mark(zero)
        self.at(span)
        self.term(term.zero, target)
        self.mark(end)

    def _while(self, term: While, target: int) -> None:
        test = self.label()
        self.at(term.span)
        self.emit(op.JUMP, test)
        body = self.here()
        self.term(term.body, DROPPED)
        self.mark(test)
        self.at(term.span)
        conditions.jump(self, term.test, body, if_zero=False)
        self.load(0, target)

    def _for(self, term: For, target: int) -> None:
        end = self.label()
        self.at(term.span)
        counter = self.fresh(term.start)
        stop = self.value(term.stop, borrow=False)
        self.at(term.span)
        self.emit(op.JUMP_GE, counter, stop, end)
        body = self.here()
        self.bind(term.name, counter, VALUE, end)
        self.term(term.body, DROPPED)
        self.at(term.span)
        self.emit(op.NEXT, counter, stop, body)
        self.mark(end)
        self.load(0, target)

    def _once(self, term: Once, target: int) -> None:
        slot, cache, kept = self.slot_for(target), self.assembler.cache(), self.label()
        self.emit(op.KEPT, slot, cache, kept)
        self.term(term.term, slot)
        self.emit(op.KEEP, slot, cache)
        self.mark(kept)
        self.deliver(slot, target)

    def _grab(self, term: Lam, target: int) -> None:
        end = self.label()
        self.emit(op.GRAB, self.top, len(term.params))
        for name in term.params:
            self.bind(name, self.reserve(), BY_NAME, end)
        self.term(term.body, target)
        self.mark(end)

    def block(self, block: Block, arguments: Sequence[Term], target: int) -> None:
        end = self.label()
        made: list[tuple[New, int]] = []
        unpacked = 0
        for index, step in enumerate(block.steps):
            match step:
                case Val(term=Prim(op="part")):
                    unpacked = (unpacked or self._unpack(block.steps, index)) - 1
                    self.bind(step.name, self.reserve(), VALUE, end)
                case Do():
                    self.term(step.term, DROPPED)
                case Val():
                    self.bind(step.name, self.value(step.term, borrow=False), VALUE, end)
                case Let():
                    self.let(step.name, step.term, end)
                case Rec():
                    self._define(step.bindings)
                case New():
                    made.append((step, self._new(step, end)))
        if block.may_escape and made or any(step.kind != "variable" for step, _ in made):
            self._leave(block, made, target)
        else:
            calls.apply(self, block.result, arguments, target)
        self.mark(end)

    def _unpack(self, steps: Sequence[Step], first: int) -> int:
        """One instruction for the steps from `first` on that name neighbouring parts of a tuple. Gives their number."""
        part, count, top = _part_taken(steps[first]), 1, self.top
        assert part is not None
        whole = part.args[0]
        while first + count < len(steps) and (following := _part_taken(steps[first + count])):
            other = following.args[0]
            is_same = (
                type(whole) is Var and type(other) is Var and whole.name is other.name and self.is_evaluated(whole.name)
            )
            if not is_same or following.detail != part.detail + count:
                break
            count += 1
        slot = self.value(whole)
        self.top = top
        self.at(part.span)
        self.emit(op.UNPACK, top, count, slot, part.detail)
        return count

    def _new(self, step: New, end: Label) -> int:
        slot = self.top
        self.at(step.span)
        if step.kind == "variable":
            self.term(step.term, slot)
        else:
            size = self.value(step.term)
            self.at(step.span)
            self.emit(op.NEW_ARRAY if step.kind == "array" else op.NEW_REGISTER, slot, size)
        self.top = slot + 1
        self.bind(step.name, slot, VARIABLE if step.kind == "variable" else VALUE, end)
        return slot

    def _leave(self, block: Block, made: list[tuple[New, int]], target: int) -> None:
        result = self.top
        self.term(block.result, DROPPED if target == DROPPED and not block.may_escape else result)
        for step, slot in reversed(made):
            self.at(step.span)
            if block.may_escape:
                if step.kind == "variable":
                    self.reach(op.ADDRESS, result + 1, Slot(self.draft, slot, VARIABLE))
                self.emit(op.CONFINE, result, result + 1 if step.kind == "variable" else slot)
            if step.kind == "array":
                self.emit(op.FREE_ARRAY, slot)
            elif step.kind == "register":
                self.emit(op.FREE_REGISTER)
        self.deliver(result, target)

    def let(self, name: Name, term: Term, end: Label) -> None:
        if type(term) is Var:
            self.bindings[name] = self.bindings[term.name]
        elif type(term) is Const:
            self.bindings[name] = term
        elif calls.can_evaluate_early(self, term) and not terms.is_cheap(term, lambda _: False):
            calls.argument(self, term, self.top)
            self.bind(name, self.reserve(), BY_NAME, end)
        else:
            self._define([(name, term)])

    def _define(self, bindings: Sequence[tuple[Name, Term]]) -> None:
        group = [self._declare(name.text, term) for name, term in bindings]
        self.bindings.update(zip((name for name, _ in bindings), group, strict=True))
        for known, (_, term) in zip(group, bindings, strict=True):
            self._write(known, term)

    def routine(self, term: Term) -> Known:
        known = self._declare("", term)
        self._write(known, term)
        return known

    def _declare(self, name: str, term: Term) -> Known:
        params = term.params if type(term) is Lam else ()
        return Known(self.new_draft(name), params, bool(name) and terms.is_shipped(terms.some_span(term)))

    def _write(self, known: Known, term: Term) -> None:
        with self.inside(known.draft):
            end = self.label()
            self.mark(known.draft.entry)
            if known.params and not any(name.by_value for name in known.params):
                self.emit(op.GRAB, FIRST_SLOT, len(known.params))
            self.mark(known.draft.body)
            for name in known.params:
                self.bind(name, self.reserve(), VALUE if name.by_value else BY_NAME, end)
            self.term(term.body if type(term) is Lam else term, RETURNED)
            self.mark(end)
