"""Rules for tuples, lists, and variables that hold any data."""

from ...numbers import Int
from ...terms import Name, bind, call, form, function_of, sequence
from ..context import DATA, GROUND, data_rule
from ..control import next_argument, observing, show
from ..types import ARRAY_LENGTH, CMD, INT, NAT, REAL, Arrow, annotated, arrows, is_comparable, list_of, tuple_of, var
from .signed import int_bounds

ZEROS = {NAT: 0, INT: Int(0), REAL: 0.0}

data_rule("tuple", 14, leaf=True)(lambda c, type: tuple(c.term(part, 0.8 / len(type.parts)) for part in type.parts))
data_rule("List", 1, leaf=True)(lambda c, type: annotated([], type))


@data_rule("List", 12, leaf=True)
def list_literal(c, type):
    count = c.pick(1, 2, 2, 3, 5 if c.size >= 1 else 1)
    return [c.term(*type.parts, 0.7 / count) for _ in range(count)]


@data_rule("List", 6)
def joined(c, type):
    return call("++", *c.random.sample([c.term(type), c.pick(c.term(type), c.term(type), [])], 2))


def with_index(c, type, use):
    """`use(xs, i, context)`, for a list `xs` of this type with an item at `i`."""
    items, inner = c.declare(type)
    filled = call("++", *c.random.sample([c.term(type), [c.small(*type.parts)]], 2))
    index = c.pick(0, call("pred", call("length", items)), call("%", inner.small(NAT), call("length", items)))
    return bind("val", items, filled, use(items, index, inner))


@data_rule("List", 3)
def sliced(c, type):
    def cut(items, index, inner):
        end = call("length", items)
        return form("slice", items, *c.pick((0, index), (index, end), (inner.below(3), index), (1, end)))

    return with_index(c, type, cut)


@data_rule("List", 3)
def updated(c, type):
    def update(items, index, inner):
        new = call("update", items, index, inner.small(*type.parts))
        return c.pick(new, call("++", new, items))

    return with_index(c, type, update)


@data_rule(DATA, 2)
def item(c, type):
    if c.chance(0.3):
        return form("item", [c.small(type) for _ in range(3)], c.below(3))
    return with_index(c, list_of(type), lambda items, index, _: form("item", items, index))


@data_rule("List", 8)
def looped(c, type):
    (wanted,), given = type.parts, c.data_type(1)
    match c.pick("tabulate", "map", "map", "filter"):
        case "tabulate":
            return call("tabulate", c.below(5), c.body(Arrow(NAT, wanted)))
        case "map":
            return call("map", c.term(Arrow(given, wanted)), c.term(list_of(given)))
    return call("filter", c.term(Arrow(wanted, NAT)), c.term(type))


@data_rule("List", 6)
def counted(c, type):
    if type == list_of(INT):
        return call("range", *int_bounds(c))
    if type == list_of(NAT):
        start = c.pick(0, 0, 2**62 - 2)
        return call("range", *(call("+", c.below(limit), start) for limit in (3, 6)))


@data_rule("List", 12)
def zipped(c, type, is_safe=True):
    if type.parts[0].name == "tuple" and len(type.parts[0].parts) == 2:
        left, right = type.parts[0].parts
        items, inner = c.declare(list_of(left))
        other = c.pick(
            call("map", inner.term(Arrow(left, right)), items),
            call("tabulate", call("length", items), inner.term(Arrow(NAT, right))),
        )
        return bind(
            "val", items, c.term(list_of(left)), call("zip", items, other if is_safe else c.term(list_of(right)))
        )


data_rule("List", 4, "faults")(lambda c, type: zipped(c, type, is_safe=False))
data_rule(DATA, 0.5, "faults")(lambda c, type: form("item", c.term(list_of(type)), c.small(NAT)))


@data_rule("List", 1.5, "faults")
def list_that_may_fail(c, type):
    items, index = c.term(type), c.small(NAT)
    return c.pick(form("slice", items, index, c.small(NAT)), call("update", items, index, c.small(*type.parts)))


@data_rule(DATA, 2.5)
def folded(c, type):
    given = c.data_type(1)
    return call("fold", c.term(arrows([type, given], type)), c.small(type), c.term(list_of(given), 0.3))


@data_rule(("tuple", "List"), 3)
def carried_round_a_loop(c, type):
    """Each round builds on the last, and may move the parts about."""
    so_far, inner = c.declare(type)
    index, inner = inner.declare(NAT)
    step, start, count = next_argument(inner, so_far, type, [(so_far, type)]), c.small(type), c.pick(2, 3, 6)
    if c.chance(0.5):
        return call("fold", function_of([so_far, index], step), start, call("range", 0, count))
    kept = Name(f"kept{c.depth}")
    body = bind(c.pick("val", "let"), so_far, form("!", kept), form(":=", kept, step))
    return bind("cnew", kept, start, sequence(bind("for", index, 0, count, body), form("!", kept)))


@data_rule(DATA, 1.5)
def part_of_a_pair(c, type):
    other = c.data_type(1)
    name, pair = c.pick(("fst", tuple_of(type, other)), ("snd", tuple_of(other, type)))
    return call(name, c.body(pair))


@data_rule(GROUND, 3)
def val_with_a_pattern(c, type):
    known = [each.type for each in c.names_of("tuple")]
    whole = c.pick(*known[-2:], tuple_of(*(c.data_type(1) for _ in range(c.pick(2, 2, 3)))))
    pattern, inner = c.pattern(whole, 1)
    return bind("val", pattern, c.term(whole), inner.body(type))


