"""Programs that break a rule of joined views, functors, Pauli products or matrices, or come close to it."""

from ...terms import Name, bind, call, form, sequence, view
from ..failures import Failures
from ..stage import ONE, ZERO, dropped
from .procedures import Procedures, Wire

TINY_ANGLES = [1e-9, 1e-7, 1e-4]  # the first leaves scratch clean enough


class Misuse(Procedures):
    """One misdeed, under a few functors. Prints tell when it is found."""

    def whole(self):
        return self.on_registers(lambda wires: self.nested(wires, wires, self.pick(1, 2, 2, 3, 3)), count=2)

    def first_turn(self, wire):
        # On basis states, scratch can be clean in one direction or one branch alone.
        return self.pick(self.turn(wire), self.apply([wire], "X"), "skip")

    def nested(self, wires, every, depth):
        """`every` has the wires that are in scope, which include those that it may not touch."""
        if depth == 0:
            return sequence(form("print", 0), self.misdeed(wires, every), form("print", 1))
        match self.pick(
            "adjoint", "adjoint", "controlled", "controlled", "outer", "outer", "inner", "circuit", "off", "off"
        ):
            case "controlled" if len(wires) > 1:
                control, *others = self.shuffled(wires)
                made = call("controlled", self.view([control]), self.nested(others, every, depth - 1))
            case "outer":
                inner = sequence(form("print", 9), self.pick(self.gates(wires), self.apply(wires[:1], "X")))
                made = call("within", self.nested(wires, every, depth - 1), inner)
            case "off":
                # Its control is 0, which does not spare the first command of a `within`.
                off = self.fresh("off")
                outer = self.register(lambda own: self.soiled(own[0], wires[0]))
                inner = self.nested(wires, every, depth - 1)
                made = bind("qnew", off, 1, call("controlled", off, call("within", outer, inner)))
            case "inner":
                made = call("within", self.gates(wires), self.nested(wires, every, depth - 1))
            case "circuit":
                name, chosen = self.fresh("w"), self.some(wires, 3)
                own = [Wire(name, index, len(chosen)) for index in range(len(chosen))]
                procedure = bind("lambda", name, self.nested(own, every + own, depth - 1))
                made = self.apply(chosen, call("circuit", len(chosen), procedure))
            case _:
                made = call("adjoint", self.nested(wires, every, depth - 1))
        return sequence(made, form("print", depth + 1))

    def misdeed(self, wires, every):
        wire, stranger = self.pick(*wires), self.pick(*([each for each in every if each not in wires] or every))
        qubit = self.view([wire])
        match self.pick("measure", "measure", "dirty", "dirty", "dirty", *["touch"] * 4 * (wires != every)):
            case "measure":
                number = self.pick(call("measure", qubit), form("meas", 1, qubit), call("measure_pauli", "X", qubit))
                return self.pick(dropped(number), form("print", number), call("reset", qubit))
            case "touch":
                return self.pick(
                    self.apply([stranger], self.pick("X", "Z", "Id", "CNOT")),
                    self.apply(self.shuffled([wire, stranger]), self.pick("CNOT", call("||", "H", "Id"))),
                    call("controlled", self.view([stranger]), self.pick(self.apply([wire], "X"), "skip")),
                    dropped(call("rsize", self.view([wire, stranger]))),
                )
        return self.register(lambda own: self.soiled(own[0], wire))

    def soiled(self, scratch, wire):
        copy, flip = self.apply([wire, scratch], "CNOT"), self.apply([wire], "X")
        return self.pick(
            copy,
            sequence(self.turn(wire), copy),
            sequence(copy, flip),
            sequence(flip, copy),
            call("within", copy, self.pick(flip, self.apply([wire], "H"))),
            *(self.apply([scratch], gate) for gate in ("X", "H")),
            self.apply([scratch], call("Ry", self.pick(*TINY_ANGLES))),
            sequence(copy, self.apply([scratch], call("Ry", self.pick(*TINY_ANGLES))), copy),
        )


class RegisterFailures(Failures):
    def failing(self):
        zero, one = self.pick((ZERO, ONE), (ZERO, ONE), (0, 1))
        local, other, x = Name("local"), Name("other"), call("real", one)
        no_product = self.pick(
            "H",
            "CZ",
            call("::", "X", self.pick("X", "Z")),
            call("repeat", call("+", one, 1), "Z"),
            call("control", self.pick("X", "Id")),
            call("||", "X", call("GlobalPhase", x)),
            call("unitary", [[0.0, 1.0], [1.0, 0.0]]),
        )
        no_circuit = self.pick(
            *[call("rotation", x, no_product)] * 3,
            call("unitary", self.pick([[x, x], [0.0, x]], [[x, 0.0], [x]], [[x, 0.0]], [[(x, 0.01)]])),
            call("prepare", self.pick([call("real", zero), 0.0], [x, x, x], [(0.0, 0.0)])),
            call("circuit", one, bind("lambda", local, call("reset", local))),
        )
        on_register = self.pick(
            call("rsize", call("++", local, view(local, zero))),
            call("rsize", view(bind("qnew", other, 1, call("++", local, other)), zero)),
            call("rsize", view(bind("qnew", other, 1, call("++", other, local)), call("+", one, 1))),
            call("measure_pauli", self.pick("S", call("copies", call("+", one, 1), "Z"), call("idle", zero)), local),
            sequence(call("adjoint", dropped(call("measure", local))), 1),
            sequence(call("controlled", local, form("<|", local, "X")), 1),
        )
        return self.pick(call("csize", no_circuit), bind("qnew", local, 1, on_register))
