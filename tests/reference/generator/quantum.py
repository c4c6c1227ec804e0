"""Rules for circuits, views and measurements."""

from ..circuits import FIXED_GATES, TURNING_GATES
from ..terms import Name, Value, bind, call, form, sequence
from .context import rule
from .control import observing
from .types import NAT, REAL, Arrow, circ, qvar

MOST_WIRES = 4


def angle(c):
    if c.chance(0.6):
        return c.pick(
            0.7, 2.1, Value(1.0, "1"), call("/", Value(1.0, "1"), Value(2.0, "2")), call("/", "pi", 3.0), "pi"
        )
    # A huge angle would magnify rounding errors.
    return call("*", 2.0, call("atan", c.small(REAL)))


@rule("circ", 14, leaf=True)
def gate(c, type):
    width = type.width
    if width > 3:
        return call("||", gate(c, circ(2)), gate(c, circ(width - 2)))
    fixed = [name for name, each in FIXED_GATES.items() if each.width == width] + ["H"] * 5 * (width == 1)
    turning = [name for name, (wires, _, _) in TURNING_GATES.items() if wires == width]
    name = c.pick(*fixed, *turning)
    return call(name, *(angle(c) for _ in range(TURNING_GATES[name][1]))) if name in turning else name


def computed(c, number):
    """A Nat with this value, which is not always plain to see."""
    return number if c.chance(0.8) else call("+", call("*", c.small(NAT), 0), number)


