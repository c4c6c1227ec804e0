"""Commands that only apply gates: functors nested in any order, with scratch that they leave clean."""

from itertools import groupby
from typing import NamedTuple

from ...terms import Name, bind, call, form, function_of, sequence, view
from ..context import Context
from ..stage import ONE, ZERO, Stage, dropped
from ..types import circ
from . import matrices

COUNT = Name("count")
# Registers of up to 10 qubits are resident, so sums of these widths fall on both sides of that line.
WIDTHS = [1, 1, 1, 2, 2, 3, 4, 5, 6, 8, 9, 10, 11]
MOST_WIDTH = 15


class Wire(NamedTuple):
    register: Name
    index: int
    width: int


def without(wires, others):
    return [wire for wire in wires if wire not in others]


class Procedures(Stage):
    """Each command takes the wires that it may touch, at least one, and the depth to which it may nest.

    `room` is how many more qubits may be live, and is 0 where no register may be made.
    """

    def __init__(self, random):
        super().__init__(random)
        self.circuits = Context.start(random, 6, classical=0.1, circuits=3)
        self.room = MOST_WIDTH

    def whole(self):
        if self.chance(0.25):
            made = self.as_circuit(self.pick(1, 2, 3, 4), 4)
            return self.program(bind("cnew", COUNT, 0, (made, form("!", COUNT))))
        return self.on_registers(lambda wires: self.several(self.command, wires, 3))

    def on_registers(self, commands, count=None):
        """A program that measures its wires after `commands(wires)`, in a basis where phases show."""

        def scopes(left, wires):
            if left:
                return self.register(lambda own: scopes(left - 1, wires + own), spare=left + 1, most=2 if wires else 3)
            return sequence(*map(self.first_turn, wires), commands(wires), self.ending(wires))

        return self.program(bind("cnew", COUNT, 0, scopes(count or self.pick(1, 2, 2, 3), [])))

    def first_turn(self, wire):
        return self.turn(wire)

    def ending(self, wires):
        measured = self.some(wires, 3, 3)
        return sequence(*map(self.turn, measured), (call("measure", self.view(measured)), form("!", COUNT)))

    def register(self, body, spare=0, most=2):
        """`body(wires)`, for a few wires of a new register."""
        width = self.pick(*(each for each in WIDTHS if each <= max(self.room - spare, 1)))
        name = self.fresh("r")
        self.room -= width
        made = body([Wire(name, index, width) for index in self.some(range(width), most)])
        self.room += width
        return bind("qnew", name, self.pick(width, width, call("+", ZERO, width)), made)

    def some(self, items, most, least=1):
        return self.random.sample(items, min(self.random.randint(least, most), len(items)))

    def view(self, wires):
        """A term for exactly these wires, in this order."""
        registers = self.shuffled(list({wire.register: wire.width for wire in wires}.items()))
        if len(registers) > 1 and self.chance(0.25):
            every = [(name, index) for name, width in registers for index in range(width)]
            return view(self.joined([name for name, _ in registers]), *(every.index(wire[:2]) for wire in wires))
        parts = []
        for (name, width), run in groupby(wires, lambda wire: (wire.register, wire.width)):
            indices = [wire.index for wire in run]
            parts.append(name if indices == list(range(width)) else view(name, *indices))
        if self.chance(0.05):
            parts.insert(self.pick(0, len(parts)), form("view", wires[0].register, 0, 0, detail=(2,)))
        return self.joined(parts)

    def joined(self, views):
        if len(views) == 1:
            return views[0]
        cut = self.random.randrange(1, len(views))
        return call("++", self.joined(views[:cut]), self.joined(views[cut:]))

    def apply(self, wires, circuit):
        return form("<|", self.view(wires), circuit)

    def angle(self):
        return round(self.random.uniform(0.3, 2.8), 1)

    def turn(self, wire):
        return self.apply([wire], call("U3", self.angle(), self.angle(), self.angle()))

    def gates(self, wires, depth=0):
        chosen = self.some(wires, 4)
        width = len(chosen)
        match self.pick("any", "any", "controlled", "controlled", "rotation", "rotation", "unitary", "phase"):
            case "controlled":
                return self.apply(chosen, call("controls", width - 1, self.pick("X", "H", call("Ry", self.angle()))))
            case "rotation":
                return self.apply(chosen, call("rotation", self.angle(), matrices.pauli_product(self.random, width)))
            case "unitary":
                chosen = chosen[: self.pick(1, 2, 2, 2, 3)]
                return self.apply(chosen, matrices.unitary(self.random, len(chosen)))
            case "phase":
                return self.apply(chosen, call("||", call("GlobalPhase", self.angle()), call("copies", width, "SX")))
        return self.apply(chosen, self.circuits.term(circ(width)))

    def several(self, command, wires, depth):
        return sequence(*(command(wires, depth) for _ in range(self.pick(1, 2, 2))))

    def command(self, wires, depth):
        if depth <= 0:
            return self.gates(wires)
        shapes = [self.gates, self.adjoint, self.adjoint, self.within, self.within, self.through_circuit]
        shapes += [self.controlled] * 3 * (len(wires) > 1) + [self.scratch] * 4 * (self.room > 0)
        if self.chance(0.25):
            return self.classically(self.command, wires, depth - 1)
        return self.pick(*shapes)(wires, depth - 1)

    def body(self, wires, depth):
        """The command of a functor. Two that seldom commute show their order."""
        return sequence(*self.shuffled([self.command(wires, depth), self.gates(wires)]))

    def adjoint(self, wires, depth):
        return call("adjoint", self.body(wires, depth))

    def within(self, wires, depth):
        return call("within", self.body(wires, depth - self.pick(0, 1)), self.command(wires, depth))

    def controlled(self, wires, depth):
        controls = self.some(wires, min(2, len(wires) - 1))
        return call("controlled", self.view(controls), self.body(without(wires, controls), depth))

    def as_circuit(self, width, depth):
        name = self.fresh("w")
        room, self.room = self.room, 0
        body = self.body([Wire(name, index, width) for index in range(width)], depth)
        self.room = room
        return call("circuit", width, bind("lambda", name, body))

    def through_circuit(self, wires, depth):
        chosen = self.some(wires, 4)
        if len(chosen) > 1 and self.chance(0.3):
            return self.apply(chosen, call("control", self.as_circuit(len(chosen) - 1, depth)))
        made = self.as_circuit(len(chosen), depth)
        return self.apply(chosen, self.pick(made, made, call("reverse", made)))

    def scratch(self, wires, depth):
        shape = self.pick(self.computed, self.computed, self.computed, self.moved, self.moved, self.prepared)
        return self.register(lambda own: shape(own, wires, depth))

    def around(self, outer, inner):
        return self.pick(*[call("within", outer, inner)] * 2, sequence(outer, inner, call("adjoint", outer)))

    def computed(self, scratch, wires, depth):
        """The scratch holds a function of some wires, and steers the others."""
        sources = self.some(wires, 2)
        links = [self.some(sources, 2, least=self.pick(0, 1, 1, 1)) + [target] for target in scratch]
        compute = [self.apply(link, call("controls", len(link) - 1, self.pick("X", "PauliY"))) for link in links]
        if self.chance(0.4):
            compute.insert(0, self.command(sources, depth - 1))
        use = self.apply(scratch[:1], call("Rz", self.angle()))
        if (others := without(wires, sources)) and self.chance(0.7):
            use = call("controlled", self.view(scratch), self.command(others, depth))
        return self.around(sequence(*compute), use)

    def moved(self, scratch, wires, depth):
        """The scratch stands in for one of the wires."""
        wire = self.pick(*wires)
        swap = self.apply([wire, scratch[0]], "SWAP")
        inner = self.body([*without(wires, [wire]), scratch[0]], depth)
        return self.pick(sequence(swap, inner, swap), self.around(swap, inner))

    def prepared(self, scratch, wires, depth):
        """The scratch is in a state of its own, which two opposite turns entangle and set free."""
        both = self.shuffled([*scratch, self.pick(*wires)])
        turn = self.apply(both, call("rotation", self.angle(), matrices.pauli_product(self.random, len(both))))
        others = without(wires, both)
        inner = self.around(turn, self.command(others, depth)) if others else self.command(wires, depth)
        return self.around(self.apply(scratch, matrices.preparation(self.random, len(scratch))), inner)

    def classically(self, command, wires, depth):
        """`command`, reached through classical code that must run once, and forwards."""
        name, rounds = self.fresh("v"), self.fresh("n")
        order = self.shuffled(wires)
        renamed = [Wire(name, index, len(wires)) for index in range(len(wires))]
        count = form("!", COUNT)
        match self.pick("count", "count", "draw", "loop", "val", "procedure", "by name", "recursion"):
            case "count":
                step = form(":=", COUNT, call("+", call("*", count, 2), self.pick(1, 2)))
                turn = self.apply(order[:1], call("Ry", call("real", call("%", count, 5))))
                return sequence(*self.shuffled([step, turn, form("print", count), command(wires, depth)]))
            case "draw":
                draw = self.pick(call("chance", 0.25), call("uniform", 2))
                return form("when", draw, command(wires, depth), self.gates(wires))
            case "loop":
                turn = self.apply(order[:1], call("Rx", call("real", rounds)))
                return bind("for", rounds, 0, self.pick(2, 3), sequence(command(wires, depth), turn))
            case "val":
                return bind("val", name, self.view(order), command(renamed, depth))
            case "procedure":
                given = [self.view(order)]
                return dropped(self.called([name], sequence(command(renamed, depth), 0), given, spare=given))
            case "by name":
                twice = sequence(name, self.gates(wires), name, 0)
                return dropped(self.called([name], twice, [command(wires, depth)], spare=["skip"]))
        itself = self.fresh("f")
        again = call(itself, call("pred", rounds), self.view(self.shuffled(renamed)))
        again = self.pick(again, *self.wrapped(again, renamed))
        step = call("if", rounds, "skip", sequence(command(renamed, depth - 1), again))
        return call("Y", function_of([itself, rounds, name], step), call("+", ONE, self.pick(1, 2)), self.view(order))

    def wrapped(self, recursion, wires):
        return call("adjoint", recursion), call("within", self.gates(wires), recursion)
