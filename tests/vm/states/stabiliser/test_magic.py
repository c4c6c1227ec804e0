"""What keeps k small, and what happens when it is not."""

from itertools import product

import numpy as np
import pytest

from iquvm.vm.diagnostics.errors import LimitError
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.factors.factor import Amplitudes, Outgrown
from iquvm.vm.states.keys import keys_of, numbers_of
from iquvm.vm.states.stabiliser.factor import StabiliserFactor
from iquvm.vm.states.stabiliser.kernels.layout import SHARED_MAGIC

from ..factors.suite import ROOM, Pair, random_gates, run_all, steps_of, wires_of
from .circuits import after, chain, inverse, matrix_of, on_both_tiers, on_each, subject

TILT = matrix_of("Ry", 0.3)


def _entangled(width):
    """Each of the first wires is half of a Bell pair, so no gate on them is trivial."""
    return on_each("H", range(width)) + [("Not", [width + wire], [wire]) for wire in range(width)]


def _is_clifford(gates, width, jit):
    """By whether it is still free after every wire has been turned, both ways."""
    pair = Pair.new(subject(jit), 2 * width).run(_entangled(width) + gates)
    turned = pair.factor.copy()
    run_all(turned, steps_of(on_each("H", range(width))))
    return pair.factor.extent == turned.extent == 0 and pair.agrees()


@on_both_tiers
def test_cliffords_are_known_whatever_their_phase(jit):
    paulis = [np.eye(2), *map(matrix_of, ["Not", "PauliY", "Z"])]
    h, s = matrix_of("H"), matrix_of("S")
    for pauli, turn, angle in product(paulis, [np.eye(2), h, s, h @ s, s @ h, h @ s @ h], [0, 0.7, -2.9]):
        assert _is_clifford([(pauli @ turn * np.exp(1j * angle), [0], [])], 1, jit)
    for pauli, power in product(paulis, range(4)):
        assert _is_clifford([(pauli * np.exp(0.5j * np.pi * power), [0], [1])], 2, jit)
    assert _is_clifford([(matrix_of("U3", np.pi / 2, 3 * np.pi, -np.pi / 2), [0], []), ("SWAP", [0, 1], [])], 2, jit)
    assert not _is_clifford([(matrix_of("Rz", np.pi / 2 + 1e-13), [0], [])], 1, jit)


@on_both_tiers
def test_rotations_merge_and_cancel(jit):
    t, flip = ("T", [0], []), ("Not", [0], [])
    for gates in (
        [t, t],
        [t, flip, t],
        [t, ("Not", [1], [0]), ("Tdg", [0], [])],
        [(matrix_of("Rz", 0.4), [0], []), (matrix_of("Rz", np.pi / 2 - 0.4), [0], [])],
        [("Not", [2], [0, 1]), ("Not", [2], [1, 0])],
        [(TILT, [1], [0, 2]), (TILT.T, [1], [2, 0])],
        [("S", [1], [0])] * 2,
    ):
        assert _is_clifford(gates, 3, jit)


@on_both_tiers
def test_uncomputing_costs_no_amplitudes(jit):
    gates = on_each(TILT, range(60)) + chain(60) + [("Not", [wire], [wire + 1, wire + 2]) for wire in range(58)]
    factor = after(60, gates + inverse(gates), jit, True, room=1 << 20)
    assert factor.extent == 0 and factor.amplitudes(1).values[0] == pytest.approx(1)


@on_both_tiers
def test_known_controls_cost_nothing(jit):
    gates = on_each("Not", range(2, 90)) + [("H", [0], []), ("Not", [1], [0, *range(2, 90)]), (TILT, [0], [1, 90])]
    factor = after(91, gates, jit)
    assert factor.extent == 0 and sorted(numbers_of(factor.marginal(wires_of(0, 1), 4)[0])) == [0, 3]


@on_both_tiers
def test_many_controls_cost_only_what_is_independent(jit):
    factor = after(81, [("H", [0], []), *chain(80), (TILT, [80], list(range(80)))], jit)
    assert factor.extent <= 2
    keys, probabilities = factor.marginal(wires_of(80), 2)
    assert probabilities[keys[:, 0] == 1] == pytest.approx(np.sin(0.15) ** 2 / 2)


