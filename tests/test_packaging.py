import configparser
import subprocess
import sys
import zipfile
from pathlib import Path
from shutil import copy, copytree, ignore_patterns

import pytest

from tests import ROOT

PARTS = {"iquvm": "iquvm", "compiler": "iquvm/compiler", "vm": "iquvm/vm"}


def source_files():
    """By the path that each has once it is installed."""
    return {
        Path(installed, path.relative_to(ROOT / part))
        for part, installed in PARTS.items()
        for path in (ROOT / part).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def test_every_package_is_listed():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    present = {".".join(path.parent.parts) for path in source_files() if path.suffix == ".py"}
    assert set(setup["options"]["packages"].split()) == present


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    checkout = tmp_path_factory.mktemp("checkout")
    for part in PARTS:
        copytree(ROOT / part, checkout / part, ignore=ignore_patterns("__pycache__"))
    for name in "setup.cfg", "pyproject.toml", "README.md", "LICENSE":
        copy(ROOT / name, checkout)
    build = "import setuptools.build_meta as backend; backend.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=checkout, check=True, capture_output=True)
    with zipfile.ZipFile(next(checkout.glob("dist/*.whl"))) as archive:
        yield archive


def test_the_wheel_holds_every_source_file_and_no_name_but_iquvm(wheel):
    assert {Path(name) for name in wheel.namelist() if ".dist-info/" not in name} == source_files()
