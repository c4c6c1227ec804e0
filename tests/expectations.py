"""Reads the comment lines that say what a program must do. tests/corpus/README.md lists them."""

import json
import re
import shlex
from dataclasses import dataclass, field

TOLERANCE = 1e-7

_LINE = re.compile(r"^//\s*(args|expect)\b([^:\n]*)(?:: ?(.*))?$", re.MULTILINE)


@dataclass
class Expectations:
    args: list[str] = field(default_factory=list)
    distribution: dict[str, float] | None = None
    exit_status: int = 0
    warning: bool = False
    output: list[str] = field(default_factory=list)
    error: list[str] = field(default_factory=list)

    @property
    def says_how_it_runs(self):
        return self.distribution is not None or self.exit_status != 0 or bool(self.output)


def read_expectations(text):
    expected = Expectations()
    for word, qualifier, rest in _LINE.findall(text):
        match (word + qualifier).strip():
            case "args":
                expected.args = shlex.split(rest)
            case "expect":
                expected.distribution = json.loads(rest)
            case "expect exit":
                expected.exit_status = int(rest)
            case "expect warning":
                expected.warning = True
            case "expect output":
                expected.output.append(rest)
            case "expect error":
                expected.error.append(rest)
            case unknown:
                raise ValueError(f"unknown expectation: {unknown}")
    return expected


def assert_same_distribution(found, expected, tolerance=TOLERANCE):
    """A value that either side leaves out has probability 0."""
    wrong = {
        value: {"found": found.get(value, 0), "expected": expected.get(value, 0)}
        for value in [*found, *expected]
        if not abs(found.get(value, 0) - expected.get(value, 0)) <= tolerance
    }
    assert not wrong, wrong
