"""Registers that gates join, and what is left when one of them ends."""

from unittest import mock

import numpy as np
import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.branching.explorer import Explorer
from iquvm.vm.machine.core import layout
from iquvm.vm.machine.storage.registers import Registers
from iquvm.vm.options import Options

TIERS = pytest.mark.parametrize("jit", ["never", "always"])


def exact(source, *arguments, **options):
    return pytest.approx(dict(iquvm.compile(source).exact(*arguments, **options)), abs=1e-9)


def exact_with_branches(source):
    """With the number of branches that were followed."""
    with mock.patch.object(Explorer, "extend", autospec=True, side_effect=Explorer.extend) as extend:
        return exact(source), extend.call_count


def cluster_sizes(source, **options):
    """Of the clusters at each line that the program prints, dead qubits included."""
    found = []

    class Watcher(runs.Host):
        def print(self, line):
            found.append([len(machine.registers.qubits(host)) for host in machine.registers.hosts()])

    with runs.started(iquvm.compile(source)._bytecode, [], Options(**options), Watcher(), 1) as machine:
        assert machine.advance() == layout.HALTED
    return found


def test_only_a_gate_that_spans_registers_joins_them():
    source = """qnew a[2] in qnew b[12] in qnew c[1] in
        a ++ b ++ c <| copies 15 H; a ++ c <| rotation 1 (pauli "XYI"); print measure (c ++ b ++ a);
        c ++ a[0] <| CNOT; print 0;
        controlled b[3] (c <| GlobalPhase 1 || Id); print 0;
        controlled b[3] (c <| X); print 0"""
    assert cluster_sizes(source) == [[2, 12, 1], [3, 12], [3, 12], [15]]


def test_registers_that_never_meet_fit_where_their_product_would_not():
    source = "qnew a[16] in qnew b[16] in qnew c[16] in val all = a ++ b ++ c in all <| copies 48 X; measure all"
    assert iquvm.compile(source).run(max_memory="8M").value == 2**48 - 1


def test_a_measurement_of_several_registers_may_be_a_big_number():
    source = "def grow n r = when n then (qnew q[9] in q[0] <| X; grow (n - 1) (r ++ q)) else "
    source += "(val m = measure r in reset r; m + measure r) def main = qnew r[0] in grow 8 r"
    assert exact(source) == {int("100000000" * 8, 2): 1}


@TIERS
@pytest.mark.parametrize("width", [2, 9, 12, 18])
def test_scratch_in_a_loop_costs_the_same_in_every_round(width, jit):
    source = f"""qnew r[{width}] in r <| copies {width} H; for i in 0..4 do (
        qnew s[2] in within (r[0, 1] ++ s[0] <| Toffoli; s <| CNOT) (s[1] <| T); print 0)"""
    assert cluster_sizes(source, jit=jit) == [[width + 2]] * 4


@pytest.mark.parametrize("functor", ["", "adjoint", "controlled c"])
def test_clean_scratch_gives_its_memory_back(functor):
    source = f"""qnew r[13] in qnew c[0] in r <| copies 13 H;
        {functor} (qnew s[4] in within (r[0] ++ s[0] <| CNOT) (s[0] <| Z));
        qnew other[17] in r <| copies 13 H; measure r"""
    assert iquvm.compile(source).run(max_memory="3M").value == 1 << 12


def test_a_state_is_searched_for_clean_scratch_only_after_it_has_changed():
    source = """qnew a[11] in a[0] <| H; (qnew s[1] in a[0] ++ s <| CNOT);
        for i in 0..5 do (qnew t[11] in t[0] <| H); val m = measure a[0] in qnew t[11] in print m"""
    with mock.patch.object(Registers, "sure_outcome", autospec=True, side_effect=Registers.sure_outcome) as asked:
        assert cluster_sizes(source) == [[11, 11]]
    assert asked.call_count == 2


def test_a_join_that_does_not_fit_names_its_registers():
    with pytest.raises(iquvm.LimitError, match="(?s)register of 28 qubits.*joins `a` and `b` into one state"):
        iquvm.compile("qnew a[14] in qnew b[14] in a[0] ++ b[0] <| CNOT").run(max_memory="8M", method="dense")


