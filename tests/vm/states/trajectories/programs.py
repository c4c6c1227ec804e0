"""Random noisy programs on a few wires of a wider register, with their distributions by density matrices."""

from collections import Counter
from functools import reduce
from itertools import product
from unittest import mock

import numpy as np

import iquvm
from iquvm.vm.branching.mixed import choice

PAULIS = [np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])]
_, X, Y, Z = PAULIS
H, S = np.array([[1, 1], [1, -1]]) / np.sqrt(2), np.diag([1, 1j])


def controlled(matrix):
    return np.kron(np.diag([1, 0]), np.eye(len(matrix))) + np.kron(np.diag([0, 1]), matrix)


def rotation(pauli, angle):
    return np.cos(angle / 2) * np.eye(len(pauli)) - 1j * np.sin(angle / 2) * pauli


CLIFFORDS = {
    "H": H,
    "S": S,
    "SX": H @ S @ H,
    "PauliY": Y,
    "(Ry (pi / 2))": rotation(Y, np.pi / 2),
    "CNOT": controlled(X),
    "CY": controlled(Y),
    "CZ": controlled(Z),
    "SWAP": np.eye(4)[[0, 2, 1, 3]],
    "control (Rx pi)": controlled(-1j * X),
    "control (Ry pi)": controlled(-1j * Y),
    "control (Rz pi)": controlled(-1j * Z),
    "(Rxx (pi / 2))": rotation(np.kron(X, X), np.pi / 2),
}


def isometry(random, rows, columns):
    return np.linalg.qr(random.normal(size=(rows, columns)) + 1j * random.normal(size=(rows, columns)))[0]


def clifford(random):
    name = random.choice(list(CLIFFORDS))
    return name, [CLIFFORDS[name]]


def any_gate(random):
    if random.random() < 0.5:
        return clifford(random)
    letter, angle = random.integers(1, 4), round(random.uniform(0.3, 3), 3)
    return f"R{'.xyz'[letter]} {angle}", [rotation(PAULIS[letter], angle)]


def pauli_noise(random):
    if random.random() < 0.6:
        x, y, z = (random.dirichlet([0.5] * 3) * random.choice([0.1, 0.2, 0.9])).round(3)
        sizes = np.sqrt([1 - x - y - z, x, y, z])
        return f"PauliChannel {x} {y} {z}", [size * pauli for size, pauli in zip(sizes, PAULIS, strict=True)]
    pairs = [np.kron(*pair) for pair in product(PAULIS, repeat=2)]
    return "Depolarize2 0.15", [np.sqrt(0.01 if place else 0.85) * pair for place, pair in enumerate(pairs)]


def kraus_sets(random):
    def damping(chance):
        return [np.diag([1, np.sqrt(1 - chance)]), np.array([[0, np.sqrt(chance)], [0, 0]])]

    def weak(width, chance):
        jumps = np.sqrt(chance) * isometry(random, 3 << width, 1 << width)[: 2 << width]
        sizes, basis = np.linalg.eigh(np.eye(1 << width) - jumps.conj().T @ jumps)
        return [*jumps.reshape(2, 1 << width, -1), basis * np.sqrt(sizes) @ basis.conj().T]

    return {
        "damping": damping(0.3),
        "reset": damping(1.0),
        "relaxation": [0.8 * np.eye(2), 0.36 * Z, *[0.48 * each for each in damping(1.0)]],
        "unitaries": [0.8 * isometry(random, 2, 2), 0.6 * isometry(random, 2, 2)],
        "unitaries on two": [0.8 * isometry(random, 4, 4), 0.6 * np.kron(X, H)],
        "any on one": list(isometry(random, 6, 2).reshape(3, 2, 2)),
        "weak on one": weak(1, 0.4),
        "weak on two": weak(2, 0.4),
        "product": [np.kron(one, other) for one in damping(0.2) for other in weak(1, 0.3)],
        "parity": [np.diag([1.0, 0, 0, 1]), np.diag([0.0, 1, 1, 0])],
    }


def kraus_text(operators):
    def listed(items):
        return "{" + ", ".join(items) + "}"

    def entry(number):
        return f"({number.real:.17f}, {number.imag:.17f})"

    return "kraus " + listed(listed(listed(map(entry, row)) for row in each) for each in np.array(operators, complex))


