"""Tuples, lists and signed numbers as results, in Python and as JSON."""

import json
import pickle

import pytest

import iquvm

MIXED = "(int (uniform 3) - 1, {0.5 * real (chance 0.5)}, when chance 0.5 then X else H)"


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("-3", -3),
        ("(1, {2.5, -3.0}, (-1, {}))", [1, [2.5, -3.0], [-1, []]]),
        ("{(H :: T, 1e-20)}", [["H :: T", 1e-20]]),
        ("skip", "skip"),
        ("H || H", "H || H"),
    ],
)
def test_a_json_value_has_arrays_for_tuples_and_lists(cli, term, value):
    assert json.loads(cli("run", "-e", term, "--json").out)["value"] == value


@pytest.mark.parametrize(("option", "field"), [(["--exact"], "distribution"), (["--shots", 500], "counts")])
def test_json_keys_parse_back_to_the_keys_of_python(cli, option, field):
    keys = json.loads(cli("run", "-e", MIXED, "--json", *option).out)[field]
    assert [iquvm.compile(key).run().value for key in keys] == list(iquvm.compile(MIXED).exact())
    assert len(keys) == 12 and next(iter(keys)) == "(-1, {0.0}, H)"


def test_values_rise_with_circuits_by_their_text_and_survive_pickling():
    found = iquvm.compile(MIXED).exact()
    texts = [(number, items, str(circuit)) for number, items, circuit in found]
    assert texts == sorted(texts)
    assert found[1, (0.5,), iquvm.compile("X").run().value] == pytest.approx(1 / 12)
    assert pickle.loads(pickle.dumps(found)) == found


def test_numbers_too_long_for_python_to_write_are_written(cli):
    term, digits = "when chance 0.5 then -1 else int 0 - int (pow 10 5000)", "-1" + "0" * 5000
    assert list(json.loads(cli("run", "-e", term, "--exact", "--json").out)["distribution"]) == [digits, "-1"]
    assert f"[[{digits[1:]}], 1]" in cli("run", "-e", "({pow 10 5000}, 1)", "--json").out
    program = iquvm.compile("({pow 10 5000}, 1)")
    assert all(f"(({digits[1:]},), 1)" in repr(each) for each in (program.run(), program.exact()))
