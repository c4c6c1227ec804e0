import subprocess
import sys

import numpy as np
import pytest

from iquvm.vm.states.factors.factor import Outgrown
from iquvm.vm.states.mps import large_splits
from iquvm.vm.states.mps.factor import MatrixProductFactor
from iquvm.vm.states.mps.kernels import sweeps
from tests import ROOT
from tests.vm.states.factors.suite import ROOM, Pair, random_gates, run_all, steps_of, vector_of

from .circuits import (
    after,
    brickwork,
    fan,
    grid,
    matrix,
    mps,
    on_both_tiers,
    on_edges,
    phase,
    renamed,
    swap_test,
    turn,
    two_chains,
    undone,
)


@pytest.mark.parametrize(("jit", "count"), [("never", 8), ("always", 150)])
def test_fans_and_new_orders_agree_with_the_reference_and_the_worst_case(jit, count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        width = int(rng.integers(4, 11))
        pair = Pair.new(mps(jit), width)
        for _ in range(3):
            layers = renamed(brickwork(rng, width, int(rng.integers(4))), rng.permutation(width))
            gates = layers + fan(rng, width) + random_gates(rng, width, int(rng.integers(3))) + fan(rng, width)
            bound, twin = pair.factor.worst_case(steps_of(gates)), pair.factor.copy()
            assert pair.run(gates, rng.choice([0, 2e4, np.inf])).agrees()
            run_all(twin, steps_of(gates), room=int(bound.size))
            assert twin.size <= bound.size


@pytest.mark.parametrize("kind", ["ring", "ladder", "grid", "brickwork", "swap test"])
def test_the_order_comes_from_the_graph_and_not_from_the_numbers(kind):
    rng = np.random.default_rng(1)
    width, gates, bond = {
        "ring": (80, on_edges(rng, [(wire, (wire + 1) % 80) for wire in range(80)]), 4),
        "ladder": (80, grid(rng, 2, 40), 8),
        "grid": (80, grid(rng, 4, 20), 64),
        "brickwork": (80, brickwork(rng, 80, 6), 8),
        "swap test": (81, two_chains(rng, 40) + swap_test(40), 8),
    }[kind]
    for names in np.arange(width), rng.permutation(width), rng.permutation(width):
        assert after(width, renamed(gates, names)).extent <= bond


def test_chains_that_have_run_are_interleaved_for_a_later_swap_test():
    rng = np.random.default_rng(2)
    chains = two_chains(rng, 30)
    late, early = after(61, chains), after(61, chains + swap_test(30))
    run_all(late, steps_of(swap_test(30)), room=1 << 24)
    wires = np.array([0, 7, 37])
    assert late.extent <= 8 and np.allclose(late.marginal(wires, 8)[1].max(), early.marginal(wires, 8)[1].max(), 1e-10)


def test_a_hub_costs_work_in_proportion_to_the_width():
    rng = np.random.default_rng(3)
    narrow, wide = (after(2 * half + 1, two_chains(rng, half) + swap_test(half)).work for half in (50, 200))
    assert wide < 5 * narrow


def test_a_fourier_transform_keeps_small_bonds():
    rng = np.random.default_rng(4)
    gates = brickwork(rng, 40, 1)
    for wire in range(40):
        gates += [("H", [wire], []), *[phase(np.pi / 2 ** (k - wire), wire, k) for k in range(wire + 1, 40)]]
    assert after(40, gates).extent < 64


@pytest.mark.parametrize("angle", [0.05, 0.3, 1.1])
def test_rounding_error_leaves_no_bond_behind(angle):
    layer = [(matrix("Rx", angle), [wire], []) for wire in range(24)] + [phase(angle, w, w + 1) for w in range(23)]
    factor = after(24, layer * 5)
    assert factor.extent > 2
    run_all(factor, steps_of(undone(layer * 5)))
    assert factor.extent == 1 and factor.fidelity == 1
    assert abs(factor.amplitudes(1).values[0] - 1) < 1e-11


@on_both_tiers
def test_both_tiers_and_any_threads_count_the_same_work_and_make_the_same_draws(jit):
    rng = np.random.default_rng(5)
    gates, wires = two_chains(rng, 6) + swap_test(6) + brickwork(rng, 13, 1), rng.permutation(13)[:9]
    one, other = after(13, gates, jit, threads=1), after(13, gates, threads=2)
    assert one.work == pytest.approx(other.work, rel=1e-12)
    assert np.array_equal(*[each.sample(wires, 300, np.random.default_rng(0)) for each in (one, other)])


def test_it_stops_soon_after_its_allowance():
    factor, steps = after(60, []), steps_of(brickwork(np.random.default_rng(6), 60, 8))
    slices = 0
    while steps.length:
        before, slices = factor.work, slices + 1
        steps = steps.part(factor.run(steps, 1e5, ROOM))
        assert factor.work - before < 4e5
    assert slices > 5


@on_both_tiers
def test_what_has_outgrown_its_room_is_as_it_was(jit):
    rng = np.random.default_rng(7)
    gates, pair = fan(rng, 10) + brickwork(rng, 10, 10), Pair.new(mps(jit), 10)
    factor, steps = pair.factor.copy(), steps_of(gates)
    with pytest.raises(Outgrown) as outgrown:
        while True:
            steps = steps.part(factor.run(steps, np.inf, 100_000))
            assert factor.size <= 100_000 and steps.length
    assert outgrown.value.size > 100_000
    pair.run(gates[: len(gates) - steps.length])
    assert Pair(factor, pair.tensor).agrees()
    assert Pair(factor, pair.tensor).run(gates[-steps.length :]).agrees()
    for grow in lambda: factor.extend(5, 1000), lambda: factor.join(factor, 1000):
        with pytest.raises(Outgrown):
            grow()


def test_long_work_can_be_interrupted():
    def interrupt():
        raise KeyboardInterrupt

    factor = MatrixProductFactor(40, mps().context._replace(poll=interrupt), ROOM)
    with pytest.raises(KeyboardInterrupt):
        factor.run(steps_of(brickwork(np.random.default_rng(8), 40, 30)), np.inf, ROOM)
    assert factor.work < 1e7


@on_both_tiers
@pytest.mark.parametrize("svd_fails", [False, True])
def test_one_truncation_keeps_the_largest_schmidt_values(jit, svd_fails, monkeypatch):
    gates = brickwork(np.random.default_rng(9), 6, 5)[:-3]
    exact = Pair.new(mps(jit), 6).run(gates).tensor.reshape(8, 8)
    factor = after(6, gates, jit)
    masses = np.linalg.svd(exact, compute_uv=False) ** 2
    assert masses[4] > 1e-7

    def fail(*arguments, **options):
        raise np.linalg.LinAlgError

    if svd_fails:
        monkeypatch.setattr(np.linalg, "svd", fail)
    factor.context = mps(jit, max_bond=4).context
    run_all(factor, steps_of([("Z", [2], [3])] * 2))
    found = vector_of(factor.amplitudes(64), 6)
    assert factor.extent == 4 and np.linalg.norm(found) == pytest.approx(1)
    assert factor.fidelity == pytest.approx(masses[:4].sum(), abs=1e-12) == abs(np.vdot(found, exact)) ** 2


def test_the_fidelity_estimates_the_true_one():
    rng = np.random.default_rng(10)
    gates = brickwork(rng, 12, 10) + fan(rng, 12)
    exact, factor = Pair.new(mps(), 12).run(gates).tensor, after(12, gates, max_bond=16)
    overlap = abs(np.vdot(vector_of(factor.amplitudes(1 << 12), 12), exact)) ** 2
    assert factor.extent == 16 and factor.fidelity < 0.9999 and 0.5 < (1 - factor.fidelity) / (1 - overlap) < 2
    assert after(12, gates, max_bond=64).fidelity == 1


def test_large_splits_agree_with_the_reference(monkeypatch):
    monkeypatch.setattr(sweeps, "_LARGE_SPLIT", 0)
    monkeypatch.setattr(large_splits, "_PANEL_ROWS", 3)
    rng = np.random.default_rng(11)
    gates = brickwork(rng, 8, 5)
    pair = Pair.new(mps("never"), 8).run(gates + (more := fan(rng, 8)))
    assert pair.agrees() and pair.run(undone(gates + more)).agrees() and pair.factor.extent == 1


def test_a_bound_loads_neither_numba_nor_the_kernels():
    program = """
import sys
from tests.vm.states.mps.circuits import *
factor = MatrixProductFactor(24, mps("auto").context, ROOM)
print(factor.worst_case(steps_of(brickwork(np.random.default_rng(0), 24, 30))).size > 1e8, "numba" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) == "True False\n"


def turning_hub(rng, wires):
    return [gate for wire in wires for gate in (turn(rng, 0, wire), turn(rng, 0))]


def test_a_hub_whose_bit_changes_travels_with_its_gates():
    rng = np.random.default_rng(12)
    narrow, wide = (after(n, brickwork(rng, n, 2) + turning_hub(rng, range(1, n))).work for n in (100, 400))
    assert wide < 5 * narrow


@pytest.mark.parametrize(("jit", "count"), [("never", 1), ("always", 30)])
def test_a_travelling_hub_agrees_with_the_reference_and_the_worst_case(jit, count):
    rng = np.random.default_rng(13)
    for _ in range(count):
        gates = brickwork(rng, 11, 2)
        for _ in range(4):
            gates += turning_hub(rng, rng.permutation(10) + 1) + random_gates(rng, 11, 1)
        pair, steps = Pair.new(mps(jit), 11), steps_of(gates)
        twin = pair.factor.copy()
        steps = steps.part(twin.run(steps, 1e5, ROOM))
        run_all(twin, steps, room=int(twin.worst_case(steps).size))
        assert pair.run(gates).agrees() and Pair(twin, pair.tensor).agrees()
