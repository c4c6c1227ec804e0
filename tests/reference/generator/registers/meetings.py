"""Registers that are made, entangled, measured and discarded, while others live on."""

from functools import reduce

from ...terms import bind, call, form, function_of, sequence, view
from ..stage import ONE
from . import matrices
from .procedures import COUNT, MOST_WIDTH, Procedures, Wire, without


class Meetings(Procedures):
    """Spends about `coins` measurements and discards that could go either way."""

    def whole(self):
        self.coins = self.pick(2, 3, 3)
        return self.on_registers(lambda wires: sequence(*(self.statement(wires, 2) for _ in range(self.pick(2, 3)))))

    def first_turn(self, wire):
        return self.pick(self.turn(wire), self.turn(wire), self.apply([wire], self.pick("H", "X")), "skip")

    def spends(self, coins):
        if is_enough := self.coins >= coins:
            self.coins -= coins
        return is_enough

    def record(self, number):
        old = form("!", COUNT)
        return form(":=", COUNT, call("+", number, self.pick(old, call("*", old, 4))))

    def link(self, source, target):
        gate = self.pick("CNOT", "CNOT", "SWAP", call("control", call("Ry", self.angle())), call("Rxx", self.angle()))
        return self.apply([source, target], gate)

    def statement(self, wires, depth):
        shapes = [self.gates, self.measuring, self.measuring]
        if depth > 0:
            shapes += [self.unitary, self.feedback, self.conjugated]
            shapes += [self.visitor, self.visitor, self.visitor, self.rounds, self.recursion] * 2 * (self.room > 0)
        return self.pick(*shapes)(wires, depth - 1)

    def unitary(self, wires, depth):
        return self.command(wires, depth + 1)

    def outcome(self, wires):
        chosen = self.some(wires, 2)
        if self.chance(0.5) and self.spends(len(chosen)):
            return self.pick(call("measure", self.view(chosen)), form("meas", 1, self.view(chosen)))
        chosen = self.some(wires, 4)
        if self.spends(1):
            return call("measure_pauli", matrices.pauli_product(self.random, len(chosen)), self.view(chosen))
        return call("rsize", self.view(chosen))

    def measuring(self, wires, depth):
        chosen = self.some(wires, 2)
        if self.chance(0.25) and self.spends(len(chosen)):
            fresh = self.apply(chosen, matrices.preparation(self.random, len(chosen)))
            return sequence(call("reset", self.view(chosen)), self.pick("skip", fresh))
        return self.record(self.outcome(wires))

    def feedback(self, wires, depth):
        """The branches may differ in which registers have met."""
        return form("when", self.outcome(wires), self.statement(wires, depth), self.pick("skip", self.gates(wires)))

    def conjugated(self, wires, depth):
        """Outside any other functor, the second command of `within` is an ordinary one."""
        return call("within", self.command(wires, depth + 1), self.statement(wires, depth + 1))

    def visitor(self, wires, depth):
        """A register ends apart from the others, entangled with them, or measured."""

        def visit(own):
            guest, host = own[0], self.pick(*wires)
            if not self.spends(1):
                return sequence(self.pick(self.computed, self.moved)(own, wires, depth), self.turn(guest))
            start = self.pick("skip", self.turn(guest), self.apply(own, matrices.preparation(self.random, len(own))))
            inner = self.statement(self.some(wires, 2) + own[: self.pick(1, 1, 2)], depth)
            last = self.pick("skip", "skip", "skip", self.turn(guest), call("reset", guest.register))
            if self.chance(0.2):
                last = self.record(call("measure", self.view([guest])))
            return sequence(start, self.link(host, guest), self.pick(inner, "skip"), last)

        return self.register(visit)

    def rounds(self, wires, depth):
        if self.chance(0.3) and self.spends(2):
            return self.until_apart(wires)
        times = self.pick(2, 3) if self.coins else 5
        coins, self.coins = self.coins, self.coins // times
        left = coins - self.coins * times
        body = sequence(self.visitor(wires, depth), self.gates(wires))
        self.coins = left + self.coins * times
        return bind("for", self.fresh("i"), 0, times, body)

    def until_apart(self, wires):
        """It goes round again, rarely, if a new register that has met a wire reads 1."""

        def test(own):
            turn = self.apply([self.pick(*wires), own[0]], call("control", call("Ry", 0.3)))
            return sequence(turn, call("measure", self.view(own[:1])))

        return form("while", self.register(test), self.pick("skip", self.record(1), self.gates(wires)))

    def recursion(self, wires, depth):
        """Each level makes a register, and hands on a view that spans it and older ones."""
        levels = self.pick(2, 3) if self.room >= 3 else 1
        itself, count, given, own = (self.fresh(prefix) for prefix in "fnvr")
        width = self.pick(1, max(self.room // levels, 1))
        passed = self.some(wires, 2, 2)
        older = [Wire(given, index, len(passed)) for index in range(len(passed))]
        guest = Wire(own, self.random.randrange(width), width)
        again = call(itself, call("pred", count), self.view([*without(older, older[:1]), guest]))
        link = self.apply([older[0], guest], self.pick("CNOT", "SWAP"))
        if self.spends(levels):
            body = sequence(link, self.gates([*older, guest]), again, self.pick("skip", self.turn(older[0])))
        else:
            body = self.around(self.apply([older[0], guest], "SWAP"), sequence(self.turn(guest), again))
        step = call("if", count, form("<|", view(given, 0), "T"), bind("qnew", own, width, body))
        return call("Y", function_of([itself, count, given], step), call("*", ONE, levels), self.view(passed))

    def ending(self, wires):
        """Views are measured whole or in a row, and registers may end before the last measurement."""
        chosen = self.some(wires, 3, 2)
        turns = [self.turn(wire) for wire in chosen if self.chance(0.7)]
        row = [call("measure", self.view([wire])) for wire in [*chosen, chosen[0]]]
        results = [[call("measure", self.view(chosen))]] * 2 + [row]
        if len(wires) <= 4:
            results.append([call("measure", self.joined(self.shuffled(list({w.register: 0 for w in wires}))))])
        if self.room > 0:
            late = self.register(lambda own: sequence(self.link(chosen[0], own[0]), call("measure", self.view(own))))
            results += [[late, row[-2]], [row[-2], late]]
        numbers = [*self.pick(*results), form("!", COUNT)]
        packed = reduce(lambda so_far, number: call("+", call("*", so_far, 2**MOST_WIDTH), number), numbers)
        return sequence(*turns, self.pick(tuple(numbers), packed, packed, numbers[0]))
