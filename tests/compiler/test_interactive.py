import pytest

from iquvm.compiler.interactive import Lasting, elaborate_input, is_incomplete, known_names, type_of
from iquvm.vm.diagnostics.source import Source

from .helpers import codes


def typed(text):
    return Source("<input>", text)


def declared(text, history=(), folder=None):
    return elaborate_input(typed(text), history, folder).declared


@pytest.mark.parametrize("text", ["(1", "def f x =", "1 +", "qnew r[2] in", "let x = 1", "/* a", "when 1 then"])
def test_incomplete(text):
    assert is_incomplete(text)


@pytest.mark.parametrize("text", ["", "1", "skip;", "1)", "1 + * (", "unknown", "qnew r[2]", "cnew x := 0;", '"a'])
def test_complete_or_past_saving(text):
    assert not is_incomplete(text)


def test_a_later_definition_hides_an_earlier_one_whose_users_keep_it():
    history = [declared("def c = H\ndef wide = c || c")]
    history.append(declared("def c = 1.5", history))
    assert type_of(typed("c"), history) == "Real"
    assert type_of(typed("wide"), history) == "circ  // width 2"
    assert {"c", "wide", "qft", "when", "CNOT"} <= set(known_names(history))


def test_lasting_names_are_the_first_parameters():
    history = [Lasting("r", "qVar"), Lasting("a", "Nat -> cVar")]
    found = elaborate_input(typed("qnew q[rsize r + !a[0]]"), history)
    assert (found.binder.name, found.binder.role) == ("q", "register")
    assert str(found.unit.signature) == "qVar -> (Nat -> cVar) -> Nat"
    assert elaborate_input(typed("a[0]"), history).unit.term.body.op == "element"


def test_an_import_is_not_read_again(tmp_path):
    (tmp_path / "a.iqu").write_text("def a = H")
    history = [declared('import "a.iqu"', folder=tmp_path)]
    (tmp_path / "a.iqu").unlink()
    assert elaborate_input(typed("a"), history).unit.signature.result == "circ"


def test_a_warning_comes_once_unless_a_new_call_causes_it():
    first = elaborate_input(typed("def bad = H :: CNOT\ndef after c = H :: c"))
    assert codes(first.warnings) == ["W0402"]
    assert elaborate_input(typed("bad"), [first.declared]).warnings == []
    assert codes(elaborate_input(typed("after SWAP"), [first.declared]).warnings) == ["W0402"]
