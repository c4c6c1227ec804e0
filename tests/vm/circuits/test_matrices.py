"""`unitary` and `prepare` in programs: their types, errors, text, pictures and export."""

import pickle

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import iquvm
from iquvm import Circuit
from tests.compiler.export.random_circuits import assert_same_operator

from .synthesis.inputs import STATES, UNITARIES, dense, gaussian
from .synthesis.test_circuits import assert_close


def value(text, *arguments):
    return iquvm.compile(text).run(*arguments, strict=True).value


@pytest.mark.parametrize(
    ("term", "type_"),
    [
        ("unitary", "List (List (Real, Real)) -> circ"),
        ("\\x. prepare {x, 1}", "Real -> circ"),
        ("\\x y. prepare {(x, y), (1, 0)}", "Real -> Real -> circ"),
        ("\\xs. prepare xs || Rx (sum xs)", "List Real -> circ"),
        ("\\xs. prepare xs || Rx (fst xs[0])", "List (Real, Real) -> circ"),
        ("\\xs ys. when xs == ys then prepare (xs ++ ys) else H", "List (Real, Real) -> List (Real, Real) -> circ"),
    ],
)
def test_types(term, type_):
    assert iquvm.compile(term).type == type_


@pytest.mark.parametrize(
    "term",
    [
        "prepare {1, (0, 1)}",
        "prepare {(1, 0, 0)}",
        "prepare {(1, int 0)}",
        "prepare {((1, 0), 0)}",
        "prepare {csize H}",
        "prepare {3 % 2}",
        "prepare (range 0 2)",
        "prepare {H}",
        "prepare {{1}}",
        "unitary {1, 0}",
        "\\x. prepare {x} || idle (x % 2)",
        "\\x. prepare {x[0..1]}",
    ],
)
def test_other_entries_have_no_type(term):
    with pytest.raises(iquvm.InputError, match="E03"):
        iquvm.compile(term)


@pytest.mark.parametrize("optimise", [True, False])
@pytest.mark.parametrize(
    ("term", "shown"),
    [
        ("prepare {3 / 2, -2}", "prepare {0.6, -0.8}"),
        ("prepare {9, 3, 4}[1..3]", "prepare {0.6, 0.8}"),
        ("let p a = prepare {a, a, a, a} in p 1 :: p (0, 2)", None),
        ("unitary {{(0, 1)}}", "GlobalPhase (pi/2)"),
        ("reverse (unitary {{0, -1}, {1, -0.0}})", "reverse (unitary {{0.0, -1.0}, {1.0, 0.0}})"),
    ],
)
def test_text(term, shown, optimise):
    shown = shown or "prepare {0.5, 0.5, 0.5, 0.5} :: prepare {" + ", ".join(["(0.0, 0.5)"] * 4) + "}"
    assert str(iquvm.compile(term, optimise=optimise).run().value) == shown


@pytest.mark.parametrize("kind", [*UNITARIES, *(f"{name} state" for name in STATES)])
def test_the_text_gives_the_same_circuit(kind):
    random = np.random.default_rng(0)
    if kind in UNITARIES:
        circuit = value("unitary", UNITARIES[kind](random, 4).round(8))
    else:
        circuit = value("prepare", STATES[kind.removesuffix(" state")](random, 8))
    again = value(str(circuit))
    assert again == circuit and np.array_equal(again.unitary(), circuit.unitary())


@pytest.mark.parametrize("command", ["run", "export"])
@pytest.mark.parametrize(
    ("term", "status", "words"),
    [
        ("unitary {}", 1, "E0540]: `unitary` has 0 rows"),
        ("prepare {1, 0, 0}", 1, "E0540]: `prepare` has 3 amplitudes"),
        ("unitary {{1, 0}, {0, 1, 0}}", 1, "E0541]: the matrix is not square: it has 2 row(s), and row 1 has length 3"),
        ("unitary {{1, 2e-6}, {0, 1}}", 1, "E0542]: the matrix is not unitary: U†U differs from the identity by 2e-06"),
        ("unitary {{1e300, 1e300}, {1e300, -1e300}}", 1, "by inf"),
        ("prepare {(0, 0), (0, 0)}", 1, "E0543"),
        ("unitary (tabulate 2048 (\\i. {1}))", 4, "E0544]: this `unitary` needs 11 wires"),
    ],
)
def test_errors_have_their_place(cli, command, term, status, words):
    outcome = cli(command, "-e", f"H || {term}")
    assert outcome.status == status and words in outcome.err and "<term>:1:6" in outcome.err


def test_an_unused_matrix_is_not_checked():
    assert value("let rec f n c = when n then f (n - 1) c else 7 in f 3 (unitary {{2}})") == 7


def test_a_real_from_python_or_json_is_an_entry(cli):
    assert value("prepare", [3, 4]) == value("prepare", np.array([3.0, 4.0])) == Circuit.from_state([3, 4])
    assert cli("export", "--strict", "-e", "prepare", "@-", stdin="[3, 4]").status == 0


