"""Arithmetic on Nats whose bits are conditions, for the operations that need no list of cases."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

from ..decisions import FALSE, TRUE, Decisions

# Least significant first.
Bits = Sequence[int]

_WIDEST = 1 << 16


def constant(number: int) -> Bits:
    return [int(digit) for digit in reversed(f"{number:b}")] if number else []


def _number(bits: Bits) -> int | None:
    return int("0" + "".join(map(str, reversed(bits))), 2) if max(bits, default=FALSE) <= TRUE else None


def pairs(left: Bits, right: Bits) -> Iterator[tuple[int, int]]:
    return zip_longest(left, right, fillvalue=FALSE)


class Words:
    def __init__(self, decisions: Decisions) -> None:
        self.logic = decisions

    def choose(self, test: int, yes: Bits, no: Bits) -> Bits:
        return [self.logic.choose(test, *pair) for pair in pairs(yes, no)]

    def nonzero(self, bits: Bits) -> int:
        result = FALSE
        for bit in sorted(bits, key=lambda each: -self.logic.nodes[each][0]):
            result = self.logic.either(bit, result)
        return result

    def less(self, left: Bits, right: Bits) -> int:
        logic, result = self.logic, FALSE
        for a, b in pairs(left, right):
            result = logic.choose(logic.differ(a, b), b, result)
        return result

    def add(self, left: Bits, right: Bits) -> Bits:
        logic, carry, result = self.logic, FALSE, []
        for a, b in pairs(left, right):
            odd = logic.differ(a, b)
            result.append(logic.differ(odd, carry))
            carry = logic.choose(odd, carry, a)
        return [*result, carry] if carry else result

    def subtract(self, left: Bits, right: Bits) -> tuple[Bits, int]:
        """The difference, which means nothing where the condition that comes with it says that it is negative."""
        logic, borrow, result = self.logic, FALSE, []
        for a, b in pairs(left, right):
            odd = logic.differ(a, b)
            result.append(logic.differ(odd, borrow))
            borrow = logic.choose(odd, b, borrow)
        return result[: len(left)], borrow

    def extreme(self, bits: Bits, care: int, largest: bool) -> int:
        """The largest or the least value where `care` holds."""
        number = 0
        for bit in reversed(bits):
            preferred = self.logic.both(care, bit) if largest else self.logic.without(care, bit)
            number = 2 * number + (bool(preferred) == largest)
            care = preferred or care
        return number

    def operation(self, op: str, left: Bits, right: Bits = ()) -> tuple[Bits, int] | None:
        """The result and the condition under which there is none; or None, if the cases must be listed."""
        if op in ("sub", "pred"):
            return self.subtract(left, right if op == "sub" else [TRUE])
        result = self._total(op, left, right)
        return None if result is None or len(result) > _WIDEST else (result, FALSE)

    def _total(self, op: str, left: Bits, right: Bits) -> Bits | None:
        logic = self.logic
        bitwise: dict[str, Callable[[int, int], int]] = {"band": logic.both, "bor": logic.either, "bxor": logic.differ}
        match op:
            case "add":
                return self.add(left, right)
            case "band" | "bor" | "bxor":
                return [bitwise[op](*pair) for pair in pairs(left, right)]
            case "eq" | "ne":
                unequal = self.nonzero([logic.differ(*pair) for pair in pairs(left, right)])
                return [unequal if op == "ne" else logic.negation(unequal)]
            case "lt" | "gt" | "le" | "ge":
                less = self.less(left, right) if op in ("lt", "ge") else self.less(right, left)
                return [less if op in ("lt", "gt") else logic.negation(less)]
            case "min" | "max":
                return self.choose(self.less(left, right), *((left, right) if op == "min" else (right, left)))
            case "monus":
                difference, negative = self.subtract(left, right)
                return self.choose(negative, [], difference)
            case "popcount":
                total: Bits = []
                for bit in reversed(left):
                    total = self.add(total, [bit])
                return total
        if op == "bit" or (op == "mul" and _number(right) is None):
            left, right = right, left
        number = _number(right)
        return None if number is None else self._with_number(op, left, number)

    def _with_number(self, op: str, bits: Bits, number: int) -> Bits | None:
        match op:
            case "bit":
                return bits[number : number + 1]
            case "shr":
                return bits[number:]
            case "shl" if number < _WIDEST:
                return [*[FALSE] * number, *bits]
            case "mul" if number.bit_count() <= 64:
                total: Bits = []
                for place, digit in enumerate(constant(number)):
                    total = self.add(total, [*[FALSE] * place, *bits]) if digit else total
                return total
            case "div" | "mod" if number.bit_count() == 1:
                places = number.bit_length() - 1
                return bits[places:] if op == "div" else bits[:places]
            case "div" | "mod" if 0 < number < 1 << 8:
                return self._divide(bits, constant(number))[op == "mod"]
        return None

    def _divide(self, bits: Bits, divisor: Bits) -> tuple[Bits, Bits]:
        quotient: list[int] = []
        rest: Bits = []
        for bit in reversed(bits):
            rest = [bit, *rest]
            difference, negative = self.subtract(rest, divisor)
            quotient.append(self.logic.negation(negative))
            rest = self.choose(negative, rest, difference)[: len(divisor)]
        return quotient[::-1], rest
