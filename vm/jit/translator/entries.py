"""The two ways into a module: from Python, and from other compiled code."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

from ..kinds import BOOL, COMPLEX, INT, NONE, REAL, Array, Kind
from .module import Module
from .values import Code, Value

# After an array's header as an object come its address, its number of axes, and the address of their lengths.
_DATA = object.__basicsize__
_LENGTHS = _DATA + 2 * ctypes.sizeof(ctypes.c_void_p)

_UNBOXERS: dict[Kind, tuple[str, ...]] = {
    INT: ("PyLong_AsLongLong",),
    REAL: ("PyFloat_AsDouble",),
    COMPLEX: ("PyComplex_RealAsDouble", "PyComplex_ImagAsDouble"),
}
_BOXERS: dict[Kind, str] = {INT: "PyLong_FromLongLong", REAL: "PyFloat_FromDouble"}
_OUTSIDE = "compiled code reached outside one of its arrays"


def _python(code: Code, result: str, name: str, *operands: str) -> str:
    code.module.declare(f"declare {result} @{name}({', '.join(operand.split()[0] for operand in operands)})")
    instruction = f"call {result} @{name}({', '.join(operands)})"
    if result != "void":
        return code.compute(instruction)
    code.emit(instruction)
    return ""


def _word_of(code: Code, type_: str, pointer: str, offset: int) -> str:
    return code.compute(f"load {type_}, ptr {code.compute(f'getelementptr i8, ptr {pointer}, i64 {offset}')}")


def _unboxed(code: Code, item: str, kind: Kind) -> Value:
    if isinstance(kind, Array):
        lengths = _word_of(code, "ptr", item, _LENGTHS)
        shape = [_word_of(code, "i64", lengths, 8 * axis) for axis in range(len(kind.parts) - 1)]
        return Value(kind, [_word_of(code, "ptr", item, _DATA), *shape])
    if kind == BOOL:
        return Value(BOOL, [code.compute(f"icmp sgt i32 {_python(code, 'i32', 'PyObject_IsTrue', f'ptr {item}')}, 0")])
    return Value(kind, [_python(code, kind.parts[0], name, f"ptr {item}") for name in _UNBOXERS[kind]])


def _boxed(code: Code, value: Value) -> str:
    if value.kind == NONE:
        code.module.declare("@_Py_NoneStruct = external global i8")
        _python(code, "void", "Py_IncRef", "ptr @_Py_NoneStruct")
        return "@_Py_NoneStruct"
    if value.kind == BOOL:
        return _python(code, "ptr", "PyBool_FromLong", code.widened(value, INT).operands[0])
    return _python(code, "ptr", _BOXERS[value.kind], *value.operands)


def for_python(module: Module, name: str, function: Callable[..., Any], kinds: Sequence[Kind]) -> None:
    """A C function of a closure, a tuple of arguments and keywords. It runs `function` without the GIL."""
    code = Code(module)
    items = [_python(code, "ptr", "PyTuple_GetItem", "ptr %arguments", f"i64 {place}") for place in range(len(kinds))]
    missing, refused, present, accepted = (code.label() for _ in range(4))
    code.branch(code.compute(f"icmp eq ptr {items[-1]}, null"), missing, present)
    code.start(present)
    arguments = [_unboxed(code, item, kind) for item, kind in zip(items, kinds, strict=True)]
    code.branch(code.compute(f"icmp ne ptr {_python(code, 'ptr', 'PyErr_Occurred')}, null"), refused, accepted)
    for label in missing, refused:
        code.start(label)
        code.end("ret ptr null")
    code.start(accepted)
    thread = "ptr " + _python(code, "ptr", "PyEval_SaveThread")
    result = module.call(code, function, arguments)
    _python(code, "void", "PyEval_RestoreThread", thread)
    code.end(f"ret ptr {_boxed(code, result)}")
    if code.start(code.failure):
        # numba gives this name to the class itself, not to a pointer to it.
        module.declare("@PyExc_IndexError = external global i8")
        module.declare(f'@outside = internal constant [{len(_OUTSIDE) + 1} x i8] c"{_OUTSIDE}\\00"')
        code.emit(f"store i1 false, ptr {module.failed}")
        _python(code, "void", "PyEval_RestoreThread", thread)
        _python(code, "void", "PyErr_SetString", "ptr @PyExc_IndexError", "ptr @outside")
        code.end("ret ptr null")
    module.definitions.append(f'define ptr @"{name}"(ptr %closure, ptr %arguments, ptr %keywords) {{\n{code.text()}}}')


def for_compiled_code(module: Module, name: str, function: Callable[..., Any], kinds: Sequence[Kind]) -> None:
    """As `dialect.call_at` calls it. It stores the result, and says whether it failed."""
    code = Code(module)
    table, request = (Value(kind, [part]) for kind, part in zip(kinds, ("%table", "%request"), strict=True))
    code.emit(f"store {module.call(code, function, [table, request]).operands[0]}, ptr %result")
    code.end("ret i1 false")
    if code.start(code.failure):
        code.emit(f"store i1 false, ptr {module.failed}")
        code.end("ret i1 true")
    module.definitions.append(f'define i1 @"{name}"(ptr %result, ptr %table, i64 %request) {{\n{code.text()}}}')
