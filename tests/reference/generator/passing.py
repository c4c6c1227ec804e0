"""Small programs made of little but calls, whose arguments tempt the optimiser to pass them by value."""

from ..terms import Defined, Name, Program, bind, call, form, function_of, sequence, view
from .control import curried
from .types import CMD, CVAR, NAT, Arrow, Ground

NAT_TO_NAT = Arrow(NAT, NAT)
X, Y, CELLS, REGISTER, START = map(Name, ["x", "y", "cells", "r", "start"])


class Calls:
    """A scope is a list of pairs of a term and its type. A function's type is the tuple of its parameters' types."""

    def __init__(self, context):
        self.c = context
        self.pick, self.chance = context.pick, context.chance
        self.names = 0
        # Each program has only some kinds of effect, since any one of them may stop the optimiser.
        kinds = {"assign": 0.7, "print": 0.2, "fail": 0.35, "measure": 0.1, "large": 0.15}
        self.effects = {kind for kind, probability in kinds.items() if self.chance(probability)}

    def fresh(self, prefix):
        self.names += 1
        return Name(f"{prefix}{self.names}")

    def known(self, scope, type):
        return self.c.recent([term for term, its_type in scope if its_type == type] or [None])

    def program(self):
        scope = [(X, CVAR), (call(CELLS, 1), CVAR), (Y, CVAR), (START, NAT)]
        defs = []
        if self.chance(0.4):
            signature = self.signature([CVAR])
            names = [Defined("first"), Defined("second")][: self.pick(1, 2)]
            for name, callee in zip(names, reversed(names), strict=True):
                defs.append((name.name, self.function([], callee, signature)))
            scope.append((call(names[0], self.pick(1, 2, START)), signature))
        result = self.fresh("result")
        stores = call("+", call("*", form("!", X), 5), call("+", call("*", form("!", Y), 3), form("!", call(CELLS, 1))))
        body = self.calling(scope, 2) if defs else self.recursion(scope, 2)
        body = bind("val", result, body, call("+", call("*", result, 1000), stores))
        if "measure" in self.effects:
            body = bind("qnew", REGISTER, 1, body)
        main = bind("cnew", X, 1, bind("cnew", Y, START, bind("array", CELLS, 2, body)))
        start = self.pick(0, 1, 2, 3)
        if self.chance(0.4):
            return Program(bind("lambda", START, main, spelling="Nat"), tuple(defs), (start,), True)
        # Less is inlined outside a function.
        return Program(bind("val", START, bind("cnew", X, start, form("!", X)), main), tuple(defs), (), True)

    def signature(self, first=()):
        return (*first, *(self.pick(NAT, NAT, NAT, CMD, CVAR, NAT_TO_NAT) for _ in range(self.pick(1, 2, 2, 3))))

    def function(self, scope, itself, signature, depth=2):
        outside = self.effects
        self.effects = self.pick(outside, outside - {"assign"})
        counter, names = self.fresh("n"), [self.fresh("p") for _ in signature]
        scope = [*scope, (counter, NAT), *zip(names, signature, strict=True)]
        uses = [self.use(name, type, scope) for name, type in zip(names, signature, strict=True) if self.chance(0.85)]
        base = self.number(scope, depth - 1)
        for use in self.c.random.sample(uses, len(uses)):
            base = call("+", use, call("*", base, 2))
        smaller = self.pick(call("-", counter, 1), call("pred", counter))
        step = self.calling([*scope, (call(itself, smaller), signature)], depth - 1)
        body = self.pick(call("if", counter, base, step), form("when", call("<", counter, 1), base, step))
        self.effects = outside
        return curried(self.c, counter, list(zip(names, signature, strict=True)), body)

    def use(self, name, type, scope):
        if type == NAT_TO_NAT:
            return call(name, self.number(scope, 0))
        return {NAT: name, CMD: sequence(name, 0), CVAR: form("!", name)}[type]

    def recursion(self, scope, depth):
        itself, signature = self.fresh("f"), self.signature()
        function = call("Y", bind("lambda", itself, self.function(scope, itself, signature, depth)))
        started = call(itself, self.pick(1, 2, 3, call("%", self.number(scope, 0), 4)))
        return bind("let", itself, function, self.calling([*scope, (started, signature)], depth), spelling="rec")

    def calling(self, scope, depth):
        """A Nat that calls the last function in scope."""
        function, signature = [(term, type) for term, type in scope if not isinstance(type, Ground | Arrow)][-1]
        plain = [(term, type) for term, type in scope if term is not function]

        def called(start=function, types=signature):
            return call(start, *(self.argument(plain, type, self.pick(0, 1, 1)) for type in types))

        name = self.fresh("v")
        match self.pick("call", "call", "call", "twice", "operand", "partial", "partial", "command", "binder"):
            case "twice":
                return call("+", called(), called())
            case "operand":
                return call("+", *self.c.random.sample([called(), self.number(plain, depth)], 2))
            case "partial":
                given = self.c.recent(range(len(signature)))
                both = call("+", called(name, signature[given:]), called(name, signature[given:]))
                return bind("let", name, called(types=signature[:given]), both)
            case "command":
                return sequence(self.command(plain, 1), called())
            case "binder":
                kind = self.pick("val", "let", "cnew")
                inner = [*plain, (name, CVAR if kind == "cnew" else NAT), (function, signature)]
                return bind(kind, name, self.number(plain, 1), self.calling(inner, depth))
        return called()

    def argument(self, scope, type, depth):
        known = self.known(scope, type)
        if type == CVAR:
            return known if self.chance(0.8) else call("if", self.number(scope, 0), known, self.known(scope, CVAR))
        if known and self.chance(0.3):
            return known
        if type == NAT_TO_NAT:
            name = self.fresh("a")
            return function_of([name], self.number([*scope, (name, NAT)], 1))
        if type == CMD:
            return self.command(scope, depth)
        number = self.number(scope, depth)
        return self.pick(number, number, form("!", self.known(scope, CVAR)), sequence(self.command(scope, 1), number))

    def command(self, scope, depth):
        choices = [self.known(scope, CMD) or "skip"]
        if "assign" in self.effects and (variable := self.known(scope, CVAR)):
            choices += [form(":=", variable, call("+", form("!", variable), self.number(scope, depth - 1)))] * 3
        if "print" in self.effects:
            choices.append(form("print", self.number(scope, depth - 1)))
        chosen = self.pick(*choices)
        return bind("for", self.fresh("i"), 0, 2, chosen) if self.chance(0.15) else chosen

    def number(self, scope, depth):
        if depth <= 0:
            variable = self.known(scope, CVAR)
            large = self.pick(2**61, 2**62 - 1, 2**64) if "large" in self.effects else 3
            return self.pick(
                self.known(scope, NAT), self.known(scope, NAT), form("!", variable), self.pick(1, 2, large)
            )
        first, second = self.number(scope, self.pick(0, depth - 1)), self.number(scope, self.pick(0, depth - 1))
        name = self.fresh("v")
        match self.pick(
            "sum", "sum", "sum", "fail", "command", "apply", "test", "let", "local", "measure", "recursion"
        ):
            case "fail" if "fail" in self.effects:
                return self.pick(
                    call(self.pick("-", "/"), first, second), call("if", first, form("fail", detail="no"), 1)
                )
            case "command":
                return sequence(self.command(scope, depth), first)
            case "apply" if function := self.known(scope, NAT_TO_NAT):
                return call(function, first)
            case "test":
                return call("if", self.number(scope, 0), first, second)
            case "let":
                inner = [*scope, (name, NAT)]
                return bind(
                    "let", name, call("+", first, second), call("+", name, sequence(self.command(inner, 1), name))
                )
            case "local":
                inner = [*scope, (name, CVAR)]
                return bind("cnew", name, first, sequence(self.command(inner, 1), self.number(inner, 0)))
            case "measure" if "measure" in self.effects and (X, CVAR) in scope:
                return sequence(form("<|", view(REGISTER, 0), self.pick("X", "X", "H")), call("measure", REGISTER))
            case "recursion" if self.names < 12:
                return self.recursion(scope, 1)
        return call(self.pick("+", "+", "*", "monus", "gcd"), first, second)
