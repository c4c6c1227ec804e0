"""`@file.json`, for every command that takes arguments."""

import json

import pytest

GATES = "def main (gates : List (Nat, circ)) = fold (\\c (i, g). c :: place^2 [i] g) (idle 2) gates"
MEASURED = "def main (gates : List (Nat, circ)) = qnew r[2] in (for (i, g) in gates do r[i] <| g); measure r"


@pytest.fixture
def read(cli, folder):
    def read(kind, content):
        (folder / "data.json").write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli("run", "-e", f"def main (xs : {kind}) = xs", "@data.json", "--jit", "never")

    return read


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("List (Nat, Nat)", "[[0, 1], [1.0, 2e0]]", "{(0, 1), (1, 2)}"),
        ("List Real", "[1, -0.5, 1E3, 2.0]", "{1.0, -0.5, 1000.0, 2.0}"),
        ("List Int", "[-1, -0.0, 9007199254740993.0, -1e30]", f"{{-1, 0, 9007199254740993, -{10**30}}}"),
        ("Nat", "7" * 5000, "7" * 5000),
        ("List Nat", "[true, false]", "{1, 0}"),
        ("List (Real, Real)", "[1, [0, 2]]", "{(1.0, 0.0), (0.0, 2.0)}"),
        ("circ", '"XIY"', "Not || Id || PauliY"),
        ("List (Real, circ)", '[[0.5, "ZZ"], [1, "H :: T"]]', "{(0.5, Z || Z), (1.0, H :: T)}"),
    ],
    ids=lambda text: text[:30],
)
def test_it_is_read_by_the_parameters_type(read, kind, text, expected):
    assert read(kind, text) == (0, expected + "\n", "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_as_people_save_it(read, encoding):
    assert read("List Nat", "[\r\n\t1,\r\n\t2\r\n]\r\n".encode(encoding)).out == "{1, 2}\n"


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("[[0, 1],\n [2, 3], [4, 5],\n [6, -7]]", "3:6", "`xs[3][1]` must have type `Nat`, not -7"),
        ('[[0, 1], ["a,]", 1]]', "1:11", '`xs[1][0]` must have type `Nat`, not the string "a,]"'),
        ('[["a,]", 1], [0]]', "1:14", "`xs[1]` must have type `(Nat, Nat)`, not an array of length 1"),
        ("[[0, NaN]]", "1:6", "not NaN, which is not finite"),
        ("[[0, -Infinity]]", "1:6", "not -Infinity"),
        ("[[0, null]]", "1:6", "not null"),
        ("[[0, 1.00000000000000000001]]", "1:6", "not whole"),
        ("[[0, 1e99999999999999999999]]", "1:6", "not finite"),
        ('{"edges": []}', "1:1", "not an object"),
        ("", "1:1", "it is empty"),
        ("[[0, 1]", "1:8", "it ends too soon"),
        ("[[0, 1],\n]", "", "a comma follows the last item"),
        ("[(0, 1)]", "1:2", "a tuple is written as an array"),
        ("{(0, 1)}", "1:2", "a list is written as an array"),
        ("```json\n[]\n```", "1:1", "Markdown"),
        ("// edges\n[]", "1:1", "no comments"),
        ("[0, 1]\n[1, 2]", "2:1", "several values"),
        ('["X', "1:2", "unterminated string\n"),
    ],
)
def test_a_mistake_is_shown_in_its_place(read, text, place, words):
    done = read("List (Nat, Nat)", text)
    assert done.status == 3 and f"data.json:{place}" in done.err and words in done.err


@pytest.mark.parametrize(
    ("text", "words"),
    [("[" * 100_000, "data.json:1:101"), ("[1e2000000]", "4,194,304 bits"), ("[1e999999999999]", "data.json:1:2")],
    ids=["deep", "large", "vast"],
)
def test_limits(read, text, words):
    done = read("List Nat", text)
    assert done.status == 4 and words in done.err


def test_a_bad_term_is_shown_with_the_place_of_its_string(read):
    done = read("List circ", '["XX",\n "xx"]')
    assert done.status == 3 and "`xs[1]`" in done.err and "data.json:2:2" in done.err


def test_json_holds_no_function(cli, folder):
    (folder / "f.json").write_text('"succ"')
    done = cli("run", "-e", "def main f = f 1 + 0", "@f.json")
    assert done.status == 2 and "cannot take JSON" in done.err


def test_it_decides_an_open_type_and_may_come_from_a_pipe(cli):
    done = cli("run", "-e", r"\x. x", "@-", "--json", stdin='[[1.0, "X", [-1]], [2, "Z", []]]')
    assert json.loads(done.out)["type"] == "List (Real, circ, List Int)"


@pytest.mark.parametrize(
    ("program", "words"),
    [
        (MEASURED, ["run", "a.iqu", "--exact"]),
        (MEASURED, ["exec", "a.iqub", "--shots", 9, "--seed", 1]),
        (MEASURED, ["draw", "a.iqu", "--seed", 1]),
        (MEASURED, ["check", "a.iqu"]),
        (MEASURED, ["equiv", "a.iqu", "a.iqub"]),
        (MEASURED, ["debug", "a.iqu", "--seed", 1]),
        (GATES, ["export", "a.iqu"]),
        (GATES, ["export", "a.iqub"]),
        (GATES, ["check", "a.iqu", "--stats"]),
        (GATES, ["equiv", "a.iqu", "a.iqub", "--operators"]),
    ],
    ids=lambda each: " ".join(map(str, each)) if isinstance(each, list) else "",
)
def test_each_command_takes_it_as_it_does_the_term(cli, folder, program, words):
    (folder / "a.iqu").write_text(program)
    (folder / "gates.JSON").write_text('[[0, "Y"], [1, "H :: Rz (-0.5)"]]')
    cli("compile", "a.iqu")
    done = cli(*words, "@gates.JSON", stdin="continue\n")
    assert done.status == 0 and done.out, done.err
    assert done.out == cli(*words, "{(0, PauliY), (1, H :: Rz (-0.5))}", stdin="continue\n").out


def test_a_program_that_measures_is_exported_with_its_data(cli, folder):
    (folder / "n.json").write_text("2.0")
    words = "export", "-e", "def main n = qnew r[n] in r <| copies n H; measure r"
    assert cli(*words, "@n.json") == cli(*words, "2") and cli(*words, "2").status == 0


@pytest.mark.parametrize("words", [["export", "-o"], ["draw", "-o"], ["run", "--exact", "--plot"]])
def test_it_is_never_overwritten(cli, folder, words):
    (folder / "gates.json").write_text('[[0, "X"]]')
    (folder / "link.svg").symlink_to("gates.json")
    done = cli(words[0], "-e", GATES, "@gates.json", *words[1:], "link.svg")
    assert done.status == 2 and "overwritten" in done.err
    assert (folder / "gates.json").read_text() == '[[0, "X"]]'
