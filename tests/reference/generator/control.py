"""Rules for any ground type: binders, calls and recursion. These are the optimiser's work."""

from ..terms import Name, bind, call, form, function_of, sequence
from .context import GROUND, rule
from .types import ARRAY, ARRAY_LENGTH, CMD, CVAR, NAT, REAL, Arrow, Ground, arrows, is_array, qvar

rule(GROUND, 22, leaf=True)(lambda c, type: c.use(type))
rule(GROUND, 3)(lambda c, type: sequence(c.term(CMD), c.body(type)))
rule(GROUND, 1.5)(lambda c, type: call("if", c.small(NAT), c.term(type), c.term(type)))
rule(GROUND, 2)(lambda c, type: form("when", c.small(NAT), c.term(type), c.term(type)))
rule(GROUND, 0.3, "faults", leaf=True)(lambda c, type: form("fail", detail=c.pick("one", "two", "three")))
rule(GROUND, 8)(lambda c, type: c.use(type, least_arguments=1))


@rule(GROUND, 2)
def let(c, type):
    bound = c.any_type()
    name, inner = c.shadow(bound)
    return bind("let", name, c.term(bound), inner.body(type), spelling=c.pick(None, None, str(bound)))


@rule(GROUND, 2)
def function_called_twice(c, type):
    parameters = [c.any_type() for _ in range(c.pick(1, 2, 3))]
    result = c.pick(type, NAT, CMD)
    name, inner = c.declare(arrows(parameters, result))
    first, second = (call(name, *map(inner.small, parameters)) for _ in range(2))
    last = second if result == type else sequence(show(c, second, result), inner.small(type))
    return bind("let", name, c.term(arrows(parameters, result)), sequence(show(c, first, result), last))


@rule(GROUND, 2.5)
def val(c, type):
    bound = c.ground_type()
    name, inner = c.shadow(bound)
    return bind("val", name, c.term(bound, 0.3), inner.body(type))


@rule(GROUND, 3)
def redex(c, type):
    parameters = [c.any_type() for _ in range(c.pick(1, 1, 2, 3))]
    return call(c.body(arrows(parameters, type)), *map(c.small, parameters))


@rule(GROUND, 2)
def new_variable(c, type):
    if type == CVAR:
        return bind("cnew", Name("unused"), c.small(NAT), c.body(type))
    name, inner = c.declare(CVAR)
    body = observing(inner, inner.body(type), type, form("!", name))
    return bind("cnew", name, c.small(NAT), body, spelling=c.pick("paper", None))


@rule(("Nat", "Real", "cmd", "circ", "qVar"), 1)
def new_array(c, type):
    name, inner = c.declare(ARRAY)
    body = observing(inner, inner.body(type), type, form("!", call(name, c.random.randrange(ARRAY_LENGTH))))
    return bind("array", name, call("+", ARRAY_LENGTH, c.below(3)), body)


@rule("cVar", 3, "faults")
def variable_that_may_escape(c, type):
    name, inner = c.declare(c.pick(CVAR, ARRAY))
    return bind("cnew" if inner.known[-1].type == CVAR else "array", name, ARRAY_LENGTH, inner.body(type))


def observing(c, body, type, reading, is_nat=True):
    """Often lets the program's result depend on `reading`, taken after `body`."""
    if c.chance(0.4):
        return body
    if type == NAT and is_nat:
        return call("+", call("*", body, 3), reading)
    result = Name("result")
    return bind("val", result, body, sequence(form("print", reading), result))


def show(c, term, type):
    """A command that evaluates the term, and prints or stores what it can of it."""
    if type == CMD:
        return term
    shown = {"cVar": form("!", term), "Var": form("!", term), "qVar": call("rsize", term)}.get(type.name, term)
    if c.prints:
        return form("print", shown)
    if type.name in ("Nat", "cVar", "qVar") and (variables := c.names_of("cVar")):
        return form(":=", variables[0].term, call("+", shown, call("*", form("!", variables[0].term), 3)))
    return bind("val", Name("shown"), shown, "skip")


def poison(c):
    """A Nat that must not be evaluated early: it fails, never ends, prints, assigns, measures or is too costly."""
    itself, coin = Name("itself"), Name("coin")
    number = c.small(NAT)
    return c.pick(
        form("fail", detail="unused"),
        call("pred", 0),
        call("-", number, call("succ", number)),
        call(c.pick("/", "%"), number, 0),
        call("floor", call("ln", 0.0)),
        call("pow", 3, call("pow", 2, 70)),
        call("shl", 1, call("pow", 2, 40)),
        call("csize", call("repeat", call("pow", 2, 70), "H")),
        call("Y", bind("lambda", itself, call("succ", itself))),
        sequence(form("while", 1, "skip"), 0),
        sequence(form("print", 99), number),
        sequence(c.small(CMD), number),
        bind("qnew", coin, 1, sequence(form("<|", coin, "H"), call("measure", coin))),
        bind("qnew", coin, 60, 0),
    )


