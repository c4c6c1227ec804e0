"""Recursive functions that show their parameters in each round, and pass on things that live in their own frame."""

from ..terms import Name, bind, call, form, function_of, sequence
from .stage import ONE, Stage
from .types import CVAR, NAT, Arrow

FUNCTION = Arrow(NAT, NAT)
X, COUNT, LOOP = Name("x"), Name("count"), Name("loop")


def value_of(term, type):
    return {NAT: term, CVAR: form("!", term), FUNCTION: call(term, 1)}[type]


class Loops(Stage):
    def whole(self):
        return self.program(bind("cnew", X, 9, sequence(self.loop(), self.loop())))

    def loop(self):
        # Most parameters have one type, so that they can change places.
        usual = self.pick(NAT, CVAR, FUNCTION, FUNCTION)
        types = [usual, *(self.pick(usual, usual, NAT) for _ in range(self.pick(0, 1, 1, 2)))]
        parameters = [(self.fresh("p"), type) for type in types]
        own = [(self.fresh("own"), self.pick(*types)) for _ in range(self.pick(0, 1, 1, 2))]
        shown = form("print", *(value_of(*each) for each in parameters + own))
        step = sequence(shown, self.again(parameters, own))
        for name, type in reversed(own):
            step = self.local(name, type, step)
        base = self.in_turn([value_of(*each) for each in parameters])
        function = call(
            "Y", function_of([LOOP, COUNT, *(name for name, _ in parameters)], call("if", COUNT, base, step))
        )
        starts = [call(LOOP, rounds, *(self.new(type, ONE) for type in types)) for rounds in self.pick([3], [2, 1])]
        return bind("let", LOOP, function, form("print", *starts), spelling="rec")

    def new(self, type, number):
        """A term of this type that depends on `number`, if it can."""
        a = self.fresh("a")
        closed = bind("cnew", a, self.names, form("!", a))
        number = call("+", call("*", number, 10), self.pick(self.names, self.names, closed))
        return {NAT: number, CVAR: X, FUNCTION: function_of([a], call("+", a, number))}[type]

    def local(self, name, type, body):
        if type == CVAR:
            return bind("cnew", name, self.new(NAT, COUNT), body)
        return bind(self.pick("let", "val") if type == NAT else "let", name, self.new(type, COUNT), body)

    def arguments(self, parameters, own):
        def argument(name, type):
            others = [other for other, its_type in parameters if its_type == type and other != name]
            locals = [other for other, its_type in own if its_type == type]
            new = self.new(type, self.pick(COUNT, value_of(name, type)))
            return self.pick(name, name, new, *others, *locals, *locals)

        return [argument(*each) for each in parameters]

    def again(self, parameters, own):
        smaller, arguments = call(LOOP, call("pred", COUNT)), self.arguments(parameters, own)
        unchanged = call(smaller, *(name for name, _ in parameters))
        partial = self.fresh("partial")
        match self.pick("tail", "tail", "tail", "tail", "operand", "argument", "partial"):
            case "operand":
                return call("+", call(smaller, *arguments), unchanged)
            case "argument":
                a = self.fresh("a")
                return self.called([a], call("+", a, unchanged), [call(LOOP, 0, *arguments)])
            case "partial":
                return bind("let", partial, smaller, call(partial, *arguments))
        return call(smaller, *arguments)
