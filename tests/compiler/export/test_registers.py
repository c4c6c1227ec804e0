"""Exports of joined registers, functors, scratch and Pauli products."""

import re
from itertools import product
from random import Random

import numpy as np
import pytest

import iquvm
from iquvm import Circuit
from iquvm.vm.circuits import graph as c

from .random_circuits import assert_same_operator, matrix, pauli_matrix
from .random_commands import product_text, random_command
from .refusals import assert_refused
from .test_circuits import both_versions, qiskit_matrix
from .test_programs import COIN, assert_aer_agrees, assert_comes_back

pytestmark = pytest.mark.filterwarnings("ignore::iquvm.ProgramWarning")

AND = "let conjoin x y = qnew s[1] in within (x ++ s <| Toffoli) (s ++ y <| CNOT) in "
# `m` is measured; `a` and `b` are in a state that shows phases once `READ` has turned it.
START = (
    f"{AND}qnew a[2] in qnew b[2] in val m = (qnew k[2] in k <| Ry 1.3 || Ry 1.9; measure k) in "
    "a ++ b <| Ry 1 || Ry 2 || H || Rx 0.7; "
)
READ = "; a ++ b <| copies 4 (Ry 0.9); measure (b ++ a)"

FEEDBACK = {
    "adjoint": "adjoint (when m == 1 then a <| CNOT else b <| H || T; a[1] ++ b[0] <| Rxx (real m); b <| CY)",
    "controlled phase": "controlled a[0] (when m > 1 then b[0..0] <| GlobalPhase 2; b[1] <| Rz (real m))",
    "chosen control": "controlled a[m % 2] (within (b[0] <| Ry (real m)) (a[1 - m % 2] ++ b[0] <| CNOT))",
    "chosen number of controls": "controlled a[0..m % 3] (b <| Rxx 1)",
    "chosen view": "(when m then a else b)[0] ++ (when m then b else a)[1] <| CNOT",
    "measuring inside within": "within (a ++ b[0] <| Toffoli; a[m % 2] <| H) (when measure a[0] then b[1] <| Ry 1)",
    "changed later": "cnew t := 1.0 in within (a[0] <| Ry !t; t := 2.0) (t := !t + real m; a <| CZ); b[0] <| Rx !t",
    "circuit": r"a ++ b[0] <| control (reverse (circuit 2 (\r. r[m % 2] <| T :: H; when m then r <| CNOT; r <| CY)))",
    "scratch on a discarded qubit": "(qnew d[1] in a[0] ++ d <| CNOT); when m then adjoint (conjoin a b[0])",
    "scratch on either side": "when m then adjoint (conjoin a b[0]) else controlled b[1] (conjoin a b[0])",
    "discarded between the halves": "within (conjoin a b[0]) (qnew d[1] in b[0] ++ d <| CNOT)",
    "discarded in a loop": "for i in 0..2 do qnew d[1] in a[i] ++ d <| control (Ry 1)",
    "affine rotation": "a ++ b[0] <| rotation (real m / 2 - 0.2) (X || Z || PauliY)",
    "chosen product": "a <| rotation (sqrt (real m)) ((when m == 1 then X else Id) || (when m > 1 then Z else PauliY))",
    "measured product": "when measure_pauli (X || Id || (when m then PauliY else Z)) (b ++ a[0]) then a[1] <| H",
}
LOOPS = {
    "functors in a loop": "while coin do (controlled b[1] (conjoin a b[0]); qnew d[1] in a[0] ++ d <| CNOT; a[0] <| H)",
    "a loop inside within": "within (conjoin a b[0]; a[m % 2] <| H) (while coin do a <| CNOT)",
}


@pytest.fixture
def export(cli):
    def run(term, *words, version=3):
        status, out, err = cli("export", "-e", term, *words, "--to", f"qasm{version}")
        assert status == 0, err
        return out

    return run


@both_versions
def test_nested_functors_are_their_matrix_with_clean_scratch(export, version):
    for seed in range(40):
        command, expected = random_command(Random(seed), 2 + seed % 3)
        text = export(f"qnew a[2] in qnew b[2] in {command}", version=version)
        found = qiskit_matrix(text, version) if seed % 4 == 0 else Circuit.from_qasm(text).unitary()
        step = len(found) // 16
        assert_same_operator(found[::step, ::step], expected, version == 3)


@both_versions
@pytest.mark.parametrize("name", FEEDBACK)
def test_feedback(export, name, version):
    source = f"{START}({FEEDBACK[name]}){READ}"
    text, program = export(source, version=version), iquvm.compile(source)
    assert_comes_back(text, program)
    if version == 3:
        assert_aer_agrees(text, program, 300)


@pytest.mark.parametrize("name", LOOPS)
def test_loops(export, name):
    source = COIN.replace("1.2", "0.5") + START + LOOPS[name] + READ
    text, program = export(source), iquvm.compile(source)
    assert_comes_back(text, program)
    assert_aer_agrees(text, program, 300)


def test_random_functors_that_depend_on_a_measurement(export):
    for seed in range(15):
        random = Random(seed)
        first, second, third = (random_command(random, 3)[0] for _ in range(3))
        first = re.sub(r"\((-?\d\.\d+)\)", r"(\1 * real m)", first, count=2)
        second = re.sub(r"a\[(\d)\]", r"a[(\1 + m) % 2]", second).replace("adjoint (", "adjoint (when m > 1 then ")
        source = f"{START}within ({first}) (when measure a[0] then ({third})); {second}{READ}"
        assert_comes_back(export(source), iquvm.compile(source))


