"""The quantum store: one state for the qubits of all registers, however they meet."""

import numpy as np

from . import channels, circuits
from .circuits import NOISE
from .outcomes import afford, require

MOST_QUBITS = 13
DIRTY = 1e-16  # scratch is dirty if it is this likely not to read 0


class Qubit:
    """It has nothing but its identity."""


class Store:
    """`state` has an axis for each of `qubits`. A qubit is 0, and has no axis, until a circuit is applied to it.

    `choose(chances, seen)` gives the outcome to follow.
    """

    def __init__(self, choose):
        self.choose = choose
        self.state = np.ones((), complex)
        self.qubits = []
        self.discarded = []
        self.has_noise = False

    def axes(self, qubits):
        self.forget()
        for qubit in qubits:
            if qubit not in self.qubits:
                afford(len(self.qubits) < MOST_QUBITS)
                self.state = np.multiply.outer(self.state, [1, 0])
                self.qubits.append(qubit)
        return [self.qubits.index(qubit) for qubit in qubits]

    def transformed(self, circuit, qubits):
        axes = self.axes(qubits)
        return circuits.transform(self.state, circuit, axes)

    def apply(self, circuit, qubits):
        """A channel is one of its operators, unseen."""
        for piece, own in channels.pieces(circuit, qubits):
            if piece.kind == "channel":
                self.has_noise = True
                self.collapse([self.transformed(circuits.gate(each), own) for each in piece.detail], seen=False)
            else:
                self.state = self.transformed(piece, own)

    def measure(self, qubits):
        """pMeas, a qubit at a time."""
        outcome = 0
        for qubit in qubits:
            outcome *= 2
            if qubit in self.qubits:
                outcome += self.measure_pauli(circuits.FIXED_GATES["Z"], [qubit])
        return outcome

    def measure_pauli(self, product, qubits):
        image = self.transformed(product, qubits)
        return self.collapse([(self.state + image) / 2, (self.state - image) / 2], seen=True)

    def collapse(self, parts, seen):
        chances = np.array([circuits.weight(part) for part in parts])
        outcome = self.choose(chances, seen)
        self.state = parts[outcome] / np.sqrt(chances[outcome])
        return outcome

    def split_off(self, qubits):
        """Drops the qubits. Gives the state of the others for each value of them, as the rows of a matrix."""
        axes = [self.qubits.index(qubit) for qubit in qubits if qubit in self.qubits]
        self.qubits = [qubit for qubit in self.qubits if qubit not in qubits]
        return np.moveaxis(self.state, axes, range(len(axes))).reshape(2 ** len(axes), -1)

    def shaped(self, row):
        return row.reshape((2,) * len(self.qubits))

    def release(self, scratch):
        self.forget()
        clean, *others = self.split_off(scratch)
        dirt = sum(map(circuits.weight, others))
        afford(not DIRTY / 2 < dirt < DIRTY * 2)
        require(dirt < DIRTY, "dirty")
        self.state = self.shaped(clean)

    def discard(self, qubits):
        """It waits until the state is next used, so that a program's end adds no derivations."""
        self.discarded.append(qubits)

    def forget(self):
        """Measures what was discarded, unseen."""
        while self.discarded:
            rows = self.split_off(self.discarded.pop(0))
            likeliest = max(rows, key=circuits.weight)
            likeliest = likeliest / np.linalg.norm(likeliest)
            if circuits.weight(rows - np.outer(rows @ likeliest.conj(), likeliest)) < NOISE:
                self.state = self.shaped(likeliest)  # every outcome leaves this state
            else:
                self.collapse([self.shaped(row) for row in rows], seen=False)
