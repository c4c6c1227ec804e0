"""The machine, shots and exact runs assume nothing of a state but its interface: no 2^n, and no machine word."""

from collections import Counter

import pytest

import iquvm
from iquvm.vm.bytecode import opcodes as op
from iquvm.vm.machine import execution, slow_paths
from iquvm.vm.machine.core.choices import conclude
from iquvm.vm.machine.core.layout import FP
from tests import ROOT

from ...expectations import check_program
from ...reference.comparison import assert_plausible
from ...reference.thresholds import lowered_thresholds
from ..states.sparse_example import DictionaryMethod

each_tier = pytest.mark.parametrize("jit", ["never", "always"])

GHZ = "qnew r[200] in r[0] <| Ry 1.0; for i in 0..199 do r[i, i + 1] <| CNOT; "
ONE = 0.22984884706593015  # sin(0.5)^2
ALL = 2**200 - 1
UNDER_150 = "(let rec under n = when n == 0 then X else control (under (n - 1)) in under 150)"
WIDE = {
    "a wide outcome": (GHZ + "measure r", {0: 1 - ONE, ALL: ONE}),
    "a few wires": (GHZ + "r[70] <| X; measure r[199, 70, 3]", {0b010: 1 - ONE, 0b101: ONE}),
    "wire by wire": (GHZ + "cnew n := 0 in for i in 0..200 do n := !n + measure r[i]; !n", {0: 1 - ONE, 200: ONE}),
    "feedback": (
        GHZ + "when measure r[130] then r[0..100] <| copies 100 X; popcount (measure r)",
        {0: 1 - ONE, 100: ONE},
    ),
    "a wide reset": (GHZ + "reset r[1..200]; r[199] <| X; measure r", {1: 1 - ONE, 2**199 + 1: ONE}),
    "views of views": (
        GHZ + "val v = r[100..200, 0..100] in v[1..200][99] <| X; meas^70 r",
        {2**69: 1 - ONE, 2**69 - 1: ONE},
    ),
    "many controls": (GHZ + f"r[0..151] <| reverse {UNDER_150}; measure r[149, 150]", {0: 1 - ONE, 0b10: ONE}),
    "a wide place": (GHZ + "r <| place^200 [199, 64..199] (X || idle 135); measure r[198, 199]", {1: 1 - ONE, 2: ONE}),
    "a table": (GHZ + "r[80, 190, 5] <| control (oracle 1 1 (\\x. x)); measure r[4, 5]", {0: 1 - ONE, 2: ONE}),
    "a loop": ("qnew r[90] in r[77] <| H; while measure r[77] do r[77] <| H; r[0] <| X; measure r", {2**89: 1}),
}


@pytest.fixture
def dictionaries(monkeypatch):
    monkeypatch.setattr(execution, "method_for", lambda options, **_: DictionaryMethod())


@each_tier
@pytest.mark.parametrize("name", WIDE)
def test_hundreds_of_qubits(dictionaries, name, jit):
    source, expected = WIDE[name]
    program = iquvm.compile(source)
    assert dict(program.exact(jit=jit)) == pytest.approx(expected, abs=1e-8)
    assert_plausible(dict(program.sample(shots=120, seed=1, jit=jit)), expected)
    with lowered_thresholds(1):
        assert_plausible(dict(program.sample(shots=60, seed=2, jit=jit)), expected)
    assert program.run(seed=3, jit=jit).value in expected


def test_an_error_tells_of_a_wide_outcome(dictionaries):
    with pytest.raises(iquvm.RunError, match=f"the measurement before this gave {2**99}"):
        iquvm.compile("qnew r[100] in r[0] <| X; measure r / 0").run()


def test_a_state_is_counted_as_it_grows(dictionaries):
    program = iquvm.compile("def main n = qnew r[100] in r[0..n] <| copies n H; 0 * measure r[0]")
    assert program.run(4, max_memory="1M").value == 0
    with pytest.raises(iquvm.LimitError, match="the growth of a register of 100 qubits"):
        program.run(13, max_memory="1M")


def test_no_register_is_wider_than_a_qubit_can_be_numbered(dictionaries):
    with pytest.raises(iquvm.LimitError, match="E0616"):
        iquvm.compile("qnew r[pow 2 24 + 1] in 0").run()


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/corpus/paper/*.iqu")), ids=lambda path: path.stem)
def test_the_papers_programs(dictionaries, cli, tmp_path, path):
    check_program(cli, path, tmp_path)


@each_tier
def test_a_fork_is_any_weighted_choice(monkeypatch, jit):
    """`oracle` starts with TABLE_SIZE, which here throws a loaded die and keeps its face in the table's place."""

    def throw(machine, row):
        conclude(machine.memory.views, machine.counters[FP] + row[1], machine.choose([1, 0, 3]))

    monkeypatch.setitem(slow_paths.HANDLERS, op.TABLE_SIZE, throw)
    monkeypatch.setitem(slow_paths.HANDLERS, op.PHASE_ORACLE, lambda machine, row: None)
    die = "(val c = phase_oracle 0 (\\x. n := !n + 1; 0) in skip)"
    program = iquvm.compile(
        f"cnew n := 0 in qnew r[1] in {die}; r <| H; n := !n + measure r; {die}; !n", optimise=False
    )
    expected = {0: 1 / 32, 1: 1 / 32, 2: 6 / 32, 3: 6 / 32, 4: 9 / 32, 5: 9 / 32}
    assert dict(program.exact(jit=jit)) == pytest.approx(expected)
    assert_plausible(dict(program.sample(shots=3000, seed=1, jit=jit)), expected)
    runs = [program.run(seed=seed, jit=jit) for seed in range(100)]
    assert_plausible(Counter(run.value for run in runs), expected)
    assert {run.probability for run in runs if run.value == 5} == {9 / 32}
