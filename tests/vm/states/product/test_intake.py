import numpy as np
import pytest

from iquvm.vm.states.dense.small_state import SmallState

from ..suite import FIRST, Pair, random_use
from .helpers import CLIFFORD, methods_of, subject, tame_gates


def taken_in(gates_of, seed):
    rng, own = np.random.default_rng(seed), subject()
    small = Pair(own, SmallState(range(6), np.eye(1, 128)[0].data), np.eye(1, 64).reshape([2] * 6) + 0j)
    small.apply(gates_of(rng))
    joined = own.method.join(own.create(range(-1, 0)), small.state, own.context)
    joined.rename(range(FIRST, FIRST + 7))
    return Pair(own, joined, np.multiply.outer([1, 0], small.tensor))


@pytest.mark.parametrize("seed", range(20))
def test_a_stabiliser_state_comes_in_as_clifford_gates(seed):
    def clifford(rng):
        return [random_use(rng, CLIFFORD[kind], range(6))._replace(controls=[]) for kind in rng.integers(11, size=30)]

    pair = taken_in(clifford, seed)
    assert methods_of(pair.state) == [] and pair.agrees()
    assert all(cluster.history.magic == 0 for cluster in pair.state.product.clusters.values())


@pytest.mark.parametrize("seed", range(30))
def test_any_state_keeps_its_amplitudes(seed):
    pair = taken_in(lambda rng: tame_gates(rng, range(6), seed * 2), seed)
    assert pair.agrees() and pair.scramble(np.random.default_rng(seed)).agrees()
