"""Random lives of a register, each step checked against the reference. Run as a module to try many on one target."""

import sys

import numpy as np

from iquvm.vm.options import Options
from iquvm.vm.states.dense.layout import Tiling
from iquvm.vm.states.dense.statevector import Statevector

from .circuits import after_gates, after_table, marginal, packed, random_gates, random_table, zero_state

TOLERANCE = {"double": 1e-12, "single": 1e-5}


def random_state(rng, qubits, precision, jit="always"):
    """Tiles are so small that a few qubits cross them."""
    tiling = Tiling(*(1 << int(rng.integers(low, high)) for low, high in ((6, 15), (6, 15), (4, 10))))
    return Statevector(qubits, Options(precision, jit=jit), tiling=tiling, fuse=rng.random() < 0.9)


def live(seed, precision, jit="always", only_gates=False):
    rng = np.random.default_rng(seed)
    qubits = int(rng.choice([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 10, 11, 11, 12]))
    state, expected = random_state(rng, qubits, precision, jit), zero_state(qubits)
    for step in rng.choice(["gates"] if only_gates else ["gates", "gates", "table", "measure", "sample", "copy"], 6):
        mask = int(rng.integers(1 << qubits) & rng.choice([-1, rng.integers(1 << qubits)]))
        if step == "gates":
            gates = random_gates(rng, qubits, rng.choice([3, 12, 70]))
            state.apply(*packed(gates))
            expected = after_gates(expected, gates)
        elif step == "table":
            table = random_table(rng, qubits)
            state.apply_table(*table)
            expected = after_table(expected, *table)
        elif step == "measure":
            odds = marginal(expected, mask)
            outcomes, probabilities = state.marginal(mask)
            assert np.abs(np.bincount(outcomes, probabilities, len(odds)) - odds).max() < TOLERANCE[precision]
            uniform = rng.random()
            outcome, probability = state.measure(mask, uniform)
            assert odds[:outcome].sum() - 1e-5 <= uniform <= odds[: outcome + 1].sum() + 1e-5
            assert abs(probability - odds[outcome]) < TOLERANCE[precision]
            expected = expected * (np.arange(len(odds)) & mask == outcome) / np.sqrt(odds[outcome])
        elif step == "sample":
            uniforms = np.sort([0, *rng.random(rng.choice([1, 3000])), np.nextafter(1, 0), 1])
            found, masses = state.sample(uniforms), np.abs(expected) ** 2
            ends = np.cumsum(masses)[found]
            assert np.all((ends - masses[found] - 1e-5 <= uniforms) & (uniforms <= ends + 1e-5) & (masses[found] > 0))
        else:
            state, original = state.copy(), state
            assert state.same_ray(original)
            original.apply(*packed(random_gates(rng, qubits, 5)))
            original.settled()
        if rng.random() < 0.6:
            assert np.abs(state.amplitudes() - expected).max() < TOLERANCE[precision], (seed, step)
    assert np.abs(state.amplitudes() - expected).max() < TOLERANCE[precision], seed


if __name__ == "__main__":
    from iquvm.vm.states.dense.kernels.simd import VECTOR_BYTES

    for seed in range(int(sys.argv[1])):
        live(seed, "single")
        live(seed, "double", only_gates=True)
    print(VECTOR_BYTES)
