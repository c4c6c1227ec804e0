"""Rules for Ints, the functions that join them to other numbers, and `chance` and `uniform`.

An Int's own text must decide its type, so a bare numeral stands only beside another Int.
"""

from ...numbers import Int
from ...terms import bind, call, form
from ..classical import COMPARISONS
from ..context import data_rule
from ..types import CMD, INT, NAT, REAL


def literal(c, size):
    return c.pick(call("int", size), call("negate", Int(size)))


def operands(c):
    other = c.term(INT) if c.chance(0.7) else Int(c.pick(0, 1, 2, 3, 2**31, 2**62))
    return c.random.sample([c.term(INT), other], 2)


def not_zero(c):
    size = call("+", call("abs", c.term(INT)), Int(1))
    return c.pick(size, call("negate", size), literal(c, c.pick(1, 2, 3, 7, 2**31, 2**62, 2**64, 2**64 + 1)))


data_rule("Int", 8, leaf=True)(lambda c, _: literal(c, c.pick(0, 1, 1, 2, 3, 5, 12, 255)))


@data_rule("Int", 4, "large", leaf=True)
def int_near_a_word_size(c, _):
    return literal(
        c, 2 ** c.pick(31, 32, 48, 51, 52, 53, 61, 62, 62, 62, 63, 64, 64, 128, 255) + c.pick(-2, -1, 0, 0, 1)
    )


@data_rule("Nat", 1, "large", leaf=True)
def nat_of_several_words(c, _):
    return c.pick(2**192 - 1, 2**255 - 19, 2**191 + 2**64, c.random.getrandbits(c.pick(70, 130, 400)))


@data_rule("Int", 16)
def int_arithmetic(c, _):
    match c.pick("plain", "plain", "plain", "divided", "divided", "sign", "power", "converted"):
        case "plain":
            return call(c.pick(*"+--**", "min", "max"), *operands(c))
        case "divided":
            return call(c.pick("/", "%"), c.term(INT), not_zero(c))
        case "sign":
            return call(c.pick("negate", "abs"), c.term(INT))
        case "power":
            large = call("pow", literal(c, c.pick(0, 1, 2, 3)), Int(c.pick(39, 40, 61, 62, 63, 64)))
            return c.pick(call("pow", c.term(INT), call("int", c.below(4))), large)
    edge = c.pick(0.5, 1.5, 2.5, 0.49999999999999994, 2.0**52 - 0.5, 2.0**62, 2.0**62 - 512, 2.0**63, 1e30)
    return c.pick(call("int", c.term(NAT)), call("round", c.pick(c.term(REAL), edge, call("negate", edge))))


@data_rule("Nat", 5)
def from_ints(c, _):
    if c.chance(0.5):
        return call(c.pick(*COMPARISONS), *operands(c))
    number = c.term(INT)
    return call("nat", c.pick(call("abs", number), call("%", number, Int(c.pick(3, 2**62, 2**64)))))


@data_rule("Real", 8)
def more_real_arithmetic(c, _):
    number = c.term(REAL)
    return c.pick(
        call("real", c.term(INT)),
        call("abs", number),
        call(c.pick("min", "max", "atan2", "atan2"), number, c.term(REAL)),
        call("pow", call("+", call("sin", number), 1.5), call("cos", c.small(REAL))),
        call("pow", call("sin", number), c.pick(0.0, 2.0, 3.0)),
        call("rounded", c.pick(c.below(4), 17, 320), number),
    )


@data_rule("Int", 2, "faults")
def int_that_may_fail(c, _):
    return c.pick(
        call(c.pick("/", "%"), *operands(c)), call("pow", c.term(INT), call("-", call("int", c.below(4)), Int(2)))
    )


data_rule("Real", 1, "faults")(lambda c, _: call("pow", c.term(REAL), c.term(REAL)))
data_rule("Nat", 0.7, "faults")(lambda c, _: call("nat", c.term(INT)))


@data_rule("cmd", 1.5)
def for_loop_over_ints(c, _):
    index, inner = c.declare(INT)
    return bind("for", index, *int_bounds(c), inner.body(CMD))


def int_bounds(c):
    """A few numbers, which may cross 0 or the end of a word."""
    centre = literal(c, c.pick(0, 0, 0, 2**62, 2**62, 2**64))
    return call("-", centre, call("int", c.below(3))), call("+", centre, call("-", call("int", c.below(4)), Int(1)))


@data_rule("Nat", 2, "drawing", leaf=True)
def draw(c, _):
    if c.size >= 1 and c.chance(0.4):
        return c.pick(call("chance", form("when", c.small(NAT), 0.5, 0.125)), call("uniform", call("succ", c.below(3))))
    return c.pick(call("chance", c.pick(0.5, 0.25, 0.9, 0.0, 1.0)), call("uniform", c.pick(1, 2, 3)))


@data_rule("Nat", 0.5, "faults")
def draw_that_may_fail(c, _):
    return c.pick(call("chance", c.term(REAL)), call("uniform", c.below(3)))