def test_the_width_of_a_literal_is_known(cli):
    assert "W0403" in cli("check", "-e", "qnew r[1] in r <| prepare {1, 0, 0, 1}").err
    program = iquvm.compile("\\v. val c = prepare v in qnew r[csize c] in r <| c; measure r")
    assert " 000 " in str(program.exact([1, 0, 0, 0, 0, 0, 0, 0]))


MIXED = "\\u p. control (reverse p) :: (u || H || Id) :: place^4 [3, 0, 2, 1] (controls 2 (reverse u)) :: (Id || p)"


def mixed():
    """A circuit with both leaves, and its matrix."""
    random = np.random.default_rng(1)
    u, p = dense(random, 4), Circuit.from_state(gaussian(random, 8))
    first, third = np.eye(16, dtype=complex), np.eye(16, dtype=complex)
    first[8:, 8:], third[12:, 12:] = p.unitary().conj().T, u.conj().T
    order = np.argsort([3, 0, 2, 1])
    third = third.reshape([2] * 8).transpose([*order, *order + 4]).reshape(16, 16)
    second = np.kron(u, np.kron([[1, 1], [1, -1]], np.eye(2)) / np.sqrt(2))
    return value(MIXED, Circuit.from_unitary(u), p), np.kron(np.eye(2), p.unitary()) @ third @ second @ first


@pytest.mark.parametrize("qubits", [4, 12])
@pytest.mark.parametrize("jit", ["always", "never"])
def test_a_register_gets_the_same_operator(qubits, jit):
    circuit, expected = mixed()
    program = iquvm.compile(f"\\c. qnew r[{qubits}] in r[0..4] <| copies 4 H :: c; measure r[0..4]")
    found = program.exact(circuit, jit=jit)
    assert_close([found[outcome] for outcome in range(16)], np.abs(expected.sum(1) / 4) ** 2)


@pytest.mark.parametrize("qubits", [3, 8, 12])
@pytest.mark.parametrize("jit", ["always", "never"])
def test_across_registers_and_under_functors(qubits, jit):
    circuit, expected = mixed()
    program = iquvm.compile(
        f"\\c. qnew k[1] in qnew a[3] in qnew b[{qubits}] in let r = b[2, 0] ++ a[1..3] in "
        "k <| H; r <| copies 4 H; controlled k (adjoint (r <| c)); k <| H; measure (k ++ r)"
    )
    found, turned = program.exact(circuit, jit=jit), expected.conj().sum(0)
    assert_close([found[outcome] for outcome in range(32)], np.abs([*1 + turned, *1 - turned]) ** 2 / 64)


@pytest.mark.parametrize("qubits", [2, 6, 12])
def test_a_preparation_over_new_registers(qubits):
    state = gaussian(np.random.default_rng(qubits), 2 << qubits)
    found = iquvm.compile(f"\\v. qnew a[{qubits}] in qnew b[1] in b ++ a <| prepare v; measure (b ++ a[0])").exact(
        state
    )
    masses = (np.abs(state) ** 2).reshape(4, -1).sum(1)
    assert_close([found[outcome] for outcome in range(4)], masses / masses.sum())


def test_the_export_is_the_same_operator():
    circuit, expected = mixed()
    assert circuit.gate_counts() == dict.fromkeys(
        ["H", "control prepare", "control^2 unitary", "prepare", "unitary"], 1
    )
    assert_close(circuit.unitary(), expected)
    assert Circuit(pickle.loads(pickle.dumps(circuit.node))) == circuit and circuit.depth() == 4
    assert_close(Operator(qasm3.loads(circuit.to_qasm()).reverse_bits()).data, expected)
    assert_same_operator(Operator(qasm2.loads(circuit.to_qasm(2)).reverse_bits()).data, expected, phase=False)


@pytest.mark.parametrize("version", ["2", "3"])
def test_entries_may_depend_on_a_measurement(cli, folder, version):
    term = "qnew r[3] in r[0] <| H; val m = measure r[0] in r[1, 2] <| prepare {1, real m, 0, 2}; measure r"
    (folder / "out.qasm").write_text(cli("export", "--to", f"qasm{version}", "-e", term).out)
    found = iquvm.load(folder / "out.qasm").exact()
    assert dict(found) == pytest.approx({0: 0.1, 3: 0.4, 4: 1 / 12, 5: 1 / 12, 7: 1 / 3})


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ("unitary {{0, 1}, {1, 0}} || H", "X || H", 0),
        ("control (prepare {-1, 0})", "Z || Id", 0),
        ("prepare {3, 4}", "reverse (prepare {3, 4})", 1),
        ("unitary {{0, -1}, {1, 0}}", "unitary {{0, 1}, {1, 0}}", 1),
    ],
)
def test_equiv(cli, first, second, status):
    outcome = cli("equiv", "-e", first, "-e", second)
    assert outcome.status == status and "error" not in outcome.err


def test_drawing():
    picture = value("prepare {3, 4} :: reverse (unitary {{0, -1}, {1, 0}}) :: reverse (prepare {1, 1})").draw()
    assert picture.index("0→ψ1") < picture.index("U†") < picture.index("ψ2→0")
