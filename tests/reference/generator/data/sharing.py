"""Programs whose data share their parts or are nearly equal, so that careless changing, freeing or merging shows."""

from ...numbers import Int
from ...terms import Name, bind, call, form, function_of, sequence
from ..stage import ONE, ZERO, Stage, dropped


def read(variable):
    return form("!", variable)


class Tossing(Stage):
    """Spends at most `coins` choices."""

    coins = 0

    def coin(self):
        if not self.coins:
            return self.pick(ZERO, ONE)
        self.coins -= 1
        qubit = Name("qubit")
        measured = bind("qnew", qubit, 1, sequence(form("<|", qubit, call("Ry", 1.1)), call("measure", qubit)))
        return self.pick(call("chance", 0.4), call("uniform", 2), measured)

    def litter(self):
        """Fills the heap with objects of several sizes, which take the place of any that were freed too soon."""
        index = self.fresh("i")
        junk = self.pick((index, 7), [index, 7, 7], call("shl", index, 70), [(index, index), (7, 7)])
        return bind("for", index, 0, self.pick(3, 20, 60), dropped(junk))


class Lists(Tossing):
    """A few variables take lists made from each other's, and all are shown at the end."""

    def whole(self):
        self.coins = self.pick(0, 0, 2, 3)
        self.shape = self.pick("number", "big", "pair", "list", "circuit")
        self.variables = [self.fresh("xs") for _ in range(self.pick(2, 3))]
        lists = tuple(map(read, self.variables))
        body = sequence(*(self.statement() for _ in range(self.pick(4, 8, 12))), form("print", *lists), lists)
        for variable in self.variables:
            body = bind("cnew", variable, [self.item() for _ in range(self.pick(1, 2, 3))], body)
        return self.program(body)

    def item(self, number=ONE):
        self.names += 1
        number = call("+", number, self.names)
        return {
            "number": number,
            "big": call("*", call("int", number), call("negate", Int(2**62))),
            "pair": (call("rounded", 2, call("/", call("real", number), 8.0)), call("shl", number, 64)),
            "list": [number, self.names],
            "circuit": call("Ry", call("real", number)),
        }[self.shape]

    def old(self):
        return read(self.pick(*self.variables))

    def new(self, old, number=ONE):
        """None is empty."""
        length, each = call("length", old), self.fresh("x")
        half = call("/", length, 2)
        front, back = form("slice", old, 0, call("-", length, half)), form("slice", old, half, length)
        items = [self.item(number) for _ in range(self.pick(1, 1, 1, 2, 4))]
        return self.pick(
            *[call("++", old, items), call("++", items, old)] * 4,
            *(
                call("++", front, items),
                call("++", items, back),
                call("++", back, front),
                call("++", front, self.old()),
            ),
            *(old, front, back, call("map", function_of([each], each), old)),
            *[call("update", old, self.pick(0, half), items[0])] * 2,
        )

    def statement(self):
        target, name, other = self.pick(*self.variables), self.fresh("v"), self.fresh("v")
        match self.pick(*["assign"] * 5, "forked", "forked", "loop", "held", "litter", "compared", "coin", "each"):
            case "forked":
                # Both extend one list, which has room to grow.
                both = [form(":=", each, self.new(name)) for each in self.shuffled(self.variables)]
                return bind("val", name, self.new(self.old()), sequence(*both))
            case "loop":
                return bind("for", name, 0, self.pick(2, 4), form(":=", target, self.new(read(target), name)))
            case "held":
                meanwhile = sequence(self.statement(), self.litter())
                later = call("fst", (self.new(self.old()), sequence(meanwhile, 0)))
                return self.pick(
                    bind("val", name, self.old(), sequence(meanwhile, form("print", name))), form(":=", target, later)
                )
            case "litter":
                return self.litter()
            case "compared" if self.shape != "circuit":
                return form("print", call("==", self.old(), self.pick(self.old(), self.new(self.old()))))
            case "coin":
                return form("when", self.coin(), *(form(":=", target, self.new(self.old())) for _ in range(2)))
            case "each":
                last = form("slice", read(target), 0, 1)
                again = bind("for", name, self.old(), form(":=", target, call("++", [name], last)))
                return self.pick(
                    again,
                    form(
                        ":=",
                        target,
                        call("fold", function_of([other, name], call("++", [name], other)), [], self.old()),
                    ),
                )
        return form(":=", target, self.new(self.old()))


