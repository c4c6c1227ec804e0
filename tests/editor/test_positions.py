"""Positions in each encoding, and the edits that use them."""

import random
import re

import pytest

from .client import Client, corners, edit

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
NOT_LINE_ENDS = "\v\f\x1c\x1d\x1e\x85\u2028\u2029"


def length(text, encoding):
    codec, size = CODECS[encoding]
    return len(text.encode(codec, "surrogatepass")) // size


def position_after(text, encoding):
    *lines, last = re.split("\r\n|\r|\n", text)
    return len(lines), length(last, encoding)


@pytest.fixture(scope="module", params=CODECS)
def agreed(request):
    pytest.importorskip("pygls")
    with Client() as client:
        client.start({"general": {"positionEncodings": ["utf-64", request.param, "utf-16"]}})
        assert client.capabilities["positionEncoding"] == request.param
        yield client, request.param


def test_positions_in_both_directions(agreed):
    client, encoding = agreed
    starts = [
        "",
        "\ufeff",
        "\ufeff\ufeff",
        "\ufeff\n",
        "/* \ud83d */",
        f"/*{NOT_LINE_ENDS}*/",
        "\n",
        "\r",
        "\r\n\n\r\r\n",
    ]
    for number, start in enumerate(starts):
        client.open(f"untitled:{number}", f"{start}/* é€😀 */ let 𝑥 = 1 in 𝑥 + oops")
    for number, start in enumerate(starts):
        uri = f"untitled:{number}"
        line, bound = position_after(f"{start}/* é€😀 */ let ", encoding)
        name = length("𝑥", encoding)
        used = bound + name + len(" = 1 in ")
        (found,) = client.diagnostics(uri)
        assert corners(found) == (line, used + name + 3, line, used + name + 7), ascii(start)
        assert corners(client.ask("definition", uri, line, used)) == (line, bound, line, bound + name)
        on_name = [column for column in range(used - 2, used + name + 3) if client.hover(uri, line, column)]
        assert on_name == list(range(used, used + name + 1)), ascii(start)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_position_past_an_end_stands_for_that_end(client, tmp_path, end):
    uri = (tmp_path / "ends.iqu").as_uri()
    client.open(uri, f"H{end}:: X")
    assert corners(client.ask("hover", uri, 0, 2**31 - 1)) == (0, 0, 0, 1)
    assert corners(client.ask("hover", uri, 2**31 - 1, 0)) == (1, 3, 1, 4)
    client.change(uri, 2, edit(0, 99, 0, 99, " :: S"), edit(99, 0, 99, 0, " :: oops"))
    assert [corners(each) for each in client.diagnostics(uri, 2)] == [(1, 8, 1, 12)]
    assert client.hover(uri, 0, 5).endswith("S : circ")


def test_each_change_applies_to_the_result_of_the_one_before(agreed):
    client, encoding = agreed
    uri, column = "untitled:edited", length("\ufeff/*😀\u2028*/ ", encoding)
    client.open(uri, "thrown away")
    client.change(
        uri,
        7,
        {"text": "\ufeff/*😀\u2028*/ H\r\n:: X"},
        edit(0, column, 0, column + 1, "S\r:: Z"),
        edit(1, 4, 2, 3, " :: oops :: ") | {"rangeLength": 5},
    )
    assert [corners(each) for each in client.diagnostics(uri, 7)] == [(1, 8, 1, 12)]
    assert client.hover(uri, 0, column).endswith("S : circ")
    client.change(uri, 8)
    assert len(client.diagnostics(uri, 8)) == 1


@pytest.mark.parametrize("encoding", CODECS)
def test_random_edits_give_the_clients_text(encoding):
    types = pytest.importorskip("lsprotocol.types")
    from iquvm.editor.positions import Encoding

    chance, text = random.Random(1), ""
    for _ in range(2000):
        gaps = [at for at in range(len(text) + 1) if not (text[:at].endswith("\r") and text[at:].startswith("\n"))]
        start = chance.randrange(len(gaps))
        start, end = gaps[start], chance.choice(gaps[start : start + 7])
        new = "".join(chance.choices(f"ab\r\n\r\né€😀\ufeff{NOT_LINE_ENDS}", k=chance.randrange(6)))
        ends = [types.Position(*position_after(text[:at], encoding)) for at in (start, end)]
        chance.shuffle(ends)
        edited = Encoding(encoding).replaced(text, types.Range(*ends), new)
        assert edited == (text := text[:start] + new + text[end:])
