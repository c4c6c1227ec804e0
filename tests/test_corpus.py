"""Every program in tests/corpus, through `compile` and `exec`."""

from pathlib import Path

import pytest

from .expectations import check_program, read_expectations

CORPUS = Path(__file__).parent / "corpus"
CASES = sorted([*CORPUS.rglob("*.iqu"), *CORPUS.rglob("*.qasm")])


@pytest.mark.parametrize("jit", ["never", "auto", "always"])
@pytest.mark.parametrize("level", [["-O0"], []], ids=["O0", "optimised"])
@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case(cli, tmp_path, path, level, jit):
    assert read_expectations(path.read_text("utf-8")).says_how_it_runs
    check_program(cli, path, tmp_path, level, ["--jit", jit])
