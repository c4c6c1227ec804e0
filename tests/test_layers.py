"""The shape of the source: small folders with one job each, and imports that go one way, late ones too."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests import ROOT

# Each may import only from those before it.
LAYERS = """
    vm.diagnostics vm.resources vm.circuits vm.noise vm.options vm.jit vm.datatypes vm.values vm.primitives vm.bytecode
    vm.states vm.machine vm.branching vm.distributed vm.runs vm.inspection
    compiler
    drawing histogram api equivalence cli editor interactive commands __main__
""".split()
MOST_FILES = 16

MODULES = {
    ".".join(["iquvm", *path.relative_to(ROOT).with_suffix("").parts[top == "iquvm" :]]).removesuffix(".__init__"): path
    for top in ("iquvm", "compiler", "vm")
    for path in (ROOT / top).rglob("*.py")
}
FOLDERS = sorted(name for name, path in MODULES.items() if path.name == "__init__.py")


@cache
def imported_by(module):
    package = module if module in FOLDERS else module.rpartition(".")[0]
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            found |= {name if (name := f"{source}.{each.name}") in MODULES else source for each in node.names}
        elif isinstance(node, ast.Import):
            found |= {each.name for each in node.names}
    return found & MODULES.keys()


def is_in(module, folder):
    return f"{module}.".startswith(f"{folder}.")


def test_a_layer_imports_only_those_before_it():
    def rank(module):
        (found,) = [place for place, layer in enumerate(LAYERS) if is_in(module, f"iquvm.{layer}")]
        return found

    layered = MODULES.keys() - {"iquvm", "iquvm.vm"}
    assert [(one, other) for one in layered for other in imported_by(one) & layered if rank(other) > rank(one)] == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_parts_of_a_folder_import_in_no_circle(folder):
    inside = {name: name.split(".")[folder.count(".") + 1] for name in MODULES if name.startswith(f"{folder}.")}
    order = TopologicalSorter()
    for module, part in inside.items():
        order.add(part, *{inside[other] for other in imported_by(module) if other in inside} - {part})
    assert set(order.static_order()) == set(inside.values())


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_is_small_and_says_what_it_is_for(folder):
    assert ast.get_docstring(ast.parse(MODULES[folder].read_text(encoding="utf-8")))
    assert sum(path.is_file() for path in MODULES[folder].parent.iterdir()) <= MOST_FILES


def test_the_loop_imports_nothing_that_drives_it():
    core = [module for module in MODULES if is_in(module, "iquvm.vm.machine.core")]
    assert {other for module in core for other in imported_by(module) if is_in(other, "iquvm.vm.machine")} <= set(core)


def test_each_folder_of_tests_mirrors_one_of_the_source():
    folders = {path.parent.relative_to(ROOT / "tests").parts for path in ROOT.glob("tests/*/**/test_*.py")}
    assert {folder for folder in folders if ".".join(["iquvm", *folder]) not in FOLDERS} <= {("fuzz",), ("reference",)}
