"""Programs on data export. Read back as the file's comment says, the bits have the program's distribution."""

import os
import re
from collections import Counter
from random import Random

import pytest
from qiskit import qasm2, qasm3

import iquvm
from iquvm.compiler.export.unfolding.primitives import Primitives
from iquvm.compiler.export.unfolding.run import Run
from iquvm.vm.primitives.table import COMPUTATIONS, PRIMITIVES

from .refusals import assert_refused

pytestmark = pytest.mark.filterwarnings("ignore::iquvm.ProgramWarning")

COUNT = int(os.environ.get("IQUVM_RANDOM_PROGRAMS", 15))
SEED = int(os.environ.get("IQUVM_RANDOM_SEED", 0))

COIN = "let coin = qnew k[1] in (k <| Ry 0.9; measure k) in "
TWO = "qnew r[3] in r <| Ry 1 || Ry 2 || Id; val m = meas^2 r in "
BITS = r"qnew r[3] in r <| Ry 1 || Ry 2 || H; val bits = tabulate 3 (\i. measure r[i]) in "
ONES = BITS + r"val ones = filter (\i. bits[i]) (range 0 3) in "

FEEDBACK = {
    "known data": r"val xs = update ({1, 2} ++ range 3 6) 0 7 in (sum (map (\x. x * x) xs[1..4]), xs == xs, length xs)",
    "known ints": "val (a, (_, b)) = (-7, (0.5, int 2)) in (a / b, a % b, abs a, round (real a / 2), nat (pow a b))",
    "empty": "range 0 0",
    "edges": "qnew r[3] in for (a, b) in {(0, 1), (1, 2)} do r[a, b] <| (Ry 1 || Id) :: CNOT; measure r",
    "folded circuit": r"qnew r[1] in r <| fold (\c. \t. c :: Ry t :: T) H {0.3, 0.4}; measure r",
    "variables": TWO + "cnew t := 0.5 in cnew c := H in when m then (t := !t * 3; c := !c :: T :: H); "
    "r[2] <| Ry !t :: !c; measure r[2]",
    "arrays": TWO + "cnew a[4] := (0.5, -1) in a[m] := (1.5, int m); r[2] <| Ry (fst !a[1]); (measure r[2], !a[2])",
    "pair": TWO + "r[2] <| H; (m, measure r[2])",
    "tested pair": TWO + "when m == 1 then r[2] <| H; (bit 0 m, (measure r[2], m), 5)",
    "list of bits": BITS + "bits",
    "spin": "qnew q[1] in q <| Ry 1; 1 - 2 * int (measure q)",
    "int that is never negative": TWO + "int m * 3",
    "int arithmetic": TWO + "val x = int m - 2 in {x * x * x, x / 3, x % -3, 7 / (2 * x + 1), min x 0, -x, abs x}",
    "int angle": TWO + "r[2] <| Ry (real (1 - int m) / 2 + 1); measure r[2]",
    "wide int angle": TWO + "r[2] <| Ry (0.3 * real (1 - int (m / 3) * pow 2 45)); (m < 3) * measure r[2]",
    "vast angle": TWO + "r[2] <| Ry (real (m * (pow 2 64 - 3)) + 0.5); measure r[2]",
    "int loop": TWO + "for i in int m - 2..1 do r[2] <| Ry (real i + 0.5); measure r[2]",
    "reals": TWO + "(real (int m - 1) / 4, 2.5, sqrt (real m), round (1.5 - real m), rounded m 0.2468)",
    "cut": BITS + r"val s = map (\b. 1 - 2 * int b) bits in sum (map (\(a, b). s[a] * s[b]) {(0, 1), (1, 2)})",
    "chosen item": TWO + "val (w, t) = {(2, 0.1), (0, 1.0), (2, 2.0), (1, 3.0)}[m] in r[w] <| Ry t; measure r",
    "chosen circuit": TWO + "r[2] <| {H, X, Id, Ry 1}[m]; measure r[2]",
    "chosen place": TWO + "update {m, 1, 2, 3} m 9",
    "chosen list": TWO + "{{}, {1}, {2, 3}, {4}}[m] ++ {m}",
    "chosen slice": TWO + "{5, 6, 7}[m / 2..m]",
    "measured length": TWO + r"tabulate m (\i. (i, -1))",
    "measured array": TWO + "cnew a[m + 1] in a[m] := 3; !a[0]",
    "filtered": ONES + "ones",
    "filtered reals": TWO + r"filter (\x. x < real m) {0.5, 2.5, 1.5}",
    "loop over a filtered list": ONES + "for i in ones do r[(i + 1) % 3] <| H; measure r",
    "zip of filtered lists": ONES + "zip ones ones",
    "equality": ONES + "(ones == {0, 2}, bits != {1, 1, 0}, (real bits[0], 1) == (1.0, bits[1]))",
    "bounded growth": COIN + "cnew xs := {} in while length !xs < 3 and coin do xs := !xs ++ {coin}; !xs",
    "bounded sum": COIN + "cnew x := (0, 0.0) in while fst !x < 3 and coin do x := (fst !x + 1, snd !x + 0.3); !x",
}
LOOPS = {
    "sign": COIN + "cnew s := -1 in while coin do s := -!s; !s",
    "floor": COIN + "cnew x := 1 in while coin do x := max (!x - 1) (-2); !x",
    "pair": COIN + "cnew p := (0, -1) in while coin do (val (a, b) = !p in p := (1 - a, -b)); !p",
    "pair as an argument": COIN + "let rec go (a, b) = when coin then go (b, a) else (a, b) in go (1, 2)",
    "list": COIN + "cnew xs := {1, 2, 3} in while coin do xs := (!xs)[1..3] ++ (!xs)[0..1]; !xs",
    "last round's list": COIN + r"cnew xs := {} in while (xs := tabulate 2 (\i. coin); !xs == {1, 1}) do skip; !xs",
    "real": COIN + "qnew r[1] in cnew t := 0.5 in while coin do (r <| Ry !t; t := 2.0 - !t); (measure r, !t)",
    "real with many values": COIN + "cnew t := 0.0 in while coin do t := min (!t + 1) 20; (0, !t)",
    "circuit": COIN + "qnew r[1] in cnew c := H in cnew d := X in "
    "while coin do (val e = !c in c := !d; d := e); r <| !c; measure r",
}
COUNTERS = {
    "down": COIN + "cnew x := -1 in while coin do x := !x - 1; !x",
    "walk": COIN + "cnew x := 0 in while coin do x := !x + 1 - 2 * int coin; !x",
    "in a pair": COIN + "cnew x := (0, 7) in while coin do x := (fst !x + 1, 7); !x",
}


