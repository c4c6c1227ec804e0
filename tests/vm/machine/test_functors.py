"""`adjoint`, `controlled`, `within` and `circuit`, and the Pauli products."""

from functools import reduce
from itertools import permutations, product

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import iquvm
from iquvm.vm import runs
from iquvm.vm.machine.core import layout
from iquvm.vm.options import Options

TIERS = pytest.mark.parametrize("jit", ["never", "always"])
PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


def matrix_of(source):
    return iquvm.compile(source).run().value.unitary()


def state_after(width, command, jit, idle=0):
    """From an uneven state, and beside so many idle qubits. The second half of the qubits is another register."""
    half = width // 2
    source = f"""qnew a[{idle + half}] in qnew b[{width - half}] in val r = a[{idle}..{idle + half}] ++ b in
        r <| {uneven(width)}; {command}; a ++ b <| control (copies {idle + width - 1} (Phase 0)); print 0"""
    found = []

    class Watcher(runs.Host):
        def print(self, line):
            registers = machine.registers
            axes = [qubit & layout.WIRE_MASK for register in registers for qubit in registers.own_qubits(register)]
            found.append(registers.to_read(0).as_vector().reshape([2] * len(axes)).transpose(axes).ravel())

    with runs.started(iquvm.compile(source)._bytecode, [], Options(jit=jit), Watcher(), 1) as machine:
        machine.advance()
    return found[0][: 1 << width]


def uneven(width):
    return f"layer {width} (\\i. U3 (real i + 1) 0.4 (real i))"


BODY = "(r[3] <| T :: H || GlobalPhase 0.3; r[2, 3] <| CNOT; r[2] <| Rz 0.7)"
OUTER = "(r[1, 2] <| CY; r[1] <| SX)"


@TIERS
@pytest.mark.parametrize("idle", [0, 8])
@pytest.mark.parametrize("order", list(permutations(["adjoint", "controlled", "within"])))
def test_functors_nest_in_any_order_and_keep_phases(order, idle, jit):
    command, expected = BODY, matrix_of(f"circuit 4 (\\r. {BODY})")
    outer = matrix_of(f"circuit 4 (\\r. {OUTER})")
    for functor in order:
        command, expected = {
            "adjoint": (f"(adjoint {command})", expected.conj().T),
            "controlled": (f"(controlled r[0] {command})", block_diag(np.eye(8), expected[8:, 8:])),
            "within": (f"(within {OUTER} {command})", outer.conj().T @ expected @ outer),
        }[functor]
    assert np.abs(matrix_of(f"circuit 4 (\\r. {command})") - expected).max() < 1e-12
    assert np.abs(state_after(4, command, jit, idle) - expected @ matrix_of(uneven(4))[:, 0]).max() < 1e-12


def test_a_circuit_takes_no_controls_from_around_it_and_needs_no_state():
    assert iquvm.compile(
        "qnew c[1] in cnew x := Id in controlled c (x := circuit 1 (\\r. r <| H)); !x"
    ).run().value == (iquvm.compile("H").run().value)
    wide = iquvm.compile("circuit 5000 (\\r. for i in 1..5000 do r[0, i] <| CNOT)").run().value
    assert (wide.wires, wide.gate_counts()) == (5000, {"CNOT": 4999})


def test_each_command_runs_once_and_forwards():
    source = """qnew r[2] in let say k = (print k; r[1] <| H) in
        adjoint (say 1; say 2); within (say 3) (say 4); controlled r[0] (say 5); csize (circuit 1 (\\q. print 6))"""
    assert list(iquvm.compile(source).run().output) == list("123456")


@TIERS
def test_the_second_command_of_within_may_measure_and_its_branches_merge(jit):
    source = """qnew r[1] in cnew ones := 0 in
        for i in 0..40 do (reset r; within (r <| H) (ones := !ones + measure r)); !ones"""
    assert iquvm.compile(source).exact(jit=jit).mean() == pytest.approx(20)


@TIERS
def test_a_recording_outlives_collections_and_forks(jit):
    work = "for i in 0..3000 do r[i % 3] <| Rx (real i) :: Rz (real (i / 7))"
    source = f"qnew r[3] in cnew coin := 0 in {work}; adjoint ({work}; coin := chance 0.5); measure r + 8 * !coin"
    assert dict(iquvm.compile(source).exact(jit=jit)) == pytest.approx({0: 0.5, 8: 0.5})


@pytest.mark.parametrize("widths", [(1, 1), (9, 2), (1, 11), (12, 1)])
@pytest.mark.parametrize("functor", ["adjoint ({})", "controlled c ({})", "within ({}) skip"])
def test_faintly_dirty_scratch_is_named_with_its_line(functor, widths):
    command = functor.format(f"\nqnew spare[{widths[1]}] in r[0] ++ spare[0] <| control (Ry angle)")
    program = iquvm.compile(f"\\angle. qnew c[1] in qnew r[{widths[0]}] in c ++ r[0] <| X || H; {command}; measure c")
    with pytest.raises(iquvm.RunError, match=r"(?s)E0531.*`spare`, made at <string>:2:1.*probability 1.25e-13"):
        program.run(1e-6)
    assert program.run(2 * np.pi).value == 1


