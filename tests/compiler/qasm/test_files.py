"""Whole files: the conformance cases, and the public collections where they are at hand."""

import json
import math
from contextlib import nullcontext
from pathlib import Path

import pytest

import iquvm
from tests import SHARED

from ...expectations import assert_same_distribution, read_expectations

CASES = sorted((Path(__file__).parent / "cases").rglob("*.qasm"))
QASMBENCH = sorted((SHARED / "qasmbench").glob("*.qasm"))
EXAMPLES = SHARED / "openqasm-examples"

needs_examples = pytest.mark.skipif(not EXAMPLES.is_dir(), reason="the specification's examples are not at hand")


@pytest.mark.filterwarnings("error::iquvm.ProgramWarning")
@pytest.mark.parametrize("optimise", [True, False])
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case(path, optimise):
    text = path.read_text()
    expected = read_expectations(text)
    with pytest.warns(iquvm.ProgramWarning) if expected.warning else nullcontext():
        found = iquvm.load(path, optimise=optimise, outputs="// compile: --outputs" in text).exact()
    assert_same_distribution({str(value): p for value, p in found.items()}, expected.distribution)


@pytest.mark.parametrize("path", QASMBENCH, ids=lambda path: path.stem)
def test_qasmbench(path):
    likeliest = json.loads((path.parent / "expected.json").read_text())[path.name]
    found = iquvm.load(path).exact()
    assert_same_distribution({value: found.get(int(value), 0) for value in likeliest}, likeliest)


@needs_examples
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("adder", {16: 1}),
        ("inverseqft1", {0: 1}),
        ("qft", dict.fromkeys(range(16), 1 / 16)),
        ("teleport", {value: (math.sin(0.15) if value & 4 else math.cos(0.15)) ** 2 / 4 for value in range(8)}),
    ],
)
def test_example(name, expected):
    assert_same_distribution(iquvm.load(EXAMPLES / f"{name}.qasm").exact(), expected)


@needs_examples
def test_repeat_until_success_divides_integers():
    """Its `arccos(3 / 5)` is π/2, so it turns by π + arccos(3/5) and then by π/2."""
    with pytest.warns(iquvm.ProgramWarning, match="divides integers"):
        found = iquvm.load(EXAMPLES / "rus.qasm").exact()
    one = math.sin((math.acos(0.6) - math.pi / 2) / 2) ** 2
    assert_same_distribution(found, {0: 1 - one, 4: one})
