"""Channels as values: what they mean, how they are written, and what refuses them."""

import json
import pickle
from functools import reduce
from itertools import product

import numpy as np
import pytest

import iquvm
from iquvm.vm.circuits.channels import CHANNEL_BY_NAME, KRAUS, PAULI, kraus_operators, named_channel
from iquvm.vm.machine import traps
from iquvm.vm.machine.arguments import fingerprint
from iquvm.vm.machine.core import layout

ONE, X, Y, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
PAIRS = [np.kron(upper, lower) for upper, lower in product([ONE, X, Y, Z], repeat=2)]
OPERATORS = {
    "BitFlip 0.36": [0.8 * ONE, 0.6 * X],
    "PhaseFlip 0.36": [0.8 * ONE, 0.6 * Z],
    "PauliChannel 0.04 0.16 0.64": [0.4 * ONE, 0.2 * X, 0.4 * Y, 0.8 * Z],
    "PauliChannel 0.33 0.56 0.11": [0.33**0.5 * X, 0.56**0.5 * Y, 0.11**0.5 * Z],
    "Depolarize 0.12": [0.88**0.5 * ONE, 0.2 * X, 0.2 * Y, 0.2 * Z],
    "Depolarize2 0.15": [0.85**0.5 * PAIRS[0], *(0.1 * each for each in PAIRS[1:])],
    "AmplitudeDamping 0.36": [np.diag([1, 0.8]), np.array([[0, 0.6], [0, 0]])],
    "PhaseDamping 0.36": [np.diag([1, 0.8]), np.diag([0, 0.6])],
    "kraus {{{(0.6, 0), (0, 0)}, {(0, 0), (0, 1)}}, {{(0, 0), (0, 0)}, {(0, 0.8), (0, 0)}}}": [
        np.diag([0.6, 1j]),
        np.array([[0, 0], [0.8j, 0]]),
    ],
}
NOISY = "(H :: place^1 [0] (repeat 2 (copies 1 (idle 0 || BitFlip 0.1))) :: H)"


def value(text, *arguments, **options):
    return iquvm.compile(text).run(*arguments, **options).value


def kraus(operators):
    return value("kraus", np.array(operators, complex))


def as_matrix(operators):
    """It is the same for all the ways to write one channel."""
    return sum(np.kron(each, each.conj()) for each in np.array(operators, complex))


def matrix_of(circuit):
    node = circuit.node
    return as_matrix(kraus_operators(node.form, node.width, node.values))


def mixed(operators, rows, seed):
    """The same channel, in so many other operators."""
    parts = np.random.default_rng(seed).normal(size=(2, rows, len(operators)))
    return np.tensordot(np.linalg.qr(parts[0] + 1j * parts[1]).Q, operators, 1)


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("text", OPERATORS)
def test_a_channel_has_its_operators(text, jit):
    circuit = value(text, jit=jit)
    np.testing.assert_allclose(matrix_of(circuit), as_matrix(OPERATORS[text]), atol=1e-15)
    name, *parameters = text.split()
    if name in CHANNEL_BY_NAME:
        assert str(circuit) == text
        in_python = named_channel(CHANNEL_BY_NAME[name], list(map(float, parameters)))
        assert circuit.node.values.tobytes() == in_python.values.tobytes()


@pytest.mark.parametrize("text", OPERATORS)
def test_a_channel_acts_by_its_operators(text):
    width = len(OPERATORS[text][0]) // 2
    gates = (
        value("U3 0.7 2.1 0.4 || Ry 1.1 :: CNOT :: Rx 0.5 || T"),
        value("Rx 0.9 || S :: CNOT :: U3 1.0 0.3 2.0 || H"),
    )
    program = iquvm.compile(f"\\A. \\B. qnew r[2] in r <| A; r[0..{width}] <| {text}; r <| B; measure r")
    on_both = [np.kron(each, np.eye(3 - width)) for each in OPERATORS[text]]
    expected = sum(abs(gates[1].unitary() @ each @ gates[0].statevector()) ** 2 for each in on_both)
    assert dict(program.exact(*gates)) == pytest.approx(dict(enumerate(expected)), abs=1e-12)


def test_the_loop_builds_a_named_channel_itself(monkeypatch):
    for status in (layout.SLOW, layout.UNDEFINED):
        monkeypatch.setitem(traps.HANDLERS, status, None)
    text = "cnew n := 0 in for i in 0..200 do n := !n + csize (Depolarize2 (real i / 200)); !n"
    assert value(text, jit="always") == 400


@pytest.mark.parametrize("text", OPERATORS)
@pytest.mark.parametrize("rows", [16, 40])
def test_kraus_finds_a_pauli_channel_however_it_is_written(text, rows):
    circuit = kraus(mixed(OPERATORS[text], rows, rows))
    assert circuit.node.form == (KRAUS if text.startswith(("Amplitude", "kraus")) else PAULI)
    assert len(circuit.node.values) <= 2 * 16**circuit.wires
    np.testing.assert_allclose(matrix_of(circuit), as_matrix(OPERATORS[text]), atol=1e-14)


