"""Expressions. What is made only of constants, Python works out."""

from __future__ import annotations

import ast
import operator
from typing import Any

import numpy as np

from ..kinds import COMPLEX, NONE, STATIC, Array, Kind, Record, Tuple
from . import library, memory
from .operators import Operator, binary, real_and_imaginary, unary
from .values import Code, Surroundings, Untranslatable, Value, constant, tuple_of

OPERATORS: dict[type, Operator] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv},
    **{ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod, ast.Pow: operator.pow},
    **{ast.LShift: operator.lshift, ast.RShift: operator.rshift},
    **{ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.BitXor: operator.xor},
    **{ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt, ast.LtE: operator.le},
    **{ast.Gt: operator.gt, ast.GtE: operator.ge},
}
_UNARY: dict[type, Operator] = {ast.USub: operator.neg, ast.Invert: operator.invert, ast.Not: operator.not_}


class Expressions(Code):
    """A name is `fixed` if it is a parameter that is never assigned, a variable if it has `slots`, or else global."""

    def __init__(self, module: Surroundings, outer: dict[str, Any], assigned: set[str]) -> None:
        super().__init__(module)
        self.fixed: dict[str, Value] = {}
        self.slots: dict[str, tuple[Kind, list[str]]] = {}
        self._outer = outer
        self._assigned = assigned

    def value(self, node: ast.expr) -> Value:
        method = getattr(self, f"_{type(node).__name__}", None)
        if method is None:
            raise Untranslatable(f"the dialect has no {type(node).__name__}")
        return method(node)

    def test(self, node: ast.expr, yes: str, no: str) -> None:
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            self.test(node.operand, no, yes)
        elif isinstance(node, ast.BoolOp):
            for operand in node.values[:-1]:
                more = self.label()
                self.test(operand, *((more, no) if isinstance(node.op, ast.And) else (yes, more)))
                if not self.start(more):
                    return
            self.test(node.values[-1], yes, no)
        else:
            self._go(self.truth(self.value(node)), yes, no)

    def _go(self, truth: Value, yes: str, no: str) -> None:
        if truth.is_constant:
            self.jump(yes if truth.constant else no)
        else:
            self.branch(truth.only, yes, no)

    def place(self, node: ast.expr, whole: Value | None = None) -> memory.Place:
        assert isinstance(node, ast.Attribute | ast.Subscript)
        whole = whole or self.value(node.value)
        if isinstance(node, ast.Attribute):
            return memory.field(self, whole, node.attr)
        indices = list(node.slice.elts) if isinstance(node.slice, ast.Tuple) else [node.slice]
        last = indices[-1]
        if isinstance(last, ast.Slice):
            if last.lower is None or last.upper or last.step:
                raise Untranslatable("a slice has a start and nothing else")
            indices[-1] = last.lower
        return memory.element(self, whole, list(map(self.value, indices)), is_slice=isinstance(last, ast.Slice))

    def _Constant(self, node: ast.Constant) -> Value:
        return constant(node.value)

    def _Name(self, node: ast.Name) -> Value:
        if node.id in self.slots:
            kind, slots = self.slots[node.id]
            return Value(
                kind, [self.compute(f"load {t}, ptr {slot}") for t, slot in zip(kind.parts, slots, strict=True)]
            )
        if node.id in self.fixed:
            return self.fixed[node.id]
        if node.id in self._assigned or node.id not in self._outer:
            raise Untranslatable(f"`{node.id}` has no value here")
        return constant(self._outer[node.id])

    def _Tuple(self, node: ast.Tuple) -> Value:
        return tuple_of(list(map(self.value, node.elts)))

    def _Attribute(self, node: ast.Attribute) -> Value:
        whole = self.value(node.value)
        if whole.is_constant:
            return constant(getattr(whole.constant, node.attr))
        if isinstance(whole.kind, Record):
            return memory.load(self, self.place(node, whole))
        if isinstance(whole.kind, Array) and node.attr == "itemsize":
            return constant(whole.kind.item.itemsize)
        if node.attr in ("real", "imag"):
            parts = real_and_imaginary(self, whole) if whole.kind == COMPLEX else [whole, constant(0)]
            return parts[node.attr == "imag"]
        raise Untranslatable(f"{whole.kind} has no `{node.attr}`")

    def _Subscript(self, node: ast.Subscript) -> Value:
        whole = self.value(node.value)
        if isinstance(whole.kind, Array):
            return memory.load(self, self.place(node, whole))
        index = self.value(node.slice)
        if index.is_constant:
            return (
                whole.items()[index.constant]
                if isinstance(whole.kind, Tuple)
                else constant(whole.constant[index.constant])
            )
        if whole.kind != STATIC:
            raise Untranslatable("only a tuple of constants takes a varying index")
        table = Value(Array(np.dtype(np.int64), (len(whole.constant),)), [self.module.table(whole.constant)])
        return memory.load(self, memory.element(self, table, [index]))

    def _UnaryOp(self, node: ast.UnaryOp) -> Value:
        return unary(self, _UNARY[type(node.op)], self.value(node.operand))

    def _BinOp(self, node: ast.BinOp) -> Value:
        return library.operate(self, OPERATORS[type(node.op)], self.value(node.left), self.value(node.right))

    def _compared(self, how: ast.cmpop, left: Value, right: Value) -> Value:
        if not isinstance(how, ast.In):
            return binary(self, OPERATORS[type(how)], left, right)
        found = constant(False)
        for item in right.items():
            found = binary(self, operator.or_, found, binary(self, operator.eq, left, item))
        return found

    def _Compare(self, node: ast.Compare) -> Value:
        left, ends = self.value(node.left), list[tuple[str, Value]]()
        for how, operand in zip(node.ops, node.comparators, strict=True):
            right = self.value(operand)
            result, left = self._compared(how, left, right), right
            if operand is not node.comparators[-1] and not self._goes_on(result, ends, if_true=True):
                return self.meet(ends)
        return self._last_of(ends, result)

    def _BoolOp(self, node: ast.BoolOp) -> Value:
        ends: list[tuple[str, Value]] = []
        for operand in node.values[:-1]:
            if not self._goes_on(self.value(operand), ends, if_true=isinstance(node.op, ast.And)):
                return self.meet(ends)
        return self._last_of(ends, self.value(node.values[-1]))

    def _goes_on(self, value: Value, ends: list[tuple[str, Value]], *, if_true: bool) -> bool:
        """One step of a short circuit. Where that ends here, it has this value."""
        more, done = self.label(), self.label()
        self._go(self.truth(value), *((more, done) if if_true else (done, more)))
        if self.start(done):
            ends.append((done, value))
        return self.start(more)

    def _last_of(self, ends: list[tuple[str, Value]], value: Value) -> Value:
        assert self.block is not None
        return self.meet([*ends, (self.block, value)]) if ends else value

    def _IfExp(self, node: ast.IfExp) -> Value:
        labels, ends = (self.label(), self.label()), []
        self.test(node.test, *labels)
        for label, branch in zip(labels, (node.body, node.orelse), strict=True):
            if self.start(label):
                value = self.value(branch)
                assert self.block is not None
                ends.append((self.block, value))
        if len(ends) == 1:
            self.block = ends[0][0]
            return ends[0][1]
        return self.meet(ends)

    def _Call(self, node: ast.Call) -> Value:
        if isinstance(node.func, ast.Attribute) and node.func.attr == "conjugate":
            if (number := self.value(node.func.value)).kind != COMPLEX:
                return number
            real, imaginary = real_and_imaginary(self, number)
            return Value(COMPLEX, [real.only, unary(self, operator.neg, imaginary).only])
        function = self.value(node.func)
        if node.keywords or function.kind == NONE or not function.is_constant:
            raise Untranslatable("a call is of a known function, and has no keywords")
        return library.call(self, function.constant, list(map(self.value, node.args)))
