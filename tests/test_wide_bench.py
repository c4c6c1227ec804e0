"""The suite for wide circuits: that they compute what they claim, and that each simulator is run and judged rightly."""

import json
import os
import re
import time
from collections import Counter
from contextlib import closing

import pytest

import iquvm
from bench.agreement import agree, frequencies
from bench.report import Settings
from bench.suites import wide
from bench.wide import contest, order_finding
from bench.wide.families import FAMILIES, text_of
from bench.wide.simulators import MEMORY_LIMIT, PEERS, Iquvm, Simulator, Unsupported
from bench.wide.trials import TIMED_OUT, Trial, Worker

SMALL = dict.fromkeys(FAMILIES, 7) | {"adder": 10, "multiplier": 10, "square_root": 9}
CLIFFORD = "bv", "cat", "cc", "ghz"


def exact(family, qubits, seed=1):
    return iquvm.compile(text_of(family, qubits, seed)).exact()


def seen(simulator):
    return frequencies(simulator.counts(simulator.run()))


def test_the_adder_carries_through_every_bit():
    assert exact("adder", 10) == {0b11_0000_1110 << 10: 1}


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_the_multiplier_multiplies(seed):
    inputs = sum(1 << int(wire) for wire in re.findall(r"^x q\[(\d+)", text_of("multiplier", 15, seed), re.M)) >> 9
    assert exact("multiplier", 15, seed) == {(inputs % 8) * (inputs // 8) % 8: 1}


def test_the_square_root_is_found():
    # (x² + x)² is x, modulo x³ + x + 1. The value is the flag, the square and the root.
    assert exact("square_root", 9)[0b1_010_110] > 0.94


def test_the_w_state_has_one_one():
    assert dict(exact("wstate", 5)) == pytest.approx({32 << wire: 0.2 for wire in range(5)})


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_agrees_on_every_family_that_it_takes(peer):
    if not contest.is_installed(PEERS[peer]):
        pytest.skip(f"{peer} is not installed")
    for family, qubits in SMALL.items():
        text = text_of(family, qubits, 1)
        if peer == "Stim" and family not in CLIFFORD:
            with pytest.raises(Unsupported):
                PEERS[peer](text, 1)
        else:
            assert agree(seen(Iquvm(text, 1)), seen(PEERS[peer](text, 1))), family


def test_other_bits_and_other_parities_are_noticed():
    bell = frequencies({0: 500, 3: 500})
    assert agree(bell, frequencies({0: 470, 3: 530}))
    for other in {1: 500, 2: 500}, {0: 700, 3: 300}, {0: 500, 3 | 1 << 200: 500}:
        assert not agree(bell, frequencies(other))


def test_the_peers_gates_multiply():
    problem = order_finding.Problem(21, 2)
    for control, number in (0, 5), (1, 5), (1, 20):
        state = control | number << 1
        for name, wires in order_finding.multiplication(problem, 11):
            *controls, target = wires
            if name == "cswap":
                state ^= (state & (state >> wires[1] ^ state >> target) & 1) * (1 << wires[1] | 1 << target)
            else:
                state ^= all(state >> wire & 1 for wire in controls) << target
        assert state == control | (number * 11**control % 21) << 1


@pytest.mark.parametrize("kind", [order_finding.ByIquvm, order_finding.ByQblaze])
def test_order_finding_gives_a_multiple_of_one_over_the_order(kind):
    if not contest.is_installed(kind):
        pytest.skip("qblaze is not installed")
    problem = order_finding.Problem(15, 7)
    assert kind(problem, 1).run() in (0, 64, 128, 192) and problem.fits(192) and not problem.fits(200)


class Unruly(Simulator):
    def __init__(self, text, threads):
        self._deed = text

    def run(self):
        deeds = {"sleep": lambda: time.sleep(60), "exit": lambda: os._exit(1), "grow": lambda: bytes(MEMORY_LIMIT)}
        return deeds.get(self._deed, lambda: {1: 10})()


def test_a_worker_outlives_trials_that_fail():
    with closing(Worker("spawn")) as worker:
        assert worker.trial(Unruly, "sleep", 1, 0.05).failure == TIMED_OUT
        assert worker.trial(Unruly, "exit", 1, 30).failure == "crashed"
        assert worker.trial(Unruly, "grow", 1, 30).failure.startswith("MemoryError")
        assert worker.trial(Unruly, "behave", 1, 30).seen == frequencies({1: 10})


def test_the_best_right_peer_counts_and_its_time_can_be_reused(monkeypatch, tmp_path):
    tried = Counter()
    zeros, ones = frequencies({0: 1000}), frequencies({1: 1000})
    peers = {name: type(name, (Simulator,), {}) for name in ("stuck", "wrong", "slow", "quick")}

    def trial(worker, kind, text, threads, limit):
        tried[kind.__name__] += 1
        seconds, counts = {"Iquvm": (0.001, zeros), "wrong": (0.0001, ones), "slow": (1, zeros)}.get(
            kind.__name__, (0.002 if "q[2]" in text else 0.008, zeros)
        )
        return Trial(TIMED_OUT) if kind is peers["stuck"] else Trial("", seconds, 0.5, "mps", counts)

    monkeypatch.setattr(Worker, "trial", trial)
    monkeypatch.setattr(contest, "PEERS", peers)
    for size in 2, 10:
        (tmp_path / f"idle_n{size}.qasm").write_text(f"OPENQASM 2.0; qreg q[{size}];")
    settings = Settings(1, out=tmp_path, circuits=tmp_path, reuse_peers=True)
    report = wide.run(settings)
    assert [(row[0], row[4], row[6]) for row in report.tables["wide"].rows] == [
        ("idle_n2", "quick", "2×"),
        ("idle_n10", "quick", "8×"),
    ]
    assert [row[1] for row in report.tables["wide-summary"].rows[-2:]] == ["4×", "2× (idle_n2)"]
    assert not report.failures and "other counts" in json.dumps(report.data)
    assert wide.run(settings) == report and tried == {"Iquvm": 4, "stuck": 1, "wrong": 2, "slow": 2, "quick": 2}
    del peers["slow"], peers["quick"]
    assert len(wide.run(settings).failures) == 2
