import numpy as np
import pytest

from iquvm.vm.states.factors.factor import Amplitudes, Outgrown
from iquvm.vm.states.keys import keys_of, numbers_of
from iquvm.vm.states.sparse.factor import SparseFactor
from tests.vm.states.factors.suite import ROOM, Pair, random_gates, run_all, steps_of, subject_of, wires_of

from .circuits import TIERS, factor_after, layer, random_layer, terms_of, turn


def inverse_of(gates):
    return [
        (gate if gate == "SWAP" else turn(gate).conj().T, *wires) if isinstance(gate, str) else (gate.conj().T, *wires)
        for gate, *wires in reversed(gates)
    ]


def pair_from(rng, width, numbers, jit, **options):
    vector = np.zeros(1 << width, complex)
    vector[numbers] = rng.normal(size=len(numbers)) + 1j * rng.normal(size=len(numbers))
    vector /= np.linalg.norm(vector)
    amplitudes = Amplitudes(keys_of(numbers, width), vector[numbers])
    context = subject_of(SparseFactor, jit=jit, **options).context
    return Pair(SparseFactor.from_amplitudes(width, amplitudes, context, ROOM), vector.reshape([2] * width))


@pytest.mark.parametrize("jit", TIERS)
@pytest.mark.parametrize("width", [63, 64, 65, 130])
def test_a_small_circuit_among_wires_that_copy_one_of_its_own(width, jit):
    rng = np.random.default_rng(width)
    order = rng.permutation(width).tolist()
    inner, copies, ones = order[:7], order[7:-3], order[-3:]
    start, gates = [("H", [6], []), ("Not", [0], [6])], random_gates(rng, 6, 60)
    expected = Pair.new(subject_of(SparseFactor, jit=jit), 7).run(start + gates).tensor.ravel()
    moved = [(gate, [inner[wire] for wire in on], [inner[wire] for wire in under]) for gate, on, under in start + gates]
    moved[2:2] = [("Not", [wire], [inner[6]]) for wire in copies] + layer("Not", ones)
    found = terms_of(factor_after(width, moved, jit))
    for index, value in enumerate(expected):
        lit = [wire for place, wire in enumerate(inner) if index >> 6 - place & 1] + ones + copies * (index & 1)
        assert abs(found.pop(sum(1 << width - 1 - wire for wire in lit), 0) - value) < 1e-12
    assert not found


@pytest.mark.parametrize("jit", TIERS)
@pytest.mark.parametrize("count", [1, 3, 7, 9, 63, 64, 65, 200, 700, 1023])
def test_layers_on_scattered_terms_and_then_on_paired_ones(count, jit):
    rng = np.random.default_rng(count)
    pair = pair_from(rng, 10, rng.permutation(1024)[:count], jit)
    for _ in range(3):
        wires = rng.permutation(10)[: rng.integers(1, 9)].tolist()
        other = next(wire for wire in range(10) if wire not in wires)
        assert pair.run(random_layer(rng, wires) + layer("T", wires[:2]) + layer("H", wires[:1])).agrees()
        pair.run(layer("Not", wires[::2]) + [("Z", wires[:1], [other])])
        assert pair.run(random_layer(rng, wires[::-1]) + [(turn("Rx", 1), wires[:1], [other])]).agrees()
        assert pair.run([("Not", [other], wires[:2])] + random_layer(rng, wires)).agrees()


@pytest.mark.parametrize("jit", TIERS)
def test_columns_that_only_look_paired(jit):
    """Each order of the keys of two wires, and each order that one exchange makes for three."""
    rng = np.random.default_rng(0)
    orders = [np.array([0, 1, 3, 2]), np.array([0, 3, 1, 2]), np.array([0, 1, 2, 7, 6, 5]), np.array([0, 1, 4, 3])]
    for one, other in zip(*np.triu_indices(8, 1), strict=True):
        orders.append(np.arange(8))
        orders[-1][[one, other]] = other, one
    for order in orders:
        for wires in [2], [1, 2], [0, 1, 2]:
            assert pair_from(rng, 3, order, jit).run(random_layer(rng, wires)).agrees()