@on_both_tiers
def test_diagonal_rotations_before_measurement_are_free(jit):
    width = 200 if jit == "always" else 70
    factor = after(width, on_each("H", range(width)) + on_each("T", range(width)) + chain(width), jit)
    assert factor.extent == 0 and factor.work < 1e7 and factor.term_count() == 1 << width
    assert factor.fingerprint() == factor.copy().fingerprint() and factor.same_ray(factor.copy())
    other = factor.copy()
    run_all(other, steps_of([("T", [3], [])]))
    assert not factor.same_ray(other)
    (_, values), count = factor.largest(2)
    assert count == 1 << width and np.allclose(abs(values) * 2.0 ** (width / 2), 1)
    assert factor.take(np.arange(width), np.ones(width, np.int64), None) == 2.0**-width
    assert factor.same_ray(after(width, [], jit))


@on_both_tiers
def test_a_measurement_needs_only_the_rotations_that_it_sees(jit):
    factor = after(12, on_each(TILT, range(12)), jit)
    size = factor.size
    for wire in range(12):
        assert factor.extent == 12 - wire
        assert factor.take(wires_of(wire), wires_of(1), None) == pytest.approx(np.sin(0.15) ** 2)
        assert factor.size == size


@on_both_tiers
def test_magic_that_comes_and_goes_is_seen_to_go(jit):
    """Each Toffoli is written in T gates, and acts on a basis state."""

    def toffoli(a, b, c):
        t, tdg = ("T", [c], []), ("Tdg", [c], [])
        ladder = [("Not", [c], [b]), tdg, ("Not", [c], [a]), t] * 2
        tail = [("T", [b], []), ("Not", [b], [a]), ("T", [a], []), ("Tdg", [b], []), ("Not", [b], [a])]
        return [("H", [c], []), *ladder, ("H", [c], []), *tail]

    gates = on_each("Not", [0, 1]) + [gate for wire in range(58) for gate in toffoli(wire, wire + 1, wire + 2)]
    factor = after(60, gates, jit, room=1 << 20)
    assert factor.extent == 0 and factor.certain(np.arange(60)).tolist() == [1] * 60


@on_both_tiers
def test_a_stabiliser_state_given_as_amplitudes_has_no_magic(jit):
    for seed in range(5):
        keys, values = after(7, random_gates(np.random.default_rng(seed), 7, 150, magic=0)).amplitudes(128)
        assert StabiliserFactor.from_amplitudes(7, Amplitudes(keys, values), subject(jit).context, ROOM).extent == 0


@on_both_tiers
def test_a_faint_branch_survives(jit):
    factor = after(3, [(matrix_of("Ry", 2e-9), [0], []), *chain(3)], jit)
    factor.settle()
    assert sorted(factor.marginal(wires_of(2), 2)[1]) == pytest.approx([1e-18, 1], rel=1e-6, abs=0)
    assert factor.take(wires_of(1), wires_of(1), None) == pytest.approx(1e-18, rel=1e-6, abs=0)
    assert factor.certain(np.arange(3)).tolist() == [1, 0, 1]


def test_a_probability_never_underflows_to_zero():
    assert after(1100, on_each("H", range(1100))).take(np.arange(1100), np.zeros(1100, np.int64), None) > 0


@on_both_tiers
def test_a_hopeless_run_stops_before_it_takes_memory(jit):
    factor, steps = after(70, [("H", [0], []), ("T", [0], [])], jit), steps_of(on_each(TILT, range(70)))
    with pytest.raises(Outgrown) as raised:
        while True:
            before = factor.copy()
            steps = steps.part(factor.run(steps, np.inf, ROOM))
    assert raised.value.size > ROOM and raised.value.extent > 25 and factor.size < 1 << 20
    assert factor.extent == before.extent and factor.work == before.work > 1 << factor.extent - 1
    for wire in range(70):
        found, wanted = (each.copy().take(wires_of(wire), wires_of(0), None) for each in (factor, before))
        assert found == pytest.approx(wanted)


