"""Programs with channels among their gates, and programs that misuse one."""

import numpy as np

from ..channels import NAMED
from ..circuits import X, Z
from ..terms import Name, bind, call, form, sequence, view
from .failures import Failures
from .registers.matrices import entries, gaussian
from .stage import ONE, ZERO, Stage, dropped


def kraus(operators):
    return call("kraus", [[entries(row) for row in matrix] for matrix in operators])


def random_operators(random, width):
    """Any two; or a Pauli channel in disguise, as a mixture of its operators."""
    side = 2**width
    if random.random() < 0.7:
        return np.linalg.qr(gaussian(random, 2 * side, side)).Q.reshape(2, side, side)
    error = np.kron(random.choice([X, Z, X @ Z]), np.eye(side // 2))
    return np.tensordot(np.linalg.qr(gaussian(random, 2, 2)).Q, [0.8 * np.eye(side), 0.6 * error], 1)


class Noise(Stage):
    """Three wires of one or two registers. `forks` is how many times more the evaluator's work may yet grow."""

    def whole(self):
        self.forks = 16
        first, second, total = Name("first"), Name("second"), Name("total")
        width = self.pick(2, 2, 3, 11, 11, 19)
        self.wires = [view(first, 0), view(first, width - 1), view(second, 0)]
        turns = [self.applied([wire], self.pick(self.gate(1), "H")) for wire in self.wires]
        commands = [self.command(total) for _ in range(self.pick(2, 3, 4))]
        read = self.shuffled(self.wires)[: self.pick(1, 2, 2)]
        last = [self.applied([wire], self.pick("H", "Id", self.gate(1))) for wire in read]
        value = call("+", call("*", form("!", total), 4), call("measure", self.joined(read)))
        body = bind("cnew", total, 0, sequence(*turns, *commands, *last, value))
        return self.program(bind("qnew", first, width, bind("qnew", second, 1, body)))

    def joined(self, wires):
        return wires[0] if len(wires) == 1 else call("++", wires[0], self.joined(wires[1:]))

    def applied(self, wires, circuit):
        return form("<|", self.joined(wires), circuit)

    def affords(self, forks):
        if forks <= self.forks:
            self.forks /= forks
            return True
        return False

    def probability(self, *choices):
        number = self.pick(*choices)
        return self.pick(number, call("*", call("real", ONE), number))

    def gate(self, width):
        if width == 2:
            return self.pick("CNOT", "CZ", call("Rxx", 0.9), call("||", "H", "S"))
        return self.pick("H", "X", "S", call("Ry", 1.1), call("U3", 0.7, 2.1, 0.4))

    def channel(self, width, times=1):
        """A gate instead, once the forks are spent."""
        name = self.pick("kraus", *(name for name, (wires, _, _) in NAMED.items() if wires == width))
        if not self.affords({"PauliChannel": 4, "Depolarize": 4, "Depolarize2": 16}.get(name, 2) ** times):
            return self.gate(width)
        if name == "kraus":
            return kraus(random_operators(self.random, width))
        if name == "PauliChannel":
            return call(name, *map(self.probability, self.shuffled(self.pick([0.1, 0.2, 0.7], [0.0, 0.25, 0.4]))))
        return call(name, self.probability(0.2, 0.36, 0.5, 0.75, 0.75, 0.0, 1.0))

    def circuit(self, width):
        match self.pick("alone", "alone", "between", "between", "repeat", "parts"):
            case "between":
                gate = self.gate(width)
                return call("::", call("::", gate, self.channel(width)), call("reverse", gate))
            case "repeat":
                count = self.pick(0, 2, 2)
                return call("repeat", count, call("::", self.channel(width, count), self.gate(width)))
            case "parts" if width == 2 and self.chance(0.3):
                return call("copies", 2, self.channel(1, 2))
            case "parts" if width == 2 and self.chance(0.5):
                return call("::", "CNOT", call("||", *self.shuffled([self.channel(1), self.gate(1)])))
            case "parts" if width == 2:
                return form("place", 2, 1, 0, self.channel(2), detail=(1, 1))
        return self.channel(width)

    def command(self, total):
        wires = self.shuffled(self.wires)
        some, other = wires[: self.pick(1, 1, 2)], self.fresh("other")
        match self.pick(*["noise"] * 4, "gate", "within", "loop", "feedback", "reset", "discard"):
            case "gate":
                return self.applied(wires[:2], self.gate(2))
            case "within":
                return call("within", self.applied(wires[:2], self.gate(2)), self.applied(wires[:1], self.channel(1)))
            case "loop" if self.affords(4):
                name = self.pick("BitFlip", "AmplitudeDamping")
                return bind(
                    "for", other, 1, 3, self.applied(wires[:1], call(name, call("/", call("real", other), 4.0)))
                )
            case "feedback" if self.affords(2):
                then = sequence(form(":=", total, 1), self.applied(some, self.circuit(len(some))))
                return form("when", call("measure", self.pick(*wires)), then, "skip")
            case "reset" if self.affords(2):
                return call("reset", wires[0])
            case "discard" if self.affords(2):
                return bind("qnew", other, 1, self.applied([wires[0], other], call("::", "CNOT", self.circuit(2))))
        return self.applied(some, self.circuit(len(some)))


class NoiseFailures(Failures):
    def failing(self):
        zero, one = self.pick((ZERO, ONE), (ZERO, ONE), (0, 1))
        local, other, x = Name("local"), Name("other"), call("real", one)
        channel = call(self.pick("BitFlip", "AmplitudeDamping"), self.pick(0.5, x, call("real", zero)))
        noisy = self.pick(
            channel,
            call("::", *self.shuffled(["H", channel])),
            call("repeat", one, channel),
        )
        no_circuit = self.pick(
            call(self.pick(*(name for name, (_, count, _) in NAMED.items() if count == 1)), call("+", x, 0.5)),
            self.pick(call("PhaseFlip", call("negate", x)), call("PauliChannel", 0.25, x, 0.0)),
            call("kraus", self.pick([[[x, 0.0], [0.0, 0.5]]], [[[x, 0.0], [x]]], [[[x]]], [[[x, 0.0], [0.0, x]], []])),
            call("reverse", noisy),
            self.pick(call("control", noisy), call("controls", self.pick(zero, 2), noisy)),
            call("rotation", x, noisy),
        )
        apply = form("<|", local, noisy)
        misuse = self.pick(
            call("adjoint", apply),
            dropped(call("csize", call("circuit", 1, bind("lambda", other, form("<|", other, noisy))))),
            call("within", apply, "skip"),
            bind("qnew", other, 1, call("controlled", other, self.pick(apply, call("within", "skip", apply)))),
            dropped(call("measure_pauli", noisy, local)),
        )
        return self.pick(*[call("csize", no_circuit)] * 2, bind("qnew", local, 1, sequence(misuse, 1)))
