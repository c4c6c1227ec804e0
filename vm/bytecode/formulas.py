"""Widths that depend on a program's arguments, as formulas in postfix: `$0 length 1 add`.

A word is a numeral, `$k` for an argument, `item` or `length`, or a primitive on whole numbers or on widths. A circuit
or register stands for its width. Formulas come from untrusted files, and one that cannot be worked out has no value.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

from ..primitives.record import Undefined
from ..primitives.table import PRIMITIVES

LARGEST = 1 << 62

_OPERAND = re.compile(r"(\$?)([0-9]{1,19})")


def rule_of(op: str) -> Callable[..., Any] | None:
    """What a primitive makes of naturals and widths, if it needs nothing else."""
    primitive = PRIMITIVES.get(op)
    if primitive is None or primitive.computation is None:
        return primitive.width_rule if primitive else None
    meaning, is_cheap = primitive.computation.meaning, primitive.computation.is_cheap

    def rule(*operands: int) -> int | None:
        try:
            return meaning(*operands) if is_cheap(*operands) else None
        except Undefined:
            return None

    return rule if {*primitive.takes, primitive.gives} <= {"Nat", "Int"} else None


def worked_out(op: str, operands: Sequence[Any]) -> int | None:
    rule, numbers = rule_of(op), list(map(_natural, operands))
    return _natural(rule(*numbers)) if rule and None not in numbers else None


def value_of(formula: str, arguments: Sequence[Any]) -> int | None:
    return _natural(interpreted(formula, arguments, _on_data))


def interpreted(formula: str, arguments: Sequence[Any], operate: Callable[[str, list[Any]], Any]) -> Any:
    stack: list[Any] = []
    try:
        for word in formula.split():
            if operand := _OPERAND.fullmatch(word):
                stack.append(arguments[int(operand[2])] if operand[1] else int(operand[2]))
            elif word in ("item", "length") or rule_of(word):
                stack.append(operate(word, [stack.pop() for _ in PRIMITIVES[word].takes][::-1]))
            else:
                return None
        return stack.pop()
    except (LookupError, TypeError):
        return None


def _on_data(op: str, operands: list[Any]) -> Any:
    if op == "item":
        return operands[0][operands[1]]
    return len(operands[0]) if op == "length" else worked_out(op, operands)


def _natural(value: Any) -> int | None:
    number = getattr(value, "width", value)
    return int(number) if isinstance(number, Integral) and 0 <= int(number) < LARGEST else None
