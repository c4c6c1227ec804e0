"""Reads and checks the comment lines that say what a program must do. tests/corpus/README.md lists them."""

import json
import re
import shlex
from dataclasses import dataclass, field

TOLERANCE = 1e-7

_LINE = re.compile(r"^//\s*(args|expect)\b([^:\n]*)(?:: ?(.*))?$", re.MULTILINE)
_WARNING = re.compile(r"\bwarning\b")


@dataclass
class Expectations:
    args: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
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
                if expected.args[:1] == ["--noise"]:
                    expected.flags, expected.args = expected.args[:2], expected.args[2:]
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


def check_program(cli, path, scratch, compile_flags=(), exec_flags=()):
    """Compiles the file and, if its header says how it runs, runs it. It may warn only if the header says so."""
    expected = read_expectations(path.read_text("utf-8"))
    bytecode = scratch / "program.iqub"
    steps = [cli("compile", path, "-o", bytecode, *compile_flags)]
    assert steps[0].status == (3 if expected.exit_status == 3 else 0), steps[0].err
    assert bytecode.exists() == (steps[0].status == 0)

    def execute(*flags):
        steps.append(cli("exec", bytecode, *exec_flags, *flags, *expected.flags, "--", *expected.args))
        assert steps[-1].status == expected.exit_status, steps[-1].err
        return steps[-1].out

    if expected.exit_status in (1, 4):
        execute("--exact")
    if expected.distribution is not None:
        exact = json.loads(execute("--exact", "--json"))
        assert_same_distribution(exact["distribution"], expected.distribution)
        assert exact["unresolved"] <= TOLERANCE
        counts = json.loads(execute("--shots", 50, "--seed", 1, "--json"))["counts"]
        assert sum(counts.values()) == 50 and counts.keys() <= exact["distribution"].keys()
    if expected.output and expected.exit_status:
        assert execute("--seed", 1).splitlines() == expected.output
    elif expected.output:
        assert json.loads(execute("--seed", 1, "--json"))["output"] == expected.output

    messages = "".join(step.err for step in steps)
    assert all(text in messages for text in expected.error), messages
    assert expected.exit_status or bool(_WARNING.search(messages)) == expected.warning, messages