def test_a_faint_error_that_is_no_pauli_channel_stays():
    assert kraus([np.diag([1, (1 - 1e-12) ** 0.5]), [[0, 1e-6], [0, 0]]]).node.form == KRAUS
    assert kraus([np.diag([1, np.exp(1e-9j)])]).node.form == KRAUS


def test_rounded_operators_are_made_to_keep_the_trace():
    node = kraus([np.diag([1, 0.9486833]), [[0, 0.3162277], [0, 0]]]).node
    operators = kraus_operators(node.form, node.width, node.values)
    np.testing.assert_allclose(sum(each.conj().T @ each for each in operators), ONE, atol=1e-15)


@pytest.mark.parametrize("seed", range(12))
def test_the_text_of_kraus_reads_back_to_the_last_bit(seed):
    random, width = np.random.default_rng(seed), 1 + seed // 3
    side, paulis = 2**width, np.array([ONE, X, Y, Z])
    errors = [p**0.5 * reduce(np.kron, paulis[random.integers(4, size=width)]) for p in random.dirichlet([1] * 3)]
    general = np.linalg.qr(random.normal(size=(2 * side, side))).Q.reshape(2, side, side)
    for operators in (errors, mixed(errors, 3, seed), general.round(8)):
        circuit = kraus(operators)
        again = value(str(circuit))
        assert again == circuit and again.node.values.tobytes() == circuit.node.values.tobytes()
        np.testing.assert_allclose(matrix_of(circuit), as_matrix(operators), atol=1e-7)


def test_a_noisy_circuit_is_a_value_like_any_other(cli):
    circuit = value(
        "H || AmplitudeDamping 0.25 :: repeat 3 (CNOT :: Depolarize2 1e-5) :: kraus {{{0, 1}, {1, 0}}} || Id"
    )
    assert circuit.gate_counts() == {"CNOT": 3, "Depolarize2": 3, "AmplitudeDamping": 1, "H": 1, "kraus": 1}
    assert circuit.depth() == 8
    assert pickle.loads(pickle.dumps(circuit)) == circuit == iquvm.Circuit(pickle.loads(pickle.dumps(circuit.node)))
    assert pickle.loads(pickle.dumps(circuit.node)).is_noisy
    assert json.loads(cli("run", "--json", "-e", "\\(C : circ). C", circuit).out)["value"] == str(circuit)
    with pytest.raises(iquvm.RunError, match="`reverse` needs .* `AmplitudeDamping`"):
        value("reverse", circuit)


def test_stats_count_channels_apart(cli):
    out = cli("check", "--stats", "-e", "qnew r[1] in r <| H :: repeat 2 (BitFlip 0.1); measure r").out
    assert "depth 4 measurements 1 gates 1 H 1 channels 2 BitFlip 2" in " ".join(out.split())


def test_processes_can_tell_that_their_channels_differ():
    one, same, other = (b"".join(fingerprint(value(f"H :: BitFlip {p}").node)) for p in (0.1, 0.1, 0.2))
    assert one == same != other


def test_a_program_may_hide_the_names():
    assert (
        value("def kraus n = n + 1\ndef BitFlip = 2\ndef main = val Depolarize = 3 in kraus BitFlip * Depolarize") == 9
    )


@pytest.mark.parametrize("level", [["-O0"], []], ids=["O0", "optimised"])
@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("BitFlip 1.5", "E0560", "`BitFlip` needs a probability from 0 to 1, not 1.5"),
        ("val unused = AmplitudeDamping (-0.1) in 0", "E0560", "not -0.1"),
        ("PauliChannel 0.1 0.2 7", "E0560", "not 7"),
        ("PauliChannel 0.5 0.5 0.01", "E0561", "add up to 1.01"),
        ("kraus {}", "E0562", "the list is empty"),
        ("kraus {{{1}}}", "E0562", "matrix 0 has 1 row(s)"),
        ("kraus {{{1, 0}, {0, 1}}, {{0, 0}, {0}}}", "E0562", "matrix 1 has 2 rows, and its row 1 has length 1"),
        ("kraus {{{1, 0}, {0, 1}}, tabulate 4 (\\i. {0, 0, 0, 0})}", "E0562", "matrix 1 has 4 rows"),
        ("kraus {tabulate 32 (\\i. {1.0})}", "E0544", "needs 5 wires, and the limit is 4"),
        ("kraus {{{1, 0}, {0, 0.5}}}", "E0563", "by 0.75"),
        ("kraus {{{0, 0}, {0, 0}}}", "E0563", "by 1,"),
        ("kraus {{{1e200, 1e200}, {1e200, -1e200}}}", "E0563", "by inf"),
        (f"val unused = reverse {NOISY} in 0", "E0564", "`reverse` needs a circuit without noise, but this has the"),
        (f"csize (control {NOISY})", "E0564", "`control` needs"),
        (f"controls 0 {NOISY}", "E0564", "the channel `BitFlip`"),
        (f"circuit 2 (\\r. r[0] <| H; r[1] <| {NOISY})", "E0565", "inside the `circuit`"),
        (f"qnew r[1] in adjoint (r <| {NOISY})", "E0565", "the channel `BitFlip` inside the `adjoint`"),
        (f"qnew r[1] in within (r <| {NOISY}) skip", "E0565", "the first command of the `within`"),
        (f"qnew r[2] in controlled r[0] (within skip (r[1] <| {NOISY}))", "E0565", "the `controlled`"),
        (f"circuit 1 (\\r. adjoint (r <| {NOISY}))", "E0565", "the `adjoint`"),
        ("rotation 1 (X || PhaseFlip 0)", "E0532", "this has the channel `PhaseFlip`"),
        ("qnew r[1] in measure_pauli (kraus {{{0, 1}, {1, 0}}}) r", "E0532", "the channel `kraus`"),
    ],
)
def test_refusals(cli, level, text, code, words):
    outcome = cli("run", *level, "-e", text)
    assert outcome.status == (4 if code == "E0544" else 1) and code in outcome.err and words in outcome.err
    if not level:
        assert code in cli("export", "-e", f"qnew q[1] in val x = ({text}) in measure q").err


