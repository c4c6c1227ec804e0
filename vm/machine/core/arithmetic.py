"""The switch from an opcode to its primitive's fast path. It is written from their records, for both tiers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from ...bytecode.opcodes import OPCODES
from ...jit.dialect import SOURCES, Array, portable
from .data.integers import int_of, word_of_int
from .layout import SMALL, SMALL_BITS

# The translator reads the source under this name.
_FILE = "<fast paths>"
_RESULT, *_SLOTS = (f"fp + code[row + {place}]" for place in range(1, 5))


def _case(number: int, takes: tuple[str, ...], gives: str) -> Iterator[str]:
    operands = [f"{kind.lower()}_{place}" for place, kind in enumerate(takes)]
    yield f"    if opcode == {number}:"
    for operand, kind, slot in zip(operands, takes, _SLOTS, strict=False):
        yield f"        {operand} = {'real' if kind == 'Real' else 'stack'}[{slot}]"
        if kind == "Nat":
            yield f"        if {operand} >> SMALL_BITS: return False"
        elif kind == "Int":
            yield f"        {operand} = int_of({operand})"
            yield f"        if not -SMALL < {operand} < SMALL: return False"
    call = f"fast_path_{number}({', '.join(operands)})"
    if gives == "Real":
        yield f"        number = {call}"
        yield "        if not abs(number) < inf: return False"
        yield f"        real[{_RESULT}] = number"
    else:
        yield f"        whole = int({call})"
        yield f"        if not {'-SMALL' if gives == 'Int' else -1} < whole < SMALL: return False"
        yield f"        stack[{_RESULT}] = {'word_of_int(whole)' if gives == 'Int' else 'whole'}"
    yield "        return True"


@cache
def fast_path_switch() -> Callable[..., bool]:
    names: dict[str, Any] = {"__name__": __name__, "SMALL": SMALL, "SMALL_BITS": SMALL_BITS, "inf": math.inf}
    names |= {"int_of": int_of, "word_of_int": word_of_int}
    lines = ["def switch(code, row, stack, real, fp):", "    opcode = code[row]"]
    for opcode in OPCODES:
        primitive = opcode.primitive
        if primitive and primitive.computation and primitive.computation.fast_path and "number" not in opcode.operands:
            names[f"fast_path_{opcode.number}"] = primitive.computation.fast_path
            lines += _case(opcode.number, primitive.takes, primitive.gives)
    source = "\n".join([*lines, "    return False\n"])
    SOURCES[_FILE] = source.encode()
    exec(compile(source, _FILE, "exec"), names)
    return portable(names["switch"])


def take_fast_path(code: Array, row: int, stack: Array, real: Array, fp: int) -> bool:
    """Says whether it did the instruction at `row`. Python raises where compiled code gives an infinity or a NaN."""
    try:
        return fast_path_switch()(code, row, stack, real, fp)
    except (ArithmeticError, ValueError):
        return False
