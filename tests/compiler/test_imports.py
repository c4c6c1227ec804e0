import pytest

import iquvm
from iquvm.compiler import limits

from .helpers import codes, refusal, unit_of


@pytest.fixture
def write(tmp_path):
    def write(**files):
        for name, text in files.items():
            path = tmp_path / (name.replace("_", "/") + (".qasm" if text.startswith("OPENQASM") else ".iqu"))
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        return tmp_path

    return write


def test_imports_are_relative_transitive_and_read_once(write):
    folder = write(
        main='import "lib/a.iqu"\nimport "lib/b.iqu"\ndef two = 20\ndef main = a + one + two',
        lib_a='import "b.iqu"\ndef a = 100 * two',
        lib_b="def one = 1\ndef two = 2\ndef main = 0",
    )
    assert iquvm.load(folder / "main.iqu").run().value == 221


def test_openqasm_gives_its_gates_and_its_circuit(write):
    folder = write(
        main='import "pair.qasm"\ndef main = qnew r[2] in r <| pair :: (turn pi || Id); measure r',
        pair='OPENQASM 2.0;\ninclude "qelib1.inc";\ngate turn(t) a { rx(t) a; }\nqreg q[2];\nx q[1];',
    )
    assert dict(iquvm.load(folder / "main.iqu").exact()) == pytest.approx({3: 1})
    assert codes(unit_of('import "pair.qasm"\ndef main = pair :: turn 1', folder).warnings) == ["W0402"]


def test_an_error_in_an_import_has_a_path_that_can_be_opened(write):
    folder = write(main='import "lib/a.iqu"\ndef main = a', lib_a='import "../b.iqu"\ndef a = b', b="def b = oops")
    with pytest.raises(iquvm.Error) as caught:
        iquvm.load(folder / "main.iqu")
    assert [str(each.span) for each in caught.value.diagnostics] == [f"{folder}/b.iqu:1:9"]


@pytest.mark.parametrize(
    ("files", "code", "words"),
    [
        ({"a": 'import "b.iqu"', "b": 'import "a.iqu"'}, "E0210", "a.iqu -> b.iqu -> a.iqu"),
        ({"a": 'import "a.iqu"'}, "E0210", "a.iqu -> a.iqu"),
        ({"a": "1 + 1"}, "E0211", "`a.iqu` is one term"),
        ({"a": 'import "."'}, "E0209", "it is not a plain file"),
        ({"a": 'import "b.iqu"\nimport "c.iqu"', "b": "def x = 1", "c": "def x = 2"}, "E0207", "b.iqu:1:5 and c.iqu"),
    ],
)
def test_a_wrong_import_gives_one_error(write, files, code, words):
    (error,) = refusal('import "a.iqu"\ndef main = x', write(**files)).diagnostics
    assert error.code == code
    assert words in error.message


def test_imports_nest_up_to_the_limit(write):
    last = limits.IMPORT_DEPTH
    folder = write(**{f"f{i}": f'import "f{i + 1}.iqu"' for i in range(last)}, **{f"f{last}": "def x = H"})
    assert unit_of('import "f1.iqu"\ndef main = x', folder).signature.result == "circ"
    assert codes(refusal('import "f0.iqu"\ndef main = x', folder).diagnostics) == ["E0250"]
