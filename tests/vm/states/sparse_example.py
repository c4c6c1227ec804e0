"""The least that a method needs: a dictionary of amplitudes. It is slow, but it has no limit on width."""

import numpy as np

from iquvm.vm.states.bits import outcome_type
from iquvm.vm.states.kets import Terms
from iquvm.vm.states.state import Method, State


class DictionaryState(State):
    """A key is the set of the qubits that are 1."""

    def __init__(self, qubits, amplitudes):
        self.qubits = qubits
        self.amplitudes = amplitudes

    @property
    def size(self):
        return 200 * len(self.amplitudes)

    def apply(self, gates):
        for gate, angles, qubits, controls in gates:
            controls, targets = {*controls, *qubits[: gate.controls]}, qubits[gate.controls :]
            matrix, after = gate.matrix(*angles), {}
            for ones, amplitude in self.amplitudes.items():
                images = [(ones, 1)]
                if controls <= ones:
                    rest, column = ones.difference(targets), outcome_of(ones, targets)
                    images = [(rest | ones_of(index, targets), row[column]) for index, row in enumerate(matrix)]
                for image, factor in images:
                    after[image] = after.get(image, 0) + factor * amplitude
            self.amplitudes = {ones: amplitude for ones, amplitude in after.items() if abs(amplitude) > 1e-14}

    def marginal(self, qubits, most=None):
        masses = {}
        for ones, amplitude in self.amplitudes.items():
            outcome = outcome_of(ones, qubits)
            masses[outcome] = masses.get(outcome, 0) + abs(amplitude) ** 2
        outcomes = sorted(outcome for outcome in masses if masses[outcome] > 1e-20)
        return np.array(outcomes, outcome_type(len(qubits))), np.array([masses[outcome] for outcome in outcomes])

    def collapse(self, qubits, outcome):
        kept = {ones: amplitude for ones, amplitude in self.amplitudes.items() if outcome_of(ones, qubits) == outcome}
        mass = sum(abs(amplitude) ** 2 for amplitude in kept.values())
        self.amplitudes = {ones: amplitude / mass**0.5 for ones, amplitude in kept.items()}
        return mass

    def copy(self):
        return DictionaryState(self.qubits, dict(self.amplitudes))

    def rename(self, qubits):
        new = dict(zip(self.qubits, qubits, strict=True))
        self.amplitudes = {frozenset(map(new.get, ones)): amplitude for ones, amplitude in self.amplitudes.items()}
        self.qubits = qubits

    def largest(self, count):
        terms = [(outcome_of(ones, self.qubits), complex(each)) for ones, each in self.amplitudes.items()]
        terms.sort(key=lambda term: (-round(abs(term[1]), 12), term[0]))
        return Terms(len(self.qubits), sorted(terms[:count], key=lambda term: term[0]), len(terms))

    def fingerprint(self):
        return b"%d" % len(self.amplitudes)

    def same_ray(self, other):
        overlap = sum(each.conjugate() * other.amplitudes.get(ones, 0) for ones, each in self.amplitudes.items())
        return abs(overlap) > 0.5 and all(
            abs(self.amplitudes.get(ones, 0) * overlap / abs(overlap) - other.amplitudes.get(ones, 0)) < 1e-12
            for ones in self.amplitudes.keys() | other.amplitudes.keys()
        )


def outcome_of(ones, qubits):
    return sum((qubit in ones) << place for place, qubit in enumerate(reversed(qubits)))


def ones_of(outcome, qubits):
    return frozenset(qubit for place, qubit in enumerate(reversed(qubits)) if outcome >> place & 1)


class DictionaryMethod(Method):
    resident_qubits = 0

    def check_width(self, count, context):
        pass

    def create(self, qubits, context):
        return DictionaryState(qubits, {frozenset(): 1})

    def join(self, one, other, context):
        terms = [
            [(ones_of(index, state.qubits), each) for index, each in state.largest(1 << 30).amplitudes]
            for state in (one, other)
        ]
        product = {a | b: x * y for a, x in terms[0] for b, y in terms[1]}
        return DictionaryState(sorted([*one.qubits, *other.qubits]), product)

    def drop(self, state, qubits, outcome, context):
        rest = [qubit for qubit in state.qubits if qubit not in qubits]
        terms = state.largest(1 << 30).amplitudes
        return DictionaryState(rest, {ones_of(index, state.qubits) - set(qubits): each for index, each in terms})