def test_whatever_does_not_fit_is_refused():
    context, factor = subject().context, after(10, on_each(TILT, range(10)))
    spread = Amplitudes(keys_of(1 << np.arange(40), 40), np.full(40, 40**-0.5 + 0j))
    for attempt in (
        lambda: StabiliserFactor(10**6, context, ROOM),
        lambda: StabiliserFactor.from_amplitudes(40, spread, context, ROOM),
        lambda: factor.extend(10**6, ROOM),
        lambda: factor.join(factor.copy(), 1 << 20),
        lambda: run_all(factor, steps_of(random_gates(np.random.default_rng(0), 10, 5000, 1)), room=100_000),
    ):
        with pytest.raises(Outgrown):
            attempt()
        assert factor.width == 10 and factor.size < 100_000
    with pytest.raises(MemoryError):
        after(300, on_each("H", range(300))).marginal(np.arange(300), 1 << 20)


def test_what_was_put_off_asks_the_budget():
    waiting, settled = (after(12, on_each(TILT, range(12))) for _ in range(2))
    settled.settle()
    waiting.context = settled.context = settled.context._replace(budget=Budget(10_000))
    for attempt in waiting.settle, settled.fingerprint, lambda: settled.marginal(np.arange(12), 1 << 12):
        with pytest.raises(LimitError, match="E0604"):
            attempt()


def test_a_run_stops_soon_after_its_allowance():
    factor = after(100, [])
    assert 1 < factor.run(steps_of(random_gates(np.random.default_rng(0), 100, 2000, 0)), 5000, ROOM) < 2000
    assert 5000 <= factor.work < 5200


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_state_is_rotated_in_tiles(threads):
    width, rng = SHARED_MAGIC + 1, np.random.default_rng(threads)
    tilts = [(matrix_of("U3", 0.1 * wire + 0.1, 1, 2), [wire], []) for wire in range(width)]
    pair = Pair.new(subject(threads=threads), width).run(tilts + random_gates(rng, width, 100, 0.2))
    pair.factor.settle()
    assert pair.factor.extent == width
    twin = pair.factor.copy()
    wires = rng.permutation(width)[:8]
    keys, probabilities = pair.factor.marginal(wires, 256)
    assert np.allclose(probabilities, pair.marginal(wires)[keys[:, 0]], 0, 1e-12) and pair.agrees()
    assert np.allclose(abs(twin.largest(5)[0].values), -np.sort(-abs(pair.tensor.ravel()))[:5], 0, 1e-12)
    assert twin.fingerprint() == pair.factor.fingerprint() and twin.same_ray(pair.factor)
    assert twin.take(wires, np.zeros(8, np.int64), None) == pytest.approx(pair.marginal(wires)[0])
    pair.taken(wires, 0)
    assert Pair(twin, pair.tensor).agrees() and twin.size < pair.factor.size / 50


@on_both_tiers
def test_wide_samples_are_uniform_on_their_affine_space(jit):
    """Wire 130 + j is the parity of wires j and j + 60, and the last wire is tilted."""
    shots = 5000 if jit == "always" else 300
    parities = [("Not", [130 + wire], [wire + offset]) for wire in range(70) for offset in (0, 60)]
    factor = after(201, on_each("H", range(130)) + parities + [(matrix_of("Ry", 1.0), [200], [])], jit)
    numbers = numbers_of(factor.sample(np.arange(201), shots, np.random.default_rng(0)))
    bits = np.array([list(f"{number:0201b}") for number in numbers], int)
    assert np.array_equal(bits[:, 130:200], bits[:, :70] ^ bits[:, 60:130]) and len(set(numbers)) == shots
    signs = 1 - 2 * bits[:, :130]
    assert np.abs(signs.T @ signs / shots - np.eye(130)).max() < 5 / shots**0.5
    assert abs(bits[: shots // 2, 200].mean() - np.sin(0.5) ** 2) < 3 / shots**0.5


@on_both_tiers
def test_rounds_of_error_correction_come_back_to_the_same_ray(jit):
    start = after(5, [(TILT, [0], []), *chain(3)], jit)
    for wire in range(3):
        factor, syndrome = start.copy(), wires_of(0, 0)
        checks = [("Not", [3 + check], [check + side]) for check in (0, 1) for side in (0, 1)]
        run_all(factor, steps_of([(matrix_of("Rx", 2.0), [wire], []), *checks]))
        factor.take(wires_of(3, 4), syndrome, np.full(2, 0.9))
        assert syndrome.any() and not factor.same_ray(start)
        run_all(factor, steps_of([("Not", [wire], [])]))
        assert factor.same_ray(start) and factor.fingerprint() == start.fingerprint()
