"""Random nests of functors on the registers `a[2]` and `b[2]`, each with its matrix."""

import numpy as np

from iquvm.vm.circuits.gates import GATE_BY_NAME

from .random_circuits import matrix, random_gate, random_rotation

WIRES = ["a[0]", "a[1]", "b[0]", "b[1]"]
_GATES = [GATE_BY_NAME[name] for name in "GlobalPhase H T Rz Ry U3 CNOT SWAP Rxx".split()]
_PAULIS = {"I": "Id", "X": "X", "Y": "PauliY", "Z": "Z"}


def product_text(letters):
    return f"({' || '.join(_PAULIS[letter] for letter in letters) or 'idle 0'})"


def random_command(random, depth, free=range(4), names=WIRES, scratch=True):
    """It touches only the wires that are `free`."""
    width = len(names)

    def part(wires=free):
        return random_command(random, depth - 1, wires, names, scratch)

    def view(wires):
        return f"({' ++ '.join(names[wire] for wire in wires) or f'{names[0]}[0..0]'})"

    def under(controls, body):
        ones = np.array([all(row >> width - 1 - wire & 1 for wire in controls) for row in range(1 << width)])
        return np.where(ones[:, None], body, np.eye(1 << width))

    def placed(wires, body):
        tensor = np.kron(body, np.eye(1 << width - len(wires))).reshape([2] * 2 * width)
        order = [*wires, *(wire for wire in range(width) if wire not in wires)]
        return np.moveaxis(tensor, range(2 * width), order + [width + wire for wire in order]).reshape(1 << width, -1)

    some = random.sample(free, random.randint(0, min(2, len(free))))
    rest = [wire for wire in free if wire not in some]
    match random.randrange(7) if depth else None:
        case 0:
            text, body = part()
            return f"adjoint ({text})", body.conj().T
        case 1:
            text, body = part(rest)
            return f"controlled {view(some)} ({text})", under(some, body)
        case 2:
            (outer, first), (inner, second) = part(), part()
            return f"within ({outer}) ({inner})", first.conj().T @ second @ first
        case 3 if some:
            own = [f"p[{wire}]" for wire in range(len(some))]
            text, body = random_command(random, depth - 1, range(len(some)), own, scratch=False)
            return f"{view(some)} <| circuit {len(some)} (\\p. {text})", placed(some, body)
        case 4 if scratch and some:
            text, body = part(rest)
            copy = f"{view(some)} ++ s <| {['CNOT', 'Toffoli'][len(some) - 1]}"
            return f"(qnew s[1] in within ({copy}) (controlled s ({text})))", under(some, body)
        case None:
            node = random_gate(random, random.choice([gate for gate in _GATES if gate.width <= len(free)]))
            text = " ".join([node.gate.name, *(f"({angle!r})" for angle in node.angles)])
            if random.random() < 0.3:
                node = random_rotation(random, random.randint(0, len(free)))
                text = f"rotation ({node.angle!r}) {product_text(node.letters)}"
            wires = tuple(random.sample(free, node.width))
            return f"{view(wires)} <| {text}", placed(wires, matrix(node))
    (first, one), (second, other) = part(), part()
    return f"{first}; {second}", other @ one
