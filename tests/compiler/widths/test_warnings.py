import pytest

from iquvm.compiler.frontend import elaborate
from iquvm.compiler.interactive import type_of
from iquvm.compiler.text import read_source
from iquvm.vm.diagnostics.source import Source
from tests import ROOT

from ...expectations import read_expectations
from ..helpers import codes, marked, unit_of

M_PAR = """
def W1 = λw. λu^circ. λk^Nat. if k u (u ∥ w u (pred k))
def M_par = λu^circ. λk^Nat. Y W1 u k
"""
DEUTSCH_JOZSA = """
def main n = λx^circ. qnew^(n + 1) r in
  let M_init = M_par Id^1 (pred ({k})) ∥ Not^1 in
  let M1 = M_par H^1 ({k}) in
  let M3 = M_par H^1 (pred ({k})) ∥ Id^1 in
  r ◁ M_init :: M1 :: x :: M3; meas^n r
"""
SIMON = """
def main n = λx^circ. qnew^(2 * n) r in
  let M1 = M_par H^1 ({k}) ∥ M_par Id^1 ({k}) in
  r ◁ M1 :: x :: M1; meas^n r
"""
OPAQUE = "def hide n = cnew x := n in !x\n"


@pytest.mark.parametrize(
    ("program", "corrected", "register", "circuit"),
    [(DEUTSCH_JOZSA, "n", "n + 1", "n + 2"), (SIMON, "pred n", "2 * n", "4 * n + 2")],
    ids=["deutsch-jozsa", "simon"],
)
def test_the_papers_programs_as_printed_are_too_wide(program, corrected, register, circuit):
    (warning,) = unit_of(M_PAR + program.format(k="rsize r")).warnings
    assert warning.message.endswith(f"the register has width `{register}`, and the circuit has width `{circuit}`")
    assert unit_of(M_PAR + program.format(k=corrected)).warnings == []


@pytest.mark.parametrize(
    ("definitions", "width"),
    [
        ("def f = control (Rz 0.5) || reverse Toffoli || GlobalPhase 1", "5"),
        ("def f n = repeat 7 (copies n CNOT) || idle 1 || qft n", "3 * n + 1"),
        ("def f n m g = oracle n m g || phase_oracle n g || permutation 2 g", "2 * n + m + 2"),
        ("def f n = layer n (\\i. Rz (real i) || H) || chain n (\\i. place^3 [i] H)", "2 * n + 3"),
        ("def f n = layer n (\\i. idle i)", None),
        ("def f r n = r[0, n..2 * n, 5..3]", "n + 1"),
        ("def f (r : qVar) = r[1..rsize r]", "monus (rsize r) 1"),
        ("def f n = idle (n / 2 + 4 * n / 2 - n / 2)", "2 * n"),
        ("def f n = when n == 0 then idle 0 else copies n H", "n"),
        ("def f n = when n then H else CNOT", None),
        ('def f n = when n then fail "no" else CNOT', "2"),
        ("def twice g x = g (g x)\ndef f c = twice (\\d. d || d) c", "4 * csize c"),
        (M_PAR + "def f u k = M_par u k", "csize u * k + csize u"),
        ("def f k = when k == 0 then idle 0 else H || f (k - 1)", "k"),
        ("def f k = when k > 0 then f (k - 1) || CNOT else H", "2 * k + 1"),
        ("def f k = when k == 0 then idle 0 else when k == 1 then H else H || f (k - 1)", "k"),
        ("def f c k = when k == 0 then c else f (c || H) (k - 1)", "csize c + k"),
        ("def f i n = when i == n then idle 0 else H || f (i + 1) n", "n - i"),
        ("def f c k = when k <= 1 then c else c :: f c (k / 2)", "csize c"),
        ("def f k = if k Not (control (f (pred k)))", "k + 1"),
        ("def go g k = if k (g 0) (g k || go g (pred k))\ndef f k = go (\\i. CNOT) k", "2 * k + 2"),
        ("def f k = if k H (f (pred k) || f (pred k))", None),
        ("def f k = if k H (idle k || f (pred k))", None),
        ("def f k = if k H (H || g (pred k))\ndef g k = CNOT || f k", None),
        ("def f r s = r[0] ++ s ++ r[1..3]", "rsize s + 3"),
        ('def f k t = controls k (rotation t (pauli "XIZ"))', "k + 3"),
        ("def f n p = circuit (n + 1) p", "n + 1"),
        ("def f r = val m = measure r in idle m", None),
    ],
)
def test_width(definitions, width):
    (line,) = [line for line in type_of(Source("", definitions)).split("\n") if line.startswith("f :")]
    assert (line.partition("// width ")[2] or None) == width