@rule(GROUND, 1.5)
def unused_argument(c, type):
    unused, flag, guarded = Name("unused"), Name("flag"), Name("guarded")
    used = c.body(type)
    # The assignment hides from the optimiser which way the test goes.
    never = form("when", form("!", flag), sequence(form("print", unused), form(":=", flag, 0)), "skip")
    hidden = sequence(bind("cnew", flag, 1, sequence(form(":=", flag, 0), never)), used)
    again = call(guarded, call("pred", flag), call("succ", unused))
    passed_on = bind("lambda", guarded, function_of([flag, unused], call("if", flag, used, again)))
    return c.pick(
        call(bind("lambda", unused, used), poison(c)),
        call(bind("lambda", unused, hidden), poison(c)),
        call("Y", passed_on, c.pick(0, 1, 3), poison(c)),
    )


@rule("Nat", 1.5, "faults")
def needed_argument_that_comes_second(c, _):
    """The function is sure to use its argument, but may first fail or print by itself."""
    itself, count, needed = Name("itself"), Name("count"), Name("needed")
    first = c.pick(call("/", 1, count), call("pred", count), sequence(form("print", count), 1), c.small(NAT))
    again = call(itself, call("pred", count), c.pick(needed, call("+", needed, count), call("gcd", needed, 6)))
    body = call("if", count, call("+", first, needed), again)
    return call("Y", function_of([itself, count, needed], body), c.below(3), poison(c))


@rule(GROUND, 1.5)
def argument_that_reads_a_later_store(c, type):
    if variable := c.scaled(0).use(CVAR):
        name, inner = c.declare(NAT)
        change = form(":=", variable, call("+", name, inner.small(NAT)))
        body = sequence(c.pick("skip", show(c, name, NAT)), change, show(c, name, NAT), inner.body(type))
        return call(bind("lambda", name, body), call("+", form("!", variable), c.below(3)))


@rule(GROUND, 0.7)
def polymorphic_combinator(c, type):
    combinator, f, g, x = (Name(name) for name in ("combinator", "f", "g", "x"))
    middle = c.any_type(1)
    definition, parameters = c.pick(
        (function_of([f, x], call(f, call(f, x))), [Arrow(type, type), type]),
        (function_of([f, g, x], call(f, call(g, x))), [Arrow(middle, type), Arrow(NAT, middle), NAT]),
        (function_of([x, f], call(f, x, x)), [middle, arrows([middle, middle], type)]),
    )
    arguments = [c.term(each, 0.3) for each in parameters]
    if len(parameters) == 2 and parameters[1] == type and c.chance(0.5):
        arguments.insert(0, combinator)  # twice twice
    return bind("let", combinator, definition, call(combinator, *arguments))


@rule("cmd", 1.5)
def one_function_at_two_types(c, _):
    """It must add Nats and Reals each in their own way, and never take a Real's bits for a closure."""
    itself, count, x, y = (Name(name) for name in ("either", "count", "x", "y"))
    types = c.pick([NAT, REAL], [c.ground_type(), c.ground_type()])
    passed = call(c.pick("+", "*"), x, y) if types == [NAT, REAL] and c.chance(0.6) else x
    body = call("if", count, c.pick(x, bind("val", y, x, y)), call(itself, call("pred", count), y, passed))
    uses = [show(c, call(itself, c.below(4), c.small(type), c.small(type)), type) for type in types]
    return bind("let", itself, call("Y", function_of([itself, count, x, y], body)), sequence(*uses), spelling="rec")


def recursive_function(c, itself, parameters, result):
    """A function of a counter and then `parameters`, which calls `itself` only with a smaller counter."""
    counter, inner = c.declare(NAT)
    names = []
    for parameter in parameters:
        name, inner = inner.declare(parameter)
        names.append(name)
    smaller = c.pick(call("pred", counter), call("-", counter, 1), call("monus", counter, 1), call("/", counter, 2))
    step = recursive_step(inner, call(itself, smaller), list(zip(names, parameters, strict=True)), result)
    base = inner.term(result, 0.3)
    if result == NAT:
        for name in (name for name, type in zip(names, parameters, strict=True) if type == NAT and c.chance(0.7)):
            base = call("+", *c.random.sample([call("*", base, 2), name], 2))
    if names and c.chance(0.4):
        base = sequence(*(exercise(inner, name, type) for name, type in zip(names, parameters, strict=True)), base)
    body = c.pick(
        call("if", counter, base, step),
        form("when", call("==", counter, 0), base, step),
        form("when", call(">", counter, 0), step, base),
    )
    return curried(c, counter, list(zip(names, parameters, strict=True)), body)