def test_many_terms_on_any_number_of_threads():
    results = []
    for threads in 1, 3:
        rng = np.random.default_rng(1)
        pair = pair_from(rng, 18, rng.permutation(1 << 17)[:50_001], "always", threads=threads)
        pair.run(random_gates(rng, 18, 12) + random_layer(rng, range(18)) + [("Z", [0], [1])])
        assert pair.run(random_layer(rng, range(18)) + random_gates(rng, 18, 12, 0.8)).agrees()
        wires, bits = wires_of(3, 17), np.zeros(2, np.int64)
        expected, probability = pair.marginal(wires), pair.factor.take(wires, bits, rng.random(2))
        pair.taken(wires, 2 * bits[0] + bits[1])
        assert abs(probability - expected[2 * bits[0] + bits[1]]) < 1e-13 and pair.agrees()
        results.append((pair.factor.work, *(each.tobytes() for each in pair.factor.amplitudes(1 << 18))))
    assert results[0] == results[1]


def test_the_tiers_agree_to_the_bit():
    gates, results = random_gates(np.random.default_rng(2), 11, 200), []
    for jit in TIERS:
        factor = factor_after(11, gates, jit)
        samples = factor.sample(wires_of(4, 1, 9), 50, np.random.default_rng(0))
        results.append((factor.work, terms_of(factor), samples.tolist()))
    assert results[0] == results[1]


@pytest.mark.parametrize("jit", TIERS)
def test_a_circuit_and_its_inverse_leave_one_term(jit):
    gates = random_gates(np.random.default_rng(3), 8, 80, 0.5)
    assert factor_after(8, gates, jit).extent > 100 and factor_after(8, gates + inverse_of(gates), jit).extent == 1


@pytest.mark.parametrize("jit", TIERS)
def test_a_half_turn_does_not_branch(jit):
    factor = factor_after(50, layer(turn("Ry", np.pi), range(50)) + layer(turn("Rx", 2 * np.pi), range(50)), jit)
    assert factor.extent == 1 and abs(terms_of(factor)[(1 << 50) - 1] - 1) < 1e-14


@pytest.mark.parametrize("jit", TIERS)
def test_true_tiny_amplitudes_stay(jit):
    faint = [gate for wire in range(3) for gate in [*layer("H", [wire]), (turn("Rz", 2e-9), [wire], [3])]]
    factor = factor_after(4, layer("Not", [3]) + faint + layer("H", range(3)), jit)
    keys, masses = factor.marginal(wires_of(0, 1, 2), 8)
    assert np.allclose(masses, [1e-18 ** int(key).bit_count() for key in numbers_of(keys)], 1e-5, 0)
    assert {0, 1, 2, 4} <= set(numbers_of(keys).tolist())
    factor = factor_after(3, layer(turn("Ry", 2e-9), range(3)) + [("Z", [0], [1])] + layer(turn("Ry", 2e-9), [2]), jit)
    assert factor.take(wires_of(0, 1, 2), np.ones(3, np.int64), None) == pytest.approx(4e-54, rel=1e-9, abs=0)


def test_the_norm_does_not_drift():
    factor = factor_after(2, [("H", [0], []), ("Not", [1], [0]), ("H", [1], []), ("T", [0], [1])] * 20_000)
    assert abs(np.linalg.norm(factor.amplitudes(4).values) - 1) < 1e-13


@pytest.mark.parametrize("jit", TIERS)
def test_it_returns_once_it_has_grown_or_worked(jit):
    factor = factor_after(40, [], jit)
    assert factor.run(steps_of(layer("H", range(40))), np.inf, ROOM) == 10
    flips, before = steps_of([("Not", [20], [0, 1])] * 5000), factor.work
    assert 0 < factor.run(flips, 2000, ROOM) < 5000 and 2000 <= factor.work - before < 2100