DECOHERES = """qnew a[{0}] in a[0] <| Ry 1;
    (qnew s[{1}] in s <| copies {1} (Ry 0.3); a[0] ++ s[0] <| CZ); a[0] <| Ry 2; measure a[0]"""


@TIERS
@pytest.mark.parametrize("widths", [(1, 1), (9, 2), (12, 1), (3, 9)])
def test_a_discarded_register_is_measured_and_forgotten(widths, jit):
    kept = np.cos(0.15) ** 2
    one = kept * np.sin(1.5) ** 2 + (1 - kept) * np.sin(0.5) ** 2
    program = iquvm.compile(DECOHERES.format(*widths))
    assert dict(program.exact(jit=jit)) == pytest.approx({0: 1 - one, 1: one}, abs=1e-8)
    assert program.sample(shots=20_000, seed=1, jit=jit)[1] / 20_000 == pytest.approx(one, abs=0.005)


@pytest.mark.parametrize("width", [1, 11])
def test_single_runs_draw_each_discard_afresh_and_leave_it_out_of_the_probability(width):
    source = f"""qnew a[{width}] in
        for i in 0..2 do (a[0] <| H; qnew s[1] in a[0] ++ s <| CNOT);
        measure a[0]"""
    results = [iquvm.compile(source).run(seed=seed) for seed in range(60)]
    assert 15 < sum(result.value for result in results) < 45
    assert [result.probability for result in results] == pytest.approx([1] * 60)


def test_a_register_that_ends_with_the_program_makes_no_branches():
    source = "qnew a[1] in (qnew s[9] in s <| copies 9 H; s[0] ++ a <| CNOT); measure a"
    assert exact_with_branches(source) == ({0: 0.5, 1: 0.5}, 1)


def test_branches_that_differ_only_in_what_was_discarded_merge():
    source = """qnew a[1] in for i in 0..200 do (qnew s[1] in a <| Ry 0.1; a ++ s <| CNOT); measure a"""
    one = (1 - np.cos(0.1) ** 200) / 2
    assert exact(source) == {0: 1 - one, 1: one}


def test_a_wide_discard_merges_as_it_goes():
    source = "qnew a[1] in (qnew s[16] in s <| copies 16 H; s[0] ++ a <| CNOT); a <| H; measure a"
    found, branches = exact_with_branches(source)
    assert found == {0: 0.5, 1: 0.5} and branches < 1000


@TIERS
@pytest.mark.parametrize("table", ["prepare {0, 1, 0, 0}", "oracle 1 1 (\\x. 1)"])
def test_a_table_reaches_the_register_that_follows_a_sampled_one(table, jit):
    source = f"""val c = {table} in val x = (qnew r[12] in r[0] <| H; measure r[0]) in
        qnew s[4] in s[2, 3] <| c; x + 2 * measure s"""
    assert exact(source, jit=jit) == {2: 0.5, 3: 0.5}


@TIERS
@pytest.mark.parametrize("widths", [(2, 2), (6, 6), (11, 2), (11, 11)])
def test_a_measurement_may_go_back_and_forth_between_clusters(widths, jit):
    source = f"""qnew a[{widths[0]}] in qnew b[{widths[1]}] in
        a[0, 1] <| H || Id :: CNOT; b[0] <| Ry 1; b[1] <| X;
        val view = a[0] ++ b[0] ++ a[1] ++ b[1] in val m = measure view in reset view; m + measure view"""
    one = np.sin(0.5) ** 2
    expected = {0b0001: (1 - one) / 2, 0b1011: (1 - one) / 2, 0b0101: one / 2, 0b1111: one / 2}
    program = iquvm.compile(source)
    assert dict(program.exact(jit=jit)) == pytest.approx(expected)
    counts = program.sample(shots=4000, seed=2, jit=jit)
    assert {value: count / 4000 for value, count in counts.items()} == pytest.approx(expected, abs=0.03)
    for seed in range(8):
        result = program.run(seed=seed, jit=jit)
        assert result.probability == pytest.approx(expected[result.value])