@pytest.mark.parametrize(
    ("program", "code", "place"),
    [
        ("H :: CNOT :: SWAP", "W0402", ":: CNOT"),
        ("\\x. x :: H :: x :: CNOT", "W0402", ":: CNOT"),
        ("(::) H CNOT", "W0402", "(::)"),
        ("\\n m. idle (2 * n) :: idle (2 * m + 1)", "W0402", ":: idle (2 * m + 1)"),
        ("\\n. place^n [0, 1] H", "W0404", "place^n [0, 1] H"),
        ("\\n. place^n [0..n] (qft (n + 1))", "W0404", "place^n [0..n] (qft (n + 1))"),
        ("def p r = r <| CNOT\ndef main = qnew r[3] in p r[0, 1]; p r", "W0403", "r <| CNOT"),
        ("def n = 3\ndef main = qnew r[n] in for i in 0..n do r <| CNOT", "W0403", "r <| CNOT"),
        ("qnew r[3] in when measure r[0] then r[2] <| CNOT", "W0403", "r[2] <| CNOT"),
        ("qnew r[3] in val m = measure r in qnew q[m] in q <| qft (m + 1)", "W0403", "q <| qft (m + 1)"),
        (
            M_PAR + "def p r = while measure r do r <| M_par H (rsize r)\ndef main = qnew r[3] in p r",
            "W0403",
            "r <| M_par H (rsize r)",
        ),
        ("def p k r = when k then (r <| H; p (k - 1) r)\ndef main = qnew r[2] in p 5 r", "W0403", "r <| H"),
        ("qnew a[1] in qnew b[2] in a ++ b <| CNOT", "W0403", "a ++ b <| CNOT"),
        ("\\n. circuit (n + 1) (\\r. r <| qft n)", "W0403", "r <| qft n"),
        ("qnew c[1] in qnew r[2] in controlled c (adjoint (r <| H))", "W0403", "r <| H"),
        ("qnew r[2] in within (r <| CZ) (r <| H)", "W0403", "r <| H"),
        ('qnew r[2] in measure_pauli (pauli "XYZ") r', "W0406", "measure_pauli"),
        ("qnew r[1] in let m = measure r in m + m", "W0405", "m"),
        ("qnew r[1] in let m = meas^1 r in when m then m else 0", "W0405", "m"),
        ("def flip r = r <| H; measure r\ndef main = qnew r[1] in let a = flip r + 1 in print a; a", "W0405", "a"),
    ],
)
def test_warns(program, code, place):
    assert [(warning.code, marked(warning)) for warning in unit_of(program).warnings] == [(code, place)]


@pytest.mark.parametrize(
    "program",
    [
        "\\n m. idle n :: idle m",
        "\\n. idle n :: idle (2 * n)",
        "idle (length ({1} ++ {2})) :: CNOT",
        "\\n. qnew r[n] in r <| circuit n (\\s. s <| qft n); measure_pauli (copies n Z) r",
        # Code that never runs.
        "if 0 H (H :: CNOT)",
        "(\\x. 0) (H :: CNOT)",
        "let unused = H :: CNOT in 0",
        "def unused = H :: CNOT\ndef main = 0",
        "0 and csize (H :: CNOT)",
        "for i in 3..3 do print H :: CNOT",
        "layer 0 (\\i. H :: CNOT)",
        "def f k c = if k H (f (pred k) c)\ndef main = f 3 (H :: CNOT)",
        # Tests that steer each width to its own branch.
        "def p r = when rsize r == 1 then r <| H else r <| CNOT\ndef main = qnew r[2] in p r; p r[0]",
        OPAQUE + "def p r = when hide (rsize r) == 1 then r <| H else r <| CNOT\ndef main = qnew r[2] in p r",
        OPAQUE + "def n = 2\ndef main = qnew r[n] in when hide n == 1 then r <| H else r <| CNOT",
        OPAQUE + "def n = 2\ndef main = qnew r[1] in let c = if n H CNOT in when hide n == 0 then r <| c",
        OPAQUE + "def p k g = when hide k then H :: g 0 else H\ndef main = p 0 (\\i. CNOT)",
        # A name that has another value at each use.
        "cnew x := 3 in let n = (x := !x - 1; !x) in idle n :: idle (n + 1)",
        "cnew x := 3 in let c = (x := !x - 1; val m = !x in idle m) in c :: control c",
        "def f n = idle n :: idle (n + 1)\ndef main = cnew x := 3 in f (x := !x - 1; !x)",
        # Division is exact on Reals.
        "def f x = when x / 2 == 0 then H else CNOT\ndef main = f 1.0 :: CNOT",
        "def half = 1 / 2\ndef main = H :: (when half > 0.0 then H else CNOT)",
        "qnew r[1] in let m = measure r in m",
        "qnew r[1] in val m = measure r in m + m",
        "\\c. qnew r[1] in let m = measure r in when c then m else if c m (m + 1)",
        "qnew r[1] in let show = print measure r in show; show",
        "qnew r[1] in let m q = measure q in m r + m r",
        "let measure = 1 in let m = measure in m + m",
    ],
)
def test_is_silent(program):
    assert unit_of(program).warnings == []


def test_a_warning_in_a_procedure_names_the_call():
    (warning,) = unit_of("def p r = r <| CNOT\ndef main = qnew r[3] in\np r").warnings
    assert warning.notes == ("in the call at test.iqu:3:1",)


def test_work_that_doubles_ends_and_later_code_is_still_judged():
    doubling = "def f0 c = c\n" + "".join(f"def f{i + 1} c = f{i} c :: f{i} c\n" for i in range(100))
    assert codes(unit_of(doubling + "def main = print f100 H; H :: CNOT").warnings) == ["W0402"]


def test_no_correct_program_of_the_project_is_warned_of():
    checked = 0
    for path in [*ROOT.glob("examples/**/*.iqu"), *ROOT.glob("tests/corpus/**/*.iqu")]:
        source = read_source(path)
        expected = read_expectations(source.text)
        if expected.exit_status == 0 and not expected.warning:
            assert elaborate(source, path.parent).warnings == [], path
            checked += 1
    assert checked > 60


@pytest.mark.parametrize(
    ("term", "verb"), [("chance 0.5", "draws"), ("die 6", "draws"), ("die 6 + measure r", "measures")]
)
def test_a_random_choice_is_not_called_a_measurement(cli, term, verb):
    text = f"def die n = uniform n  def main = qnew r[1] in let x = {term} in x + x"
    assert f"warning[W0405]: `x` {verb} again" in cli("check", "-e", text).err
