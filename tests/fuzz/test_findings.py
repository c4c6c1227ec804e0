"""Changed bytecode that once crashed, hung or gave a traceback, cut down by hand."""

from dataclasses import replace

import numpy as np
import pytest

from iquvm.vm import runs
from iquvm.vm.bytecode import iqub
from iquvm.vm.bytecode import opcodes as op
from iquvm.vm.bytecode.program import Bytecode
from iquvm.vm.bytecode.signature import Signature
from iquvm.vm.circuits.gates import GATE_BY_NAME
from iquvm.vm.diagnostics.errors import InputError, LimitError
from iquvm.vm.inspection.events import trace_run
from iquvm.vm.machine.choices import Decision
from iquvm.vm.machine.core import layout as at
from iquvm.vm.options import Options
from iquvm.vm.resources.limits import FRAME_SLOTS

from .checked import checked_arrays

OPTIONS = Options(max_steps=100_000, jit="never", method="dense")
FIRST_WIRE, SECOND_WIRE = -1, -2
SIZES = pytest.mark.parametrize("qubits", [2, 11])


@pytest.fixture(autouse=True)
def _checked():
    with checked_arrays():
        yield


def assembled(*rows, **tables):
    """The first row is at address 1. What a row leaves out is 0."""
    code = np.array([[*row, 0, 0, 0, 0, 0][: op.INSTRUCTION_WORDS] for row in [(op.HALT,), *rows]], np.int32)
    places = np.array([[-1, 0, 0]] * len(code), np.int32)
    bytecode = Bytecode(code, places, 1, (), 1, ((("text", "no"),),), (), Signature((), "Nat"), True, (), ())
    return iqub.loads(iqub.dumps(replace(bytecode, **tables)), "changed.iqub")


def once(bytecode, options=OPTIONS):
    return runs.run_once(bytecode, [], options, runs.Host(), 0)


def register(qubits):
    """The register in slot 2, and `H` in slot 3."""
    return (op.NUMBER, 2, qubits), (op.NEW_REGISTER, 2, 2), (op.GATE, 3, 0, 0, GATE_BY_NAME["H"].number)


@SIZES
@pytest.mark.parametrize("angle", range(3))
def test_a_handle_is_no_angle(qubits, angle):
    gate = (op.MOVE, 4 + angle, 2), (op.GATE, 3, 4, 3, GATE_BY_NAME["U3"].number), (op.APPLY, 3, 2, FIRST_WIRE)
    with pytest.raises(InputError, match="E0701"):
        once(assembled(*register(qubits), *gate, (op.MEASURE, 4, 2), (op.RETURN, 4)))


def with_another_order(*rows):
    """Speculates for ever, so that the rows, from address 3 on, are tried in its place."""
    return assembled((op.SPECULATE, 3), (op.JUMP, 2), *rows)


def test_damage_in_the_call_by_name_order_is_reported():
    with pytest.raises(InputError, match="E0701"):
        once(with_another_order((op.CLOSURE, 2, 1, 0), (op.ADD, 2, 2, 2), (op.RETURN, 2)))


def test_a_failure_that_rescues_itself_uses_steps():
    with pytest.raises(LimitError, match="E0603"):
        once(with_another_order((op.FAIL, 0, 0, 0, 0, 3)))


def exact_by_replaying(bytecode, monkeypatch):
    """As when memory is short: no fork keeps its state, and each is reached again from the start."""
    from iquvm.vm.branching.graph import Graph

    go_to = Graph.go_to

    def forget_and_go_to(graph, fork):
        graph.close()
        go_to(graph, fork)

    monkeypatch.setattr(Graph, "go_to", forget_and_go_to)
    return runs.exact(bytecode, [], OPTIONS, runs.Host(), 0.0)


@SIZES
def test_a_replay_that_reaches_no_measurement(qubits, monkeypatch):
    first_time = (op.KEPT, 4, 0, 8), (op.KEEP, 4, 0), *register(qubits), (op.APPLY, 3, 2, FIRST_WIRE)
    bytecode = assembled(*first_time, (op.MEASURE, 4, 2, FIRST_WIRE), (op.RETURN, 4))
    with pytest.raises(InputError, match="E0701"):
        exact_by_replaying(bytecode, monkeypatch)


