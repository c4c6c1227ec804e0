"""Files on disk: how they are saved, what they include, and how IQu imports them."""

import math

import pytest

import iquvm

from .support import V2, V3, assert_close, unitary

MAIN = f'{V2}include "my gates/façade.inc";\nqreg q[2];\tcreg c[2]; // café\nflip q[1];\nmeasure q -> c;\n'
INCLUDED = '// naïve\ninclude "inner.inc";\ngate flip a { inner a; }\n'
SAVED = {
    "utf-8": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: (text + "// end").encode(),
    "no-break spaces": lambda text: text.replace(" q", "\u00a0q").replace(" a", "\u202fa").encode(),
    "windows paths": lambda text: text.replace("gates/", "gates\\").encode(),
}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / next(iter(files))


def refusal(path, kind=iquvm.InputError):
    with pytest.raises(kind) as caught:
        iquvm.load(path)
    return caught.value.diagnostics[0]


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(tmp_path, save):
    files = {"main.qasm": MAIN, "my gates/façade.inc": INCLUDED, "my gates/inner.inc": "gate inner a { x a; }\n"}
    assert iquvm.load(write(tmp_path, {name: save(text) for name, text in files.items()})).run().value == 2


def test_windows_1252_is_read_in_comments_and_refused_elsewhere(tmp_path):
    path = write(tmp_path, {"main.qasm": f'{V3}include "a.inc";', "a.inc": "// café\nqubit q;".encode("cp1252")})
    assert iquvm.load(path).run().value.wires == 1
    write(tmp_path, {"a.inc": "qubit café;".encode("cp1252")})
    assert "Windows-1252" in refusal(path).message


def test_an_accent_is_one_name_however_it_is_saved():
    assert_close(unitary(f"{V3}qubit caf\u00e9; x cafe\u0301;"), [[0, 1], [1, 0]])


def test_a_fault_in_an_include_has_its_own_place(tmp_path):
    path = write(tmp_path, {"main.qasm": f'{V2}include "lib/a.inc";', "lib/a.inc": "\ngate g a { nope a; }"})
    assert str(refusal(path).span) == f"{tmp_path}/lib/a.inc:2:12"


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.inc": 'include "b.inc";', "b.inc": 'include "a.inc";'}, "include each other"),
        ({"a.inc": 'include "main.qasm";'}, "include each other"),
        ({"a.inc/file": ""}, "not a plain file"),
        ({"a.inc": b"\0\1\2\0\0\0\0\0\5"}, "not a text file"),
        ({"a.inc": "OPENQASM 3;"}, "the same in every included file"),
    ],
)
def test_bad_includes(tmp_path, files, words):
    found = refusal(write(tmp_path, {"main.qasm": f'{V2}include "a.inc";', **files}))
    assert words in found.message
    assert found.span


@pytest.mark.parametrize(("depth", "copies", "code"), [(250, 1, "E0852"), (40, 2, "E0853")])
def test_includes_are_limited(tmp_path, monkeypatch, depth, copies, code):
    monkeypatch.setattr("iquvm.compiler.qasm.limits.INCLUDES", 500)
    files = {f"{n}.qasm": f'include "{n + 1}.qasm";' * copies for n in range(depth)} | {f"{depth}.qasm": ""}
    assert refusal(write(tmp_path, files), iquvm.LimitError).code == code


LIBRARY = f"{V2}gate flip a {{ x a; }} gate turn(t) a, b {{ flip a; cry(t) a, b; }} opaque o a;"


def imported(folder, name, text, main):
    return iquvm.load(write(folder, {"main.iqu": f'import "{name}"\ndef main = {main}', name: text}))


def test_iqu_imports_gates_and_the_body(tmp_path):
    main = "qnew^2 r in r <| turn 0.6 :: (flip || Id) :: my_adder; measure r"
    found = imported(tmp_path, "my-adder.qasm", f"{LIBRARY} qreg q[2]; flip q[0];", main).exact()
    assert dict(found) == pytest.approx({2: math.cos(0.3) ** 2, 3: math.sin(0.3) ** 2})


def test_the_inputs_of_an_imported_body_are_its_angles(tmp_path):
    found = imported(tmp_path, "ansatz.qasm", f"{V3}input float t; qubit q; p(t) q;", "ansatz pi").run().value
    assert_close(found.unitary(), [[1, 0], [0, -1]])


def test_a_body_that_measures_is_not_imported(tmp_path):
    text = f"{LIBRARY} qreg q[1]; creg c[1]; measure q -> c;"
    assert imported(tmp_path, "body.qasm", text, "csize flip").run().value == 1
    with pytest.raises(iquvm.InputError, match="`body`"):
        imported(tmp_path, "body.qasm", text, "body")


def test_a_file_as_an_argument(tmp_path, cli):
    path = write(tmp_path, {"oracle.qasm": f"{LIBRARY} qreg q[2]; flip q[0];"})
    assert cli("run", "-e", r"\c. qnew^2 r in r <| c; measure r", f"@{path}") == (0, "2\n", "")