class Twins(Tossing):
    """Two branches hold data that are equal, or differ in one small way, while they pass further choices."""

    def whole(self):
        self.coins = 4
        return self.program(self.pick(self.walk, self.compared, *[self.held] * 5)())

    def compared(self):
        pairs = self.random.sample(self.numeric_pairs(), 6)
        return [call(self.pick("==", "!="), *self.nested(*pair)) for pair in pairs]

    def numeric_pairs(self):
        minus = call("negate", Int(1))
        long = call("range", 0, call("+", ONE, 3))
        return (
            ((1, 2), (2, 1)),
            ((0, 0, 1), (0, 0, 2)),
            ([1, 2], [1, 3]),
            ([0], [0, 0]),
            ([], [0]),
            ([[1], [2, 3]], [[1, 2], [3]]),
            ([[], [1]], [[1], []]),
            (form("slice", long, 0, 2), form("slice", long, *self.pick((1, 3), (0, 3)))),
            (call("++", [0, 1], [2, 3]), long),
            ([call("int", ONE)], [minus]),
            ([call("int", 2**64)], [call("*", minus, Int(2**64))]),
            ([2**128], [2**128 + 2**64]),
            ([0.0], [call("negate", 0.0)]),
            ([1.0], [1.0000000000000002]),
        )

    def nested(self, one, other):
        for _ in range(self.pick(0, 1, 2)):
            one, other = self.pick(([one], [other]), ((ONE, one), (ONE, other)), ([one, other], [other, one]))
        return self.shuffled([one, other])

    def held(self):
        circuits = (["S"], ["Sdg"]), ([call("Rz", 0.5)], [call("Rz", 0.501)])
        one, other = self.nested(*self.pick(*self.numeric_pairs(), *circuits))
        chosen, kept, x = form("when", self.coin(), one, other), self.fresh("kept"), self.fresh("x")
        meanwhile = sequence(*(self.pick(dropped(self.coin()), self.litter()) for _ in range(2)), dropped(self.coin()))
        return self.pick(
            bind("val", kept, chosen, sequence(meanwhile, kept)),
            bind("val", (kept, x), (chosen, ONE), sequence(meanwhile, (x, kept))),
            bind("cnew", kept, chosen, sequence(meanwhile, read(kept))),
            bind("array", kept, 2, one, sequence(form(":=", call(kept, 1), chosen), meanwhile, read(call(kept, 1)))),
            (chosen, sequence(meanwhile, 0)),
            [chosen, sequence(meanwhile, one)],
            call("tabulate", 2, function_of([x], call("if", x, chosen, sequence(meanwhile, one)))),
            call(
                "map",
                function_of([x], call("if", call("fst", x), sequence(meanwhile, call("snd", x)), call("snd", x))),
                [(0, one), (1, chosen)],
            ),
            call("fold", function_of([kept, x], sequence(meanwhile, kept)), chosen, [0]),
            bind("val", kept, chosen, self.last(self.fresh("f"), kept, meanwhile)),
        )

    def last(self, function, kept, meanwhile):
        """Only a closure still reaches `kept`."""
        count, later = self.fresh("n"), self.fresh("later")
        body = call("if", count, sequence(meanwhile, later), call(function, call("pred", count), later))
        return call("Y", function_of([function, count, later], body), ONE, [sequence(form("print", 1), kept)])

    def walk(self):
        """Paths that take the same steps in another order meet."""
        x, y, place, index = (self.fresh(name) for name in ("x", "y", "place", "i"))
        start, step = self.pick(
            (
                (call("int", 0), 2**62 - 2),
                bind("val", (x, y), place, form("when", self.coin(), (call("-", x, Int(1)), y), (x, call("succ", y)))),
            ),
            ([0, 0], bind("val", x, self.coin(), call("update", place, x, call("succ", form("item", place, x))))),
            ([0], form("when", self.coin(), call("++", place, [index]), call("++", [0], place))),
            ([0, 0], call("++", form("slice", place, 1, 2), [self.coin()])),
        )
        if self.chance(0.5):
            return call("fold", function_of([place, index], step), start, call("range", 0, 4))
        now = self.fresh("now")
        moves = bind("for", index, 0, 4, bind("val", place, read(now), form(":=", now, step)))
        return bind("cnew", now, start, sequence(moves, read(now)))
