"""Programs in which two terms work on the same variable, register or output, so that each use and its moment count."""

from ..terms import Defined, Name, bind, call, form, function_of, sequence
from .stage import ONE, ZERO, Stage, dropped

X, CELLS, REGISTER = Name("x"), Name("cells"), Name("r")


def increased(variable):
    return sequence(form(":=", variable, call("+", read(variable), 1)), ONE)


def overwritten(variable):
    return sequence(form(":=", variable, 5), ONE)


def read(variable):
    return form("!", variable)


class Interference(Stage):
    def whole(self):
        scenes = [self.on_store] * 5 + [self.on_register, self.on_register, self.on_output] + [self.operands] * 2
        return self.program(*(self.pick(*scenes)() for _ in range(3)))

    def conflict(self, suspect, rival):
        """A command that names the suspect, and uses it around the rival."""
        order = self.pick("pqp", "pqp", "pqp", "qp", "pp")

        def body(p, q):
            return self.in_turn([p if letter == "p" else q for letter in order])

        suspect, rival = (self.hidden(each) if self.chance(0.2) else each for each in (suspect, rival))
        shown = form("print", self.by_name(suspect, rival, body))
        return bind("for", Name("again"), 0, 2, shown) if self.chance(0.1) else shown

    def on_store(self):
        variable = self.pick(X, X, X, call(CELLS, 1))
        suspect = self.reached(variable, self.pick(read, read, read, read, increased, overwritten))
        scene = sequence(self.conflict(suspect, self.reached(variable, increased)), form("print", read(variable)))
        return bind("cnew", X, 1, scene) if variable == X else bind("array", CELLS, 2, scene)

    def reached(self, variable, action):
        """`action(variable)`, perhaps under another name."""
        alias, count = self.fresh("alias"), Name("count")
        match self.pick(*["itself"] * 6, "passed", "chosen", "defs"):
            case "passed":
                return self.called([alias], action(alias), [variable], spare=[variable], recursive=0.8)
            case "chosen":
                return bind("val", alias, call("if", ZERO, variable, variable), action(alias))
            case "defs":
                # Only the def that is not called from outside has the effect.
                first, second = (Defined(self.fresh("def").name) for _ in range(2))
                bodies = {
                    first: call("if", count, 0, call(second, call("pred", count), alias, ONE)),
                    second: call("+", action(alias), call(first, count, alias, ONE)),
                }
                self.defs += [(name.name, function_of([count, alias, ONE], body)) for name, body in bodies.items()]
                return call(first, 1, variable, ONE)
        return action(variable)

    def on_register(self):
        """Only basis states arise, so one run shows everything."""
        flip = sequence(form("<|", REGISTER, "X"), 1)
        suspect = self.pick(
            flip,
            call("measure", REGISTER),
            form("meas", 1, REGISTER),
            sequence(call("reset", REGISTER), 1),
        )
        scene = self.conflict(suspect, flip)
        return bind("qnew", REGISTER, 1, sequence(scene, form("print", call("measure", REGISTER))))

    def on_output(self):
        suspect = sequence(self.pick(form("print", 1), call("dump", REGISTER)), 1)
        return bind("qnew", REGISTER, 1, self.conflict(suspect, sequence(form("print", 2), 2)))

    def operands(self):
        """Some construct reads a variable of its own frame, and a later part of it assigns the variable."""
        old, name, index = read(X), self.fresh("v"), Name("i")
        change = name if self.chance(0.4) else increased(X)
        then = dropped(change)
        both = sequence(form("<|", REGISTER, call("||", "X", "X")), form("meas", old, sequence(then, REGISTER)))
        stored = sequence(form(":=", call(CELLS, change), old), form("!", call(CELLS, 1)))
        number = self.pick(
            call(self.pick("+", "*", "-", "shl", "max", "==", ">"), old, change),
            call("powmod", old, ONE, call("+", change, 4)),
            bind("array", CELLS, 2, stored),
            sequence(form(":=", sequence(then, X), old), 0),
            bind("val", index, old, call("+", change, index)),
            sequence(bind("for", index, 0, old, form("when", call("<", index, 2), then, "skip")), 0),
            sequence(bind("for", index, old, 4, then), 0),
            bind("qnew", REGISTER, 2, both),
            self.pick(
                sequence(form("print", old, change), 0),
                bind(
                    "qnew", REGISTER, 3, call("rsize", form("view", REGISTER, old, call("+", change, 2), detail=(2,)))
                ),
                call("csize", call("copies", old, sequence(then, "H"))),
            ),
        )
        if change == name:
            number = self.let(name, increased(X), number)
        return bind("cnew", X, 1, form("print", number, old))
