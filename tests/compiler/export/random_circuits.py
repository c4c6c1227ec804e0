"""Random circuit graphs, and their matrices by plain linear algebra."""

from functools import reduce

import numpy as np

from iquvm.vm.circuits import graph as c
from iquvm.vm.circuits.gates import GATES


def random_gate(random, gate):
    return c.Single(gate, tuple(random.choice([random.uniform(-7, 7), np.pi / 4]) for _ in range(gate.angles)))


def random_table(random, width):
    kind = random.choice(["oracle", "phase_oracle", "permutation"])
    if kind == "permutation":
        return c.Table(kind, width, 0, np.array(random.sample(range(1 << width), 1 << width), np.uint8))
    outputs = random.randint(0, width) if kind == "oracle" else 0
    values = [random.randrange(1 << outputs if kind == "oracle" else 2) for _ in range(1 << width - outputs)]
    return c.Table(kind, width - outputs, outputs, np.array(values, np.uint8))


def random_rotation(random, width):
    return c.Rotation(random.uniform(-7, 7), "".join(random.choices("IXYZ", k=width)))


def pauli_matrix(letters):
    factors = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
    return reduce(np.kron, [factors[letter] for letter in letters], np.eye(1))


def random_circuit(random, width, depth):
    def part(its_width=width):
        return random_circuit(random, its_width, depth - 1)

    if depth <= 0:
        if width <= 3 and random.random() < 0.15:
            return random_table(random, width)
        if random.random() < 0.15:
            return random_rotation(random, width)
        gate = random.choice([gate for gate in GATES if gate.width <= width])
        return c.Place(width, tuple(random.sample(range(width), gate.width)), random_gate(random, gate))
    some = random.randint(0, width)
    match random.randrange(9):
        case 0:
            return c.Parallel(part(some), part(width - some))
        case 1:
            return c.Reverse(part())
        case 2 if width:
            return c.Control(part(width - 1))
        case 3:
            return c.Repeat(random.choice([0, 2, 3, 19] if depth < 3 else [2]), part())
        case 4 if width % 2 == 0:
            return c.Copies(2, part(width // 2))
        case 5:
            return c.Place(width, tuple(random.sample(range(width), some)), part(some))
        case 6:
            shared = part()
            return c.Series(c.Series(shared, random_circuit(random, width, 0)), c.Reverse(shared))
    return c.Series(part(), part())


def _controlled(body):
    result = np.eye(2 * len(body), dtype=complex)
    result[len(body) :, len(body) :] = body
    return result


def matrix(node):
    parts = [matrix(part) for part in node.parts]
    side = 1 << node.width
    match node:
        case c.Single():
            target = np.array(node.gate.matrix(*node.angles), complex)
            return reduce(lambda body, _: _controlled(body), range(node.gate.controls), target)
        case c.Table(kind="phase_oracle"):
            return np.diag(1.0 - 2 * node.values)
        case c.Table(kind="permutation"):
            return np.eye(side)[:, node.values]
        case c.Table():
            return np.eye(side)[:, [index ^ int(node.values[index >> node.outputs]) for index in range(side)]]
        case c.Rotation():
            return np.cos(node.angle / 2) * np.eye(side) - 1j * np.sin(node.angle / 2) * pauli_matrix(node.letters)
        case c.Series():
            return parts[1] @ parts[0]
        case c.Parallel():
            return np.kron(*parts)
        case c.Reverse():
            return parts[0].conj().T
        case c.Control():
            return _controlled(parts[0])
        case c.Repeat():
            return np.linalg.matrix_power(parts[0], node.count)
        case c.Copies():
            return reduce(np.kron, parts * node.count, np.eye(1))
        case c.Place():
            order = [*node.wires, *(wire for wire in range(node.width) if wire not in node.wires)]
            tensor = np.kron(parts[0], np.eye(side // len(parts[0]))).reshape([2] * 2 * node.width)
            return np.moveaxis(tensor, range(2 * node.width), order + [node.width + wire for wire in order]).reshape(
                side, side
            )
    return np.eye(side)


def assert_same_operator(found, expected, phase=True):
    if not phase:
        overlap = np.vdot(found, expected)
        found = found * overlap / max(abs(overlap), 1e-300)
    np.testing.assert_allclose(found, expected, atol=1e-9)
