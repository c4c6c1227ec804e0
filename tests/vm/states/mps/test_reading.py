import numpy as np
import pytest

from iquvm.vm.states.factors.factor import Amplitudes
from iquvm.vm.states.keys import keys_of, numbers_of
from iquvm.vm.states.mps.factor import MatrixProductFactor
from tests.vm.states.factors.suite import ROOM, Pair, bits_of, random_gates, run_all, steps_of, wires_of

from .circuits import after, brickwork, ghz, matrix, mps, on_both_tiers, renamed, turn, undone, w_state


def table_of(keys, values):
    return dict(zip(numbers_of(keys).tolist(), values.tolist(), strict=True))


@on_both_tiers
@pytest.mark.parametrize("width", [62, 63, 64, 65, 130])
def test_a_small_circuit_among_known_wires(jit, width):
    rng = np.random.default_rng(width)
    gates, names = random_gates(rng, 5, 30), rng.permutation(width)
    ones = names[5:20].tolist()
    factor = after(width, [("Not", [wire], []) for wire in ones] + renamed(gates, names), jit)
    expected = {}
    for index, amplitude in enumerate(Pair.new(mps(jit), 5).run(gates).tensor.ravel()):
        if abs(amplitude) > 1e-12:
            set_wires = ones + names[:5][bits_of(index, 5) == 1].tolist()
            expected[sum([1 << width - 1 - wire for wire in set_wires])] = amplitude
    everything, amplitudes = np.arange(width), factor.amplitudes(32)
    twin = MatrixProductFactor.from_amplitudes(width, amplitudes, factor.context, ROOM)
    for found in amplitudes, factor.largest(32)[0], twin.amplitudes(32):
        assert table_of(*found) == pytest.approx(expected, abs=1e-12)
    assert table_of(*factor.marginal(everything, 32)) == pytest.approx({k: abs(v) ** 2 for k, v in expected.items()})
    assert set(numbers_of(factor.sample(everything, 100, rng)).tolist()) <= expected.keys()
    assert factor.certain(names[19:21]).tolist() == [1, 0] and factor.fingerprint() == twin.fingerprint()


@on_both_tiers
def test_shots_of_many_wires_follow_the_probabilities(jit):
    rng = np.random.default_rng(0)
    pair = Pair.new(mps(jit), 14).run(brickwork(rng, 9, 7) + renamed(brickwork(rng, 4, 3), range(9, 13)))
    for wires in rng.permutation(14), rng.permutation(14)[:11]:
        outcomes = numbers_of(pair.factor.sample(wires, 3000, rng))
        for first in range(len(wires) - 3):
            expected = 3000 * pair.marginal(wires[first : first + 4])
            counts = np.bincount(outcomes >> len(wires) - 4 - first & 15, minlength=16)
            assert np.all(abs(counts - expected) <= 5 * np.sqrt(expected) + 1)


def test_marginals_and_takes_agree_with_the_reference_on_long_chains():
    rng = np.random.default_rng(1)
    for _ in range(30):
        pair = Pair.new(mps(), 12).run(brickwork(rng, 12, int(rng.integers(1, 8))))
        wires = rng.permutation(12)[: rng.integers(1, 6)]
        assert table_of(*pair.factor.marginal(wires, 32)) == pytest.approx(dict(enumerate(pair.marginal(wires))))
        pair.factor.take(wires, bits := np.zeros(len(wires), np.int64), rng.random(len(wires)))
        pair.taken(wires, int("".join(map(str, bits)), 2))
        ranks = [np.linalg.matrix_rank(pair.tensor.reshape(1 << cut, -1), 1e-13) for cut in range(12)]
        assert pair.factor.extent == max(ranks) and pair.agrees()


@pytest.mark.parametrize(("gates", "count"), [(ghz(300), 2), (w_state(300), 300)], ids=["GHZ", "W"])
def test_wide_states_with_few_terms(gates, count):
    factor = after(300, gates)
    assert factor.term_count() == count == factor.largest(4)[1]
    assert factor.marginal(np.arange(300), count)[1] == pytest.approx(np.full(count, 1 / count))
    assert len(factor.marginal(np.arange(0, 300, 2), count)[1]) == count // 2 + 1
    assert factor.take(wires_of(150), wires_of(1), None) == pytest.approx(1 / count)
    assert factor.extent == 1 == factor.term_count()