@pytest.mark.parametrize(
    "command, message",
    [
        ("adjoint (print measure (r ++ c))", "cannot measure `r` and `c` inside the `adjoint` at <string>:2:1"),
        ("controlled c (within skip (reset r))", "cannot reset `r` inside the `controlled`"),
        ("within (print meas^0 r) skip", "cannot measure `r` inside the first command of the `within`"),
        ("adjoint (print measure_pauli Z c)", "cannot measure `c` inside the `adjoint`"),
        ("print circuit 1 (\\q. reset q)", "cannot reset a register inside the `circuit`"),
        ("controlled r (r[1] <| Z)", "wire 1 of `r` is a control"),
        ("controlled c (within (c <| X) skip)", "`c` is a control"),
        ("controlled c (adjoint (controlled c skip))", "`c` is a control"),
        ("print circuit 1 (\\q. adjoint (q ++ c <| CZ))", "`c` is used inside the `circuit` at <string>:2:7"),
        ("print circuit 1 (\\q. qnew s[1] in s <| X)", "`s` is used inside the `circuit`"),
        ("print rotation 1 (X || H)", "but this has `H`"),
        ("print rotation 1 (X :: Z)", "but this has two of them on one wire"),
        ("print rotation 1 (repeat 1000000000 X)", "but this has two of them on one wire"),
        ("print rotation 1 (control Z)", "but this has a control"),
        ("print rotation 1 (rotation 1 Z)", "but this has `rotation`"),
        ("print measure_pauli (phase_oracle 1 succ) c", "but this has `phase_oracle`"),
        ("print measure_pauli (copies (measure c + 3) Z) r", "product has width 3, and the register has width 2"),
    ],
)
def test_what_is_refused(command, message):
    with pytest.raises(iquvm.RunError) as refusal:
        iquvm.compile(f"qnew r[2] in qnew c[1] in\n{command}").run()
    assert (
        message in str(refusal.value)
        and refusal.value.diagnostics[0].span.source.position(refusal.value.diagnostics[0].span.start)[0] == 2
    )


@TIERS
@pytest.mark.parametrize("idle", [0, 8])
def test_a_rotation_is_the_exponential_of_its_product(idle, jit):
    start = matrix_of(uneven(4))[:, 0]
    commands, expected = [], start
    for angle, letters in enumerate(product("IXYZ", repeat=3), 1):
        turn = expm(-0.5j * angle * reduce(np.kron, [PAULIS[letter] for letter in letters]))
        gate = f'rotation {angle} (pauli "{"".join(letters)}")'
        commands += [f"r <| control (reverse ({gate}))", f"r[0..3] <| {gate}"]
        expected = np.kron(turn, np.eye(2)) @ block_diag(np.eye(8), turn.conj().T) @ expected
    assert np.abs(state_after(4, "; ".join(commands), jit, idle) - expected).max() < 1e-12


@TIERS
@pytest.mark.parametrize("idle", [0, 8])
@pytest.mark.parametrize("letters", ["III", "IZI", "ZIZ", "XYZ", "ZYX", "YYI", "ZZX"])
def test_a_pauli_measurement_projects_on_one_eigenspace(letters, idle, jit):
    operator, start = reduce(np.kron, [PAULIS[letter] for letter in letters]), matrix_of(uneven(3))[:, 0]
    parts = [(start + sign * operator @ start) / 2 for sign in (1, -1)]
    measuring = f'measure_pauli (pauli "{letters}") r'
    source = f"qnew q[{3 + idle}] in val r = q[0..3] in r <| {uneven(3)}; {measuring}"
    odds = {outcome: mass for outcome, part in enumerate(parts) if (mass := np.vdot(part, part).real)}
    assert dict(iquvm.compile(source).exact(jit=jit)) == pytest.approx(odds)
    found = state_after(3, f"val m = {measuring} in skip", jit, idle)
    assert min(np.abs(found - parts[outcome] / np.sqrt(mass)).max() for outcome, mass in odds.items()) < 1e-12


def test_a_rotation_of_any_weight_is_one_pass_over_a_large_state(monkeypatch):
    from iquvm.vm.resources.threads import Crew
    from iquvm.vm.states.dense.kernels.rotations import rotate_units
    from iquvm.vm.states.dense.kernels.sweeps import run_tiles

    passes, share = [], Crew.share
    monkeypatch.setattr(Crew, "share", lambda crew, work, *rest: (passes.append(work), share(crew, work, *rest))[1])
    program = iquvm.compile("\\c. qnew r[20] in r <| copies 20 (Ry 1); dump r; r <| c; measure r[0]")
    counts = []
    for circuit in ["idle 20", *(f'rotation 1 (pauli "{letters * 5}")' for letters in ("XXXX", "ZXYY", "ZZZZ"))]:
        program.run(circuit, jit="always", seed=1, method="dense")
        counts.append(passes.count(run_tiles) + passes.count(rotate_units))
        passes.clear()
    assert [count - counts[0] for count in counts[1:]] == [1, 1, 1]


@TIERS
def test_a_wide_rotation_is_its_gates(jit):
    turn = 'rotation 0.7 (pauli "XYZYXXIYXZYXXYZIZ")'
    # The last three qubits stay in basis states, and one of them is 1.
    start = "qnew r[18] in r[0..15] <| layer 15 (\\i. U3 (real i + 1) 0.4 (real i)); r[17] <| X; "
    gates = iquvm.Circuit.from_qasm(iquvm.compile(turn).run().value.to_qasm())
    program = iquvm.compile(f"\\c. {start} r[1..18] <| c; r <| control (reverse c); dump r")
    assert program.run(turn, jit=jit).output == program.run(gates, jit=jit).output
