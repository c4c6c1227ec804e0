"""Programs whose branches are nearly equal, so that sharing or merging them carelessly changes the result."""

from functools import partial, reduce
from itertools import pairwise

from ..terms import Name, bind, call, form, function_of, sequence, view
from .types import ARRAY, ARRAY_LENGTH, CMD, CVAR, NAT, circ

REGISTER, TOTAL, CELLS = Name("r"), Name("total"), Name("cells")


class Experiment:
    """Works on a few wires of one view, and spends at most `coins` measurements that could go either way."""

    def __init__(self, context, width, coins):
        self.width = width
        self.coins = coins
        self.wires = context.random.sample(range(width), min(width, context.pick(2, 3, 3, 4)))
        self.c = context.knowing(TOTAL, CVAR).knowing(CELLS, ARRAY)
        self.pick = context.pick

    def program(self):
        statements = [self.turn(wire) for wire in self.wires] + [
            self.statement(self.c) for _ in range(self.pick(1, 2, 3))
        ]
        body = sequence(*statements, self.ending())
        return bind("cnew", TOTAL, 0, bind("array", CELLS, ARRAY_LENGTH, self.declared(body)))

    def declared(self, body):
        if self.width < 3 or self.c.chance(0.6):
            return bind("qnew", REGISTER, self.width, body)
        cuts = [0, *sorted(self.c.random.sample(range(1, self.width), self.pick(1, 2))), self.width]
        parts = [(Name(f"part{start}"), stop - start) for start, stop in pairwise(cuts)]
        body = bind("val", REGISTER, reduce(partial(call, "++"), [name for name, _ in parts]), body)
        for name, width in self.c.random.sample(parts, len(parts)):
            body = bind("qnew", name, width, body)
        return body

    def qubit(self):
        return view(REGISTER, self.pick(*self.wires))

    def turn(self, wire):
        return form("<|", view(REGISTER, wire), self.pick("H", "H", "SX", call("Ry", 0.9), call("Rx", 2.0)))

    def gates(self, c):
        chosen = c.random.sample(self.wires, c.random.randint(1, min(len(self.wires), 3)))
        return form("<|", view(REGISTER, *chosen), c.small(circ(len(chosen))))

    def coin(self, times=1):
        """A random bit. Most kinds leave no trace of it in the quantum state."""
        if self.coins < times:
            return self.pick(0, 1)
        self.coins -= times
        wire, fresh, outcome = self.pick(*self.wires), Name("fresh"), Name("outcome")
        qubit = view(REGISTER, wire)
        toss = sequence(form("<|", view(fresh, 0), self.pick("H", call("Ry", 1.1))), form("meas", 1, fresh))
        own = bind("qnew", fresh, self.pick(1, 1, 1, 1, 1, 5, 11), toss)
        wiped = bind("val", outcome, call("measure", qubit), sequence(call("reset", qubit), self.turn(wire), outcome))
        return self.pick(
            own, own, wiped, wiped, call("measure", qubit), sequence(self.turn(wire), call("measure", qubit))
        )

    def record(self, number):
        cell = self.pick(TOTAL, TOTAL, call(CELLS, 1))
        old = form("!", cell)
        return form(":=", cell, self.pick(number, call("bxor", old, number), *[call("+", old, number)] * 4))

    def statement(self, c):
        shapes = [self.plain, self.loop, self.procedure, self.feedback]
        if self.coins >= 2:
            shapes += [self.feedback, self.held, self.held, self.held, self.held]
        return self.pick(*shapes)(c.deeper())

    def plain(self, c):
        match self.pick("record", "record", "forget", "reset", "discard", "gates", "gates", "classical"):
            case "record":
                return self.record(self.coin())
            case "forget":
                return bind("val", Name("unused"), self.coin(), "skip")
            case "reset" if self.coins:
                self.coins -= 1
                return call("reset", self.pick(self.qubit(), view(REGISTER, *self.wires[:2])))
            case "discard" if self.coins:
                self.coins -= 1
                fresh = Name("fresh")
                return bind(
                    "qnew", fresh, self.pick(1, 2), form("<|", call("++", self.qubit(), view(fresh, 0)), "CNOT")
                )
            case "classical":
                return c.small(CMD)
        return self.gates(c)

    def feedback(self, c):
        """The two branches differ in a relative phase, a global one, a tiny angle or the order of wires."""
        wire = self.pick(*self.wires)
        gate = self.pick("Z", "S", "T", "X", call("Rz", call("*", 2.0, "pi")), call("Ry", 1e-4), call("Rz", 1e-4))
        change = form("<|", view(REGISTER, wire), gate)
        if len(self.wires) > 1 and c.chance(0.3):
            change = form("<|", view(REGISTER, *c.random.sample(self.wires, 2)), self.pick("SWAP", "CZ", "CNOT"))
        choice = form("when", self.coin(), change, self.pick("skip", "skip", "skip", self.gates(c)))
        # States are compared at a measurement, and a phase shows only after interference.
        reading = self.record(call("measure", view(REGISTER, wire)))
        return sequence(choice, self.record(self.coin()), self.turn(wire), self.pick(reading, reading, "skip"))

    def held(self, c):
        """One outcome is kept in a single odd place while another measurement happens, and is used only then."""
        kept, procedure, later = Name(f"kept{c.depth}"), Name(f"p{c.depth}"), Name("later")
        coin = self.coin()
        meanwhile = sequence(self.record(self.coin()), self.pick("skip", self.plain(c)))
        if c.depth < 3 and c.chance(0.3):
            meanwhile = self.statement(c)

        def either(first, second, use):
            return bind("val", kept, form("when", coin, first, second), sequence(meanwhile, use))

        # Recursion keeps the call from being inlined.
        count = Name("count")
        again = sequence(call(procedure, call("pred", count), self.pick(later, sequence(later, later))), "skip")
        delay = bind(
            "lambda", procedure, function_of([count, later], call("if", count, sequence(meanwhile, later), again))
        )
        if c.chance(0.25):
            binder, reading = self.pick(("val", kept), ("cnew", form("!", kept)))
            return bind(binder, kept, coin, call("Y", delay, self.pick(1, 2), self.record(reading)))
        return self.pick(
            bind("val", kept, coin, sequence(meanwhile, self.record(kept))),
            bind("cnew", kept, coin, sequence(meanwhile, self.record(form("!", kept)))),
            call("Y", delay, 1, self.record(coin)),
            self.record(call("+", coin, sequence(meanwhile, 0))),
            form("when", coin, call("Y", delay, 1, self.record(1)), call("Y", delay, 1, self.record(2))),
            bind("for", kept, 0, call("succ", coin), form("when", kept, self.record(5), meanwhile)),
            bind(
                "qnew",
                kept,
                1,
                sequence(
                    form("when", coin, form("<|", kept, "X"), "skip"), meanwhile, self.record(call("measure", kept))
                ),
            ),
            bind("qnew", kept, call("succ", coin), sequence(meanwhile, self.record(call("rsize", kept)))),
            either(2**64, 2**64 + 1, self.record(call("%", kept, 7))),
            either(0.25, 1.5, form("<|", self.qubit(), call("Ry", kept))),
            either("S", "Sdg", form("<|", self.qubit(), kept)),
            either(call("Ry", 0.4), call("Ry", 2.4), form("<|", self.qubit(), kept)),
            either(
                *(call("phase_oracle", 1, bind("lambda", later, f)) for f in (later, 1)), form("<|", self.qubit(), kept)
            ),
            either(self.qubit(), self.qubit(), form("<|", kept, "H")),
            either(TOTAL, call(CELLS, 1), form(":=", kept, call("+", form("!", kept), 3))),
        )

    def loop(self, c):
        index = Name(f"i{c.depth}")
        if self.coins >= 4 and c.chance(0.4):
            self.coins -= 4
            fresh = Name("fresh")
            rarely = bind("qnew", fresh, 1, sequence(form("<|", fresh, call("Ry", 0.8)), call("measure", fresh)))
            return form("while", rarely, self.pick(self.record(1), self.gates(c)))
        times = self.pick(2, 3)
        return bind("for", index, 0, times, sequence(self.record(self.coin(times)), self.pick("skip", self.gates(c))))

    def procedure(self, c):
        """A by-name argument that measures at each of its two uses."""
        name = Name(f"toss{c.depth}")
        return call(bind("lambda", name, sequence(self.record(name), self.gates(c), self.record(name))), self.coin(2))

    def ending(self):
        """Only measurements from here on: at once, or a row of them that may repeat a wire or depend on the last."""
        c, result = self.c, Name("result")
        wires = c.random.sample(self.wires, min(len(self.wires), self.pick(1, 2, 2, 3)))
        turns = [self.turn(wire) for wire in wires if c.chance(0.6)]
        row = [call("measure", view(REGISTER, wire)) for wire in wires + [self.pick(*wires)] * self.pick(0, 1)]
        weighted = row[0]
        for bit in row[1:]:
            weighted = call("+", call("*", weighted, 2), bit)
        stored = [form(":=", TOTAL, call("+", call("*", form("!", TOTAL), 2), bit)) for bit in row]
        measured = self.pick(
            call("measure", view(REGISTER, *wires)),
            call("measure", REGISTER) if len(self.wires) <= 3 else weighted,
            weighted,
            sequence(*stored, form("!", TOTAL)),
            form("when", row[0], row[-1], call("+", 2, call("measure", self.qubit()))),
            bind("val", result, row[0], sequence(form("when", result, self.gates(c), "skip"), weighted)),
            bind("val", result, weighted, sequence(call("reset", view(REGISTER, wires[0])), call("+", result, row[0]))),
        )
        memory = call("+", form("!", TOTAL), call("*", form("!", call(CELLS, 1)), 5))
        inner = c.knowing(result, NAT)
        whole = call("+", call("*", memory, 4096), result)
        finish = self.pick(whole, whole, whole, call("+", inner.term(NAT), whole), call("real", whole))
        if c.chance(0.3):
            return sequence(*turns, self.pick(measured, *[call("+", call("*", memory, 4096), measured)] * 3))
        return sequence(*turns, bind("val", result, measured, finish))
