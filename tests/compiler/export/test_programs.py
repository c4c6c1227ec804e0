"""Exported programs give their value in their bits: to our importer, to Qiskit's readers and on Aer."""

import re
import shlex
from collections import Counter
from random import Random

import pytest
from qiskit import qasm2, qasm3, transpile
from qiskit_aer import AerSimulator

import iquvm
from tests import ROOT, python_arguments

from ...expectations import assert_same_distribution, read_expectations
from ...reference.comparison import assert_plausible
from ...reference.generator import KINDS
from .refusals import assert_refused

pytestmark = pytest.mark.filterwarnings("ignore::iquvm.ProgramWarning")

COIN = "let coin = qnew k[1] in (k <| Ry 1.2; measure k) in "
TWO = "qnew r[3] in r <| Ry 1 || Ry 2 || Id; val m = meas^2 r in "

# Feedback that both versions can express.
FEEDBACK = {
    "bits": TWO + "when bit 0 m then r[2] <| Ry 1; when bit 1 m then r[2] <| H; measure r[2]",
    "number": TWO + "when m == 2 then r[2] <| X else r[2] <| Ry 1; measure r",
    "comparison": TWO + "when m > 0 then r[2] <| Ry 1; m + 4 * measure r[2]",
    "arithmetic": TWO + "gcd (m * m + 6) 10 + pow m m",
    "constant": "1000 + 24",
    "zero": "qnew r[1] in r <| H; 0",
    "unused measurement": TWO + "r <| copies 3 H; measure r[0]",
    "affine angle": TWO + "r[2] <| Ry (0.3 - real m / 2) :: Rx 1; measure r[2]",
    "other angle": TWO + "r[2] <| U3 (sqrt (real m)) 1 2; measure r[2]",
    "chosen wire": TWO + "r[m % 3] <| Ry 1; measure r[(m + 1) % 3]",
    "chosen register": TWO + "qnew s[1] in (when m then s else r[2]) <| X; 2 * measure s + measure r[2]",
    "chosen variable": TWO + "cnew a[4] in a[m] := 5; a[2] := !a[2] + 1; !a[1] + !a[2]",
    "chosen circuit": TWO + r"r <| reverse (control (layer 2 (\i. when bit i m then Ry 1 else H))); measure r",
    "repeat count": TWO + "r[2] <| repeat m (when m > 1 then Ry 1 else Ry 0.3); measure r[2]",
    "oracle": TWO + r"r <| oracle 2 1 (\x. x == 3 - m or m == 1); measure r[2]",
    "for bounds": TWO + "for i in m / 2..m do r[2] <| Ry (real i + 1); measure r[2]",
    "measured under a test": TWO + "when m == 1 then (r[2] <| H; measure r[2]) else 0",
    "classical loop": TWO + "cnew x := m + 5 in cnew n := 0 in while !x > 1 do (x := !x / 2 + !x % 2; n := !n + 1); !n",
    "classical recursion": TWO + "let rec f n = when n == 0 then 1 else n * f (n - 1) in f m",
    "parity": "qnew r[7] in r <| copies 7 (Ry 0.5); popcount (measure r) % 2",
    "by name": COIN + r"(\x. x + x) coin",
    "bounded loop": COIN + "cnew n := 0 in while !n < 3 and coin do n := !n + 1; !n",
    "bounded recursion": COIN + "let rec f n = when n == 0 or coin then n else f (n - 1) in f 3",
    "recursion that is no loop": COIN + "let rec f n = when n == 0 or coin then 0 else 1 + f (n - 1) in f 3",
}

