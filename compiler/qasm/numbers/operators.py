"""Unary and binary operators. Operands are promoted and converted as in C99, but those on bits keep their width."""

from __future__ import annotations

import operator as python
from collections.abc import Callable

from ....vm.diagnostics.errors import Error
from ....vm.diagnostics.source import Span
from ...core import Term
from ...forms.derived import overloaded
from .. import messages
from . import reals, signed, unsigned
from .casts import convert, to_real, truth
from .terms import choose, fail, op, shared
from .values import BOOL, DURATION, FLOAT, INT, UINT, Type, Value, literal, require_width

_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod"}
_BITWISE = {"&": "band", "|": "bor", "^": "bxor"}
_EXACT: dict[str, Callable[[int, int], int]] = {
    "+": python.add,
    "-": python.sub,
    "*": python.mul,
    "**": python.pow,
    "<<": python.lshift,
}


def unary(operator: str, value: Value, span: Span) -> Value:
    kind = value.type.kind
    if operator == "!" and kind != "duration":
        return Value(BOOL, op("eq", truth(value), 0))
    if value.type.ground == "Real":
        if operator != "-":
            raise _refusal(operator, span, value)
        return Value(value.type, op("rneg", value.term), value.truncated)
    if operator == "~":
        inverted = signed.invert(value.term) if kind == "int" else unsigned.invert(value.term, value.type.width)
        return Value(value.type, inverted)
    if value.type.exact and (number := value.integer) is not None:
        return literal(-number, span)._replace(truncated=value.truncated)
    if value.type == UINT:
        return signed_uint(op("ineg", value.with_sign.term))._replace(truncated=value.truncated)
    result = value.type if kind == "angle" else _as_integer(value.type)
    operand, width = convert(value, result, span).term, result.width
    negated = signed.wrap(op("ineg", operand), width) if result.kind == "int" else unsigned.negate(operand, width)
    return Value(result, negated, value.truncated)


def binary(operator: str, left: Value, right: Value, span: Span) -> Value:
    """Any operator but `&&` and `||`, which may not evaluate their right side."""
    kinds = (left.type.kind, right.type.kind)
    if left.type is FLOAT and operator in _ARITHMETIC and kinds[1] in ("float", "int"):  # as in nearly every angle
        real = op("r" + _ARITHMETIC[operator], left.term, to_real(right, span), span=span)
        return Value(FLOAT, real, left.truncated or right.truncated)
    if operator == "**" and right.signed and kinds[0] not in ("float", "angle"):
        # Wrapped, a negative exponent would give 0.
        right = right.with_sign
        if (right.integer or 0) >= 0:
            right = Value(UINT, _count(right, "an integer's exponent", span))
    if "duration" in kinds:
        result = _on_durations(operator, left, right, span)
    elif operator in ("<<", ">>"):
        result = _shift(operator, left, right, span)
    elif "angle" in kinds:
        result = _on_angles(operator, left, right, span)
    elif "float" in kinds or (operator == "**" and (right.integer or 0) < 0):
        result = _on_floats(operator, left, right, span)
    else:
        result = _exactly(operator, left, right, span) or _on_integers(operator, left, right, span)
    if operator in _ARITHMETIC and (truncated := left.truncated or right.truncated):
        return result._replace(truncated=truncated)
    return result


def assigned(operator: str, old: Value, operand: Value, span: Span) -> Value:
    """The value that an operator such as `+=` stores. An angle gets the bits of a quotient of angles."""
    result = binary(operator, old, operand, span)
    if operator == "/" and old.type.kind == operand.type.kind == "angle":
        return Value(old.type, unsigned.wrap(result.term, old.type.width))
    return result


def signed_uint(number: Term) -> Value:
    """The `uint` that an Int wraps to, with the sign at hand."""
    return Value(UINT, signed.field(number, 0, UINT.width), None, number)


