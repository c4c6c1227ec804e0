"""Each program of snapshots.txt, after a line of `=`, must give the diagnostics that follow its line of `-`.

To add one, write the program and an empty answer, run with IQUVM_UPDATE_SNAPSHOTS=1, and read the difference.
"""

import os
import re
from pathlib import Path

import pytest

from iquvm.compiler import limits, text
from iquvm.compiler.checker import messages as type_messages
from iquvm.compiler.syntax import messages as syntax_messages
from iquvm.compiler.widths import messages as width_messages
from iquvm.vm.diagnostics.errors import Error, Message

from .helpers import unit_of

HERE = Path(__file__).parent
SNAPSHOTS = HERE / "snapshots.txt"
CASE, ANSWER = "=" * 40 + "\n", "\n" + "-" * 40 + "\n"
CASES = [case.split(ANSWER) for case in SNAPSHOTS.read_text(encoding="utf-8").split(CASE)[1:]]


def answer(program):
    try:
        return "".join(warning.render("warning") + "\n" for warning in unit_of(program, HERE).warnings)
    except Error as error:
        return f"{error}\n"


if os.environ.get("IQUVM_UPDATE_SNAPSHOTS"):
    CASES = [(program, answer(program)) for program, _ in CASES]
    SNAPSHOTS.write_text("".join(CASE + ANSWER.join(case) for case in CASES), encoding="utf-8")


@pytest.mark.parametrize(("program", "expected"), CASES, ids=[program[:40] for program, _ in CASES])
def test_snapshot(program, expected):
    assert expected
    assert answer(program) == expected


def test_every_message_is_tested():
    """Those that need files, arguments or huge programs are named by their code in another test of this folder."""
    tested = "".join(path.read_text(encoding="utf-8") for path in [SNAPSHOTS, *HERE.glob("test_*.py")])
    declared = {
        value.code
        for module in (limits, text, type_messages, syntax_messages, width_messages)
        for value in vars(module).values()
        if isinstance(value, Message)
    }
    assert declared - set(re.findall(r"[EW]\d{4}", tested)) == set()
