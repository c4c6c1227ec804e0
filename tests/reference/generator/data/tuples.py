"""Programs on variables of tuples, whose parts the optimiser keeps apart and assigns one by one."""

from ...terms import bind, call, form, function_of, sequence
from ..stage import ONE, ZERO, Stage, dropped
from ..types import NAT, tuple_of

PAIR = tuple_of(NAT, NAT)
SHAPES = (PAIR, PAIR, PAIR, tuple_of(NAT, NAT, NAT), tuple_of(PAIR, NAT), tuple_of(NAT, PAIR))
COMMANDS = ("assign", "loop", "loop", "named", "named", "named", "branch", "late", "late", "several", "print")


class Tuples(Stage):
    """`known` lists the terms that may be used, with their types. `depth` bounds the nesting that is left."""

    def whole(self):
        shape = self.pick(*SHAPES)
        self.variables = [(self.fresh("p"), shape) for _ in range(self.pick(1, 1, 2))]
        known = [(form("!", name), shape) for name, _ in self.variables]
        shown = form("print", *(term for term, _ in known))
        body = sequence(*(self.command(known, 3) for _ in range(self.pick(1, 2))), shown)
        for name, _ in self.variables:
            body = bind("cnew", name, self.term([], shape, 1, may_act=False), body)
        return self.program(body)

    def command(self, known, depth):
        variable, shape = self.pick(*self.variables)
        if depth > 2 and self.chance(0.25):
            return self.with_names(known, depth, self.overtaken)
        match self.pick(*COMMANDS) if depth > 1 else "assign":
            case "loop":
                index = self.fresh("i")
                return bind("for", index, 0, self.pick(2, 3), self.command([*known, (index, NAT)], depth - 0.5))
            case "named":
                return self.with_names(known, depth, lambda inner: self.command(inner, depth - 0.5))
            case "branch":
                arms = self.shuffled([self.command(known, 1), "skip"])
                return form("when", self.pick(ZERO, ONE), *arms)
            case "late":
                # The name runs while the new tuple is half built.
                name = self.fresh("late")
                change = form(":=", variable, self.term([(name, NAT)], shape, 1, may_act=False))
                return dropped(self.let(name, call("+", self.leaf(known, NAT), 1), sequence(change, 0)))
            case "several":
                return sequence(self.command(known, depth - 1), self.command(known, depth - 1))
            case "print":
                return form("print", self.term(known, self.pick(NAT, shape), depth - 1))
        return form(":=", variable, self.term(known, shape, depth))

    def overtaken(self, known):
        """Uses the newest names only where their variable may have changed since."""
        newest, change = known[-2:], self.command([], 1)
        use = form("print", *(term for term, _ in newest))
        return self.pick(
            bind("for", self.fresh("i"), 0, 2, sequence(use, change)),
            sequence(form("when", self.pick(ZERO, ONE), *self.shuffled([change, "skip"])), use),
        )

    def with_names(self, known, depth, body):
        """Names a tuple or its parts, by value or by name."""
        shape = self.variables[0][1]
        bound = self.pick(*[form("!", self.pick(*self.variables)[0])] * 2, self.term(known, shape, depth - 1))
        if self.chance(0.6):
            parts = [(self.fresh("a"), part) for part in shape.parts]
            return bind("val", tuple(name for name, _ in parts), bound, body(known + parts * 2))
        name = self.fresh("t")
        return bind(self.pick("val", "val", "let"), name, bound, body([*known, (name, shape), (name, shape)]))

    def term(self, known, type, depth, may_act=True):
        def inner(type, known=known):
            return self.term(known, type, depth - 1, may_act)

        ways = ["built"] * 4 + ["named", "named", "after", "branch", "call", "folded"] * may_act
        a, b = self.fresh("a"), self.fresh("a")
        match self.pick(*ways) if depth >= 1 else "leaf":
            case "named":
                return self.with_names(known, depth, lambda more: inner(type, more))
            case "after":
                return sequence(self.command(known, depth - 1), inner(type))
            case "branch":
                return form("when", call("%", inner(NAT), 2), inner(type), inner(type))
            case "call" if type == NAT:
                return self.called([a], self.in_turn([inner(NAT), a]), [inner(NAT)])
            case "folded" if type != NAT:
                step = function_of([a, b], inner(type, [*known, (a, type), (a, type), (b, NAT)]))
                return call("fold", step, inner(type), [ONE, 5])
            case "built" if type == NAT:
                return call("+", call("*", inner(NAT), 3), inner(NAT))
            case "built":
                return tuple(map(inner, type.parts))
        return self.leaf(known, type)

    def leaf(self, known, type):
        found = [term for term, its_type in known if its_type == type]
        for term, its_type in known:
            if len(its_type.parts) == 2:
                found += [
                    call(name, term) for name, part in zip(("fst", "snd"), its_type.parts, strict=True) if part == type
                ]
        if found and self.chance(0.85 if type == NAT else 0.4):
            return self.pick(*found)
        self.names += 1
        return (
            self.pick(ZERO, self.names, self.names)
            if type == NAT
            else tuple(self.leaf(known, part) for part in type.parts)
        )