def spans(c, count, width):
    """The bounds and the shape of a list of `count` distinct wires below `width`."""
    if count == 0 or c.chance(0.3):
        start = c.random.randint(0, width - count)
        cut = c.random.randint(start, start + count)
        bounds = c.pick([start, start + count], [cut, start + count, start, cut])
        return [computed(c, bound) for bound in bounds], (2,) * (len(bounds) // 2)
    if count == 1:
        return [c.below(width)], (1,)
    return [computed(c, wire) for wire in c.random.sample(range(width), count)], (1,) * count


rule("circ", 9, "circuits")(lambda c, type: call("::", c.term(type), c.term(type)))
rule("circ", 3, "circuits")(lambda c, type: call("reverse", c.body(type)))
rule("circ", 2, "circuits")(lambda c, type: call("repeat", c.below(4), c.body(type)))
rule("circ", 4, "circuits")(lambda c, type: call("control", c.body(circ(type.width - 1))) if type.width else None)
rule("circ", 1.5, "circuits", leaf=True)(lambda c, type: call(c.pick("qft", "idle"), computed(c, type.width)))
rule("circ", 1.5, "circuits")(lambda c, type: call("chain", call("succ", c.below(3)), c.term(Arrow(NAT, type))))


@rule("circ", 7, "circuits")
def parallel(c, type):
    upper = c.random.randint(0, type.width)
    return call("||", c.term(circ(upper)), c.term(circ(type.width - upper)))


@rule("circ", 3, "circuits")
def side_by_side(c, type):
    count = c.pick(*(count for count in range(1, MOST_WIRES + 1) if type.width % count == 0))
    part = circ(type.width // count)
    if type.width == 0 and c.chance(0.5):
        count, part = 0, circ(1)
    if c.chance(0.5):
        return call("copies", computed(c, count), c.term(part))
    return call("layer", computed(c, count), c.term(Arrow(NAT, part)))


@rule("circ", 4, "circuits")
def place(c, type):
    count = c.random.randint(0, min(type.width, MOST_WIRES))
    bounds, shape = spans(c, count, type.width)
    return form("place", computed(c, type.width), *bounds, c.body(circ(count)), detail=shape)


@rule("circ", 4, "circuits")
def table(c, type):
    width = type.width
    x, inner = c.declare(NAT)
    inputs = c.random.randint(0, width)
    affine = call("+", call("*", x, c.pick(1, 3, 5)), c.pick(0, 1, 3))
    if c.chance(0.3):
        affine = sequence(form("print", x), affine)
    return c.pick(
        call("phase_oracle", width, c.small(Arrow(NAT, NAT))),
        call("oracle", inputs, width - inputs, bind("lambda", x, call("%", inner.small(NAT), 2 ** (width - inputs)))),
        call("permutation", width, bind("lambda", x, call("%", affine, 2**width))),
    )


@rule("circ", 1, "faults")
def circuit_that_may_fail(c, type):
    x, inner = c.declare(NAT)
    function = bind("lambda", x, call(c.pick("+", "*", "bxor"), x, c.pick(0, 1, 2)))
    return c.pick(
        call("permutation", type.width, function),
        call("oracle", min(type.width, 1), max(type.width - 1, 0), function),
        call("chain", c.below(2), c.small(Arrow(NAT, type))),
    )


rule("circ", 1.5, "widths")(lambda c, type: c.body(circ(c.pick(0, 1, 2, 3))))


@rule("qVar", 14, leaf=True)
def view(c, type):
    wide_enough = [each for each in c.names_of("qVar") if each.type.width >= type.width]
    width = c.recent(wide_enough).type.width
    bounds, shape = spans(c, type.width, width)
    register = c.term(qvar(width)) if c.size >= 1 else c.recent([e for e in wide_enough if e.type.width == width]).term
    return form("view", register, *bounds, detail=shape)


@rule("qVar", 1.5, "widths")
def view_that_may_fail(c, type):
    register = c.recent(c.names_of("qVar")).term
    return form("view", register, *(c.below(4) for _ in range(type.width or 1)), detail=(1,) * (type.width or 1))


@rule("qVar", 1, "faults")
def register_that_may_escape(c, type):
    name, inner = c.declare(type)
    return bind("qnew", name, type.width, inner.body(type))


def some_wires(c, most=MOST_WIRES):
    """The type of a register or view that there is here, or None."""
    if registers := c.names_of("qVar"):
        width = min(c.recent(registers).type.width, most)
        return qvar(c.pick(width, c.random.randint(min(width, 1), width)))


@rule(("Nat", "Real", "cmd", "circ"), 2, "registers")
def new_register(c, type):
    width = c.pick(1, 1, 2, 2, 3, 4, 0)
    name, inner = c.declare(qvar(width))
    body = sequence(form("<|", name, c.small(circ(width))), inner.body(type))
    body = observing(inner, body, type, call("measure", name))
    return bind("qnew", name, computed(c, width), body, spelling=c.pick("paper", None))


@rule("cmd", 22, "registers", leaf=True)
def apply(c, _):
    if wires := some_wires(c):
        return form("<|", c.small(wires), c.body(circ(wires.width)))


@rule("cmd", 2, "registers", leaf=True)
def reset(c, _):
    if wires := some_wires(c, 2):
        return call("reset", c.term(wires))


@rule("cmd", 0.3, "registers", leaf=True)
def dump(c, _):
    fresh = Name("fresh")
    return bind("qnew", fresh, 2, sequence(form("<|", fresh, c.small(circ(2))), call("dump", fresh)))


@rule("Nat", 6, "registers", leaf=True)
def measure(c, _):
    if wires := some_wires(c, 3):
        register = c.term(wires)
        return c.pick(call("measure", register), form("meas", c.below(wires.width + 1), register))


@rule("Nat", 1, "widths")
def measurement_that_may_wrap(c, _):
    if wires := some_wires(c, 3):
        return form("meas", c.small(NAT), c.term(wires))


@rule("Nat", 1.5, "circuits")
def size(c, _):
    wires = some_wires(c)
    return call("rsize", c.term(wires)) if wires and c.chance(0.5) else call("csize", c.body(circ(c.pick(0, 1, 2))))


rule("cmd", 1, "circuits")(lambda c, _: form("print", c.body(circ(c.pick(0, 1, 2)))))
