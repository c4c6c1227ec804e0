"""Code for names, arguments and calls."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...vm.bytecode import opcodes as op
from ...vm.bytecode.operands import FIRST_SLOT
from ...vm.datatypes import data_type
from ...vm.primitives.table import PRIMITIVES
from .. import terms
from ..core import App, Attempt, Block, Const, Lam, Name, Prim, Term, Var
from .assembler import NO_LABEL, Label
from .operands import Emitter
from .writer import BY_NAME, RETURNED, VALUE, VARIABLE, Known, Slot


def apply(out: Emitter, function: Term, arguments: Sequence[Term], target: int) -> None:
    if not arguments:
        out.term(function, target)
    elif type(function) is Var:
        use(out, function, arguments, target)
    elif type(function) is App:
        apply(out, function.function, (*function.args, *arguments), target)
    elif type(function) is Block:
        out.block(function, arguments, target)
    elif type(function) is Lam:
        end = out.label()
        for name, term in zip(function.params, arguments, strict=False):
            out.let(name, term, end)
        missing = function.params[len(arguments) :]
        apply(out, Lam(missing, function.body) if missing else function.body, arguments[len(function.params) :], target)
        out.mark(end)
    else:
        _push(out, arguments)
        out.term(function, target)


def use(out: Emitter, variable: Var, arguments: Sequence[Term], target: int) -> None:
    binding = out.bindings[variable.name]
    if not arguments:
        out.at(variable.span)
    if isinstance(binding, Const):
        out.load(binding.value, target)
    elif isinstance(binding, Known):
        if out.rescue:
            out.emit(op.JUMP, out.rescue)
        else:
            _call(out, binding, arguments, target, {}, NO_LABEL)
    elif binding.kind != BY_NAME:
        out.deliver(_word(out, binding, out.slot_for(target)), target)
    elif out.rescue:
        slot = out.fetch(binding, out.top)
        out.emit(op.JUMP_CLOSURE, slot, out.rescue)
        out.deliver(slot, target)
    else:
        span = out.span
        _push(out, arguments)
        out.at(span)
        out.emit(op.TAIL_ENTER if target == RETURNED else op.ENTER, out.top, out.fetch(binding, out.top))
        out.deliver(out.top, target)


def _word(out: Emitter, binding: Slot, scratch: int) -> int:
    if binding.kind != VARIABLE:
        return out.fetch(binding, scratch)
    out.reach(op.ADDRESS, scratch, binding)
    return scratch


def _push(out: Emitter, arguments: Sequence[Term]) -> None:
    for term in reversed(arguments):
        binding = out.bindings[term.name] if type(term) is Var else None
        if type(binding) is Slot:
            out.emit(op.PUSH, _word(out, binding, out.top))
        else:
            argument(out, term, out.top)
            out.emit(op.PUSH, out.top)


def can_evaluate_early(out: Emitter, term: Term) -> bool:
    return terms.is_cheap(term, lambda name: type(out.bindings[name]) is not Known)


def argument(out: Emitter, term: Term, slot: int) -> None:
    """Puts a closure for `term` in `slot`, or its value where no program could tell."""
    binding = out.bindings[term.name] if type(term) is Var else term
    if type(binding) is Const:
        out.load(binding.value, slot)
    elif type(binding) is Slot:
        out.deliver(_word(out, binding, slot), slot)
    elif type(binding) is Known:
        out.mention(op.CLOSURE, slot, binding.draft, binding.draft.entry)
    elif can_evaluate_early(out, term):
        failed = out.label()
        _speculate(out, term, slot, failed)
        done = out.here()
        with out.aside(failed):
            _close_over(out, term, slot)
            out.emit(op.JUMP, done)
    else:
        _close_over(out, term, slot)


def _close_over(out: Emitter, term: Term, slot: int) -> None:
    draft = out.routine(term).draft
    out.mention(op.CLOSURE, slot, draft, draft.entry)


def _speculate(out: Emitter, term: Term, slot: int, failed: Label) -> None:
    out.rescue = failed
    out.term(term, slot)
    out.rescue = NO_LABEL


def attempt(out: Emitter, term: Attempt, target: int) -> None:
    failed, top = out.label(), out.top
    fast = term.fast
    callee = out.bindings[fast.function.name] if type(fast) is App and type(fast.function) is Var else None
    if isinstance(fast, App) and isinstance(callee, Known) and _passes_straight_on(term, fast, callee):
        out.at(fast.span)
        _call(out, callee, fast.args, target, dict(term.bindings), failed)
    else:
        if term.unbounded:
            out.emit(op.SPECULATE, failed)
        for name, bound in term.bindings:
            _speculate(out, bound, out.top, NO_LABEL if term.unbounded else failed)
            out.bindings[name] = Slot(out.draft, out.reserve(), VALUE)
        if term.unbounded:
            out.emit(op.COMMIT)
        out.term(fast, target)
    out.top = top
    done = out.here()
    with out.aside(failed):
        out.term(term.slow, target)
        if target != RETURNED:
            out.emit(op.JUMP, done)


def _passes_straight_on(term: Attempt, fast: App, callee: Known) -> bool:
    """Whether each value can be worked out in its argument's slot, with nothing to undo if one fails."""
    if term.unbounded or len(fast.args) != len(callee.params):
        return False
    return all(type(each) in (Var, Const) for name, each in zip(callee.params, fast.args, strict=True) if name.by_value)