def test_a_bad_channel_that_is_never_needed_is_no_error():
    body = "def rec f n C = when n == 0 then 5 else when n == 9 then csize C else f (n - 1) C\n"
    for bad in ("BitFlip p", "reverse (BitFlip (p / 4))"):
        assert value(body.replace("rec ", "") + f"def main p = f 3 ({bad})", 2.0) == 5


def test_a_channel_that_is_repeated_no_times_is_none():
    assert np.array_equal(value("reverse (X :: repeat 0 (BitFlip 0.5))").unitary(), X)


@pytest.mark.parametrize("method", ["unitary", "statevector", "to_qasm"])
def test_a_noisy_circuit_has_no_matrix_and_no_export(method):
    with pytest.raises(iquvm.Error, match="the channel `BitFlip`"):
        getattr(value(NOISY), method)()


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (["export", "-e", "qnew r[2] in when measure r[0] then r[1] <| BitFlip 0.1; measure r"], 3, "E0566"),
        (["export", "-e", "qnew r[1] in r <| H; r <| BitFlip (real (measure r) / 2); measure r"], 3, "E0566"),
        (["export", "-e", "qnew r[1] in r <| H; while measure r do r <| BitFlip 0.5"], 3, "E0566"),
        (["export", "-e", "qnew r[1] in val unused = BitFlip 0.1 in measure r"], 0, "measure"),
        (["equiv", "-e", "H", "-e", "H :: PhaseFlip 0.1"], 3, "cannot compare B as an operator: it has the channel"),
        (["equiv", "-e", "(H, BitFlip 0.1)", "-e", "(H, X)"], 3, "cannot compare A"),
        (["equiv", "-e", NOISY, "-e", NOISY], 0, "the same circuit"),
        (["equiv", "--operators", *["-e", "qnew r[1] in r <| BitFlip 0.1; measure r"] * 2], 3, "E0567"),
        (["equiv", "-e", "qnew r[1] in r <| BitFlip 0.1; measure r", "-e", "chance 0.1"], 0, "same distribution"),
        (["equiv", "-e", "qnew r[1] in r <| BitFlip 0.1; measure r", "-e", "0"], 1, "different"),
        (["check", "-e", "qnew r[1] in r <| Depolarize2 0.1"], 0, "W0403"),
        (["check", "-e", "qnew r[2] in r <| kraus {{{1, 0}, {0, 1}}}"], 0, "W0403"),
        (["check", "-e", "kraus {{{1, (0, 0)}, {0, 1}}}"], 3, "`(1, 0)`"),
    ],
)
def test_commands_never_drop_a_channel(cli, words, status, said):
    outcome = cli(*words)
    assert outcome.status == status and said in outcome.out + outcome.err


def test_channels_are_drawn(cli):
    damping = "kraus {{{1, 0}, {0, 0.8}}, {{0, 0.6}, {0, 0}}}"
    text = (
        f"PauliChannel 0.1 0 (1 / 3) || {damping} :: Depolarize2 0.01 :: kraus {{{{{{0, 1}}, {{1, 0}}}}}} || {damping}"
    )
    for picture in (value(text).draw(), cli("draw", "-e", f"qnew r[2] in r <| {text}").out, value(text)._repr_svg_()):
        labels = "PauliChannel(0.1, 0, 0.3333)", "Depolarize2(0.01)", "kraus1", "kraus2"
        assert list(map(picture.count, labels)) == [1, 1, 2, 1]
    assert picture.count("stroke-dasharray") == 5


def test_the_debugger_shows_a_channel_and_the_seed_that_draws_it(cli, tmp_path):
    (tmp_path / "a.iqu").write_text("val c = H :: BitFlip 0.5 in\nqnew r[1] in\nr <| c")
    outcome = cli("debug", tmp_path / "a.iqu", "--seed", 7, stdin="step\nstep\nprint c\n")
    assert "seed: 7" in outcome.out + outcome.err and "c = H :: BitFlip 0.5\n" in outcome.out
