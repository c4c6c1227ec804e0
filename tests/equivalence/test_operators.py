"""`iquvm equiv --operators`"""

import dataclasses

import pytest

from iquvm.vm.bytecode import iqub
from iquvm.vm.diagnostics.source import Source

HEADS = {
    2: 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2]; creg c[2];\n',
    3: 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[2] q; bit[2] c;\n',
    "$": 'OPENQASM 3;\ninclude "stdgates.inc";\nbit[2] c;\n',
}
BELL = "h q[0]; cx q[0], q[1];\n"
FORMS = {
    "two.qasm": HEADS[2] + BELL + "barrier q; measure q -> c;",
    "three.qasm": HEADS[3] + BELL + "c = measure q;",
    "bare.qasm": HEADS[3] + BELL,
    "early.qasm": HEADS[3] + BELL + "x q[1]; c[0] = measure q[0]; x q[1]; c[1] = measure q[1]; c[1] = measure q[1];",
    "device.qasm": HEADS["$"] + "h $0; cx $0, $1; c[0] = measure $0; c[1] = measure $1;",
    "program.iqu": "qnew r[2] in r[0] <| H; r <| CNOT; measure r",
    "idle.iqu": "qnew r[2] in r <| H || Id :: CNOT :: Id || X; val m = measure r[0] in r <| Id || X; m + measure r[1]",
    "circuit.iqu": "H || Id :: CNOT",
}


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("name", FORMS)
def test_each_form_is_its_circuit(cli, tmp_path, name, compiled):
    path = tmp_path / name
    path.write_text(FORMS[name])
    if compiled:
        assert cli("compile", path).status == 0
        path.unlink()
        path = path.with_suffix(".iqub")
    same = "equiv", path, "-e", "H || H :: CZ :: Id || H", "--operators"
    phaseless = compiled and "measure" in FORMS[name]
    outcome = cli(*same)
    assert outcome.status == 0 and ("global phase included" in outcome.out) != phaseless
    outcome = cli(*same, "--phase")
    assert (outcome.status, "E0945" in outcome.err) == ((3, True) if phaseless else (0, False))
    assert cli("equiv", path, "-e", "H || Id :: CNOT :: Id || Z", "--operators").status == 1


def test_the_default_says_what_it_compared(equiv_texts):
    cx, cz = (f"{HEADS[2]}{gate} q[0], q[1]; measure q -> c;" for gate in ("cx", "cz"))
    outcome = equiv_texts(cx, cz)
    assert outcome.status == 0
    assert "Only the distributions" in outcome.out and "--operators" in outcome.out
    outcome = equiv_texts(cx, cz, "--operators")
    assert outcome.status == 1
    assert "input: |10⟩" in outcome.out and "of A and B were left out" in outcome.out
    outcome = equiv_texts(cx, "CNOT")
    assert outcome.status == 1 and "--operators" in outcome.out
    assert "--operators" not in equiv_texts("1", "1").out


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADS[2] + "measure q[0] -> c[0];\nh q[0];", ["q[0] after it is measured", "b.qasm:5:", "b.qasm:4:"]),
        (HEADS[3] + "c[1] = measure q[1];\nctrl @ z q[1], q[0];", ["q[1] after it is measured", "b.qasm:5:"]),
        (HEADS[2] + "h q;\nreset q[1];", ["resets q[1]", "b.qasm:5:"]),
        (HEADS[2] + "measure q[0] -> c[0];\nif (c == 1) x q[1];", ["decides whether", "b.qasm:5:"]),
        ("qnew r[2] in while (r <| H || H; measure r) do skip", ["how often this loop runs", "b.iqu:1:"]),
        ("qnew a[2] in a <| CZ;\n(qnew b[1] in a[0] ++ b <| CNOT); a <| CZ", ["`b` does not end at", "b.iqu:2:"]),
        ("when (qnew a[1] in a <| H; measure a) then CZ else CNOT", ["depends on a measurement"]),
        ("7", ["no qubits"]),
    ],
)
def test_what_is_no_operator_is_refused(equiv_texts, text, said):
    outcome = equiv_texts("CZ", text, "--operators")
    assert (outcome.status, outcome.out) == (3, "")
    for words in ["cannot compare B as an operator", *said]:
        assert words in outcome.err


def test_unequal_widths_differ(equiv_texts):
    outcome = equiv_texts(FORMS["two.qasm"], "H || Id || Id :: CNOT || Id", "--operators")
    assert outcome.status == 1 and "A has 2 wire(s) and B has 3" in outcome.out


def test_physical_qubits_keep_their_numbers(equiv_texts, cli, tmp_path):
    far = HEADS["$"] + "h $1; cx $1, $3; c[0] = measure $1; c[1] = measure $3;"
    assert equiv_texts(far, FORMS["device.qasm"], "--operators").status == 1
    assert equiv_texts(far, HEADS["$"] + "h $1; cx $1, $3;", "--operators").status == 0
    cli("compile", tmp_path / "a.qasm")
    assert cli("equiv", tmp_path / "a.iqub", "-e", "place^6 [1, 3] (H || Id :: CNOT)", "--operators").status == 0


