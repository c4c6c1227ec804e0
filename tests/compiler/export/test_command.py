"""`iquvm export` and `iquvm check --stats` with each kind of input."""

import dataclasses

import pytest

from iquvm.vm.bytecode import iqub
from iquvm.vm.diagnostics.source import Source


@pytest.fixture
def program(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/mend.iqu").write_text("def mend r = when measure r[0] then r[1] <| X")
    path = tmp_path / "main.iqu"
    path.write_text('import "lib/mend.iqu" def main u = qnew r[2] in r <| u; mend r; measure r[1]')
    return path


def test_bytecode_is_exported_from_the_sources_that_it_holds(cli, program, tmp_path):
    expected = cli("export", program, "H || T")
    assert "if (m0 == 1) x q[1];" in expected.out
    cli("compile", program)
    program.unlink()
    (tmp_path / "lib/mend.iqu").unlink()
    assert cli("export", program.with_suffix(".iqub"), "H || T") == expected


def test_sources_that_do_not_match_the_code_are_not_believed(cli, tmp_path):
    path = tmp_path / "coin.iqub"
    cli("compile", "-", "-o", path, stdin="qnew r[1] in r <| H; measure r")
    bytecode = iqub.loads(path.read_bytes(), "coin")
    sources = tuple(Source(each.name, each.text.replace("H", "X")) for each in bytecode.sources)
    path.write_bytes(iqub.dumps(dataclasses.replace(bytecode, sources=sources)))
    outcome = cli("export", path)
    assert outcome.status == 3
    assert "give the source file" in outcome.err


def test_a_circuit_in_bytecode_needs_no_source(cli, tmp_path):
    cli("compile", "-", "-o", tmp_path / "qft.iqub", stdin="qft")
    assert cli("export", tmp_path / "qft.iqub", 2, "--to", "qasm2").out.splitlines()[2:5] == [
        "qreg q[2];",
        "h q[0];",
        "cu1(pi/2) q[1], q[0];",
    ]


def test_output_goes_to_a_file_but_never_over_an_input(cli, program, tmp_path):
    out = tmp_path / "out.qasm"
    assert cli("export", program, "CNOT", "-o", out) == (0, "", "")
    before = out.read_text()
    assert before == cli("export", program, "CNOT").out
    assert cli("export", out, "-o", out).status == 2
    assert cli("export", program, "CNOT", "-o", tmp_path / "lib/mend.iqu").status == 2
    assert cli("export", "-e", "pred 0", "-o", out).status == 1
    assert out.read_text() == before


def test_arguments_are_checked(cli, program):
    assert cli("export", program).status == 2
    assert cli("export", program, "3").status == 3
    assert "does nothing" in cli("export", program, "H").err
    assert cli("export", program, "H", "--strict").status == 3


def stats(outcome):
    return [" ".join(line.split()) for line in outcome.out.splitlines()[1:]]


def test_stats_of_a_circuit(cli):
    expected = ["wires 3", "depth 6", "gates 7", "CPhase 3", "H 3", "SWAP 1"]
    assert stats(cli("check", "--stats", "-e", "qft", 3)) == expected


def test_stats_of_a_program_too_wide_to_simulate(cli):
    term = "qnew r[100] in r <| copies 100 H; when measure r[0] then r[1] <| X; measure r"
    assert stats(cli("check", "--stats", "-e", term)) == [
        *["qubits 100", "depth 3", "measurements 101", "gates 101", "H 100", "Not 1"],
        "Measurements decide on some of these, so a run may be shorter than this.",
    ]


def test_an_import_cannot_lead_out_of_the_scratch_folder(cli, tmp_path):
    target = tmp_path / "written.iqu"
    text = f'// import "{target}" import "{"../" * 40}{target}"\nqnew r[1] in r <| H; measure r'
    cli("compile", "-", "-o", tmp_path / "coin.iqub", stdin=text)
    assert cli("export", tmp_path / "coin.iqub").status == 0
    assert not target.exists()


@pytest.mark.parametrize("name", ["\ud800.iqu", "a\0.iqu"], ids=["surrogate", "null"])
def test_a_source_whose_name_is_no_path(cli, tmp_path, name):
    path = tmp_path / "coin.iqub"
    cli("compile", "-", "-o", path, stdin="qnew r[1] in r <| H; measure r")
    bytecode = iqub.loads(path.read_bytes(), "coin")
    path.write_bytes(
        iqub.dumps(dataclasses.replace(bytecode, sources=(Source(name, "OPENQASM 3; qubit q;".ljust(99)),)))
    )
    assert "E0925" in cli("export", path).err
