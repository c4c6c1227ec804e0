"""Checks that every rank makes in one job, for a launch takes seconds. Rank 0 prints each one's failure, or null."""

import json
import signal
import sys
import threading
import traceback
import warnings
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.branching import independent_shots, shots
from iquvm.vm.circuits.graph import Table
from iquvm.vm.distributed import link as links
from iquvm.vm.distributed import planner, world
from iquvm.vm.distributed.collective import together
from iquvm.vm.distributed.link import Link
from iquvm.vm.distributed.member import Member
from iquvm.vm.distributed.shard import Shard
from iquvm.vm.distributed.statevector import ShardedMethod, ShardedStatevector
from iquvm.vm.options import Options
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.dense.statevector import Statevector
from iquvm.vm.states.ledger import Ledger
from iquvm.vm.states.state import Context
from tests.vm.states import suite

from ..branching.test_rare_outcomes import assert_precise, rarely, stirred
from ..states.dense import circuits, histories

CASES = {}

TANGLED = """qnew r[18] in
for i in 0..18 do r[i] <| Ry (0.3 + real i / 7);
for i in 0..18 do r[i, (i + 5) % 18] <| CNOT;
for i in 0..18 do r[i] <| Rx (0.2 + real i / 9);
"""
# So many paths that the shots stop sharing their work.
COINS = "cnew n := 0 in qnew r[1] in for i in 0..{flips} do (r <| H; n := 2 * !n + measure r); "
ENDLESS = "cnew n := 1 in print 1; while !n do n := !n % 7 + 1"


def case(function):
    CASES[function.__name__] = function
    return function


def rank():
    return world.start().COMM_WORLD.Get_rank()


def ranks():
    return world.start().COMM_WORLD.Get_size()


def gathered(value):
    return together(lambda link: link.gather(value))


@contextmanager
def traffic():
    """Afterwards, a list of the exchanges made and the bytes sent."""
    found = [Shard.exchanges, Link.bytes_sent]
    yield found
    found[:] = Shard.exchanges - found[0], Link.bytes_sent - found[1]


def on_last_rank(target, name, replacement):
    return mock.patch.object(target, name, replacement if rank() == ranks() - 1 else getattr(target, name))


def agrees(text, count=200, exact=True, method="dense", **options):
    program, alone = iquvm.compile(text), {"method": method}
    options |= {"method": method, "distributed": True}
    one, many = program.run(seed=5, **alone), program.run(seed=5, **options)
    assert (many.value, many.output, many.probability) == (one.value, one.output, pytest.approx(one.probability))
    assert program.sample(shots=count, seed=6, **options) == program.sample(shots=count, seed=6, **alone)
    if exact:
        assert dict(program.exact(**options)) == pytest.approx(dict(program.exact(**alone)), abs=1e-9)


def sharded(link, qubits, precision="double", jit="always"):
    if qubits < link.bits + 2:
        return Statevector(qubits, Options(precision, jit=jit))
    return ShardedStatevector(qubits, Options(precision, jit=jit), link, Budget(1 << 30), fuse=True, poll=link.poll)


@case
def random_histories_match_the_reference():
    def work(link):
        def make(rng, qubits, precision, jit):
            return sharded(link, qubits, precision, jit)

        with mock.patch.object(histories, "random_state", make), mock.patch.object(planner, "SAMPLING_BITS", 4):
            for seed in range(16):
                histories.live(seed, "double" if seed % 4 else "single", "always" if seed % 3 else "never")

    together(work)


@case
def sharded_states_match_the_suite():
    def work(link):
        method = ShardedMethod(link)
        method.is_sharded = lambda count: count >= link.bits + 2
        for jit in "always", "never":
            subject = suite.subject_of(
                method, Context(Options(jit=jit), Budget(1 << 30), True, link.poll, Ledger(), True)
            )
            assert isinstance(subject.create(range(6)).vector, ShardedStatevector)
            for check in suite.CHECKS:
                check(subject)

    together(work)


@case
def noisy_shots_match():
    noise = "r <| copies 18 (AmplitudeDamping 0.03); r[0, 9] <| Depolarize2 0.2 :: CNOT; "
    agrees(TANGLED + noise + "measure r", count=12, exact=False)
    feedback = "(when measure r[9] then r[0] <| H); r[9, 0] <| CNOT; measure r[0, 3]"
    agrees(TANGLED + noise + feedback, count=6, exact=False)


@case
def matrices_and_preparations_match_the_reference():
    def work(link):
        rng = np.random.default_rng(2)
        expected = rng.normal(size=1024).view(complex)
        expected /= np.linalg.norm(expected)
        state = sharded(link, 9)
        state.apply_table(Table("prepare", 9, 0, expected), range(8, -1, -1), 0, False)
        for _ in range(12):
            gates, use = circuits.random_gates(rng, 9, 10), circuits.random_matrix(rng, 9, 6)
            state.apply(*circuits.packed(gates))
            state.apply_table(*use)
            expected = circuits.after_matrix(circuits.after_gates(expected, gates), *use)
        assert np.abs(state.amplitudes() - expected).max() < 1e-12

    together(work)


