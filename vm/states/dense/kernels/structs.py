"""A NumPy record as a bare pointer. numba's own records make so much code for each index that compiling takes long."""

from __future__ import annotations

import operator
from math import prod
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from .simd import word

_BYTES = ir.IntType(8).as_pointer()


class Cells(types.Type):
    """A field that is an array. It takes an integer for each axis, or one integer to give a row, and never wraps."""

    def __init__(self, element: types.Type, shape: tuple[int, ...]) -> None:
        self.element, self.shape = element, shape
        super().__init__(f"Cells({element}, {shape})")

    def indexed(self, index: types.Type) -> types.Type:
        rest = self.shape[len(index) if isinstance(index, types.BaseTuple) else 1 :]
        return Cells(self.element, rest) if rest else self.element


class Struct(types.Type):
    def __init__(self, name: str, layout: np.dtype) -> None:
        self.fields: dict[str, tuple[types.Type, int]] = {}
        for field, (kind, offset, *_) in (layout.fields or {}).items():
            element = numba.from_dtype(kind.base)
            self.fields[field] = Cells(element, kind.shape) if kind.shape else element, offset
        super().__init__(name)


def opener(name: str, layout: np.dtype) -> Any:
    """An intrinsic that views the start of an array as a record of this layout."""
    struct = Struct(name, layout)

    @intrinsic
    def view(typing: Any, array: Any) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
            return builder.bitcast(context.make_array(array)(context, builder, values[0]).data, _BYTES)

        return struct(array), emit

    return view


register_model(Struct)(models.OpaqueModel)
register_model(Cells)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Struct

    def generic_resolve(self, struct: Struct, name: str) -> types.Type | None:
        return struct.fields[name][0] if name in struct.fields else None


@infer_global(operator.getitem)
class _Get(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return signature(args[0].indexed(args[1]), *args) if isinstance(args[0], Cells) else None


@infer_global(operator.setitem)
class _Set(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return signature(types.void, *args[:2], args[0].element) if isinstance(args[0], Cells) else None


def _typed(context: Any, builder: ir.IRBuilder, kind: types.Type, place: ir.Value) -> ir.Value:
    return builder.bitcast(place, context.get_value_type(kind).as_pointer())


def _read(context: Any, builder: ir.IRBuilder, kind: types.Type, place: ir.Value) -> ir.Value:
    return place if isinstance(kind, Cells) else builder.load(_typed(context, builder, kind, place))


def _cell(context: Any, builder: ir.IRBuilder, kinds: Any, values: Any) -> ir.Value:
    cells, place = kinds[0], values[0]
    many = isinstance(kinds[1], types.BaseTuple)
    indices = zip(kinds[1], cgutils.unpack_tuple(builder, values[1]), strict=True) if many else [(kinds[1], values[1])]
    for axis, (kind, index) in enumerate(indices):
        index = context.cast(builder, index, kind, types.int64)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, index, word(cells.shape[axis]), axis)
        stride = prod(cells.shape[axis + 1 :]) * cells.element.bitwidth // 8
        place = builder.gep(place, [builder.mul(index, word(stride))])
    return place


@lower_getattr_generic(Struct)
def _get_field(context: Any, builder: ir.IRBuilder, struct: Struct, value: ir.Value, name: str) -> ir.Value:
    kind, offset = struct.fields[name]
    return _read(context, builder, kind, builder.gep(value, [word(offset)]))


@lower_setattr_generic(Struct)
def _set_field(context: Any, builder: ir.IRBuilder, signature: Any, values: Any, name: str) -> None:
    kind, offset = signature.args[0].fields[name]
    place = _typed(context, builder, kind, builder.gep(values[0], [word(offset)]))
    builder.store(context.cast(builder, values[1], signature.args[1], kind), place)


@lower_builtin(operator.getitem, Cells, types.Any)
def _get_cell(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    return _read(context, builder, signature.return_type, _cell(context, builder, signature.args, values))


@lower_builtin(operator.setitem, Cells, types.Any, types.Any)
def _set_cell(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
    place = _cell(context, builder, signature.args, values)
    builder.store(values[2], _typed(context, builder, signature.args[2], place))
