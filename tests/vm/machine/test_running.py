import gc
import sys
from pathlib import Path

import numpy as np
import pytest

import iquvm
from iquvm.vm import runs
from iquvm.vm.circuits.gates import GATES
from iquvm.vm.jit import dialect
from iquvm.vm.jit.tiers import Tier
from iquvm.vm.machine.core import layout
from iquvm.vm.options import Options
from tests import ROOT

from ..states.suite import amplitudes_of

BUSY = """
def coin = qnew q[1] in q <| Ry 1; measure q
def main = qnew r[3] in qnew big[11] in cnew x := 0 in
  for i in 0..12 do (
    r <| qft 3 :: Ry (real i) || CNOT; big[i % 11] <| H;
    x := 1000003 * !x + measure r[i % 3] + 2 * coin + 4 * measure big[0..3]);
  !x
"""


@pytest.mark.parametrize("steps", [0, 1, 37, 500, 801])
def test_the_moment_of_the_switch_changes_nothing(steps):
    program = iquvm.compile(BUSY)
    expected = program.run(seed=5, jit="never").value
    with runs.started(program._bytecode, [], Options(jit="never"), runs.Host(), 5) as machine:
        assert machine.advance(steps) == layout.OUT_OF_STEPS
        machine.memory._jit = "always"
        machine.memory.expect(0.0)
        assert machine.memory.is_compiled
        assert machine.advance() == layout.HALTED
        assert machine.result() == expected


def test_a_snapshot_can_be_resumed_many_times():
    program = iquvm.compile(BUSY)
    expected = program.run(seed=5).value
    with runs.started(program._bytecode, [], Options(), runs.Host(), 5) as machine:
        saved = []
        while machine.advance(101) != layout.HALTED:
            saved.append(machine.snapshot())
        assert len(saved) > 5
        for each in reversed(saved):
            machine.restore(each)
            machine.advance()
            assert machine.result() == expected


def test_depth_is_not_limited_by_pythons_stack():
    program = iquvm.compile("def f n = if n 0 (succ (f (n - 1)))  def main n = f n")
    assert program.run(3_000_000, jit="always").value == 3_000_000


def test_many_registers_may_be_live():
    source = "def f n = if n 0 (qnew q[1] in q <| X; val rest = f (n - 1) in rest + measure q)  def main = f 3000"
    assert iquvm.compile(source).run().value == 3000


def test_a_register_is_freed_when_its_scope_ends():
    source = "cnew n := 0 in for i in 0..20 do (qnew r[16] in r[i % 16] <| X; n := !n + popcount (measure r)); !n"
    assert iquvm.compile(source).run(max_memory="1.8M").value == 20


def test_a_register_is_refused_with_the_bytes_that_it_needs():
    with pytest.raises(iquvm.LimitError, match="17 qubits needs 2 MiB"):
        iquvm.compile("qnew r[17] in 0").run(max_memory="2M", method="dense")
    assert iquvm.compile("qnew r[17] in 0").run(max_memory="2M", precision="single", method="dense").value == 0


def test_collection_keeps_what_is_in_use():
    source = """def main = val kept = H :: Rz 0.25 :: phase_oracle 1 (\\x. x) in val big = pow 3 200 in cnew a[2] in
        a[1] := big + 1;
        for i in 0..9000 do (a[0] := big + i; when csize (Rx (real i) || kept) != 2 then fail "width");
        when !a[1] - big == 1 then kept else Id"""
    expected = iquvm.compile("H :: Rz 0.25 :: Z").run().value.unitary()
    np.testing.assert_allclose(iquvm.compile(source).run().value.unitary(), expected, atol=1e-15)


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("qubits", [5, 11])
@pytest.mark.parametrize("form", ["{}", "reverse ({})", "control ({})"])
def test_each_gate_acts_as_its_table_entry_says(form, qubits, jit):
    start = f"layer {qubits} (\\i. U3 (real i + 0.3) (real i) 0.7)"
    for gate in GATES:
        circuit = form.format(" ".join([gate.name, *("0.4", "1.3", "2.2")[: gate.angles]]))
        wires = [3, 0, 4, 1][: gate.width + form.startswith("control")] or ["0..0"]
        listed = ", ".join(map(str, wires))
        expected = iquvm.compile(f"{start} :: place^{qubits} [{listed}] ({circuit})").run().value.statevector()
        program = iquvm.compile(f"qnew r[{qubits}] in r <| {start}; r[{listed}] <| {circuit}; measure r")
        with runs.started(program._bytecode, [], Options(jit=jit), runs.Host(), 0) as machine:
            assert machine.advance(asking=True) == layout.AT_CHOICE
            found = amplitudes_of(machine.registers.to_read(0))
            np.testing.assert_allclose(found, expected, atol=1e-14, err_msg=gate.name)


def test_a_circuit_goes_in_and_comes_out_whole():
    source = "place^4 [3, 0..2] (control (reverse (oracle 1 1 (\\x. 1 - x)))) :: repeat 3 (copies 2 (Rx 0.5 || idle 1))"
    circuit = iquvm.compile(source).run().value
    assert str(iquvm.compile("\\(c : circ). c").run(circuit).value) == str(circuit)


@pytest.mark.parametrize("qubits", [2, 12])
def test_dump(qubits):
    source = f"qnew r[{qubits}] in r[0, 1] <| H || Id :: CNOT :: Sdg || Id; dump r"
    rest = "0" * (qubits - 2)
    assert [line.split() for line in iquvm.compile(source).run().output] == [
        ["basis", "amplitude", "probability", "phase"],
        [f"|00{rest}⟩", "+0.7071+0.0000i", "0.5000", "0"],
        [f"|11{rest}⟩", "+0.0000-0.7071i", "0.5000", "-0.5π"],
    ]


def test_dump_says_what_it_leaves_out():
    output = iquvm.compile("qnew r[7] in r <| copies 7 H; dump r[1, 0]").run().output
    assert (output[0], len(output)) == ("the whole register, of which this is the view [1, 0]:", 67)
    assert output[-1] == "and 64 more, of probability 0.5000 in all"


def test_the_caches_are_named_after_every_file_that_is_compiled():
    """The cache would not notice an edit to a file that is missing from the lists."""
    modules = {sys.modules[function.__module__] for function in dialect.PORTABLE}
    modules = {module for module in modules if module.__name__.startswith("iquvm")}
    every_tier = [each for each in gc.get_objects() if type(each) is Tier]
    covered = {path for tier in every_tier for pattern in tier.sources for path in (ROOT / "vm").glob(pattern)}
    assert {Path(module.__file__).resolve() for module in modules} < covered
