"""docs/limits.md agrees with the code."""

import re
from importlib import import_module

import pytest

from tests import ROOT

ROWS = re.findall(
    r"^\|.*\| ([\d,^]+) \|(.*)\| `([\w.]+)\.(\w+)` \|$", (ROOT / "docs/limits.md").read_text("utf-8"), re.M
)
WHOLLY_LISTED = (
    "vm.resources.limits",
    "compiler.limits",
    "compiler.qasm.limits",
    "compiler.export.messages",
    "api.settings",
)


def number(text):
    return 1 << int(text[2:]) if text.startswith("2^") else int(text.replace(",", ""))


def test_each_value_is_its_constant():
    stated = {(module, name): number(value) for value, _, module, name in ROWS}
    assert stated == {(module, name): getattr(import_module(f"iquvm.{module}"), name) for module, name in stated}


@pytest.mark.parametrize("module", WHOLLY_LISTED)
def test_each_limit_is_listed(module):
    constants = {name for name, value in vars(import_module(f"iquvm.{module}")).items() if type(value) is int}
    assert constants == {name for _, _, its_module, name in ROWS if its_module == module}
