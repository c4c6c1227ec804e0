"""Random noisy programs with feedback, and their distributions by plain density matrices and Kraus operators."""

from collections import defaultdict
from functools import reduce
from itertools import product
from math import cos, sin, sqrt

import numpy as np

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
ZERO, ONE, LOWER = np.diag([1, 0]), np.diag([0, 1]), np.array([[0, 1], [0, 0]])
GATES = {
    "X": PAULIS[1],
    "H": np.array([[1, 1], [1, -1]]) / sqrt(2),
    "S": np.diag([1, 1j]),
    "CNOT": np.eye(4)[[0, 1, 3, 2]],
    "CZ": np.diag([1, 1, 1, -1]),
    "Ry 0.9": np.array([[cos(0.45), -sin(0.45)], [sin(0.45), cos(0.45)]]),
}
WIRES = "a[0]", "a[1]", "b[0]", "t[0]"
MODEL = {"gate1": 0.02, "gate2": 0.05, "readout": 0.1}


def depolarising(chance, width):
    first, *others = (reduce(np.kron, each) for each in product(PAULIS, repeat=width))
    return [sqrt(1 - chance) * first, *(sqrt(chance / len(others)) * each for each in others)]


CHANNELS = {
    "BitFlip 0.2": [sqrt(0.8) * PAULIS[0], sqrt(0.2) * PAULIS[1]],
    "AmplitudeDamping 0.36": [np.diag([1, 0.8]), 0.6 * LOWER],
    "Depolarize 0.3": depolarising(0.3, 1),
    "Depolarize2 0.25": depolarising(0.25, 2),
}


def applied(operators, wires, state):
    order = np.argsort([*wires, *(wire for wire in range(len(WIRES)) if wire not in wires)])
    wide = [np.kron(each, np.eye(16 >> len(wires))).reshape((2,) * 8) for each in operators]
    wide = np.array(wide).transpose(0, *1 + order, *5 + order).reshape(-1, 16, 16)
    return (wide @ state @ wide.conj().transpose(0, 2, 1)).sum(0)


def summed(pairs):
    found = defaultdict(int)
    for key, state in pairs:
        found[key] = found[key] + state
    return dict(found)


