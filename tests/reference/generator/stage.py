"""Parts for tiny programs that each put a few pairs of terms in conflict. All terms here are Nats.

The rules in `context` seldom meet all the conditions of one optimisation at once: code that is not inlined, tests that
are not folded, and nothing else nearby that stops it. These parts meet them nearly always.
"""

from dataclasses import replace

from ..terms import Binder, Name, Program, bind, call, form, function_of, sequence

ZERO, ONE = Name("zero"), Name("one")


def dropped(number):
    return bind("val", Name("unused"), number, "skip")


def ending_with(term, last):
    """`term + last`, written so that the `val`s that start `term` stay steps of the enclosing block."""
    if isinstance(term, Binder) and term.kind == "val":
        return replace(term, body=ending_with(term.body, last))
    return call("+", term, last)


class Stage:
    """`ZERO` and `ONE` are values that the optimiser cannot know."""

    def __init__(self, random):
        self.random = random
        self.names = 0
        self.defs = []

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def shuffled(self, items):
        return self.random.sample(items, len(items))

    def fresh(self, prefix):
        self.names += 1
        return Name(f"{prefix}{self.names}")

    def program(self, *commands):
        body = bind("val", ONE, call("+", ZERO, 1), sequence(*commands))
        return Program(bind("cnew", ZERO, 0, bind("val", ZERO, form("!", ZERO), body)), tuple(self.defs))

    def let(self, name, term, body, use=None):
        """A second use, which never runs, keeps the name from being inlined."""
        return bind("let", name, term, ending_with(body, call("if", ZERO, 0, use or name)))

    def function(self, parameters, body, use, spare=None, recursive=0.25):
        """`use(f)`, for a function `f` that is seldom inlined. `spare` are arguments that it could take."""
        name, count = self.fresh("f"), self.fresh("n")
        if not self.chance(recursive):
            unused = call(name, *(spare or [0] * len(parameters)))
            return self.let(name, function_of(parameters, body), use(name), unused)
        body = call("if", count, body, call(name, call("pred", count), *parameters))
        function = call("Y", function_of([name, count, *parameters], body))
        return bind("let", name, function, use(call(name, self.pick(ZERO, ONE))), spelling="rec")

    def called(self, parameters, body, arguments, **options):
        return self.function(parameters, body, lambda function: call(function, *arguments), **options)

    def in_turn(self, terms):
        """Evaluates the terms from left to right, and shows each value."""
        if len(terms) == 1:
            return terms[0]
        cut = self.random.randrange(1, len(terms))
        left, right = self.in_turn(terms[:cut]), self.in_turn(terms[cut:])
        a, b = self.fresh("v"), self.fresh("v")
        return self.pick(
            call("+", call("*", left, 7), right),
            call("+", call("*", left, 7), right),
            bind("val", a, left, call("+", right, call("*", a, 7))),
            bind("val", a, left, bind("val", b, right, call("+", b, call("*", a, 7)))),
        )

    def hidden(self, term):
        """Evaluates `term` from inside some other construct."""
        a, b = self.fresh("v"), self.fresh("v")
        match self.pick(
            "branch", "branch", "loop", "loop", "bound", "let", "ignored", "command", "call", "partial", "again"
        ):
            case "branch":
                return self.pick(call("if", ZERO, term, 1), call("if", ZERO, term, 1), call("if", ONE, 1, term))
            case "loop":
                once = form("while", form("!", a), sequence(dropped(term), form(":=", a, 0)))
                return sequence(self.pick(bind("for", a, 0, ONE, dropped(term)), bind("cnew", a, 1, once)), 1)
            case "bound":
                return sequence(bind("for", a, *self.shuffled([call("min", term, 2), ONE]), "skip"), 1)
            case "let":
                return self.let(a, call("+", term, 1), a)
            case "ignored":
                return self.pick(call("*", *self.shuffled([term, 0])), sequence(dropped(call("+", term, 1)), 1))
            case "command":
                return self.called([a], sequence(a, call("+", ONE, 1)), [dropped(term)], spare=["skip"])
            case "call":
                return self.called([a], call("+", call("*", a, 2), term), [ONE])
            case "partial":
                # The partial call is closed, but is a function.
                function = self.fresh("f")
                use = self.let(b, call(function, call(function, 1, 1)), call(b, term), call(b, 0))
                body = function_of([function, a, b], call("if", a, b, call(function, call("pred", a), b)))
                return bind("let", function, call("Y", body), use, spelling="rec")
        # The inner call looks closed, and runs twice.
        body = function_of(
            [a, b], call("if", b, term, call("+", call(a, 0), call("if", call("pred", b), 0, call(a, 1))))
        )
        return call("Y", body, 2)

    def skipped(self, term):
        """Mentions `term` where it never runs."""
        a, b = self.fresh("v"), self.fresh("v")
        match self.pick("zero", "other", "logic", "while", "for", "let", "call"):
            case "zero":
                return call("if", ONE, term, 1)
            case "other":
                return call("if", ZERO, 1, term)
            case "logic":
                return self.pick(call("and", ZERO, term), call("or", ONE, term))
            case "while":
                return sequence(form("while", ZERO, dropped(term)), 1)
            case "for":
                return sequence(bind("for", a, 0, ZERO, dropped(term)), 1)
            case "let":
                return self.let(a, call("+", term, 1), call("if", ZERO, 1, a))
        return self.called([a, b], call("if", a, 1, call("+", b, 1)), [ZERO, term])

    def by_name(self, suspect, rival, body):
        """`body(suspect, rival)`, where the first, and perhaps the second, is a name for the term."""
        p, q, k, h = (self.fresh(prefix) for prefix in "pqkh")
        match self.pick("near", "near", "near", "both", "outer", "partial"):
            case "both":
                pairs = self.shuffled([(p, suspect), (q, rival)])
                return self.called([name for name, _ in pairs], body(p, q), [term for _, term in pairs])
            case "outer":
                # Code that cannot be seen runs beside a parameter that is a value.
                return self.called([k, q], self.named(p, suspect, body(p, call("+", k, q))), [ONE, rival])
            case "partial":
                # The `let` between the lambdas makes a call with one argument look complete.
                rest = bind("let", h, call("+", ONE, 1), function_of([q], call("+", body(p, q), call("*", h, h))))
                use = self.let(h, call(k, call("+", suspect, 1)), call(h, rival), call(h, 0))
                return self.let(k, function_of([p], rest), use, call(k, 0, 0))
        return self.named(p, suspect, body(p, rival))

    def named(self, name, term, body):
        return self.let(name, term, body) if self.chance(0.5) else self.called([name], body, [term])