def _call(
    out: Emitter, callee: Known, arguments: Sequence[Term], target: int, attempted: Mapping[Name, Term], failed: Label
) -> None:
    span, frame = out.span, out.top

    def pass_to(slot: int, name: Name, term: Term) -> None:
        if type(term) is Var and term.name in attempted:
            _speculate(out, attempted[term.name], slot, failed)
        elif name.by_value:
            out.term(term, slot)
        else:
            argument(out, term, slot)

    pairs = list(zip(callee.params, arguments, strict=False)) if len(arguments) >= len(callee.params) else []
    if target == RETURNED and callee.draft is out.draft and len(arguments) == len(callee.params):
        if all(_outlives_frame(out, callee, name, term, attempted) for name, term in pairs):
            changed = [
                (slot, name, term)
                for slot, (name, term) in enumerate(pairs, FIRST_SLOT)
                if type(term) is not Var or term.name is not name
            ]
            for _, name, term in changed[:-1]:
                pass_to(out.top, name, term)
                out.reserve()
            for each in changed[-1:]:
                pass_to(*each)
            for source, (slot, _, _) in enumerate(changed[:-1], frame):
                out.emit(op.MOVE, slot, source)
            out.at(span)
            out.emit(op.JUMP, callee.draft.body)
            return

    _push(out, arguments[len(pairs) :])
    out.top += FIRST_SLOT
    for name, term in pairs:
        pass_to(out.top, name, term)
        out.reserve()
    out.at(span)
    # The user's frame stays, so that an error in the prelude or the library can point at the call.
    is_tail = target == RETURNED and not (callee.is_shipped and not terms.is_shipped(span))
    label = callee.draft.body if pairs else callee.draft.entry
    out.mention(op.TAIL_CALL if is_tail else op.CALL, frame, callee.draft, label, len(pairs))
    out.top = frame
    out.deliver(frame, target)


def _outlives_frame(out: Emitter, callee: Known, param: Name, term: Term, attempted: Mapping[Name, Term]) -> bool:
    """Whether the argument is sure to hold neither a closure over this frame nor one of its variables."""
    if type(term) is Var and term.name in attempted:
        term = attempted[term.name]
    gives = PRIMITIVES[term.op].gives if type(term) is Prim else param.type
    if param.by_value and (data_type(gives) or gives.startswith(("'data", "List "))):
        return True
    binding = out.bindings[term.name] if type(term) is Var else term
    if type(binding) is Slot:
        is_param = binding.number < FIRST_SLOT + len(callee.params)
        return binding.owner is not out.draft or is_param
    return type(binding) is Const