def decoder(text):
    """From all the bits as one number to the value, by the file's comment."""
    said = re.search(r"value is (.*);", " ".join(re.findall(r"^// (.*)", text, re.MULTILINE)))[1]
    places, start = {}, 0
    for line in re.findall(r"^(?:bit|creg)\b.*", text, re.MULTILINE):
        width = int(re.search(r"\[(\d+)", line)[1])
        places[re.search(r"\b[cm]\d*\b", line)[0]] = range(start, start + width)
        start += width
    if said.startswith("the number"):
        return lambda bits: bits

    def field(match):
        spelled = [
            place
            for name, low, high in re.findall(r"(c\d*)(?:\[(\d+):(\d+)\])?", match[0])
            for place in (places[name][int(low) : int(high) + 1] if low else places[name])
        ]
        assert spelled == list(range(spelled[0], spelled[-1] + 1))
        return f"(bits >> {spelled[0]} & {(1 << len(spelled)) - 1})"

    part = r"c\d*(?:\[\d+:\d+\])?"
    said = re.sub(rf"\({part}(?: \+\+ {part})+\)|{part}", field, said)
    said = re.sub(r"int\[(\d+)\]\(", r"signed(\1, ", said)
    said = said.replace("{", "items(").replace("}", ")").replace("[0..", "[:")
    names = {"items": lambda *items: items, "signed": lambda width, n: n - (n >> width - 1 << width)}
    return lambda bits: eval(said, {"bits": bits, **names})


def rounded(value):
    return tuple(map(rounded, value)) if isinstance(value, tuple) else round(value, 9)


