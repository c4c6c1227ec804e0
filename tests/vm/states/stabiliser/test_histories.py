"""Long random histories, in which rotations stay queued across measurements, joins and drops."""

import numpy as np
import pytest

from iquvm.vm.states.factors.factor import Amplitudes
from iquvm.vm.states.keys import numbers_of
from iquvm.vm.states.stabiliser.factor import StabiliserFactor

from ..factors.suite import ROOM, TOLERANCE, Pair, bits_of, random_gates, run_all, steps_of, vector_of
from .circuits import after, meeting_gates, moved, on_both_tiers, on_each, subject


def _take(pair, rng):
    wires = np.sort(pair.some_wires(rng)[:2])
    expected, bits = pair.marginal(wires), np.zeros(len(wires), np.int64)
    probability = pair.factor.take(wires, bits, rng.random(len(wires)))
    outcome = int("".join(map(str, bits)), 2)
    assert abs(probability - expected[outcome]) < TOLERANCE
    pair.taken(wires, outcome)
    return wires, outcome


def history(seed, jit, keeps_phase, rounds=12):
    """Checks a copy after each round, so that the factor itself is never settled. Gives its draws and counts."""
    rng, trace = np.random.default_rng(seed), []
    pair = Pair.new(subject(jit, keeps_phase), int(rng.integers(2, 7)))
    for _ in range(rounds):
        pair.run(meeting_gates(rng, pair.factor.width, rng.integers(1, 14)), rng.choice([0, 500, np.inf]))
        action, bound = rng.integers(6), pair.factor.extent
        if action < 3:
            wires, outcome = _take(pair, rng)
            assert pair.factor.extent <= bound
            trace.append(outcome)
            if action == 0 and len(wires) < pair.factor.width:
                pair.factor.drop(wires)
                pair.tensor = np.moveaxis(pair.tensor, wires, range(len(wires)))[(0,) * len(wires)]
        elif action == 3 and pair.factor.width < 6:
            guest = Pair.new(subject(jit, keeps_phase), 2).run(meeting_gates(rng, 2, 8))
            pair.factor.join(guest.factor, ROOM)
            pair.tensor = np.multiply.outer(pair.tensor, guest.tensor)
        elif action == 4:
            wires = pair.some_wires(rng)
            keys, probabilities = pair.factor.marginal(wires, 128)
            found = np.bincount(numbers_of(keys), probabilities, 1 << len(wires))
            assert np.abs(found - pair.marginal(wires)).max() < TOLERANCE
            trace.append(pair.factor.sample(wires, 5, rng).tolist())
        assert pair.factor.term_count() >= np.count_nonzero(abs(pair.tensor) > 1e-9)
        assert Pair(pair.factor.copy(), pair.tensor).agrees()
        trace.append((pair.factor.work, pair.factor.extent))
    return pair, trace


@pytest.mark.parametrize("seed", range(0, 120, 30))
def test_histories_agree_with_the_reference_whether_or_not_the_phase_is_kept(seed):
    for each in range(seed, seed + 30):
        assert history(each, "always", True)[1] == history(each, "always", False)[1]


def test_both_tiers_draw_and_count_alike():
    for seed in range(15):
        assert history(seed, "never", True)[1] == history(seed, "always", True)[1]


@on_both_tiers
def test_a_state_made_from_its_amplitudes_is_the_same_ray(jit):
    for seed in range(40 if jit == "always" else 8):
        factor = history(seed, jit, False, 4)[0].factor
        keys, values = factor.copy().amplitudes(1 << 10)
        twin = StabiliserFactor.from_amplitudes(factor.width, Amplitudes(keys, values * 1j), factor.context, ROOM)
        assert twin.same_ray(factor) and twin.fingerprint() == factor.fingerprint()
        before = vector_of(twin.amplitudes(1 << 10), twin.width)
        run_all(twin, steps_of(meeting_gates(np.random.default_rng(seed), twin.width, 1)))
        is_same = abs(np.vdot(before, vector_of(twin.amplitudes(1 << 10), twin.width))) > 1 - 1e-9
        assert twin.same_ray(factor) == is_same == (twin.fingerprint() == factor.fingerprint())


@on_both_tiers
@pytest.mark.parametrize("width", [62, 63, 64, 65, 130])
def test_a_small_circuit_among_known_wires(jit, width):
    rng = np.random.default_rng(width)
    for _ in range(6 if jit == "always" else 1):
        places = np.sort(rng.choice([0, 1, 30, *range(width - 5, width)], 5, replace=False))
        ones = np.setdiff1d(rng.choice(width, 20), places).tolist()
        gates = meeting_gates(rng, 5, 30) + random_gates(rng, 5, 10)
        pair = Pair.new(subject(), 5).run(gates)
        wide = [(gate, targets, controls + ones[:1]) for gate, targets, controls in moved(gates, places.tolist())]
        factor = after(width - 3, on_each("Not", [wire for wire in ones if wire < width - 3]), jit, True)
        factor.join(after(2, [], jit, True), ROOM)
        factor.extend(1, ROOM)
        run_all(factor, steps_of(on_each("Not", [wire for wire in ones if wire >= width - 3]) + wide))

        keys, values = factor.copy().amplitudes(32)
        known = sum(1 << width - 1 - wire for wire in ones)
        for number, value in zip(numbers_of(keys).tolist(), values, strict=True):
            bits = [number >> width - 1 - place & 1 for place in places.tolist()]
            assert number == known + sum(
                bit << width - 1 - place for bit, place in zip(bits, places.tolist(), strict=True)
            )
            assert abs(value - pair.tensor[tuple(bits)]) < TOLERANCE
        assert abs(np.linalg.norm(values) - 1) < TOLERANCE
        twin = StabiliserFactor.from_amplitudes(width, Amplitudes(keys, values), factor.context, ROOM)
        assert twin.same_ray(factor)
        assert set(numbers_of(factor.copy().sample(np.arange(width), 50, rng))) <= set(numbers_of(keys))

        rest = np.setdiff1d(np.arange(width), places)
        assert factor.take(rest, np.isin(rest, ones).astype(np.int64), None) == pytest.approx(1)
        factor.drop(rest)
        assert Pair(factor, pair.tensor).scramble(rng).agrees()


@on_both_tiers
def test_wide_entangled_clifford_states_keep_their_phase(jit):
    rng, width = np.random.default_rng(0), 70
    gates = random_gates(rng, width, 600 if jit == "always" else 100, magic=0)
    factor = after(width, gates, jit, True)
    (keys, values), _ = factor.largest(1)
    bits = bits_of(int(numbers_of(keys)[0]), width)
    assert factor.take(np.arange(width), bits, None) == pytest.approx(abs(values[0]) ** 2)
    assert factor.amplitudes(1).values[0] == pytest.approx(values[0] / abs(values[0]))
