"""Statements. A variable has one kind: if an assignment needs a wider one, the function is translated again."""

from __future__ import annotations

import ast
import operator
from typing import Any

from ..kinds import INT, NONE, STATIC, Kind
from . import memory
from .expressions import OPERATORS, Expressions
from .library import operate
from .operators import binary
from .values import Surroundings, Untranslatable, Value, constant, tuple_of, wider

RESULT = "return"


class Widened(Exception):
    pass


def result_type(kind: Kind) -> str:
    return "void" if not kind.parts else kind.parts[0] if len(kind.parts) == 1 else "{" + ", ".join(kind.parts) + "}"


class Function(Expressions):
    """`kinds` has what earlier attempts found of each variable, and of the RESULT."""

    def __init__(
        self, module: Surroundings, tree: ast.FunctionDef, outer: dict[str, Any], kinds: dict[str, Kind]
    ) -> None:
        stored = {node.id for node in ast.walk(tree) if type(node) is ast.Name and type(node.ctx) is ast.Store}
        super().__init__(module, outer, stored)
        self.kinds = kinds
        self.line = tree.lineno
        self._tree = tree
        self._loops: list[tuple[str, str]] = []

    def translate(self, arguments: list[Value]) -> str:
        for parameter, argument in zip(self._tree.args.args, arguments, strict=True):
            if parameter.arg in self._assigned:
                self._assign_name(parameter.arg, argument)
            else:
                self.fixed[parameter.arg] = argument
        self._suite(self._tree.body)
        if self.block is not None:
            self._leave(constant(None))
        result = result_type(self.kinds.setdefault(RESULT, NONE))
        if self.start(self.failure):
            self.emit(f"store i1 true, ptr {self.module.failed}")
            self.end("ret void" if result == "void" else f"ret {result} zeroinitializer")
        return self.text()

    def _fitted(self, name: str, value: Value) -> Value:
        if value.kind == STATIC:
            value = tuple_of(value.items())
        known = self.kinds.setdefault(name, value.kind)
        if (kind := wider(known, value.kind)) != known:
            self.kinds[name] = kind
            raise Widened
        # A whole number might lose digits unseen.
        if value.kind == INT != known and not value.is_constant:
            raise Untranslatable(f"`{name}` is both an int and a float")
        return self.widened(value, known)

    def _assign_name(self, name: str, value: Value) -> None:
        value = self._fitted(name, value)
        if name not in self.slots:
            self.slots[name] = value.kind, list(map(self.local, value.kind.parts))
        for operand, slot in zip(value.operands, self.slots[name][1], strict=True):
            self.emit(f"store {operand}, ptr {slot}")

    def _assign(self, target: ast.expr, value: Value | list[Any]) -> None:
        if isinstance(target, ast.Tuple):
            for part, item in zip(target.elts, value if isinstance(value, list) else value.items(), strict=True):
                self._assign(part, item)
            return
        value = tuple_of(value) if isinstance(value, list) else value
        if isinstance(target, ast.Name):
            self._assign_name(target.id, value)
        else:
            memory.store(self, self.place(target), value)

    def _leave(self, value: Value) -> None:
        value = self._fitted(RESULT, value)
        type_, whole = result_type(value.kind), "undef" if len(value.parts) > 1 else "".join(value.parts)
        for place, operand in enumerate(value.operands if len(value.parts) > 1 else ()):
            whole = self.compute(f"insertvalue {type_} {whole}, {operand}, {place}")
        self.end(f"ret {type_} {whole}")

    def _suite(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            if self.block is not None:
                self.line = statement.lineno
                method = getattr(self, f"_{type(statement).__name__}", None)
                if method is None or getattr(statement, "orelse", None) and not isinstance(statement, ast.If):
                    raise Untranslatable(f"the dialect has no such {type(statement).__name__}")
                method(statement)

    def _Expr(self, node: ast.Expr) -> None:
        self.value(node.value)

    def _Assign(self, node: ast.Assign) -> None:
        # The items of a tuple that is taken apart at once stay constants.
        value = list(map(self.value, node.value.elts)) if isinstance(node.value, ast.Tuple) else self.value(node.value)
        for target in node.targets:
            self._assign(target, value)

    def _AugAssign(self, node: ast.AugAssign) -> None:
        function = OPERATORS[type(node.op)]
        if isinstance(node.target, ast.Name):
            self._assign_name(node.target.id, operate(self, function, self.value(node.target), self.value(node.value)))
        else:
            place = self.place(node.target)
            memory.store(self, place, operate(self, function, memory.load(self, place), self.value(node.value)))

    def _Return(self, node: ast.Return) -> None:
        self._leave(self.value(node.value) if node.value else constant(None))

    def _Break(self, node: ast.Break) -> None:
        self.jump(self._loops[-1][1])

    def _Continue(self, node: ast.Continue) -> None:
        self.jump(self._loops[-1][0])

    def _If(self, node: ast.If) -> None:
        yes, no, after = self.label(), self.label(), self.label()
        self.test(node.test, yes, no if node.orelse else after)
        for label, suite in (yes, node.body), (no, node.orelse):
            if self.start(label):
                self._suite(suite)
                self.jump(after)
        self.start(after)

    def _loop_body(self, statements: list[ast.stmt], again: str, after: str) -> None:
        self._loops.append((again, after))
        self._suite(statements)
        self._loops.pop()
        self.jump(again)

    def _While(self, node: ast.While) -> None:
        again, body, after = self.label(), self.label(), self.label()
        self.jump(again)
        self.start(again)
        self.test(node.test, body, after)
        if self.start(body):
            self._loop_body(node.body, again, after)
        self.start(after)

    def _For(self, node: ast.For) -> None:
        if isinstance(node.iter, ast.Call) and self.value(node.iter.func).constant is range:
            self._count_through(node, [self.widened(self.value(bound), INT) for bound in node.iter.args])
            return
        after = self.label()
        for item in self.value(node.iter).items():
            if self.block is not None:
                self._assign(node.target, item)
                self._loop_body(node.body, following := self.label(), after)
                self.start(following)
        self.jump(after)
        self.start(after)

    def _count_through(self, node: ast.For, bounds: list[Value]) -> None:
        first, stop, step = (*([constant(0)] * (len(bounds) == 1)), *bounds, constant(1))[:3]
        counter, (test, body, again, after) = self.local("i64"), (self.label() for _ in range(4))
        self.emit(f"store i64 {first.only}, ptr {counter}")
        self.jump(test)
        self.start(test)
        index = Value(INT, [self.compute(f"load i64, ptr {counter}")])
        falls = binary(self, operator.lt, step, constant(0))
        is_within = self.select(falls, binary(self, operator.gt, index, stop), binary(self, operator.lt, index, stop))
        self.branch(is_within.only, body, after)
        self.start(body)
        self._assign(node.target, index)
        self._loop_body(node.body, again, after)
        if self.start(again):
            self.emit(f"store i64 {self.compute(f'add nsw i64 {index.only}, {step.only}')}, ptr {counter}")
            self.jump(test)
        self.start(after)