def assert_comes_back(text, source, *arguments):
    decode, found, expected = decoder(text), Counter(), Counter()
    for bits, weight in iquvm.compile(text).exact(tolerance=1e-6).items():
        found[rounded(decode(bits))] += weight
    for value, weight in iquvm.compile(source).exact(*arguments, tolerance=1e-6).items():
        expected[rounded(value)] += weight
    assert max(abs(found[value] - expected[value]) for value in found | expected) < 3e-6, source


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", FEEDBACK)
def test_feedback(cli, name, version):
    status, text, err = cli("export", "-e", FEEDBACK[name], "--to", f"qasm{version}")
    assert (status, "[W09" in err) == (0, False), err
    assert_comes_back(text, FEEDBACK[name])
    if version == 2:
        qasm2.loads(text, strict=True)


@pytest.mark.parametrize("name", LOOPS | COUNTERS)
def test_loops(cli, name):
    source = LOOPS.get(name) or COUNTERS[name]
    status, text, err = cli("export", "-e", source)
    assert status == 0, err
    assert ("`x` is kept in" in err) if name in COUNTERS else "[W09" not in err
    assert "while" in text
    assert_comes_back(text, source)


def test_a_graph_as_an_argument(cli):
    source = r"""def main (edges : List (Nat, Nat)) (angles : List (Real, Real)) =
      qnew r[3] in r <| copies 3 H;
      for (g, b) in angles do (for (i, j) in edges do r[i, j] <| Rzz g; r <| copies 3 (Rx b));
      val bits = tabulate 3 (\i. measure r[i]) in (bits, sum (map (\(i, j). bits[i] != bits[j]) edges))"""
    arguments = "{(0, 1), (1, 2)}", "{(0.4, 0.7), (0.8, -0.3)}"
    text = cli("export", "-e", source, *arguments).out
    assert "value is ({c0, c1, c2}, c3);" in text
    assert [register.size for register in qasm3.loads(text).cregs] == [1, 1, 1, 2]
    assert_comes_back(text, source, *arguments)


def test_measured_items_do_not_multiply_the_cases(cli):
    start = r"qnew r[24] in r <| copies 24 H; val bits = tabulate 24 (\i. measure r[i]) in "
    text = cli("export", "-e", start + "(bits[12..24] ++ bits[0..12], 0.5)").out
    assert (text.count("= measure"), text.count("if")) == (24, 1)  # that in "significant"
    assert cli("export", "-e", start + r"length (filter (\b. b) bits)").status == 0


@pytest.mark.parametrize(
    "body",
    [
        "int n = -3; if (c[0]) n = -n - int[2](c); n >>= 1; n ^= -int(c); rx(n / 2) q[n % 2];",
        "array[float, 2] a; a[c[0]] = 1.5; rx(a[0]) q[0]; rx(-a[1]) q[1];",
        "float t = 0.5; int[2] n = 1; while (c[0]) { t = 2 - t; n -= 1; h q[0]; c[0] = measure q[0]; } rx(t * n) q[1];",
    ],
)
def test_openqasm_ints_and_floats_are_exported_again(cli, tmp_path, body):
    source = f'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[2] c; h q; c = measure q; {body} c = measure q;'
    (tmp_path / "in.qasm").write_text(source)
    assert_comes_back(cli("export", tmp_path / "in.qasm").out, source)


