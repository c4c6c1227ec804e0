"""Patterns, tuples and lists in an editor."""

import json

import pytest

from iquvm.compiler.syntax.vocabulary import PUNCTUATION

from .test_highlighting import GRAMMAR, by_pygments, by_textmate

URI = "untitled:data"
TEXT = """def norm (x, y) = x * x + y * 0.5
def main =
  cnew p := (1.5, {-1}) in
  val (u, (_, w)) = (-5, (2, {H})) in
  for (i, j) in {(1.0, 2.0)} do p := (norm (i, j), map (\\(s, t). s) {(u, 1)});
  (w[0], !p, u + int 1)"""


def at(line, part):
    return URI, line, TEXT.splitlines()[line].index(part)


@pytest.mark.parametrize(
    ("use", "binder", "text"),
    [
        ((0, "y *"), (0, "y)"), "y : Real"),
        ((5, "p,"), (2, "p :="), "p : Var (Real, List Int)"),
        ((5, "w["), (3, "w)"), "w : List circ"),
        ((4, "j),"), (4, "j) in"), "j : Real"),
        ((4, "s) {"), (4, "s, t"), "s : Int"),
    ],
)
def test_names_have_their_types_and_lead_to_their_binders(client, use, binder, text):
    assert client.check(URI, TEXT) == []
    assert client.hover(*at(*use)) == client.hover(*at(*binder)) == text
    assert client.ask("definition", *at(*use))["range"]["start"] == {"line": binder[0], "character": at(*binder)[2]}


def labels(client, *where):
    return {each["label"] for each in client.ask("completion", *where)}


def test_completion_offers_the_names_of_patterns_in_scope(client):
    client.check(URI, TEXT)
    inside, after = labels(client, *at(4, "norm")), labels(client, *at(5, "w["))
    assert {"i", "j", "u", "w", "fold", "chance", "List", "Var", "Int"} <= inside
    assert (inside - after, [label for label in inside if label == "_" or "," in label]) == ({"i", "j"}, [])


def test_completion_works_in_an_unfinished_list(client):
    text = "val (first, second) = (1, 2) in {first, "
    assert len(client.check(URI, text)) == 1
    assert "second" in labels(client, URI, 0, len(text))


def test_the_words_and_symbols_of_data_are_highlighted():
    text = "{ ++ List Int Var fold uniform }"
    types, functions = ["Keyword.Type"] * 3, ["Name.Builtin"] * 2
    assert [kind for _, kind in by_pygments(text)] == ["Punctuation", "Operator", *types, *functions, "Punctuation"]
    assert [token for token, _ in by_textmate(text)] == text.split()


def test_visual_studio_code_pairs_every_bracket():
    settings = json.loads(GRAMMAR.with_name("language-configuration.json").read_text())
    assert {each for pair in settings["brackets"] for each in pair} == set(PUNCTUATION) & set("()[]{}")
    assert all(pair in settings["autoClosingPairs"] for pair in settings["brackets"])