def test_spare_bits_of_a_large_state_change_no_result():
    work = """r <| copies 18 (Ry 0.4); for i in 0..3 do (
        {0} s[1] <| H; within (r[i] ++ s[0] <| CNOT) (s ++ r[17] <| Toffoli); s[1] ++ r[5] <| CZ;
        when measure s[1] then r[9] <| X; reset s); measure (r[0..3] ++ r[5, 9, 17])"""
    scratch = iquvm.compile("qnew r[18] in " + work.format("qnew s[2] in"))
    whole = iquvm.compile("qnew all[20] in val r = all[0..18] in val s = all[18..20] in " + work.format(""))
    assert dict(scratch.exact(jit="always")) == pytest.approx(dict(whole.exact(jit="always")), abs=1e-12)


def test_a_view_cannot_outlive_any_of_its_registers():
    with pytest.raises(iquvm.RunError, match="E0507"):
        iquvm.compile("qnew a[1] in measure (qnew s[1] in s ++ a)").run()
    assert exact("qnew a[1] in a <| X; measure (qnew s[1] in (s ++ a)[1])") == {1: 1}


def kets(source):
    return [line.split()[0] if line[0] == "|" else line for line in iquvm.compile(source).run().output]


HEADING = "basis  amplitude         probability  phase"


def test_a_dump_shows_the_clusters_of_its_view():
    start = "qnew a[1] in qnew b[2] in a <| H; b[1] <| X; "
    assert kets(start + "dump (b ++ a)") == [HEADING, "|010⟩", "|011⟩"]
    assert kets(start + "a ++ b[0] <| CNOT; dump b") == [
        "`a` and `b` together, of which this is the view [1, 2]:",
        *(HEADING, "|001⟩", "|111⟩"),
    ]
    assert kets(start + "(qnew s[1] in b[1] ++ s <| CNOT); dump b") == [HEADING, "|01⟩"]
    assert kets(start + "(qnew s[1] in a ++ s <| CNOT); dump a") == [
        "`a` and 1 discarded qubit together, of which this is the view [0]:",
        *(HEADING, "|00⟩", "|11⟩"),
    ]


@pytest.mark.parametrize("width", [1, 11])
def test_registers_of_a_prompt_stay_joined_from_entry_to_entry(cli, width):
    lines = [f"qnew a[{width}]", "qnew b[1]", "qnew c[2]", "a[0] <| X", "a[0] ++ c[1] <| CNOT", "b <| H"]
    lines += ["b ++ c[0] <| CNOT", "qnew b[1]", "c[0] <| Id", "measure (a[0] ++ c[1] ++ b)"]
    done = cli("repl", stdin="\n".join(lines))
    assert (done.status, done.out.splitlines()[-1]) == (0, "6")


def test_each_shot_at_a_prompt_joins_its_registers_afresh(cli):
    coins = "cnew n := 0 in for i in 0..20 do n := 2 * !n + chance 0.5"
    shots = f":shots 1500 {coins}; a[0] <| X; a[0] ++ b[0] <| CNOT; measure (a[0] ++ b[0]) + !n / 2000000"
    done = cli("repl", stdin=f"qnew a[6]\nqnew b[6]\n{shots}")
    assert {"3", "100.0%"} <= set(done.out.splitlines()[-1].split())


def test_the_debugger_shows_and_chooses_across_registers(cli):
    source = "qnew a[1] in qnew b[1] in qnew c[1] in\nval v = b ++ a in\nv <| H || Ry 1; a ++ c <| CNOT;\nmeasure v"
    done = cli("debug", "-e", source, stdin="choose\nchoose 1\nprint v\nstate c\ncontinue\n")
    assert "3 has probability 0.114924" in done.out and "v : qVar = `b` ++ `a`" in done.out
    assert "a ++ c, 2 qubits:" in done.out and "|11⟩" in done.out and "|00⟩" not in done.out