class RandomProgram:
    """A command is its text, and a function on dictionaries from the variable's value to an unnormalised state."""

    def __init__(self, random, *, has_model=False):
        self.random, self.has_model = random, has_model
        first = [self.gate("Ry 0.9", [wire]) for wire in range(3)]
        text, run = self.sequence([*first, *(self.command(2, 3) for _ in range(5))])
        read = [random.randrange(3) for _ in range(random.choice([1, 2, 3]))]
        last = ", ".join(f"measure {WIRES[wire]}" for wire in read)
        # An idle qubit or ten make the state wide, where other rules apply.
        self.source = f"qnew a[{random.choice([2, 2, 12])}] in qnew b[1] in cnew n := 0 in {text}; (!n, {last})"
        states = {(value,): state for value, state in run({0: np.diag(np.eye(16)[0])}).items()}
        for wire in read:
            states = summed(((*key, bit), part) for key in states for bit, part in self.read(wire, states[key]))
        self.distribution = {key: chance for key in states if (chance := states[key].trace().real) > 1e-13}

    def read(self, wire, state):
        zero, one = (applied([each], [wire], state) for each in (ZERO, ONE))
        wrong = MODEL["readout"] * self.has_model
        return enumerate([(1 - wrong) * zero + wrong * one, wrong * zero + (1 - wrong) * one])

    def operation(self, text, operators, wires):
        return text, lambda states: {value: applied(operators, wires, state) for value, state in states.items()}

    def gate(self, name, wires):
        operators = CHANNELS.get(name) or [GATES[name]]
        if self.has_model and name in GATES:
            operators = [each @ GATES[name] for each in depolarising(MODEL[f"gate{len(wires)}"], len(wires))]
        return self.operation(f"({' ++ '.join(WIRES[wire] for wire in wires)}) <| {name}", operators, wires)

    def sequence(self, commands):
        texts, runs = zip(*commands, strict=True)
        return f"({'; '.join(texts)})", lambda states: reduce(lambda found, run: run(found), runs, states)

    def block(self, depth, live):
        return self.sequence([self.command(depth - 1, live) for _ in range(self.random.choice([1, 2, 3]))])

    def command(self, depth, live):
        wire, other = self.random.sample(range(live), 2)
        nested = ["when", "when", "for", "qnew", "until"] * bool(depth)
        match self.random.choice(["gate", "gate", "channel", "count", "forget", "reset", *nested]):
            case "gate" | "channel" as kind:
                name, matrices = self.random.choice(list((GATES if kind == "gate" else CHANNELS).items()))
                return self.gate(name, [wire, other][: len(matrices[0]) // 2])
            case "count":
                return f"n := (!n + measure {WIRES[wire]}) % 3", lambda states: summed(
                    ((value + bit) % 3, part) for value in states for bit, part in self.read(wire, states[value])
                )
            case "forget":
                return self.operation(f"(when measure {WIRES[wire]} then skip else skip)", [ZERO, ONE], [wire])
            case "when":
                return self.conditional(wire, self.block(depth, live), self.block(depth, live))
            case "for":
                text, run = self.block(depth, live)
                return f"(for i in 0..3 do {text})", lambda states: run(run(run(states)))
            case "qnew" if live == 3:
                body = [self.gate("H", [3]), self.gate("CNOT", [3, wire]), self.block(depth, 4)]
                text, run = self.sequence([*body, self.operation("skip", [ZERO, LOWER], [3])])
                return f"(qnew t[1] in {text})", run
            case "until" if depth == 2:
                body = [self.block(1, live), self.reset(wire), self.gate("Ry 0.9", [wire])]
                return self.loop(wire, self.sequence(body))
        return self.reset(wire)

    def reset(self, wire):
        return self.operation(f"reset {WIRES[wire]}", [ZERO, LOWER], [wire])

    def parted(self, wire, states):
        parts = {value: dict(self.read(wire, state)) for value, state in states.items()}
        return [{value: each[bit] for value, each in parts.items()} for bit in (0, 1)]

    def conditional(self, wire, then, otherwise):
        def run(states):
            zeros, ones = self.parted(wire, states)
            return summed([*then[1](ones).items(), *otherwise[1](zeros).items()])

        return f"(when measure {WIRES[wire]} then {then[0]} else {otherwise[0]})", run

    def loop(self, wire, body):
        def run(states):
            done = []
            for _ in range(25):
                zeros, ones = self.parted(wire, states)
                done, states = [*done, *zeros.items()], body[1](ones)
            return summed(done)

        return f"(while measure {WIRES[wire]} do {body[0]})", run


def repetition_code(distance, rounds, chance=0.02):
    """Ancillas follow the data, and each round puts right the likelier error with that syndrome."""
    ancillas = distance - 1
    return f"""
        qnew q[{distance + ancillas}] in
        for round in 0..{rounds} do (
          for i in 0..{distance} do q[i] <| BitFlip {chance};
          for i in 0..{ancillas} do (q[i, {distance} + i] <| CNOT; q[i + 1, {distance} + i] <| CNOT);
          cnew error := 0 in cnew last := 0 in (
            for i in 0..{ancillas} do (
              last := bxor !last (measure q[{distance} + i]); error := !error + shl !last (i + 1));
            (when popcount !error > {distance // 2} then error := bxor !error {2**distance - 1});
            for i in 0..{distance} do (when bit i !error then q[i] <| X));
          reset q[{distance}..{distance + ancillas}]);
        measure q[0..{distance}]"""


def ghz(width):
    return f"qnew r[{width}] in r[0] <| H; for i in 0..{width - 1} do r[i, i + 1] <| CNOT; "
