"""What stands in for the compiled loop's bare pointers under NUMBA_BOUNDSCHECK=1.

numba's own arrays would not do: a function without its runtime cannot return one, and they take a negative index.
"""

from __future__ import annotations

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class Bounded(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Bounded({item})")


@register_model(Bounded)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: Bounded) -> None:
        super().__init__(manager, kind, [("start", types.CPointer(kind.item)), ("length", types.int64)])


@intrinsic
def bounded(typing: Any, start: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.make_anonymous_struct(builder, args)

    return Bounded(start.dtype)(start, types.int64), generate


@type_callable(operator.getitem)
def _type_of_a_read(typing: Any) -> Any:
    return lambda array, index: array.item(array, types.int64) if isinstance(array, Bounded) else None


@type_callable(operator.setitem)
def _type_of_a_write(typing: Any) -> Any:
    return lambda array, index, word: types.none(array, types.int64, array.item) if isinstance(array, Bounded) else None


def _address(context: Any, builder: Any, array: Any, index: Any) -> Any:
    with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, builder.extract_value(array, 1))):
        context.call_conv.return_user_exc(builder, IndexError, ("the loop reached outside one of its arrays",))
    return builder.gep(builder.extract_value(array, 0), [index])


@lower_builtin(operator.getitem, Bounded, types.int64)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, *args))


@lower_builtin(operator.setitem, Bounded, types.int64, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _address(context, builder, *args[:2]))
    return context.get_dummy_value()
