"""Trajectories against density matrices in plain NumPy."""

from collections import Counter

import numpy as np
import pytest

import iquvm
from iquvm.vm.branching import explorer, graph
from iquvm.vm.branching.noisy import shots as noisy_shots
from iquvm.vm.states.trajectories import state as noisy_state

from ...reference.comparison import assert_plausible
from ..states.trajectories.programs import Noisy, clifford, pauli_noise

METHODS = ["auto", "dense", "stabiliser", "sparse", "mps"]
# Each with its shots. Those that part ways are slow.
PROGRAMS = {
    "frames": (lambda p: p.stretch(4, share=0).stretch(30, clifford, pauli_noise, 0.15).measure([2, 0, 1, 3]), 20_000),
    "Pauli faults": (lambda p: p.stretch(20, noise=pauli_noise, share=0.15).measure([2, 0, 1]), 4000),
    "Kraus operators": (lambda p: p.stretch(14, share=0.25).measure([2, 0]).measure([1]), 3000),
    "a few tails go on": (lambda p: p.stretch(12).measure([1, 2]).feed_back(4).measure([0, 3]), 800),
    "feedback": (lambda p: p.stretch(9).measure([1]).feed_back().stretch(6).measure([0, 3]), 400),
    "discard and table": (lambda p: p.stretch(8).discard().stretch(4).table().measure([0, 1]), 250),
    "scratch": (lambda p: p.stretch(8).scratch().stretch(4).measure([0, 1, 2]), 400),
}


def made(name, seed, **settings):
    make, shots = PROGRAMS[name]
    return make(Noisy(seed, **settings)), shots


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize("method", METHODS)
def test_trajectories_follow_the_density_matrix(name, method):
    program, shots = made(name, METHODS.index(method))
    assert_plausible(program.sample(shots, method=method), program.distribution)


@pytest.mark.parametrize("name", ["frames", "Kraus operators", "a few tails go on", "feedback"])
@pytest.mark.parametrize("register", [4, 11])
def test_readout_errors(name, register):
    program, shots = made(name, 7, register=register, readout=0.15)
    assert_plausible(program.sample(shots if register > 4 else 20_000), program.distribution)


def test_single_runs_follow_the_density_matrix():
    program, _ = made("feedback", 8)
    compiled = iquvm.compile(program.source)
    assert_plausible(Counter(compiled.run(seed=seed, jit="always").value for seed in range(300)), program.distribution)


def test_a_shot_that_goes_on_keeps_the_faults_that_its_outcome_tells_of():
    source = """qnew r[11] in r[0, 1, 2] <| BitFlip 0.5 || Id || Id :: CNOT || Id :: Id || CNOT :: copies 3 T;
    when measure r[0, 1] == 3 then (r[2, 3] <| CNOT; 1 + measure r[3]) else 0"""
    counts = dict(iquvm.compile(source).sample(shots=2000, seed=1, method="dense"))
    assert set(counts) == {0, 2}
    assert_plausible(counts, {0: 0.5, 2: 0.5})


def test_a_channel_that_is_drawn_after_a_discard_knows_its_outcome():
    source = """qnew r[11] in r[5] <| copies 1 (repeat 12 (Depolarize 0.4)); (qnew s[1] in
    s ++ r[0] <| H || Id :: CNOT :: Id || AmplitudeDamping 0.8; s ++ r[5] <| CZ :: Depolarize2 0.0);
    r[0] <| T; measure r[0]"""
    assert_plausible(dict(iquvm.compile(source).sample(shots=400, seed=1, method="dense")), {0: 0.9, 1: 0.1})


def forks_followed(monkeypatch, source, **options):
    followed, tally = [], noisy_shots.NoisyShots.tally
    monkeypatch.setattr(noisy_shots.NoisyShots, "tally", lambda self: (tally(self), followed.append(self.followed))[0])
    counts = dict(iquvm.compile(source).sample(seed=1, jit="always", **options))
    return counts, followed[0]