def never_equal(variable: Value, constant: Value) -> bool:
    """Whether a signed integer is compared with a number that only an unsigned one of its width could hold."""
    type, number = variable.type, constant.integer
    return type.kind == "int" and type.sized and number is not None and number > 0 and number.bit_length() == type.width


def _as_integer(type: Type, promote: bool = True) -> Type:
    """A register of bits is not promoted: the specification is silent, and in Qiskit it keeps its width."""
    if type.kind == "bit" and type.sized:
        return type._replace(kind="uint")
    return INT if type.kind in ("bit", "bool") or (promote and type.width < INT.width) else type


def _common_integer(left: Type, right: Type, promote: bool) -> Type:
    both = _as_integer(left, promote), _as_integer(right, promote)
    return max(both, key=lambda each: (each.width, each.kind == "uint"))._replace(exact=left.exact and right.exact)


def _exactly(operator: str, left: Value, right: Value, span: Span) -> Value | None:
    a, b = left.integer, right.integer
    if not (left.type.exact and right.type.exact) or a is None or b is None or operator not in _EXACT:
        return None
    if operator == "**":
        require_width((a.bit_length() - 1) * b, span)
    if operator == "<<" and a:
        require_width(b, span)
    return literal(_EXACT[operator](a, b) if a or operator != "<<" else 0, span)


def _on_integers(operator: str, left: Value, right: Value, span: Span) -> Value:
    negatives = _may_be_negative(left) or _may_be_negative(right)
    if operator in _COMPARISONS and not negatives:
        return Value(BOOL, op(_COMPARISONS[operator], left.term, right.term))
    if operator in _BITWISE and {left.type.kind, right.type.kind} <= {"bit", "bool"}:
        wider = max(left.type, right.type, key=lambda each: each.width)
        return Value(wider, op(_BITWISE[operator], left.term, right.term))
    type = _common_integer(left.type, right.type, promote=operator not in _BITWISE)
    if type == UINT and operator in ("+", "-", "*") and (operator == "-" or negatives or left.signed or right.signed):
        exact = op("i" + _ARITHMETIC[operator], left.with_sign.term, right.with_sign.term)
        may_overflow = operator != "-" or negatives or left.signed or right.signed
        return signed_uint(signed.reduced(exact, type.width) if may_overflow else exact)
    a, b = convert(left, type, span).term, convert(right, type, span).term
    if operator in _COMPARISONS:
        return Value(BOOL, op(overloaded(_COMPARISONS[operator], type.ground), a, b))
    if operator == "**":
        b = _count(right, "an integer's exponent", span)
    # The other operators keep numbers that are not negative within their type.
    is_signed = type.kind == "int" and (negatives or operator in ("+", "-", "*", "**"))
    result = (_on_signed if is_signed else _on_unsigned)(operator, a, b, type.width, span)
    dividend, divisor = left.integer, right.integer
    whole = divisor == 1 or (dividend is not None and divisor and dividend % divisor == 0)
    return Value(type, result, span if operator == "/" and not whole else None)


def _on_signed(operator: str, a: Term, b: Term, width: int, span: Span) -> Term:
    if operator in _BITWISE:
        return signed.bitwise(_BITWISE[operator], a, b)
    if operator == "**":
        return signed.power(a, b, width)
    if operator in ("/", "%"):
        return signed.divide(_ARITHMETIC[operator], a, b, width, span)
    return signed.wrap(op("i" + _ARITHMETIC[operator], a, b), width)


def _on_unsigned(operator: str, a: Term, b: Term, width: int, span: Span) -> Term:
    if operator in _BITWISE:
        return op(_BITWISE[operator], a, b)
    if operator == "**":
        return op("powmod", a, b, 1 << width)
    if operator == "-":
        return unsigned.subtract(a, b, width)
    if operator in ("/", "%"):
        return op(_ARITHMETIC[operator], a, b, span=span)
    return unsigned.wrap(op(_ARITHMETIC[operator], a, b), width)


def _may_be_negative(value: Value) -> bool:
    return value.type.kind == "int" and (value.integer is None or value.integer < 0)