def any_noise(random):
    if random.random() < 0.2:
        return pauli_noise(random)
    sets = kraus_sets(random)
    operators = sets[random.choice(list(sets))]
    return kraus_text(operators), operators


def widened(matrix, wires, width):
    order = np.argsort([*wires, *[wire for wire in range(width) if wire not in wires]])
    whole = np.kron(matrix, np.eye(1 << width - len(wires))).reshape([2] * 2 * width)
    return whole.transpose([*order, *order + width]).reshape(1 << width, -1)


class Noisy:
    """`states` has a density matrix for each value of `x`, into which every measurement shifts its outcome."""

    def __init__(self, seed, width=4, register=11, readout=0.0):
        self.random, self.width, self.readout = np.random.default_rng(seed), width, readout
        self.lines = [f"qnew r[{register}] in cnew x := 0 in ()"]
        self.states = {0: np.diag(np.eye(1 << width)[0]).astype(complex)}

    def wires(self, count):
        return self.random.permutation(self.width)[:count].tolist()

    def act(self, operators, wires, when=lambda value: True):
        whole = [widened(each, wires, self.width) for each in operators]
        for value, state in self.states.items():
            if when(value):
                self.states[value] = sum(each @ state @ each.conj().T for each in whole)

    def apply(self, text, operators, wires=None):
        wires = wires or self.wires(len(operators[0]).bit_length() - 1)
        self.lines.append(f"r{wires} <| {text}")
        self.act(operators, wires)

    def stretch(self, length, gate=any_gate, noise=any_noise, share=0.3):
        for _ in range(length):
            self.apply(*(noise if self.random.random() < share else gate)(self.random))
        return self

    def measure(self, wires):
        self.lines.append(f"x := {1 << len(wires)} * !x + measure r{wires}")
        projectors = [widened(np.diag(row), wires, self.width) for row in np.eye(1 << len(wires))]
        flips = [[1 - self.readout, self.readout], [self.readout, 1 - self.readout]]
        confusion = reduce(np.kron, [np.array(flips)] * len(wires))
        self.states = {
            value << len(wires) | read: sum(p * each @ state @ each for p, each in zip(row, projectors, strict=True))
            for value, state in self.states.items()
            for read, row in enumerate(confusion)
        }
        return self

    def feed_back(self, modulus=2):
        """A gate on the last outcomes being all 1."""
        wires = self.wires(1)
        self.lines.append(f"(when !x % {modulus} == {modulus - 1} then r{wires} <| H)")
        self.act([H], wires, lambda value: value % modulus == modulus - 1)
        return self

    def discard(self):
        """An ancilla learns something of a wire, and ends."""
        wires = self.wires(1)
        self.lines.append(f"(qnew s[1] in r{wires} ++ s <| control (Ry 2.0) :: Id || AmplitudeDamping 0.4)")
        self.act([np.diag([1, np.cos(1.0)]), np.diag([0, np.sin(1.0)])], wires)
        return self

    def scratch(self):
        one, other = self.wires(2)
        work = f"within (r[{one}] ++ s <| CNOT) (s ++ r[{other}] <| CY)"
        self.lines.append(f"adjoint (qnew s[1] in {work})")
        self.act([controlled(Y)], [one, other])
        return self

    def table(self):
        """On more wires than go as gates."""
        circuit = f"permutation {self.width + 2} (\\n. (n + 12) % {4 << self.width})"
        self.lines.append(f"r[0..{self.width}] ++ r[9, 10] <| {circuit}")
        self.act([np.roll(np.eye(1 << self.width), 3, 0)], list(range(self.width)))
        return self

    @property
    def source(self):
        return ";\n".join([*self.lines, "!x"]).replace("in ();", "in", 1)

    def sample(self, shots, seed=1, **options):
        """By trajectories: `auto` is kept from density, which so few qubits would suit."""
        noise = f"readout={self.readout}" if self.readout else None
        with mock.patch.object(choice, "drawn_from_exact", lambda *_: None):
            counts = iquvm.compile(self.source).sample(
                shots=shots, seed=seed, noise=noise, **{"jit": "always", **options}
            )
        assert sum(counts.values()) == shots and set(counts) <= set(self.distribution)
        return dict(counts)

    @property
    def distribution(self):
        return +Counter({value: round(state.trace().real, 14) for value, state in self.states.items()})