def test_too_many_outcomes_are_known_without_listing_them():
    rng = np.random.default_rng(2)
    factor = after(200, brickwork(rng, 200, 4))
    with pytest.raises(MemoryError):
        factor.marginal(np.arange(0, 200, 2), 1 << 40)
    assert factor.term_count() == 1 << 200


def test_the_largest_amplitudes_of_a_wide_state():
    gates = [(matrix("Ry", 0.1 + wire / 1000), [wire], []) for wire in range(100)]
    factor = after(100, gates + [("Z", [wire], [wire + 1]) for wire in range(99)])
    (keys, values), count = factor.largest(3)
    assert numbers_of(keys).tolist() == [0, 1, 2] and count is None
    assert values[0] == pytest.approx(np.cos(0.05 + np.arange(100) / 2000).prod())


@on_both_tiers
def test_a_faint_branch_survives(jit):
    rng = np.random.default_rng(3)
    gates = [(matrix("Ry", 2e-9), [0], []), *ghz(8)[1:], *[turn(rng, wire) for wire in range(1, 7)]]
    factor, plain = after(8, gates, jit), after(8, gates[1:], jit)
    assert table_of(*factor.marginal(wires_of(0, 7), 4)) == pytest.approx({0: 1, 3: 1e-18}, rel=1e-6, abs=0)
    assert not factor.same_ray(after(8, [(matrix("Ry", 4e-9), [0], []), *gates[1:]], jit))
    assert not factor.same_ray(plain)
    assert factor.take(wires_of(7), wires_of(1), None) == pytest.approx(1e-18, rel=1e-6, abs=0)


def test_an_outcome_too_rare_for_a_float_is_still_one():
    factor = after(1200, [("H", [wire], []) for wire in range(1200)] + [("Z", [w], [w + 1]) for w in range(1199)])
    assert factor.copy().take(np.arange(300), np.ones(300, np.int64), None) == pytest.approx(2.0**-300, abs=0)
    assert factor.take(np.arange(1200), np.ones(1200, np.int64), None) == 5e-324


def test_amplitudes_that_come_in_are_truncated_too():
    amplitudes = Amplitudes(keys_of(np.array([0, 7]), 3), np.array([0.6, 0.8j]))
    factor = MatrixProductFactor.from_amplitudes(3, amplitudes, mps(max_bond=1).context, ROOM)
    assert factor.fidelity == pytest.approx(0.64) and table_of(*factor.amplitudes(2)) == pytest.approx({7: 1j})


def test_the_same_state_by_another_way_is_the_same_ray():
    rng = np.random.default_rng(4)
    gates = brickwork(rng, 30, 5)
    one, other = after(30, gates), after(30, gates)
    run_all(other, steps_of([("Z", [20], [21]), ("Z", [23], [24]), ("Z", [20], [21]), ("Z", [23], [24])]))
    assert one.same_ray(other) and one.fingerprint() == other.fingerprint()
    run_all(other, steps_of([("T", [4], [])]))
    assert not one.same_ray(other) and one.fingerprint() != other.fingerprint()


def test_rounding_error_after_a_faint_prefix_is_no_outcome():
    gates = [("Not", [wire], []) for wire in range(0, 12, 2)]
    for a in [*range(0, 11, 2), *range(1, 11, 2)] * 3:
        for basis in matrix("H"), matrix("Rx", np.pi / 2):  # XX + YY keeps the number of ones
            change = [(basis, [a], []), (basis, [a + 1], []), ("Not", [a + 1], [a])]
            gates += [*change, (matrix("Rz", 0.1), [a + 1], []), *undone(change)]
    keys, probabilities = after(12, gates).marginal(np.arange(12), 1 << 12)
    assert {key.bit_count() for key in numbers_of(keys).tolist()} == {6} and probabilities.min() < 1e-20


def test_products_of_rare_events_are_outcomes():
    gates = [(matrix("Ry", 2e-5), [wire], []) for wire in range(4)] + [("Not", [w + 1], [w]) for w in range(3)]
    probabilities = after(4, gates).marginal(np.arange(4), 16)[1]
    assert len(probabilities) == 16 and probabilities.min() == pytest.approx(1e-40, rel=1e-6, abs=0)


def test_taking_gives_memory_back():
    rng = np.random.default_rng(5)
    factor = after(20, brickwork(rng, 20, 12))
    before = factor.size
    factor.take(np.arange(0, 20, 2), np.zeros(10, np.int64), rng.random(10))
    assert factor.size < before / 10