# What needs version 3.
LOOPS = {
    "measuring test": "qnew r[2] in while (r <| Ry 1 || Ry 0.4; measure r[0]) do r[1] <| T; measure r[1]",
    "flag": "qnew r[2] in cnew done := 0 in while not !done do (r <| H || Ry 1; done := measure r[0]); measure r[1]",
    "die": "qnew r[3] in cnew x := 7 in while !x >= 6 do (reset r; r <| qft 3; x := measure r); r[!x / 2] <| X; !x",
    "nonzero": "qnew r[3] in while (reset r[0, 1]; r <| Ry 1 || H || Ry 1; meas^2 r) do skip; measure r[2]",
    "tail call": "qnew r[2] in let rec go = r <| H || Ry 1; when measure r[0] then go else measure r[1] in go",
    "fixed point": r"qnew r[2] in Y (\go. \s. s <| H || Ry 1; if (meas^1 s) (measure s[1]) (go s)) r",
    "through a combinator": COIN + "let unless c a = when c then 1 else a in let rec go = unless coin go in go",
    "mutual calls": COIN.join(["def ping = ", "when coin then 0 else pong def pong = ", "when coin then 1 else ping"])
    + " def main = ping",
    "own register": "let rec go = qnew s[2] in s <| H || H; val x = measure s in when x == 3 then go else x in go",
    "parity argument": COIN + "let rec go n = when coin then n else go (1 - n) in go 0",
    "swapped variables": COIN + "cnew a := 1 in cnew b := 2 in while coin do (val t = !a in a := !b; b := t); !a",
    "cyclic index": COIN + "qnew r[3] in cnew i := 0 in while coin do (r[!i] <| X; i := (!i + 1) % 3); measure r",
    "counter only tested": COIN + "cnew n := 0 in while coin do n := !n + 1; !n == 0",
    "two successes": COIN + "cnew n := 0 in while !n < 2 do n := !n + (1 - coin); !n",
    "nested": COIN + "qnew r[1] in while coin do while coin do r <| Ry 1; measure r",
    "under a test": COIN + "qnew r[1] in when coin then while coin do r <| X else r <| H; measure r",
}
COUNTERS = {
    "while": COIN + "cnew n := 0 in while coin do n := !n + 1; !n",
    "argument": COIN + "let rec go n = when coin then go (n + 2) else n in go 1",
}


@pytest.fixture
def export(cli):
    def run(*words, version=3):
        status, out, err = cli("export", *words, "--to", f"qasm{version}")
        assert status == 0, err
        assert "[W09" not in err
        return out

    return run


def assert_comes_back(text, program, *arguments):
    assert_same_distribution(dict(iquvm.compile(text).exact()), dict(program.exact(*arguments)))


def assert_aer_agrees(text, program, shots=1500):
    circuit = qasm3.loads(text) if text.startswith("OPENQASM 3") else qasm2.loads(text, strict=True)
    counts = Counter()
    simulator = AerSimulator(max_parallel_threads=1)
    if re.search(r"\b(gate|ch)\b", text):
        circuit = transpile(circuit, simulator, optimization_level=0)
    result = simulator.run(circuit, shots=shots, seed_simulator=1).result()
    for bits, count in result.get_counts().items():
        counts[int(bits.replace(" ", ""), 2)] += count
    assert_plausible(counts, program.exact())


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", FEEDBACK)
def test_feedback(export, name, version):
    text, program = export("-e", FEEDBACK[name], version=version), iquvm.compile(FEEDBACK[name])
    assert "while" not in text
    assert_comes_back(text, program)
    assert_aer_agrees(text, program, 400)


@pytest.mark.parametrize("name", LOOPS)
def test_loops(export, cli, name):
    text, program = export("-e", LOOPS[name]), iquvm.compile(LOOPS[name])
    assert_comes_back(text, program)
    assert_aer_agrees(text, program, 400)
    status, _, err = cli("export", "-e", LOOPS[name], "--to", "qasm2")
    assert status == 3
    assert "use --to qasm3" in err


@pytest.mark.parametrize("name", COUNTERS)
def test_a_counter_comes_with_a_warning(cli, name):
    status, text, err = cli("export", "-e", COUNTERS[name])
    assert status == 0
    assert "`n` is kept in 16 bits" in err
    assert_comes_back(text, iquvm.compile(COUNTERS[name]))
    assert_aer_agrees(text, iquvm.compile(COUNTERS[name]), 400)
    assert cli("export", "-e", COUNTERS[name], "--strict").status == 3


@pytest.mark.parametrize(("name", "version"), [("teleport", 2), ("teleport", 3), ("repeat_until_success", 3)])
def test_aer_runs_the_examples(export, name, version):
    path = ROOT / "examples" / f"{name}.iqu"
    assert_aer_agrees(export(path, version=version), iquvm.load(path), 8000)


@pytest.mark.parametrize(
    ("tested", "bits"), [("measure r[1]", 0b101), ("measure r[1, 2] == 1", 0b1101)], ids=["one bit", "a number"]
)
def test_a_register_for_each_tested_bit_does_not_reorder_raw_bits(export, tested, bits):
    """The bits of a tested number come first, and the others in the order of their measurements."""
    text = f"qnew r[4] in r <| X || Id || X || X; val a = measure r[0] in when {tested} then r[0] <| X; measure r[3]"
    assert iquvm.compile(export("-e", text, "--raw")).run().value == bits


def test_teleportation_reads_as_it_would_be_written(export):
    statements = export(ROOT / "examples/teleport.iqu", "--raw").splitlines()
    assert statements[-5:] == [
        "m0[0] = measure q[0];",
        "m1[0] = measure q[1];",
        "if (m1 == 1) x q[2];",
        "if (m0 == 1) z q[2];",
        "m[0] = measure q[2];",
    ]


