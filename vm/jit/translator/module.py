"""A function and all that it calls, as one module. Each is translated once for each list of kinds that it is given."""

from __future__ import annotations

import ast
import builtins
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from llvmlite import ir

from ..dialect import PORTABLE, source_of
from ..kinds import Array, Intrinsic, Kind
from .memory import stored_type
from .statements import RESULT, Function, Widened, result_type
from .values import Code, Value

_REALS = ir.FloatType(), ir.DoubleType(), ir.VectorType(ir.DoubleType(), 4)
_TYPES = {str(type_): type_ for type_ in (*_REALS, *map(ir.IntType, (1, 8, 16, 32, 64)))}
# LLVM would inline any function that has one caller, and its time grows faster than a function does.
_MOST_INLINED_LINES = 60


@cache
def _definitions(file: str) -> dict[int, ast.FunctionDef]:
    """By their first lines, as a function's code has it."""
    statements = ast.parse(source_of(file)).body
    found = {}
    while statements:
        node = statements.pop()
        if isinstance(node, ast.FunctionDef):
            found[node.decorator_list[0].lineno if node.decorator_list else node.lineno] = node
        statements += getattr(node, "body", ())
    return found


class Module:
    """If it `checks_bounds`, an index outside its array sets the flag `failed`, and every function then returns."""

    failed = "@failed"

    def __init__(self, *, checks_bounds: bool) -> None:
        self.checks_bounds = checks_bounds
        self.definitions = [f"{self.failed} = internal global i1 false"]
        self.current: Any = None  # the function that is being translated
        self._declared: dict[str, None] = {}
        self._tables: dict[tuple[int, ...], str] = {}
        self._functions: dict[tuple[Any, ...], tuple[str, Kind]] = {}
        self._intrinsics = ir.Module()

    def text(self) -> str:
        built = [str(each) for each in self._intrinsics.globals.values()]
        return "\n".join([*self.definitions, *built, *self._declared])

    def declare(self, declaration: str) -> None:
        self._declared[declaration] = None

    def table(self, numbers: tuple[int, ...]) -> str:
        if numbers not in self._tables:
            name = self._tables[numbers] = f"@table{len(self._tables)}"
            words = ", ".join(f"i64 {number}" for number in numbers)
            self.definitions.append(f"{name} = internal constant [{len(numbers)} x i64] [{words}]")
        return self._tables[numbers]

    def call(self, code: Code, function: Any, arguments: Sequence[Value]) -> Value:
        is_intrinsic = isinstance(function, Intrinsic)
        key = function, *[argument.kind for argument in arguments]
        if key not in self._functions:
            caller, self.current = self.current, function
            self._functions[key] = (self._build if is_intrinsic else self._translate)(function, key[1:])
            self.current = caller
        name, result = self._functions[key]
        operands = [operand for argument in arguments for operand in argument.operands[: 1 if is_intrinsic else None]]
        type_ = result_type(result)
        instruction = f"call {type_} {name}({', '.join(operands)})"
        if not result.parts:
            code.emit(instruction)
        parts = [code.compute(instruction)] if result.parts else []
        if len(result.parts) > 1:
            parts = [code.compute(f"extractvalue {type_} {parts[0]}, {place}") for place in range(len(result.parts))]
        if self.checks_bounds and not is_intrinsic:
            code.fail_if(code.compute(f"load i1, ptr {self.failed}"))
        return Value(result, parts)

    def _translate(self, function: Callable[..., Any], kinds: Sequence[Kind]) -> tuple[str, Kind]:
        file = function.__code__.co_filename
        tree = _definitions(file)[function.__code__.co_firstlineno]
        outer = vars(builtins) | function.__globals__
        arguments = [
            Value(kind, [f"%a{place}.{part}" for part in range(len(kind.parts))]) for place, kind in enumerate(kinds)
        ]
        found: dict[str, Kind] = {}
        while True:
            attempt = Function(self, tree, outer, found)
            try:
                body = attempt.translate(arguments)
                break
            except Widened:
                continue
            except Exception as error:
                error.add_note(f"while translating {file}:{attempt.line}")
                raise
        name = f"@{function.__name__}.{len(self.definitions)}"
        parameters = ", ".join(operand for argument in arguments for operand in argument.operands)
        inlining = "alwaysinline" if PORTABLE.get(function) else "noinline" * (body.count("\n") > _MOST_INLINED_LINES)
        header = f"define internal {result_type(found[RESULT])} {name}({parameters}) nounwind {inlining}"
        self.definitions.append(f"{header} {{\n{body}}}")
        return name, found[RESULT]

    def _build(self, intrinsic: Intrinsic, kinds: Sequence[Kind]) -> tuple[str, Kind]:
        types = [
            _TYPES[stored_type(kind.item)].as_pointer() if isinstance(kind, Array) else _TYPES[kind.parts[0]]
            for kind in kinds
        ]
        results = [_TYPES[part] for part in intrinsic.result.parts]
        result = ir.LiteralStructType(results) if len(results) > 1 else results[0] if results else ir.VoidType()
        name = self._intrinsics.get_unique_name(f"{intrinsic.build.__name__}.built")
        function = ir.Function(self._intrinsics, ir.FunctionType(result, types), name)
        function.linkage = "internal"
        function.attributes.add("alwaysinline")
        builder = ir.IRBuilder(function.append_basic_block())
        made = intrinsic.build(builder, *function.args)
        if len(results) > 1:
            made = builder.insert_value(builder.insert_value(result(None), made[0], 0), made[1], 1)
        builder.ret(made) if results else builder.ret_void()
        return function.get_reference(), intrinsic.result
