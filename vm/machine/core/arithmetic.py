"""The switch from an opcode to its primitive's fast path. It is written from their records, for both tiers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from ...bytecode.opcodes import OPCODES
from ...jit.dialect import Array
from .layout import SMALL_BITS

_RESULT, *_SLOTS = (f"fp + code[row + {place}]" for place in range(1, 5))


def _case(number: int, takes: tuple[str, ...], gives: str) -> Iterator[str]:
    operands = [f"{'real' if kind == 'Real' else 'stack'}[{slot}]" for kind, slot in zip(takes, _SLOTS, strict=False)]
    nats = [operand for operand in operands if operand.startswith("stack")]
    yield f"    if opcode == {number}:"
    if nats:
        yield f"        if ({' | '.join(nats)}) >> SMALL_BITS: return False"
    if gives == "Real":
        yield f"        number = fast_path_{number}({', '.join(operands)})"
        yield "        if not abs(number) < inf: return False"
        yield f"        real[{_RESULT}] = number"
    else:
        yield f"        word = int(fast_path_{number}({', '.join(operands)}))"
        yield "        if word >> SMALL_BITS: return False"
        yield f"        stack[{_RESULT}] = word"
    yield "        return True"


@cache
def fast_path_switch() -> Callable[..., bool]:
    names: dict[str, Any] = {"__name__": __name__, "SMALL_BITS": SMALL_BITS, "inf": math.inf}
    lines = ["def switch(code, row, stack, real, fp):", "    opcode = code[row]"]
    for opcode in OPCODES:
        primitive = opcode.primitive
        if primitive and primitive.computation and primitive.computation.fast_path and "number" not in opcode.operands:
            names[f"fast_path_{opcode.number}"] = primitive.computation.fast_path
            lines += _case(opcode.number, primitive.takes, primitive.gives)
    exec("\n".join([*lines, "    return False"]), names)
    return names["switch"]


def take_fast_path(code: Array, row: int, stack: Array, real: Array, fp: int) -> bool:
    """Says whether it did the instruction at `row`. Python raises where compiled code gives an infinity or a NaN."""
    try:
        return fast_path_switch()(code, row, stack, real, fp)
    except (ArithmeticError, ValueError):
        return False
