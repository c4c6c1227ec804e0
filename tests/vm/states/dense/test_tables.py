"""Oracles and permutations against the reference."""

import numpy as np
import pytest

from iquvm.vm.circuits.graph import Table
from iquvm.vm.options import Options
from iquvm.vm.states.dense.statevector import Statevector
from iquvm.vm.states.dense.tables import oracles

from .circuits import after_gates, after_table, packed, random_gates, random_table, zero_state
from .histories import TOLERANCE, random_state


@pytest.mark.parametrize("jit", ["always", "never"])
@pytest.mark.parametrize("precision", ["double", "single"])
def test_random_tables(precision, jit, monkeypatch):
    monkeypatch.setattr(oracles, "SWAPS_AT_ONCE", 37)
    for seed in range(30):
        rng = np.random.default_rng(seed)
        gates = random_gates(rng, 11, 30)
        state, expected = random_state(rng, 11, precision, jit), after_gates(zero_state(11), gates)
        state.apply(*packed(gates))
        for _ in range(3):
            table = random_table(rng, 11)
            state.apply_table(*table)
            expected = after_table(expected, *table)
        assert np.abs(state.amplitudes() - expected).max() < TOLERANCE[precision]


@pytest.mark.parametrize(
    ("kind", "inputs", "outputs"), [("permutation", 18, 0), ("permutation", 5, 0), ("oracle", 8, 10)]
)
def test_large_tables_on_threads(kind, inputs, outputs):
    rng = np.random.default_rng(0)
    values = rng.integers(1 << outputs, size=1 << inputs) if outputs else rng.permutation(1 << inputs)
    table = Table(kind, inputs, outputs, values.astype(np.uint32))
    amplitudes, bits = rng.random(1 << 18) + 0j, rng.permutation(18).tolist()[: table.width]
    state = Statevector(18, Options(threads=3, jit="always"))
    state.load(amplitudes)
    state.apply_table(table, bits, 0, False)
    assert np.array_equal(state.amplitudes(), after_table(amplitudes, table, bits, 0, False))