@pytest.mark.parametrize(
    ("term", "status", "words", "underlined"),
    [
        ("qnew r[1] in when chance 0.5 then r <| X; measure r", 3, "E0927", "chance 0.5"),
        ("when chance 0.5 then H else X", 3, "E0927", "chance 0.5"),
        ("{H, X}[uniform 2]", 3, "E0927", "uniform 2"),
        (TWO + "uniform (pow 10 30 + m)", 3, "E0927", "uniform"),
        ("(H, 1)", 3, "E0928", "(H, 1)"),
        ("cnew xs := {0} in for i in 0..99 do xs := !xs ++ !xs", 4, "E0929", "!xs ++ !xs"),
        (TWO + "{1, 2, 3}[m]", 3, "index 3 is past the end of a list of 3", "{1, 2, 3}[m]"),
        (TWO + "{m}[0..2]", 3, "the range 0..2 is past", "{m}[0..2]"),
        (TWO + "update {1} 1 2", 1, "E0521", "update"),
        (TWO + "zip {1} (range 0 m)", 3, "equal lengths", "zip"),
        (TWO + "nat (1 - int m)", 3, "E0918", "nat"),
        (TWO + "cnew a[m] in !a[1]", 3, "past the end of an array", "a[1]"),
        (TWO + r"r[0] <| phase_oracle m (\x. x)", 3, "E0916", "phase_oracle"),
        (COIN + "cnew xs := {} in while coin do xs := !xs ++ {1}; !xs", 3, "the length of a list", "while"),
        (COIN + "cnew x := 0.0 in while coin do x := !x + 1; (!x, 0)", 3, "a Real in too many", "while"),
        (COIN + "cnew c := H in while coin do c := !c :: T", 3, "a circuit in too many", "while"),
        (COIN + "cnew x := -1 in while coin do x := 3 * !x; !x", 3, "E0921", "while"),
    ],
)
def test_a_refusal_has_its_place_and_reason(cli, term, status, words, underlined):
    assert_refused(cli, term, status, words, underlined)


@pytest.mark.parametrize("name", sorted(PRIMITIVES.keys() - COMPUTATIONS.keys() - {"call_python"}))
def test_every_primitive_has_a_case(name):
    """The operands are wrong, but only a primitive without a case reaches an assertion. No export calls Python."""
    primitives, operands = Primitives(Run()), [1] * len(PRIMITIVES[name].takes)
    try:
        primitives.plain(name, None, *operands, *[1] * (name == "element"))
    except Exception as error:
        assert not isinstance(error, AssertionError)


def random_int(random, depth=2):
    if not depth or random.random() < 0.2:
        return random.choice(["!x", "fst !p", "(-2)", "1", "int coin", "int (length !xs)", "sum !xs"])
    a, b, xs = random_int(random, depth - 1), random_int(random, depth - 1), random_list(random, depth - 1)
    forms = [f"{a} - {b}", f"{a} * {b}", f"{a} / 2", f"{a} % -3", f"min ({a}) ({b})", f"int ({a} < {b})"]
    forms += [f"round (snd !p * real ({a}))", f"int ({xs} == !xs)", f"({xs} ++ {{{a}}})[0]", f"abs ({a})"]
    return f"({random.choice(forms)})"


def random_list(random, depth=2):
    if not depth:
        return random.choice(["(!xs)", "{}", "{!x, -1}"])
    a, xs = random_int(random, depth - 1), random_list(random, depth - 1)
    forms = [rf"map (\y. y - {a}) {xs}", rf"filter (\y. y < {a}) {xs}", f"{xs} ++ {{{a}}}", f"range (-1) ({a} % 3)"]
    return f"({random.choice([*forms, f'update ({{1, 2}} ++ {xs}) coin ({a})', f'when coin then {xs} else {{}}'])})"


def random_command(random, depth=2):
    a = random_int(random)
    forms = [f"x := {a} % 4 - 2", f"p := ({a} % -3, 1.5 - snd !p)", f"xs := {random_list(random)}"]
    if depth:
        first, second = random_command(random, depth - 1), random_command(random, depth - 1)
        forms += [f"when {a} > 0 then {first} else {second}", f"{first}; {second}", f"while coin do {first}"] * 2
        forms += [f"for y in !xs do (x := y; {random_command(random, 0)})"]
    return f"({random.choice(forms)})"


def test_random_programs_come_back_or_are_refused(cli):
    compared = 0
    for seed in range(SEED, SEED + COUNT):
        random = Random(seed)
        source = COIN.replace("0.9", "0.5") + "cnew x := -1 in cnew p := (int 1, 0.5) in cnew xs := {int coin, -2} in "
        source += f"{random_command(random)}; {random_command(random, 1)}; (!x, !p, !xs)"
        status, text, err = cli("export", "-e", source, "--max-steps", 100_000)
        assert status == 0 or re.search("E09(14|15|20|21)", err), source + err
        if status == 0 and "[W09" not in err:
            assert_comes_back(text, source)
            compared += 1
    assert compared >= COUNT // 2
