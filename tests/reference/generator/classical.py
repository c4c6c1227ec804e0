"""Rules for numbers, variables and commands."""

from ..terms import Name, Value, bind, call, form, sequence
from .context import rule
from .types import ARRAY, ARRAY_LENGTH, CMD, CVAR, NAT, REAL

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


@rule("Nat", 8, leaf=True)
def numeral(c, _):
    number = c.pick(0, 1, 1, 2, 2, 3, 5, 7, 12, 255)
    return Value(number, c.pick(None, None, None, None, bin(number), hex(number)))


@rule("Nat", 2, "large", leaf=True)
def numeral_near_a_word_size(c, _):
    return 2 ** c.pick(15, 16, 31, 31, 32, 53, 61, 62, 62, 63, 64, 64, 128) + c.pick(-2, -1, -1, 0, 0, 1)


@rule("Nat", 8, leaf=True)
def read(c, _):
    if c.names_of("cVar"):
        variable = c.small(CVAR)
        return form("!", variable) if c.chance(0.8) else call("read", variable)


@rule("Nat", 10)
def arithmetic(c, _):
    name = c.pick(*"+++**", "monus", "min", "max", "gcd", "band", "bor", "bxor", "and", "or", c.pick(*COMPARISONS))
    return call(name, c.term(NAT), c.term(NAT))


@rule("Nat", 5)
def guarded_arithmetic(c, _):
    number, other = c.term(NAT), c.term(NAT)
    places = c.pick(c.below(4), c.pick(30, 31, 32, 61, 62, 63, 64, 65), c.below(70))
    return c.pick(
        call(c.pick("/", "%"), number, call("succ", other)),
        call(c.pick("/", "%"), number, c.pick(1, 2, 3, 8, 10, 2**31, 2**62)),
        call("-", call("+", number, 2), c.pick(0, 1, 2)),
        call("-", call("max", number, 2**62), c.below(3)),
        call("pred", call("bor", number, 1)),
        call(c.pick("succ", "not", "popcount"), number),
        call(c.pick("shl", "shr"), number, places),
        call("shr", number, other),
        call("bit", c.pick(places, other), number),
        c.pick(call("pow", number, c.below(4)), call("pow", c.below(4), places)),
        call("powmod", number, c.small(NAT), call("succ", other)),
        call(c.pick(*COMPARISONS), number, other),
    )


@rule("Nat", 1.5, "faults")
def arithmetic_that_may_fail(c, _):
    return c.pick(
        call(c.pick("-", "/", "%"), c.term(NAT), c.term(NAT)),
        call("pred", c.term(NAT)),
        call("floor", c.term(REAL)),
    )


@rule("Nat", 1.5)
def from_reals(c, _):
    if c.chance(0.5):
        return call(c.pick(*COMPARISONS), c.term(REAL), c.term(REAL))
    return call("floor", call("*", call("+", call("sin", c.term(REAL)), 1.0), c.pick(5.0, 2.0**61, 2.0**63, 1e30)))


@rule("Real", 8, leaf=True)
def real_literal(c, _):
    if c.chance(0.15):
        # Between them these have most of the high bits that could be a tag.
        number = c.pick(5e-324, 1e-300, 1e-160, 1e-20, 2.0, 1e20, 1e100) * c.pick(1.0, 1.5)
        return c.pick(number, call("negate", number))
    return c.pick(0.0, 0.5, 1.0, 0.1, 2.75, 1e-3, "pi", call("/", "pi", c.pick(2.0, 4.0)), call("negate", 1.5))


@rule("Real", 10)
def real_arithmetic(c, _):
    number = c.term(REAL)
    return c.pick(
        call(c.pick(*"+-*"), number, c.term(REAL)),
        call(c.pick(*"+-*/"), number, Value(3.0, "3")),
        call(c.pick("sin", "cos", "tan", "atan", "negate"), number),
        call(c.pick("asin", "acos", "exp"), call("cos", number)),
        call(c.pick("sqrt", "ln"), call("+", call("sin", number), 1.5)),
        call("real", c.term(NAT)),
    )


@rule("Real", 1.5, "faults")
def real_that_may_fail(c, _):
    return c.pick(
        call("/", c.term(REAL), c.term(REAL)),
        call("*", c.term(REAL), 1e308),
        call(c.pick("sqrt", "ln", "asin", "acos", "exp"), c.term(REAL)),
    )


@rule("cVar", 12, leaf=True)
def element(c, _, length=ARRAY_LENGTH):
    if arrays := [each.term for each in c.known if each.type == ARRAY]:
        chosen = call(c.recent(arrays), c.below(length))
        return c.pick(form("index", chosen), chosen)


rule("cVar", 1, "faults")(lambda c, type: element(c, type, ARRAY_LENGTH + 2))
rule("cmd", 0.5, leaf=True)(lambda c, _: "skip")


@rule("cmd", 14, "assigning", leaf=True)
def assign(c, _):
    if c.names_of("cVar"):
        variable, number = c.small(CVAR), c.body(NAT)
        return form(":=", variable, c.pick(number, call("+", form("!", variable), number)))


@rule("cmd", 4, "printing", leaf=True)
def print_items(c, _):
    items = [c.term(c.pick(NAT, NAT, REAL)) for _ in range(c.pick(1, 1, 2))]
    return form("print", *c.pick([], [Value("text")]), *items)


rule("cmd", 2)(lambda c, _: form("when", c.small(NAT), c.body(CMD), "skip"))


@rule("cmd", 4)
def for_loop(c, _):
    index, inner = c.shadow(NAT)
    start = c.pick(0, 0, 0, 0, 2**31 - 2, 2**62 - 2, 2**63 - 1)
    bounds = [call("+", start, bound) if start else bound for bound in (c.pick(0, c.below(3)), c.below(5))]
    return bind("for", index, *bounds, inner.body(CMD))


@rule("cmd", 3)
def while_loop(c, _):
    fuel = Name(f"fuel{c.depth}")
    inner = c.knowing(form("!", fuel), NAT).deeper()
    test = c.pick(form("!", fuel), call("and", form("!", fuel), inner.small(NAT)))
    body = c.random.sample([inner.body(CMD), form(":=", fuel, call("pred", form("!", fuel)))], 2)
    return bind("cnew", fuel, c.below(4), form("while", test, sequence(*body)))