@data_rule("cmd", 4)
def for_each(c, _):
    given = c.pick(c.data_type(), *(each.type.parts[0] for each in c.names_of("List")))
    pattern, inner = c.pattern(given)
    return bind("for", pattern, c.term(list_of(given)), inner.body(CMD))


data_rule(tuple(map(str, ZEROS)), 2)(lambda c, type: form("sum", c.body(list_of(type)), detail=ZEROS[type]))
data_rule("Nat", 2)(lambda c, _: call("length", c.body(list_of(c.data_type(1)))))
data_rule("cmd", 5, "printing", leaf=True)(lambda c, _: form("print", c.body(c.data_type())))


@data_rule("Nat", 3)
def compared(c, _):
    """The two are often equal, and built in different ways."""
    if is_comparable(type := c.data_type()):
        name, inner = c.declare(type)
        other = c.pick(rebuilt(inner, name, type), next_argument(inner, name, type, [(name, type)]))
        return bind("val", name, c.term(type), call(c.pick("==", "!="), name, other))


def rebuilt(c, term, type):
    if type.name == "List":
        each, inner = c.declare(*type.parts)
        return call("map", function_of([each], rebuilt(inner, each, *type.parts)), term)
    if type.name == "tuple":
        names = tuple(Name(f"same{c.depth}_{place}") for place in range(len(type.parts)))
        parts = tuple(rebuilt(c.deeper(), *each) for each in zip(names, type.parts, strict=True))
        return bind("val", names, term, parts)
    return call("+", term, ZEROS[type])


@data_rule((*DATA, "cmd"), 3)
def new_store(c, type):
    content = c.data_type()
    if c.chance(0.6):
        name, inner = c.declare(var(content))
        return bind("cnew", name, c.small(content), watched(inner, type, name), spelling=c.pick(None, None, "paper"))
    name, inner = c.declare(Arrow(NAT, var(content)))
    # A cell is known as a variable, so that assignments find it.
    cells = [form("index", call(name, index)) for index in range(ARRAY_LENGTH)]
    inner = inner.knowing(c.pick(*cells), var(content))
    length = call("+", ARRAY_LENGTH, c.below(2))
    return bind("array", name, length, c.small(content), watched(inner, type, c.pick(*cells)))


def watched(c, type, variable):
    body = sequence(c.small(CMD), c.body(type))
    return observing(c, body, type, form("!", variable), is_nat=False)


@data_rule(DATA, 12, leaf=True)
def read_data(c, type):
    if type != NAT and c.has_terms(var(type)):
        variable = c.small(var(type))
        return c.pick(form("!", variable), form("!", variable), call("read", variable))


@data_rule("Var", 12, leaf=True)
def element_of_data(c, type):
    if arrays := [each.term for each in c.known if each.type == Arrow(NAT, type)]:
        return form("index", call(c.recent(arrays), c.below(ARRAY_LENGTH)))


@data_rule("cmd", 14, "assigning", leaf=True)
def assign_data(c, _):
    if variables := c.names_of("Var"):
        type = c.recent(variables).type
        (content,), variable = type.parts, c.small(type)
        old = form("!", variable)
        return form(":=", variable, c.pick(c.body(content), next_argument(c, old, content, [(old, content)])))


@data_rule("cmd", 2)
def one_function_at_several_data_types(c, _):
    """Each row has a definition, and from two types its parameters and its result."""
    itself, x, y, f, v, n = (Name(name) for name in ("generic", "x", "y", "f", "v", "n"))
    swap = bind("val", y, form("!", v), sequence(form(":=", v, x), y))
    repeated = call("if", call("%", n, 3), [x], call("++", call(itself, call("pred", n), x), [x]))
    of_any_data = [
        (function_of([(x, y)], (y, x)), lambda a, b: ([tuple_of(a, b)], tuple_of(b, a))),
        (function_of([x, y], ([x, x], y)), lambda a, b: ([a, b], tuple_of(list_of(a), b))),
        (function_of([x], sequence(form("print", x), [x])), lambda a, b: ([a], list_of(a))),
        (function_of([y, x], bind("cnew", v, y, (swap, form("!", v)))), lambda a, b: ([a, a], tuple_of(a, a))),
        (
            function_of([f, x], bind("val", y, x, call("zip", y, call("map", f, y)))),
            lambda a, b: ([Arrow(a, b), list_of(a)], list_of(tuple_of(a, b))),
        ),
        (call("Y", function_of([itself, n, x], repeated)), lambda a, b: ([NAT, a], list_of(a))),
        (function_of([x, y], form("item", call("++", x, y), 0)), lambda a, b: ([list_of(a)] * 2, a)),
    ]
    of_numbers = [
        (function_of([x, y], (call("max", x, y), call("==", [x], [y]))), lambda a, b: ([a, a], tuple_of(a, NAT))),
        (function_of([x], call("map", "abs", x)), lambda a, b: ([list_of(a)], list_of(a))),
        (function_of([x, y], call("fold", "+", x, y)), lambda a, b: ([a, list_of(a)], a)),
    ]
    is_numeric = c.chance(0.35)
    definition, typing = c.pick(*(of_numbers if is_numeric else of_any_data))
    uses = []
    for number in c.random.sample(list(ZEROS), c.pick(2, 3)):
        parameters, result = typing(number if is_numeric else c.data_type(), c.data_type(1))
        uses.append(show(c, call(itself, *map(c.small, parameters)), result))
    return bind("let", itself, definition, sequence(*uses), spelling="rec")