@pytest.mark.parametrize("name", ["\ud800.qasm", "a\0.qasm"], ids=["surrogate", "null"])
def test_physical_qubits_of_a_source_whose_name_is_no_path(cli, tmp_path, name):
    source, path = tmp_path / "a.qasm", tmp_path / "a.iqub"
    source.write_text(HEADS["$"] + "h $1; cx $1, $3;")
    cli("compile", source)
    bytecode = iqub.loads(path.read_bytes(), "a")
    renamed = tuple(each if each.is_shipped else Source(name, each.text) for each in bytecode.sources)
    path.write_bytes(iqub.dumps(dataclasses.replace(bytecode, sources=renamed)))
    assert cli("equiv", path, source, "--operators").status == 0


def test_the_order_of_measurements_is_remarked_on(equiv_texts):
    crossed = "c[0] = measure q[1]; c[1] = measure q[0];"
    remark = "bit 0 of the value comes from wire 0 in A, and from wire 1 in B"
    for gates, status, moved in [("", 0, False), ("swap q[0], q[1];", 1, True), ("swap q[0], q[1]; t q[0];", 1, False)]:
        outcome = equiv_texts(FORMS["three.qasm"], HEADS[3] + BELL + gates + crossed, "--operators")
        assert outcome.status == status and remark in outcome.out
        assert ("start on B's [0, 1], and end on [1, 0]" in outcome.out) == moved


def test_arguments_and_the_global_phase(equiv_texts):
    file = HEADS[3] + "input float t; rz(t) q[0]; gphase(t / 2); c = measure q;"
    assert equiv_texts(file, "def main t = Phase t || Id", "0.5", "--operators", "--phase").status == 0
    assert equiv_texts(file, "Rz 0.5 || Id", "0.5", "--operators").status == 0
    assert equiv_texts(file, "Rz 0.5 || Id", "0.5", "--operators", "--phase").status == 1


@pytest.mark.parametrize(
    ("gates", "angle"),
    [
        ("gphase(0.5);", 0.5),
        ("inv @ gphase(0.5);", -0.5),
        ("for int k in [1:3] { gphase(k * 0.25); }", 1.5),
        ("gate g a { gphase(0.25); } g q;", 0.5),
        ("def f(qubit a) { gphase(0.75); } f(q[0]);", 0.75),
        ("U(1, 0, 0) q[0]; ry(-1) q[0];", 0.5),
        ("u3(0, 0, 1) q; p(-1) q;", -1),
    ],
)
def test_a_file_that_measures_keeps_its_global_phase(equiv_texts, gates, angle):
    file = HEADS[3] + gates + "c = measure q;"
    assert equiv_texts(file, f"idle 2 || GlobalPhase ({angle})", "--operators", "--phase").status == 0
    assert equiv_texts(file, HEADS[3] + "c = measure q;", "--operators", "--phase").status == 1


def test_deep_programs(equiv_texts):
    program = (
        "def f (r : qVar) n = when n then (f r (n - 1); r <| T) else skip\ndef main = qnew r[1] in f r 2001; measure r"
    )
    assert equiv_texts(program, "T", "--operators", "--phase").status == 0


def test_a_circuit_that_is_skipped_is_warned_of(equiv_texts):
    program = "def main n = qnew r[n] in r <| H; measure r"
    assert equiv_texts(program, "idle 2", 2, "--operators").err.count("W0520") == 1
    assert equiv_texts(program, "idle 2", 2, "--operators", "--strict").status == 3


def test_a_search_for_a_layout_that_cannot_be_made_leaves_the_verdict(equiv_texts):
    for first, flags, said in [
        ("copies 23 H", [], "over 22 wires"),
        ("copies 20 H", ["--max-memory", "16M"], "too large"),
        ("repeat (pow 10 15) H", [], "too large"),
    ]:
        outcome = equiv_texts(first, "CZ", "--operators", *flags)
        assert outcome.status == 1 and said in outcome.out


def test_a_layout_must_meet_the_tolerance_and_the_phase(equiv_texts):
    for error, flags, found in [
        ("Rz 1e-9", [], True),
        ("Rz 3e-9", [], False),
        ("Id || GlobalPhase 1", [], True),
        ("Id || GlobalPhase 1", ["--phase"], False),
    ]:
        outcome = equiv_texts(
            "H || T :: CNOT", f"T || H :: place^2 [1, 0] CNOT :: Id || {error}", "--operators", *flags
        )
        assert outcome.status == 1
        assert ("start on B's [1, 0], and end on [1, 0]" in outcome.out) == found
