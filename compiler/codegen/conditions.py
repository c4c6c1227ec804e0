"""Code that jumps on a condition without making its value."""

from __future__ import annotations

from ...vm.bytecode import opcodes as op
from ..core import Const, If, Prim, Term
from .assembler import Label
from .operands import Emitter
from .writer import NUMBER_LIMIT

OPPOSITES = {"eq": "ne", "ne": "eq", "lt": "ge", "ge": "lt", "gt": "le", "le": "gt"}
_MIRRORED = {"eq": "eq", "ne": "ne", "lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}
_ON_SLOTS = {"eq": op.JUMP_EQ, "ne": op.JUMP_NE, "lt": op.JUMP_LT, "ge": op.JUMP_GE}
_ON_NUMBER = {
    "eq": (op.JUMP_EQ_N, 0),
    "ne": (op.JUMP_NE_N, 0),
    "lt": (op.JUMP_LT_N, 0),
    "ge": (op.JUMP_GE_N, 0),
    "le": (op.JUMP_LT_N, 1),
    "gt": (op.JUMP_GE_N, 1),
}


def small_number(term: Term) -> int | None:
    is_small = type(term) is Const and type(term.value) is int and 0 <= term.value < NUMBER_LIMIT
    return int(term.value) if is_small and isinstance(term, Const) else None


def jump(out: Emitter, test: Term, label: Label, *, if_zero: bool) -> None:
    top = out.top
    if type(test) is Const:
        if (test.value == 0) == if_zero:
            out.emit(op.JUMP, label)
    elif type(test) is If:
        _jump_on_choice(out, test, label, if_zero)
    elif type(test) is Prim and test.op in OPPOSITES:
        _compare(out, OPPOSITES[test.op] if if_zero else test.op, test, label)
    else:
        out.emit(op.JUMP_EQ_N if if_zero else op.JUMP_NE_N, out.value(test), 0, label)
    out.top = top


def _jump_on_choice(out: Emitter, test: If, label: Label, if_zero: bool) -> None:
    end = out.label()
    for fixed, rest, on_zero in ((test.zero, test.other, True), (test.other, test.zero, False)):
        if type(fixed) is Const:
            jump(out, test.test, label if (fixed.value == 0) == if_zero else end, if_zero=on_zero)
            jump(out, rest, label, if_zero=if_zero)
            break
    else:
        zero = out.label()
        jump(out, test.test, zero, if_zero=True)
        jump(out, test.other, label, if_zero=if_zero)
        out.emit(op.JUMP, end)
        out.mark(zero)
        jump(out, test.zero, label, if_zero=if_zero)
    out.mark(end)


def _compare(out: Emitter, relation: str, test: Prim, label: Label) -> None:
    left, right = test.args
    if small_number(left) is not None:
        left, right, relation = right, left, _MIRRORED[relation]
    out.at(test.span)
    if (number := small_number(right)) is not None:
        opcode, more = _ON_NUMBER[relation]
        a, b = out.value(left), number + more
    else:
        a, b = out.values((left, right))
        if relation not in _ON_SLOTS:
            a, b, relation = b, a, _MIRRORED[relation]
        opcode = _ON_SLOTS[relation]
    out.at(test.span)
    out.emit(opcode, a, b, label)