def curried(c, counter, parameters, body):
    """The function. A `let` may stand among its lambdas, so that calls of it look complete before they are."""
    gap = Name("gap")
    before = c.recent(parameters) if parameters and c.chance(0.4) else None
    if before:
        body = bind("val", Name("unused"), call("+", gap, gap), body)
    for name, type in reversed(parameters):
        body = c.abstract(name, type, body)
        if (name, type) == before:
            body = bind("let", gap, call("if", counter, 1, 2), body)
    return c.abstract(counter, NAT, body)


def exercise(c, term, type):
    while isinstance(type, Arrow):
        term, type = call(term, c.below(ARRAY_LENGTH) if is_array(type) else c.term(type.parameter, 0.05)), type.result
    return show(c, term, type)


def recursive_step(c, recurse, parameters, result):
    """A recursive call, often in tail position, under binders that its arguments may capture."""
    shape = c.pick("tail", "tail", "tail", "after", "val", "cnew", "qnew", "inside", "inside")
    if shape == "after":
        return sequence(c.small(CMD), recursive_step(c, recurse, parameters, result))
    if shape == "val" or shape == "cnew" and result != CVAR:
        name, inner = c.declare(NAT if shape == "val" else CVAR)
        return bind(shape, name, c.small(NAT), recursive_step(inner, recurse, parameters, result))
    if shape == "qnew" and c.quantum and result.name != "qVar":
        name, inner = c.declare(qvar(2))
        return bind("qnew", name, 2, recursive_step(inner, recurse, parameters, result))
    arguments = [next_argument(c, name, type, parameters) for name, type in parameters]
    if shape != "inside":
        return call(recurse, *arguments)
    name, inner = c.declare(result)
    inner = inner.knowing(recurse, arrows([type for _, type in parameters], result))
    if result == NAT and c.chance(0.5):
        return call(c.pick("+", "bxor"), *c.random.sample([call(recurse, *arguments), c.small(NAT)], 2))
    return bind(c.pick("val", "val", "let"), name, call(recurse, *arguments), inner.term(result, 0.3))


def next_argument(c, name, type, parameters):
    """The same, another parameter's, one built on the last, or a new one."""
    match c.pick("same", "swapped", "grown", "grown", "new"), type:
        case "same", _:
            return name
        case "swapped", _:
            return c.pick(*(other for other, its_type in parameters if its_type == type))
        case "grown", Arrow(parameter, result) if not is_array(type):
            x, inner = c.declare(parameter)
            return c.abstract(x, parameter, next_argument(inner, call(name, x), result, [(call(name, x), result)]))
        case "grown", _ if type == NAT:
            return call(c.pick("+", "+", "*", "bxor"), name, c.term(NAT, 0.05))
        case "grown", Ground("List"):
            return call("++", *c.random.sample([name, c.term(type, 0.05)], 2))
        case "grown", Ground("tuple", _, parts):
            pieces = [(Name(f"piece{c.depth}_{place}"), part) for place, part in enumerate(parts)]
            grown = tuple(next_argument(c.deeper(), piece, part, pieces) for piece, part in pieces)
            return bind("val", tuple(piece for piece, _ in pieces), name, grown)
        case "grown", _ if type == CMD:
            return sequence(name, c.small(CMD))
    return c.small(type)


def rounds(c):
    return c.pick(1, 2, 3, 4, 7, c.below(4))


@rule(GROUND, 3)
def recursion(c, type):
    parameters = [c.pick(type, c.any_type(), c.any_type()) for _ in range(c.pick(0, 1, 1, 2, 2, 3))]
    itself = Name(f"loop{c.depth}")
    function = call(c.pick("Y", "fix"), bind("lambda", itself, recursive_function(c, itself, parameters, type)))
    arguments = [rounds(c), *map(c.small, parameters)]
    if c.chance(0.3):
        return call(function, *arguments)
    started = call(itself, *arguments)
    if parameters and c.chance(0.4):
        partial, given = Name(f"partial{c.depth}"), c.random.randrange(len(parameters))
        first = call(partial, *map(c.small, parameters[given:]))
        both = sequence(show(c, first, type), call(partial, *arguments[given + 1 :]))
        started = bind("let", partial, call(itself, *arguments[: given + 1]), both)
    elif c.chance(0.5):
        started = sequence(show(c, call(itself, rounds(c), *map(c.small, parameters)), type), started)
    return bind("let", itself, function, started, spelling="rec")