def test_an_affine_angle_takes_one_test_for_each_bit(export):
    text = export("-e", "qnew r[41] in val m = meas^40 r in r[40] <| Rz (real m / 8) :: H", version=2)
    assert text.count("if (") == 40


def test_a_scaled_real_is_kept_as_its_numerator(export, cli):
    text = export("-e", TWO + "real m / 4 + 1")
    assert "value is 0.25 times the number in c, plus 1.0" in text
    assert_comes_back(text, iquvm.compile(TWO + "m"))
    assert "W0931" in cli("export", "-e", TWO + "sqrt (real m)").err


def test_a_table_in_a_loop_is_made_once(export):
    term = r"qnew r[8] in for i in 0..100 do r <| phase_oracle 8 (\x. x == 7) :: copies 8 H; measure r"
    assert export("-e", term, "--max-steps", 10_000).count("gate phase_oracle") == 1


def test_a_long_tail_recursion_needs_no_stack(export):
    text = export("-e", "let rec sum n total = when n == 0 then total else sum (n - 1) (total + n) in sum 26000 0")
    assert dict(iquvm.compile(text).exact()) == {338013000: 1}


@pytest.mark.parametrize(
    ("term", "status", "code", "underlined"),
    [
        (TWO + 'when m == 3 then fail "no"; m', 3, "E0918", 'fail "no"'),
        (TWO + "6 / m", 3, "E0918", "6 / m"),
        (TWO + "r[m] <| H", 3, "E0918", "r[m]"),
        (TWO + "pred 0", 1, "E0501", "pred 0"),
        (TWO + "qnew s[m] in skip", 3, "E0916", "qnew s[m]"),
        (TWO + "when m then H else X", 3, "E0917", "meas^2 r"),
        (COIN + "let rec f = when coin then 0 else 1 + f in f", 3, "E0919", "f"),
        (COIN + "let rec f x = when coin then 0 else f (x / 2.0) in f 1.0", 3, "E0920", "f 1.0"),
        (COIN + "cnew x := 1 in while coin do x := 3 * !x; !x", 3, "E0921", "while coin"),
        ("qnew r[1] in while 1 do r <| H", 3, "E0922", "while 1"),
        ("cnew x := 0 in while 1 do x := !x + 1", 4, "E0914", ""),
        ("let rec f n = 1 + f n in f 0", 4, "E0926", ""),
        ("qnew r[20] in gcd (measure r) 1001", 4, "E0915", "gcd"),
        ("qnew r[pow 2 30] in skip", 4, "E0912", "qnew"),
    ],
)
def test_a_refusal_has_its_place_and_reason(cli, term, status, code, underlined):
    steps = 2_000_000 if code == "E0926" else 200_000
    assert_refused(cli, term, status, code, underlined, "--max-steps", steps)


def example_calls():
    for path in sorted(ROOT.glob("examples/**/*.iqu")):
        words = shlex.split(re.search(r"^//\s+iquvm run \S+(.*?)( --.*)?$", path.read_text(), re.MULTILINE)[1])
        smaller = {"shor.iqu": ["15"], "simon.iqu": ["2", "3"], "repetition_code.iqu": ["2", "0.1"]}
        name = str(path.relative_to(ROOT / "examples"))
        # OpenQASM has no channels and no draws.
        if name not in ("code_threshold.iqu", "shor_by_gates.iqu"):
            yield pytest.param(path, smaller.get(name, words), id=name)


@pytest.mark.parametrize(("path", "words"), list(example_calls()))
def test_every_example_exports(cli, path, words):
    status, text, err = cli("export", path, *words)
    assert status == 0, err
    program = iquvm.load(path)
    if "value is the number" in text:
        assert_comes_back(text, program, *python_arguments(words))
    else:
        assert qasm3.loads(text).num_qubits or "qubit" not in text


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/compiler/qasm/cases/*.qasm")), ids=lambda path: path.stem)
def test_openqasm_is_exported_again(export, path, version):
    expected = read_expectations(path.read_text()).distribution
    found = iquvm.compile(export(path, version=version)).exact()
    assert_same_distribution({str(value): weight for value, weight in found.items()}, expected)


def test_random_programs_come_back(cli):
    compared = 0
    for seed in range(25):
        source = repr(KINDS["branching"](Random(seed)))
        status, text, err = cli("export", "-e", source)
        assert status in (0, 1, 3), err
        if status == 0 and "value is the number" in text and int(re.search(r"qubit\[(\d+)", text)[1]) < 8:
            assert_comes_back(text, iquvm.compile(source))
            compared += 1
    assert compared >= 6
