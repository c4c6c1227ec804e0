"""How programs reach the library."""

import pytest

import iquvm
from iquvm.vm.bytecode import iqub

from ..helpers import codes, refusal, unit_of

PROGRAM = 'import "std/arithmetic"\ndef main = qnew r[3] in add_constant 5 r; add_constant 6 r; measure r'


def test_from_a_file_a_term_and_standard_input(cli, folder):
    (folder / "sum.iqu").write_text(PROGRAM)
    assert cli("run", "sum.iqu") == cli("run", "-e", PROGRAM) == cli("run", "-", stdin=PROGRAM) == (0, "3\n", "")


def test_from_the_repl(cli):
    done = cli(
        "repl", stdin='import "std/bits"\nqnew r[3]\nxor_constant 5 r\nimport "std"\nadd_constant 1 r\nmeasure r\n'
    )
    assert done.out.split()[-1] == "6" and not done.err


def test_a_users_file_wins_and_a_folder_does_not(folder):
    (folder / "std").mkdir()
    (folder / "std/arithmetic").write_text("def add = 7")
    assert iquvm.compile('import "std/arithmetic"\ndef main = add').run().value == 7
    program = 'import "std"\ndef main = qnew r[2] in add_constant_mod 2 3 r; measure r'
    assert iquvm.compile(program).run().value == 2


@pytest.mark.parametrize("imports", ['"std" import "mine.iqu"', '"mine.iqu" import "std"', '"both.iqu" import "std"'])
def test_a_users_name_hides_the_librarys(folder, imports):
    (folder / "mine.iqu").write_text("def add = 7")
    (folder / "both.iqu").write_text('import "std/arithmetic" import "mine.iqu"')
    assert iquvm.compile(f"import {imports} def mark = 1 def main = add + mark + best_rounds 0.25").run().value == 9


@pytest.mark.parametrize(("module", "name"), [("std", "_ripple"), ("std/modular", "add")])
def test_a_module_gives_only_its_own_public_names(module, name):
    (error,) = refusal(f'import "{module}"\ndef main = {name}').diagnostics
    assert f"`{name}` is not defined" in error.message


def test_an_unknown_name_is_told_its_module():
    (error,) = refusal("qnew r[4] in multiply_mod 7 15 r").diagnostics
    assert error.code == "E0201" and '`import "std/modular"`' in error.hint


@pytest.mark.parametrize("path", ["std/arith", "std/bits.iqu", "stdlib", "Std", "std/", "arithmetic", "sdt/modular"])
def test_a_mistyped_module_is_told_the_others(folder, path):
    (error,) = refusal(f'import "{path}"\ndef main = 1').diagnostics
    assert error.code == "E0209" and "`std/arithmetic`, `std/modular`" in error.hint


@pytest.mark.parametrize("path", ["helpers.iqu", "stdgates.qasm", "std_helpers.iqu"])
def test_another_missing_file_is_not(folder, path):
    (error,) = refusal(f'import "{path}"\ndef main = 1').diagnostics
    assert "library" not in error.hint


def test_bytecode_holds_no_path_and_still_exports(cli, folder):
    (folder / "deep").mkdir()
    (folder / "deep/sum.iqu").write_text(PROGRAM)
    assert cli("compile", folder / "deep/sum.iqu", "-O0", "-o", "one.iqub").status == 0
    assert cli("compile", "deep/sum.iqu", "-O0", "-o", "other.iqub").status == 0
    assert (folder / "one.iqub").read_bytes() == (folder / "other.iqub").read_bytes()
    assert [
        each.name for each in iqub.loads((folder / "one.iqub").read_bytes(), "one.iqub").sources if each.is_shipped
    ] == ["<std/arithmetic>"]
    assert cli("exec", "one.iqub").out == "3\n"
    (folder / "deep/sum.iqu").write_text('import "std"\ndef main = qnew r[2] in xor_constant 1 r; measure r')
    assert cli("compile", "deep/sum.iqu", "-o", "one.iqub").status == 0
    exported = cli("export", "one.iqub")
    assert exported.status == 0 and exported == cli("export", "deep/sum.iqu")


def test_widths_are_checked_in_a_command_that_the_library_runs():
    source = 'import "std"\ndef main = qnew r[2] in reflect (r <| H) r'
    assert codes(unit_of(source).warnings) == ["W0403"]