@case
def tables_wider_than_a_shard_match_the_reference():
    def work(link):
        rng = np.random.default_rng(1)
        state, expected = sharded(link, 7), circuits.zero_state(7)
        for turn in range(12):
            gates = circuits.random_gates(rng, 7, 30)
            width, order = 7 - turn // 2 % 2, rng.permutation(7).tolist()
            if turn < 8:
                table = Table("permutation", width, 0, rng.permutation(1 << width).astype(np.uint8))
            else:
                table = Table("oracle", width - 6, 6, rng.integers(0, 64, 1 << width - 6, np.uint8))
            use = table, order[:width], (turn // 4 % 2 and width < 7) << order[-1], bool(turn % 2)
            state.apply(*circuits.packed(gates))
            state.apply_table(*use)
            expected = circuits.after_table(circuits.after_gates(expected, gates), *use)
        assert np.abs(state.amplitudes() - expected).max() < 1e-12

    with mock.patch.object(links, "MESSAGE_BYTES", 48):
        together(work)


@case
def equal_states_are_found_equal_wherever_their_bits_lie():
    def work(link):
        rng = np.random.default_rng(2)
        for _ in range(6):
            gates = circuits.random_gates(rng, 6, 40)
            one, other = sharded(link, 6), sharded(link, 6)
            one.apply(*circuits.packed(gates))
            other.load(circuits.after_gates(circuits.zero_state(6), gates) * 1j)
            assert one.same_ray(other) and one.fingerprint() == other.fingerprint()
            other.apply(*circuits.packed([circuits.gate(circuits.ry(1), 5)]))
            assert not one.same_ray(other)

    together(work)


@case
def measurements_match_one_process():
    agrees(TANGLED + "dump r; print measure r[0, 17, 9]; r[17] <| H; r[0] <| H; measure r[17, 0, 3]")


@case
def a_wide_register_spreads_its_dense_cluster():
    wide = TANGLED.replace("qnew r[18]", "qnew r[90]") + "r[40] <| H; for i in 41..90 do r[40, i] <| CNOT;"
    ring = "for i in 0..18 do r[i, (i + 1) % 18] <| CNOT :: H || H;"
    with traffic() as found:
        agrees(
            f"{wide}{ring} when measure r[0] then r[17, 20] <| CNOT; {ring} measure r[17, 3, 20, 89]", 50, method="auto"
        )
    assert found[0] > 0


@case
def samples_of_every_wire_match_one_process():
    agrees(TANGLED + "r <| qft 18; measure r", count=2000, exact=False)


@case
def oracles_and_permutations_match_one_process():
    tables = """r <| oracle 9 9 (\\x. x * x % 512); r <| reverse (permutation 18 (\\x. (x * 77 + 5) % 262144));
    r[0..12] <| phase_oracle 12 (\\x. x % 3); r[0..11] <| control (permutation 10 (\\x. x * 3 % 1024));"""
    agrees(TANGLED + tables + "r[0] <| H; meas^4 r")


@case
def joins_scratch_and_discards_match_one_process():
    """The cluster is sharded, is whole after the discard, and is sharded again by the scratch."""
    agrees(
        """qnew a[9] in qnew b[8] in val r = b ++ a in r <| layer 17 (\\i. Ry (0.3 + real i / 7));
        (qnew s[2] in s <| H || Id :: CNOT; s[0] ++ a[0] ++ b[7] <| rotation 0.7 (pauli "XYZ"));
        for i in 0..2 do controlled b[i] (adjoint (
            qnew t[2] in within (a[i] ++ t[1] <| CNOT) (t[1] ++ a[8] <| control (Rx 1))));
        qnew c[2] in c <| prepare {1, 2, 3, 4};
        c[0] ++ a[8] <| unitary {{0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {1, 0, 0, 0}};
        val parity = measure_pauli (pauli "XZ") (c[1] ++ b[0]) in 8 * parity + measure (a[8] ++ b[7] ++ c[0])"""
    )


@case
def a_loop_on_a_sharded_register_is_resolved_exactly():
    text = "qnew r[18] in r[17] <| H; r[0] <| H; while measure r[0] do r[0] <| Ry 1.0; measure r[17]"
    agrees(text, count=20)


@case
def rare_outcomes_on_a_sharded_register_match():
    expected = {0: 1, 1: 1e-20, 2: 1e-11, 3: 1e-31}
    events = f"qnew r[18] in r[0, 17] <| {rarely(1e-11)} || {rarely(1e-20)}; "
    apart = "val a = measure r[0] in r[5] <| H; 2 * a + measure r[17]"
    for precision in ("double", "single"):
        for rest in ("measure r[0, 17]", apart):
            assert_precise(iquvm.compile(events + rest).exact(distributed=True, precision=precision), expected)
        assert_precise(iquvm.compile(stirred(18)).exact(distributed=True, precision=precision), {0: 1, 3: 1e-16})


@case
def shots_that_are_put_aside_match():
    agrees(COINS.format(flips=12) + "when !n % 50 == 0 then for i in 0..99999 do n := !n + i % 3; !n % 7", 900, False)


@case
def lines_that_one_rank_keeps_count_on_all():
    host = runs.Host()
    host.keeps_lines = not rank()
    bytecode = iquvm.compile("for i in 0..9000 do print (pow 9 999)")._bytecode
    with pytest.raises(iquvm.LimitError, match="printed line"):
        runs.run_once(bytecode, [], Options(max_memory=4 << 20, distributed=True), host, 0)


@case
def dropped_states_are_replayed_in_step():
    text = TANGLED + "cnew n := 0 in for i in 0..3 do (n := 2 * !n + measure r[i]; r[i + 1, i] <| CNOT :: H || H); !n"
    agrees(text, max_memory=(6 << 20) // ranks())


@case
def a_64_mib_state_needs_only_its_shard_and_a_quarter():
    program = iquvm.compile("qnew r[22] in r <| copies 22 (Ry 1.0); r[0, 21] <| CNOT; r[21] <| H; measure r")
    counts = program.sample(shots=100, seed=1, distributed=True, method="dense", max_memory=(80 << 20) // ranks())
    assert counts == program.sample(shots=100, seed=1, method="dense")
    with pytest.raises(iquvm.LimitError, match="a register of 22 qubits needs"):
        program.run(distributed=True, method="dense", max_memory=(63 << 20) // ranks())


@case
def small_registers_need_no_exchange():
    with traffic() as found:
        agrees(TANGLED.replace("18", "12") + "meas^3 r")
    assert found[0] == 0


@case
def diagonal_gates_controls_and_swaps_need_no_exchange():
    start = TANGLED + "print measure r[5];"
    more = """for i in 0..18 do (r[i] <| T :: X :: PauliY; r[i, (i + 1) % 18] <| CPhase 0.3 :: Rzz 0.2 :: SWAP);
    r <| phase_oracle 18 (\\x. x % 3);"""
    with traffic() as before:
        iquvm.compile(start + "meas^3 r").run(seed=1, distributed=True, method="dense")
    with traffic() as after:
        iquvm.compile(start + more + "meas^3 r").run(seed=1, distributed=True, method="dense")
    assert after[0] == before[0] > 0
    assert after[1] < before[1] + 1000


@case
def shots_are_dealt_out_and_match_one_process():
    program, done, usual = iquvm.compile(COINS.format(flips=24) + "!n"), [], independent_shots.Batch

    def counted(machine, image, stack_words, inputs):
        done.append(len(inputs))
        return usual(machine, image, stack_words, inputs)

    with mock.patch.object(independent_shots, "Batch", counted):
        expected, in_all = program.sample(shots=5000, seed=2, jit="always"), sum(done)
        done.clear()
        assert program.sample(shots=5000, seed=2, distributed=True, jit="always", threads=1 + rank() % 2) == expected
    assert sum(gathered(sum(done))) == in_all > 2500
    assert sum(done) > 0.5 * in_all / ranks()


@case
def shots_on_whole_large_registers_are_dealt_out():
    text = "cnew n := 0 in qnew r[12] in for i in 0..12 do (r[i] <| H; n := 2 * !n + measure r[i]); !n"
    program, usual = iquvm.compile(text), independent_shots.Crew._run_alone
    with (
        mock.patch.multiple(shots, _FEW_BRANCHES=10, _MANY_BRANCHES=10),
        mock.patch.object(independent_shots.Crew, "_run_alone", autospec=True, side_effect=usual) as alone,
    ):
        expected, in_all = program.sample(shots=60, seed=2), alone.call_count
        alone.reset_mock()
        assert program.sample(shots=60, seed=2, distributed=True) == expected
        assert sum(gathered(alone.call_count)) == in_all > 30
        # With too little memory for jobs, the explorer runs each of these shots itself.
        with mock.patch.object(shots, "fits_a_job", return_value=False):
            assert program.sample(shots=60, seed=2) == expected


@case
def dealt_shots_may_give_any_type():
    for ending in ("real (!n % 5) / 4", "shl (!n % 5) 80", "idle (!n % 5)", "skip"):
        program = iquvm.compile(COINS.format(flips=16) + ending)
        one, many = (program.sample(shots=1500, seed=2, distributed=each) for each in (False, True))
        assert str(sorted(map(str, many.items()))) == str(sorted(map(str, one.items())))


@case
def a_dealt_shot_that_does_not_fit_is_sharded():
    text = COINS.format(flips=16) + "when !n % 400 == 7 then (qnew s[18] in s[0] <| H; n := measure s[0]); !n"
    program = iquvm.compile(text)
    counts = program.sample(
        shots=1500, seed=2, method="dense", distributed=True, max_memory=(1 << 20) + (5 << 20) // ranks()
    )
    assert counts == program.sample(shots=1500, seed=2, method="dense") and counts.get(0, 0) + counts.get(1, 0) > 0


@case
def the_first_dealt_shot_to_fail_is_reported():
    program, messages = iquvm.compile(COINS.format(flips=24) + "1 / (!n % 700)"), []
    for each in (False, True):
        with pytest.raises(iquvm.RunError) as caught:
            program.sample(shots=5000, seed=2, distributed=each)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


@case
def a_warning_from_dealt_shots_is_given_once():
    program = iquvm.compile(COINS.format(flips=24) + "r <| idle (1 + (!n % 1500 == 3)); 0")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        program.sample(shots=5000, seed=2, distributed=True)
    assert len(caught) == (rank() == 0)


@case
def the_step_limit_stops_all_ranks_alike():
    program, found = iquvm.compile(COINS.format(flips=16) + "while !n % 9 == 0 do skip; 1"), []
    for each in (False, True):
        with pytest.raises(iquvm.LimitError) as caught:
            program.sample(shots=1500, seed=2, max_steps=2000, distributed=each)
        found.append((str(caught.value), dict(caught.value.partial)))
    assert found[0] == found[1]


@case
def a_fresh_seed_is_the_same_on_all_ranks():
    program = iquvm.compile("qnew r[10] in r <| copies 10 H; measure r")
    result = program.run(distributed=True)
    assert set(gathered((result.seed, result.value))) == {(result.seed, program.run(seed=result.seed).value)}


@case
def different_calls_are_refused():
    with pytest.raises(iquvm.UsageError, match="rank 1 was given a different run"):
        iquvm.compile("succ").run(rank(), distributed=True)


@case
def a_failure_on_one_rank_is_raised_on_all():
    for failure in (ZeroDivisionError("only here"), KeyboardInterrupt(), MemoryError()):
        expected = iquvm.LimitError if isinstance(failure, MemoryError) else type(failure)
        for text in (ENDLESS, TANGLED + "print 1; while 1 do (r <| copies 18 H; print meas^1 r)"):
            with on_last_rank(Member, "print", mock.Mock(side_effect=failure)), pytest.raises(expected):
                iquvm.compile(text).run(distributed=True)


@case
def a_shard_refused_on_one_rank_is_refused_on_all():
    with on_last_rank(Statevector, "_first_vector", mock.Mock(side_effect=MemoryError)):
        with pytest.raises(iquvm.LimitError, match="on each rank"):
            iquvm.compile(TANGLED + "meas^1 r").run(distributed=True, method="dense")


@case
def ranks_that_part_ways_are_stopped():
    with on_last_rank(Statevector, "measure", lambda state, mask, uniform: (0, 1.0)):
        with pytest.raises(iquvm.RunError, match="no longer take the same steps"):
            iquvm.compile(TANGLED + "print meas^1 r; r <| copies 18 H; meas^2 r").run(distributed=True, method="dense")


@case
def ctrl_c_on_one_rank_stops_exchanges_and_shots():
    exchanging = iquvm.compile(TANGLED + "while 1 do r <| copies 18 (Ry 0.1) :: qft 18")
    dealing = iquvm.compile(COINS.format(flips=24) + "while !n % 900 == 3 do skip")
    for work in (lambda: exchanging.run(distributed=True), lambda: dealing.sample(shots=5000, distributed=True)):
        timer, usual = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]), Member.enrol

        def enrol(member, machine, timer=timer, usual=usual):
            timer.start()
            return usual(member, machine)

        with on_last_rank(Member, "enrol", enrol), pytest.raises(KeyboardInterrupt):
            work()
    agrees(TANGLED + "meas^1 r", exact=False)


def names(ranks):
    """Four ranks do all that fewer do, so those take only some of the cases."""
    wanted = {1: "measurements_match", 2: "match"}.get(ranks, "")
    return [name for name in CASES if wanted in name]


def main():
    failures = {}
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in sys.argv[1:] or names(ranks()):
        failure = None
        try:
            CASES[name]()
        except BaseException:
            failure = traceback.format_exc()
        failures[name] = next(filter(None, gathered(failure)), None)
    if not rank():
        print(json.dumps(failures))


if __name__ == "__main__":
    main()
