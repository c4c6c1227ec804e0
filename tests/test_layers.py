"""Imports go one way: iquvm, then compiler, then vm."""

import ast
from importlib.util import resolve_name

import pytest

from tests import ROOT


def imported_by(path):
    package = ".".join(["iquvm", *path.relative_to(ROOT).parts[:-1]])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


@pytest.mark.parametrize(("folder", "reached"), [("vm", {"vm"}), ("compiler", {"compiler", "vm"})])
def test_a_layer_imports_only_itself_and_those_below(folder, reached):
    names = {name for path in (ROOT / folder).rglob("*.py") for name in imported_by(path)}
    assert {f"{name}.".split(".")[1] for name in names if name.partition(".")[0] == "iquvm"} == reached