def test_scratch_in_a_loop_takes_one_qubit_and_no_reset(export):
    text = export(AND + "qnew r[4] in for i in 0..50 do controlled r[3] (conjoin r[0, 1] r[2])")
    assert "qubit[5] q;" in text and "reset" not in text


def test_only_the_middle_of_within_is_controlled(export):
    text = export("qnew r[3] in controlled r[0] (adjoint (within (r[1] <| S) (r[1, 2] <| CNOT)))")
    assert text.splitlines()[3:] == ["s q[1];", "ccx q[0], q[1], q[2];", "sdg q[1];"]


def test_the_wires_of_a_circuit_are_no_qubits(export):
    assert "qubit[1] q;" in export(r"qnew r[1] in r <| Rx (real (csize (circuit 9 (\p. qnew s[5] in p[8] <| H))))")


def test_a_number_gives_the_width_of_a_register(export):
    text = export(r"\x. \t. \y. x[1] ++ y <| CPhase t", 2, 0.5, 1)
    assert text.splitlines()[2:] == ["qubit[3] q;", "cp(0.5) q[1], q[2];"]


@pytest.mark.parametrize("width", range(4))
def test_each_rotation_under_a_control(width):
    for letters in map("".join, product("IXYZ", repeat=width)):
        node = c.Control(c.Rotation(0.7, letters))
        text, weight = Circuit(node).to_qasm(), width - letters.count("I")
        assert text.count(";") - 3 == max(1, 2 * weight - 1)
        assert_same_operator(qiskit_matrix(text, 3), matrix(node))
        assert_same_operator(Circuit(node).unitary(), matrix(node))


@pytest.mark.parametrize("letters", ["II", "ZI", "IY", "XX", "ZZ", "ZY", "YX", "XZ"])
def test_a_measured_product_leaves_the_projected_state(export, letters):
    start, end = "U3 1 2 3 || U3 2 1 1 :: Rxx 1", "U3 1 1 2 || H :: CNOT"
    source = (
        f"qnew r[2] in r <| {start}; val m = measure_pauli {product_text(letters)} r in r <| {end}; 4 * m + measure r"
    )
    state, after = iquvm.compile(start).run().value.statevector(), iquvm.compile(end).run().value.unitary()
    expected = np.concatenate([after @ (state + sign * pauli_matrix(letters) @ state) / 2 for sign in (1, -1)])
    found = dict(iquvm.compile(export(source)).exact())
    np.testing.assert_allclose([found.get(value, 0) for value in range(8)], abs(expected) ** 2, atol=1e-9)


@pytest.mark.parametrize(
    ("command", "underlined"),
    [
        ("a ++ b ++ a[1] <| idle 5", "a ++ b ++ a[1]"),
        ("adjoint (reset a)", "reset a"),
        ("within (print measure a) skip", "measure a"),
        ("controlled a (within skip (print measure_pauli Z b[0]))", "measure_pauli"),
        (r"a <| circuit 2 (\p. print meas^1 p)", "meas^1 p"),
        ("controlled a (b[0] ++ a[1] <| CZ)", "b[0] ++ a[1] <| CZ"),
        ("controlled a (within (a[0] <| X) (b <| CZ))", "a[0] <| X"),
        ("controlled a (controlled a[0] (b <| CZ))", "controlled a[0]"),
        (r"a <| circuit 2 (\p. b <| CZ)", "b <| CZ"),
        (r"a <| circuit 2 (\p. qnew s[1] in s <| Z)", "s <| Z"),
        (r"a <| circuit 2 (\p. controlled b (p <| CZ))", "controlled b"),
        (r"a <| circuit 2 (\p. p <| circuit 2 (\o. p <| CZ))", "p <| CZ"),
        ("a <| rotation 1 (H || X)", "rotation"),
        ("a[0] <| rotation 1 (X :: X)", "rotation"),
        ("a <| rotation 1 (control X)", "rotation"),
        ("a <| rotation 1 (control Id)", "rotation"),
        ("print measure_pauli (control Id) a", "measure_pauli"),
        ("print measure_pauli X a", "measure_pauli"),
    ],
)
def test_what_fails_in_a_run_fails_in_an_export(cli, command, underlined):
    term = f"qnew a[2] in qnew b[2] in {command}"
    run = cli("run", "-e", term)
    assert run.status == 1
    code = run.err.partition("error[")[2][:5]
    assert_refused(cli, term, 1, code, underlined)
    assert_refused(cli, f"qnew a[2] in qnew b[2] in when measure a then ({command})", 3, "E0918", underlined)


def test_a_measured_width_of_a_circuit_is_refused(cli):
    assert_refused(cli, r"qnew a[1] in csize (circuit (measure a) (\p. skip))", 3, "E0916", "circuit")


def test_a_circuit_that_a_discarded_register_decides_is_refused(cli):
    term = "qnew a[1] in a <| H; (qnew s[1] in a ++ s <| CNOT); when measure a then H else X"
    assert_refused(cli, term, 3, "E0917", "measure a")


def test_stats_count_what_functors_leave(cli):
    term = AND + "qnew r[4] in controlled r[3] (conjoin r[0, 1] r[2]); r[0, 1] <| rotation 1 (Id || X)"
    rows = dict(line.strip().rsplit(None, 1) for line in cli("check", "--stats", "-e", term).out.splitlines()[1:])
    assert rows == {"qubits": "5", "depth": "4", "gates": "4", "Toffoli": "2", "control CNOT": "1", "rotation": "1"}
