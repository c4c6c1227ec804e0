import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.branching import shot_queue
from iquvm.vm.branching import shots as shots_module
from iquvm.vm.branching.batches import Batch
from iquvm.vm.options import Options

from ...reference.comparison import assert_plausible

COIN = "def coin = qnew q[1] in q <| Ry 1.3; measure q\n"
OWN_PATHS = COIN + "def main = cnew x := 0 in for i in 0..13 do x := 2 * !x + coin; !x % 11"
PROGRAMS = {
    "own paths": OWN_PATHS,
    "merging": COIN + "def main = cnew x := 0 in for i in 0..40 do x := !x + coin; !x",
    "cycle": COIN + "def main = cnew x := 2 in while !x % 5 do x := !x + 2 * coin - 1; !x",
    **{
        f"lone {wires} of {size}": f"qnew r[{size}] in r <| layer {size} (\\w. Ry (real w / 3 + 0.2)); measure r{wires}"
        for size in (7, 12)
        for wires in ([2, 0, 6], [5, 6, 0, 3, 1])
    },
    "final": "qnew r[12] in r <| layer 12 (\\w. Ry (real w / 5)); popcount (measure r)",
    "large feedback": "qnew r[11] in cnew x := 0 in for i in 0..6 do (r[i, i + 1] <| Ry (real !x + 1) || H :: CNOT; "
    "x := 2 * !x + measure r[i]); !x % 7",
    "some tails end": "qnew r[11] in r <| copies 11 (Ry 1); when measure r[0] then measure r[1, 2] else "
    "(val a = measure r[3] in r[1] <| H; 4 + 2 * a + measure r[1])",
    "discards": "qnew a[5] in qnew b[8] in for i in 0..3 do (qnew s[2] in a[1] ++ s[1] <| control (Ry 2.2); "
    "s[0] ++ b[1] ++ a[1] ++ s[1] <| GlobalPhase 1.9 || copies 4 SX; a[1] ++ b[1] <| "
    "permutation 2 (\\n. (n + 1) % 4)); measure b[1]",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_shots_follow_the_exact_distribution_on_any_threads(name):
    program = iquvm.compile(PROGRAMS[name])
    counts = program.sample(shots=20_000, seed=11, threads=1, jit="always")
    assert sum(counts.values()) == 20_000
    assert_plausible(dict(counts), dict(program.exact(jit="always")))
    assert dict(program.sample(shots=20_000, seed=11, threads=3, jit="always")) == dict(counts)


@pytest.mark.parametrize("name", ["own paths", "large feedback", "discards"])
def test_a_seed_gives_the_same_counts_without_compiled_code(name):
    program = iquvm.compile(PROGRAMS[name])
    assert dict(program.sample(shots=700, seed=2, jit="never")) == dict(program.sample(shots=700, seed=2, jit="always"))


def test_shots_that_part_ways_are_run_one_by_one(monkeypatch):
    shares = []
    run_jobs = shots_module.Shots._run_jobs
    monkeypatch.setattr(
        shots_module.Shots, "_run_jobs", lambda self, jobs: shares.extend(j.shots for j in jobs) or run_jobs(self, jobs)
    )
    iquvm.compile(OWN_PATHS).sample(shots=5000, seed=1, jit="always")
    assert sum(shares) > 4000


def test_counts_vary_between_neighbouring_seeds_as_independent_shots_do():
    program = iquvm.compile("qnew r[11] in r[0] <| H; val a = measure r[0] in r[0] <| H; a * measure r[0]")
    ones = [program.sample(shots=400, seed=seed)[1] - 100 for seed in range(200)]
    variance = sum(each * each for each in ones) / len(ones)
    assert variance == pytest.approx(400 * 0.25 * 0.75, rel=0.3)
    assert abs(sum(a * b for a, b in zip(ones, ones[1:], strict=False)) / len(ones) / variance) < 0.25


@pytest.mark.parametrize("qubits", [1, 11])
def test_very_many_shots_cost_no_more(qubits):
    counts = iquvm.compile(f"qnew r[{qubits}] in r[0] <| H; measure r[0]").sample(shots=10**15, seed=1)
    assert counts[0] + counts[1] == 10**15
    assert abs(counts[0] - counts[1]) < 2e8


def test_each_shot_has_its_own_step_limit():
    source = "def main = cnew x := 0 in for i in 0..12 do x := 2 * !x + coin; while !x % 2 do skip; 0"
    with pytest.raises(iquvm.LimitError, match="steps") as caught:
        iquvm.compile(COIN + source).sample(shots=4000, seed=1, max_steps=500, jit="always")
    partial = caught.value.partial
    assert partial[0] + partial.unresolved == 4000
    assert partial.unresolved == pytest.approx(4000 * 0.3663, abs=130)


@pytest.mark.parametrize(("qubits", "threads"), [(1, 1), (1, 3), (11, 1)])
def test_an_endless_shot_holds_up_no_other(qubits, threads, monkeypatch):
    paths = f"qnew r[{qubits}] in cnew x := 0 in for i in 0..12 do (r[0] <| H; x := 2 * !x + measure r[0]); "
    ending, endless = (iquvm.compile(paths + f"while !x % 4 == {n} do skip; !x % 4") for n in (9, 1))
    options = Options(threads=threads, jit="always")
    run_jobs = shots_module.Shots._run_jobs
    # Shots of a shared state run by themselves only where it is too large to merge.
    monkeypatch.setattr(shots_module, "_MERGED_BYTES", 0)

    def impatient(self, jobs):
        assert jobs[0].steps < 1 << 40
        if jobs[0].steps > shot_queue.FIRST_SLICE and len(jobs) > 1:
            raise KeyboardInterrupt
        return run_jobs(self, jobs)

    expected = dict(ending.sample(shots=600, seed=1, jit="always"))
    monkeypatch.setattr(shots_module.Shots, "_run_jobs", impatient)
    tally = runs.sample(endless._bytecode, [], options, runs.Host(), 600, 1)
    assert tally.unresolved == expected.pop(1)
    assert dict(zip(tally.values, tally.weights, strict=True)) == expected


def test_an_interrupt_keeps_the_shots_of_a_batch_that_had_ended(monkeypatch):
    run, ended = Batch.run, []

    def interrupted(self, **options):
        run(self, **options)
        ended.append(len(self.results))
        if len(ended) == 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(Batch, "run", interrupted)
    tally = runs.sample(iquvm.compile(OWN_PATHS)._bytecode, [], Options(threads=1), runs.Host(), 5000, 1)
    assert sum(tally.weights) == sum(ended) == 5000 - tally.unresolved


@pytest.mark.parametrize("memory", [None, "1M"])
@pytest.mark.parametrize("rounds", ["200000", "!x % 5 * 50000"])
def test_shots_that_start_again_give_what_they_would_have(rounds, memory, monkeypatch):
    program = iquvm.compile(OWN_PATHS.replace("!x % 11", f"for i in 0..{rounds} do x := !x + i % 3; !x % 11 + coin"))
    sliced = program.sample(shots=900, seed=1, threads=2, jit="always", max_memory=memory)
    monkeypatch.setattr(shot_queue, "FIRST_SLICE", 1 << 40)
    assert dict(sliced) == dict(program.sample(shots=900, seed=1, jit="always", max_memory=memory))


def test_long_shots_do_not_all_start_again(monkeypatch):
    again = []
    run_jobs = shots_module.Shots._run_jobs

    def counted(self, jobs):
        unfinished = run_jobs(self, jobs)
        again.extend(job.shots for job in unfinished)
        return unfinished

    monkeypatch.setattr(shots_module.Shots, "_run_jobs", counted)
    program = iquvm.compile(OWN_PATHS.replace("!x % 11", "for i in 0..200000 do x := !x + i % 3; !x % 11"))
    program.sample(shots=900, seed=1, jit="always")
    assert 0 < sum(again) < 4


def test_the_first_failure_is_the_same_on_any_threads():
    program = iquvm.compile(OWN_PATHS.replace("!x % 11", "1 / (!x % 97)"))
    messages = set()
    for threads in (1, 4):
        with pytest.raises(iquvm.RunError, match="division by zero") as caught:
            program.sample(shots=5000, seed=4, threads=threads, jit="always")
        messages.add(str(caught.value))
    assert len(messages) == 1


@pytest.mark.parametrize("result", ["pow 2 80 + !x % 3", "real (!x % 3) - 1", "repeat (!x % 3) H"])
def test_every_kind_of_value_comes_back_from_other_threads(result):
    counts = iquvm.compile(OWN_PATHS.replace("!x % 11", result)).sample(shots=3000, seed=1, threads=3, jit="always")
    assert sorted(counts.values()) == pytest.approx([1000] * 3, abs=120)


TILTS = "layer {} (\\w. Ry (0.4 + real w / 2))"
LONE_MEASUREMENTS = [
    "measure r",
    "measure r[1]",
    "measure (r[3] ++ r[0] ++ r[2])",
    "measure (r[2] ++ r[1] ++ r[0])",
    "qnew s[2] in s[1] ++ r[0] <| Ry 1 || Id :: CNOT; measure (s[1] ++ r[2] ++ r[0])",
    "(qnew s[1] in r[0] ++ s <| CNOT); measure r[0, 1]",
]


@pytest.mark.parametrize("width", [4, 11])
@pytest.mark.parametrize("rest", LONE_MEASUREMENTS)
def test_a_lone_measurement_is_sampled_without_a_graph(rest, width, monkeypatch):
    program = iquvm.compile(f"qnew r[{width}] in r <| {TILTS.format(width)}; r[0, 1] <| CNOT; {rest}")
    expected = dict(program.exact(jit="never"))
    monkeypatch.delattr(shots_module.Shots, "follow")
    monkeypatch.delattr(shots_module.Explorer, "follow")
    counts = program.sample(shots=4000, seed=3, jit="never")
    assert sum(counts.values()) == 4000
    assert_plausible(dict(counts), expected)


@pytest.mark.parametrize("rest", ["measure r", "1 + measure r", "3"])
def test_shots_stop_at_the_same_step_as_one_run(rest):
    program = iquvm.compile(f"qnew r[2] in r <| H || H; {rest}")

    def ends(method, steps):
        try:
            method(max_steps=steps, jit="never")
        except iquvm.LimitError:
            return False
        return True

    verdicts = [ends(program.run, steps) for steps in range(1, 50)]
    assert [ends(program.sample, steps) for steps in range(1, 50)] == verdicts
    assert set(verdicts) == {False, True}