@pytest.mark.parametrize("ending", ["measure r", "cnew x := 0 in for w in 0..200 do x := 2 * !x + measure r[w]; !x"])
def test_wide_clifford_shots_with_misreadings_take_one_pass(monkeypatch, ending):
    source = f"qnew r[200] in r[0] <| H; for w in 0..199 do r[w, w + 1] <| CNOT; {ending}"
    counts, followed = forks_followed(monkeypatch, source, shots=2000, noise="gate2=0.003,readout=0.01")
    breaks = np.average(
        [((value ^ value >> 1) % (1 << 199)).bit_count() for value in counts], weights=[*counts.values()]
    )
    # A wire differs from the next by either's misreading, by 8 of their gate's 15 faults, or by 8 of the next one's.
    assert followed == 1 and breaks == pytest.approx(199 * (1 - 0.98**2 * (1 - 0.0032) ** 2) / 2, abs=0.25)


def test_few_shots_on_a_resident_register_soon_part_ways(monkeypatch):
    source = "qnew r[3] in for i in 0..300 do r[i % 3, (i + 1) % 3] <| Ry 0.3 || T :: CNOT; measure r"
    _, followed = forks_followed(monkeypatch, source, shots=1000, noise="gate2=0.002", method="dense")
    assert followed < 100


@pytest.mark.parametrize("name", ["a few tails go on", "discard and table"])
def test_replays_make_the_same_shots(monkeypatch, name):
    program, _ = made(name, 9)
    expected, go_to = program.sample(60, method="dense"), graph.Graph.go_to
    monkeypatch.setattr(graph.Graph, "go_to", lambda self, fork: self.close() or go_to(self, fork))
    assert program.sample(60, method="dense") == expected


def test_too_many_waiting_gates_send_shots_their_own_ways(monkeypatch):
    monkeypatch.setattr(noisy_state, "_MOST_UNDRAWN_BYTES", 1000)
    source = "qnew r[11] in r[0, 1] <| repeat 3000 (BitFlip 0.0001 || T); measure r[0]"
    counts, followed = forks_followed(monkeypatch, source, shots=300, method="dense")
    flipped = (1 - 0.9998**3000) / 2
    assert followed == 301
    assert_plausible(counts, {0: 1 - flipped, 1: flipped})


@pytest.mark.parametrize("noise", [None, "readout=0.02"])
def test_branches_that_end_in_different_measurements(noise):
    start = "qnew r[16] in r[0] <| H; r[1..16] <| copies 15 (BitFlip 0.1);"
    program = iquvm.compile(start + "if (measure r[0]) (r[1] <| X; measure r[1]) (r[2] <| X; measure r[2])")
    one = 0.884 if noise else 0.9
    assert_plausible(dict(program.sample(shots=1000, seed=1, method="sparse", noise=noise)), {0: 1 - one, 1: one})


def test_long_lone_shots_keep_no_state_where_memory_is_short(monkeypatch):
    program = iquvm.compile("qnew r[12] in r <| repeat 3000 (BitFlip 0.001 || idle 11 :: copies 6 CZ); measure r[0]")
    kept, end_round = [], noisy_shots.NoisyShots.end_round

    def counting(shots):
        kept.extend(branch.paused is not None for branch in shots.paused if branch.seed is not None)
        end_round(shots)

    monkeypatch.setattr(noisy_shots.NoisyShots, "end_round", counting)
    monkeypatch.setattr(explorer, "FIRST_SLICE", 5000)
    counts = program.sample(shots=20, seed=1, method="sparse", max_memory="8M", jit="always")
    assert kept and all(kept)
    kept.clear()
    monkeypatch.setattr(explorer, "_HEADROOM", 1 << 20)
    assert program.sample(shots=20, seed=1, method="sparse", max_memory="8M", jit="always") == counts
    assert kept and not any(kept)
