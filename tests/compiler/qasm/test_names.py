"""A file's names for its qubits, in drawings and messages."""

import re

import pytest

import iquvm

from .support import V3, program


def labels(cli, text):
    return re.findall(r"^ *([$\w]\S*) ", cli("draw", "-e", V3 + text).out, re.MULTILINE)


@pytest.mark.parametrize("ending", ["", "bit c = measure {};"])
@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("cx $100, $11;", ["$11", "$100"]),
        ("qubit[2] data; qubit flag; cx data[1], flag;", ["data[0]", "data[1]", "flag"]),
    ],
)
def test_drawings(cli, statements, ending, expected):
    assert labels(cli, statements + ending.format(expected[0]))[: len(expected)] == expected


def test_a_drawing_of_a_wide_register_has_the_qubits_that_are_used(cli):
    assert labels(cli, "qubit[127] q; cx q[100], q[11]; bit c = measure q[11];")[:2] == ["q[11]", "q[100]"]


@pytest.mark.parametrize("ending", ["", "reset a[7];"])
def test_a_qubit_that_is_given_twice(ending):
    with pytest.raises(iquvm.RunError, match=r"`q\[1\]` is listed twice"):
        program(f"{V3}input uint n; qubit[20] a; qubit[3] q; cx q[n], q[1]; {ending}").run(1)


def test_the_debugger_says_which_qubits_it_shows(cli):
    session = cli("debug", "-e", f"{V3}x $100;\nh $11;\nbit c = measure $11;", stdin="break 4\ncontinue\nstate\n")
    assert "from the left: $11 $100" in session.out


def test_operators_are_compared_on_the_declared_qubits(cli):
    def file(target):
        return f"{V3}qubit[40] q; cx q[3], q[{target}]; bit c = measure q[3];"

    same = "place^40 [3, 30] CNOT"
    assert [cli("equiv", "--operators", "-e", file(target), "-e", same).status for target in (30, 31)] == [0, 1]
    assert cli("check", "--stats", "-e", file(30)).out.split()[1:3] == ["qubits", "40"]