@pytest.mark.parametrize("jit", TIERS)
def test_what_would_outgrow_its_room_is_left_as_it_was(jit):
    factor, room = factor_after(40, [], jit), 100_000
    with pytest.raises(Outgrown) as refusal:
        run_all(factor, steps_of(layer("H", range(40))), room=room)
    assert factor.size <= room < refusal.value.size and refusal.value.extent == 2 * factor.extent
    before = terms_of(factor)
    search = steps_of([("Not", [39], [0]), ("H", [0], [])])
    assert np.allclose(list(before.values()), factor.extent**-0.5)
    for attempt in lambda: factor.extend(500, room), lambda: factor.join(factor, room):
        with pytest.raises(Outgrown):
            attempt()
    assert terms_of(factor) == before and factor.width == 40 and factor.run(search, np.inf, room) == 1
    with pytest.raises(Outgrown):
        factor.run(search.part(1), np.inf, room)


def test_the_worst_case_is_enough_room_and_bounds_the_terms():
    rng = np.random.default_rng(4)
    for _ in range(150):
        factor = factor_after(14, random_gates(rng, 14, rng.integers(30)))
        steps = steps_of(random_gates(rng, 14, 60, rng.random()))
        outlook = factor.worst_case(steps)
        run_all(factor, steps, room=int(outlook.size))
        assert factor.size <= outlook.size


def test_the_worst_case_knows_what_cannot_grow():
    factor, layers = factor_after(200, []), layer("H", range(8)) + [("Z", [0], [1]), ("Not", [2], [3])]
    spread = [("Not", [wire], [0]) for wire in range(9, 200)]
    idle = [("H", [wire], [8]) for wire in range(9, 200)]
    again = [("H", [1], []), ("Z", [1], [2])] * 99
    assert factor.worst_case(steps_of(layers * 50 + idle + spread + again)).size < 100_000
    assert factor.worst_case(steps_of(layer("H", range(200)))).size > 2.0**200
    assert factor_after(2000, []).worst_case(steps_of(layer("H", range(2000)))) == (np.inf, np.inf)


def test_long_work_polls():
    factor, polls = factor_after(20, layer("H", range(16))), []
    factor.context = factor.context._replace(poll=lambda: polls.append(0))
    before = factor.work
    run_all(factor, steps_of([("H", [0], []), ("T", [0], [1])] * 300))
    assert len(polls) >= (factor.work - before) // 5e6 > 0


@pytest.mark.parametrize("way", ["T", "PauliY", "SX", "join"])
def test_real_amplitudes_become_complex(way):
    rng, subject = np.random.default_rng(5), subject_of(SparseFactor, jit="always")
    real = [(turn("Ry", angle), [wire], []) for wire, angle in enumerate(rng.normal(size=7))]
    pair = Pair.new(subject, 7).run(real + [("Z", [0], [1])] + real + [("Not", [2], [3])] + real)
    assert pair.agrees()
    if way == "join":
        guest = Pair.new(subject, 1).run(layer("SX", [0]))
        pair.factor.join(guest.factor, ROOM)
        pair.tensor = np.multiply.outer(pair.tensor, guest.tensor)
    else:
        pair.run([(way, [0], [1])])
    assert pair.run(real).agrees()


@pytest.mark.parametrize("name", ["Ry", "Rx"])
@pytest.mark.parametrize(("jit", "width"), [("never", 7), ("always", 12)])
def test_small_remainders_cancel_too(name, jit, width):
    """On the way back some amplitudes are far smaller than those whose rounding error they have."""
    ladder = [("Not", [wire + 1], [wire]) for wire in range(width - 1)]
    for seed in range(5):
        gates = []
        for angles in 2 * np.random.default_rng(seed).normal(size=(6, width)):
            gates += [(turn(name, angle), [wire], []) for wire, angle in enumerate(angles)] + ladder
        assert factor_after(width, gates + inverse_of(gates), jit).extent == 1


@pytest.mark.parametrize("jit", TIERS)
def test_a_faint_branch_interferes_as_any_other(jit):
    gates = [(turn("Ry", 2e-9), [0], []), (turn("Ry", 2e-9), [2], [0]), *layer("H", [1])]
    factor = factor_after(3, [*gates, (turn("Rz", 2e-3), [1], [0]), *layer("H", [1])], jit)
    assert factor.take(wires_of(0, 2, 1), np.ones(3, np.int64), None) == pytest.approx(1e-42, rel=1e-6, abs=0)
