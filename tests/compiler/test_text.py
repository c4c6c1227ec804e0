"""Files as people save them."""

import codecs

import pytest

from iquvm.compiler import text
from iquvm.compiler.frontend import elaborate
from iquvm.compiler.text import decode, read_source
from iquvm.vm.diagnostics.errors import InputError, UsageError

from .helpers import codes, marked, unit_of

CLEAN = '// déjà vu\nlet é = 1 in\nprint "é", é'


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode() + b"\x1a",
        CLEAN.replace("\n", "\r").encode(),
    ],
)
def test_every_marked_encoding_and_line_end_gives_the_clean_text(data):
    assert decode(data, "a.iqu").text == CLEAN


def test_a_code_page_is_harmless_in_a_comment():
    assert decode("// déjà\n1 /* € */".encode("cp1252"), "a.iqu").text == "// déjà\n1 /* € */"


@pytest.mark.parametrize(
    ("data", "code", "words"),
    [
        ('print "// é"'.encode("cp1252"), "E0103", "in Windows-1252 it would be `é`"),
        (b"\x7fELF\x02\x01\x01\x00\x00", "E0101", "a.iqu is not a text file"),
        (CLEAN.encode("utf-16")[:-1], "E0102", "starts as UTF-16 but is damaged"),
    ],
)
def test_what_cannot_be_decoded_is_refused_with_its_cause(data, code, words):
    with pytest.raises(InputError, match=words) as caught:
        decode(data, "a.iqu")
    assert codes(caught.value.diagnostics) == [code]


@pytest.mark.parametrize(
    "program", ["#!/usr/bin/env iquvm\nH", "H\u00a0::\u202fT\f", "let e\u0301 = H in \u00e9", "H // no last newline"]
)
def test_spacing_and_accents_change_nothing(program):
    assert unit_of(program).signature.result == "circ"


@pytest.mark.parametrize(("pasted", "meant"), [("‖", "||"), ("⊲", "<|"), ("−", "-"), ("×", "*"), ("；", ";")])
def test_a_pasted_symbol_is_named_with_the_one_meant(pasted, meant):
    with pytest.raises(InputError) as caught:
        unit_of(f"a{pasted}b")
    (error,) = caught.value.diagnostics
    assert (marked(error), error.hint) == (pasted, f"write `{meant}`")


def test_an_imported_file_is_decoded_too_and_noted_as_read(tmp_path):
    (tmp_path / "ma clé.iqu").write_bytes("def é = H\r\n".encode("utf-16"))
    source = decode('import "ma clé.iqu"\ndef main = é'.encode(), "a.iqu")
    assert elaborate(source, tmp_path).signature.result == "circ"
    assert str(tmp_path.resolve() / "ma clé.iqu") in text.files_read


def test_a_folder_cannot_be_read(tmp_path):
    with pytest.raises(UsageError, match="E0100"):
        read_source(tmp_path)