def _count(value: Value, what: str, span: Span) -> Term:
    if not _may_be_negative(value):
        return value.term

    def checked(number: Term) -> Term:
        return choose(signed.is_negative(number), lambda: fail(f"{what} is negative", span), lambda: number)

    return shared(checked, value.term)


def _shift(operator: str, left: Value, right: Value, span: Span) -> Value:
    if left.type.kind == "float" or right.type.kind in ("float", "angle"):
        raise _refusal(operator, span, left, right)
    if (right.integer or 0) >= 0 and (result := _exactly(operator, left, right, span)):
        return result
    # A lone bit that is shifted is being used as a number, as in `c[0] + (c[1] << 1)`.
    type = INT if left.type.width == 1 and not left.type.sized else left.type._replace(exact=False)
    places = _count(right, "the distance of a shift", span)
    if operator == "<<":
        return Value(type, (signed if type.kind == "int" else unsigned).shift_left(left.term, places, type.width))
    if type.kind == "int":
        return Value(type, signed.shift_right(left.term, places))
    return Value(type, op("shr", left.term, places))


def _on_floats(operator: str, left: Value, right: Value, span: Span) -> Value:
    if operator in _BITWISE:
        raise _refusal(operator, span, left, right)
    type = FLOAT
    if left.type is not FLOAT and right.type is not FLOAT:
        floats = [each.type for each in (left, right) if each.type.kind == "float"]
        type = max(floats, key=lambda each: each.width, default=FLOAT)
    a, b = (to_real(each, span) if type is FLOAT else convert(each, type, span).term for each in (left, right))
    if operator in _COMPARISONS:
        return Value(BOOL, op("r" + _COMPARISONS[operator], a, b))
    if operator == "**":
        result = reals.power(a, b, span)
    else:
        result = op("r" + _ARITHMETIC[operator], a, b, span=span)
    return convert(Value(FLOAT, result), type, span)


def _on_durations(operator: str, left: Value, right: Value, span: Span) -> Value:
    timed = tuple(each.type.kind == "duration" for each in (left, right))
    allowed = ("+", "-", "/", *_COMPARISONS) if all(timed) else ("*", "/") if timed[0] else ("*",)
    if operator not in allowed or "angle" in (left.type.kind, right.type.kind):
        raise _refusal(operator, span, left, right)
    a, b = (Value(FLOAT, each.term) if each.type.kind == "duration" else each for each in (left, right))
    result = _on_floats(operator, a, b, span)
    return result if all(timed) and operator not in ("+", "-") else Value(DURATION, result.term)


def _on_angles(operator: str, left: Value, right: Value, span: Span) -> Value:
    """The bits of angles combine as those of unsigned integers do."""
    angles = [each.type for each in (left, right) if each.type.kind == "angle"]
    angle = max(angles, key=lambda each: each.width)
    bits = Type("bit", angle.width, True)
    other = right if left.type.kind == "angle" else left
    if operator == "**" or (operator in ("*", "/", "%") and other.type.kind == "float"):
        return _on_floats(operator, left, right, span)
    if operator in ("*", "/") and len(angles) == 1:
        if operator == "/" and other is left:
            raise _refusal(operator, span, left, right)
        turned = left if other is right else right
        scaled = binary(operator, Value(bits, turned.term), other, span)
        return Value(angle, convert(scaled, bits._replace(kind="uint"), span).term)
    if operator == "*":
        raise _refusal(operator, span, left, right)
    a, b = (Value(bits, convert(each, angle, span).term) for each in (left, right))
    result = _on_integers(operator, a, b, span)
    return Value(result.type if operator == "/" or operator in _COMPARISONS else angle, result.term)


def _refusal(operator: str, span: Span, *operands: Value) -> Error:
    types = " and ".join(f"`{each.type}`" for each in operands)
    return messages.NO_OPERATOR.error(span, operator=operator, types=types)