def test_a_replay_in_which_the_chosen_outcome_of_a_small_register_is_impossible():
    """Outcome 3 is asked for, and only 0 and 2 can arise."""
    bytecode = assembled(*register(2), (op.APPLY, 3, 2, FIRST_WIRE), (op.MEASURE, 4, 2), (op.RETURN, 4))
    with runs.started(bytecode, [], OPTIONS, runs.Host(), 0) as machine:
        machine.decide(Decision(3, None, ()))
        assert machine.advance() == at.HALTED
        assert machine.result() in (0, 2) and machine.probability == pytest.approx(0.5)


def test_a_replay_in_which_the_chosen_outcome_of_a_large_register_is_impossible():
    rescued = op.MEASURE, 4, 2, FIRST_WIRE, 0, 6
    bytecode = assembled(*register(11), (op.APPLY, 3, 2, FIRST_WIRE), rescued, (op.RETURN, 4))
    with runs.started(bytecode, [], OPTIONS, runs.Host(), 0) as machine:
        machine.advance(asking=True)
        machine.decide(Decision(1, 0, (10,)))
        with pytest.raises(InputError, match="E0701"):
            machine.advance()


def test_a_large_register_that_was_refused_leaves_nothing_behind():
    bytecode = assembled((op.NUMBER, 2, 11), (op.NEW_REGISTER, 2, 2, 0, 0, 3), (op.RETURN, 3))
    with runs.started(bytecode, [], OPTIONS, runs.Host(), 0) as machine:
        room = machine.registers.method.bytes_needed(11, "double") + 1000
        machine.budget._limit = machine.budget.used + room
        machine.advance()
        assert machine.counters[at.REGISTERS_TOP] == 0 and not machine.registers.shares


@pytest.mark.parametrize("guard", [(op.JUMP, 2), (op.SPECULATE, 4)])
def test_a_trace_skips_a_register_that_was_never_made(guard):
    rescue = 4 * (guard[0] == op.JUMP)
    bytecode = assembled(guard, (op.NUMBER, 2, 1000), (op.NEW_REGISTER, 2, 2, 0, 0, rescue), (op.RETURN, 2))
    assert [event.value for event in trace_run(bytecode, [], OPTIONS, runs.Host(), 0)] == [1000]


def test_environments_that_reach_ever_further_out_do_not_stall_an_exact_run():
    tosses = [(op.APPLY, 3, 2, FIRST_WIRE), (op.MEASURE, 4, 2, FIRST_WIRE)] * 2
    reads = [(op.GET_OUTER, 2, 2, slot) for slot in range(40)]
    rows = *register(1), *tosses, (op.CLOSURE, 5, 10, 1), (op.RETURN, 4), *reads, (op.CALL, 2, 10, 3), (op.RETURN, 2)
    tally = runs.exact(assembled(*rows), [], OPTIONS, runs.Host(), 0.0)
    assert list(tally.weights) == pytest.approx([0.5, 0.5])


UNSOUND = {
    "a frame past the limit": ([(op.GRAB, FRAME_SLOTS - 1, FRAME_SLOTS - 1), (op.RETURN, 2)], {}),
    "an operand too many": ([(op.RETURN, 2, -7)], {}),
    "bits of a Real": ([(op.RETURN, 2)], {"signature": Signature((), "Real", (("c", 2),))}),
}


@pytest.mark.parametrize("name", UNSOUND)
def test_the_verifier_refuses(name):
    rows, tables = UNSOUND[name]
    with pytest.raises(InputError, match="E0701"):
        assembled(*rows, **tables)


def test_a_file_from_a_newer_release_says_so():
    file = bytearray(iqub.dumps(assembled((op.RETURN, 2))))
    file[len(iqub.MAGIC)] += 1
    with pytest.raises(InputError, match="newer release"):
        iqub.loads(bytes(file), "new.iqub")
