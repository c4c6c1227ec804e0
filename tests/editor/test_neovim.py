"""A real editor, set up by the lines in the manual."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from tests import ROOT

FILES = {
    "main.iqu": '\ufeffimport "bell é.iqu"\r\ndef main = /* é😀\u2028\f */ bell :: oops\r\n',
    "bell é.iqu": "\ufeff/* 😀 */ def bell = H || Id :: CNOT",
    "circuit.qasm": 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\nhh q[0];\n',
}


@pytest.fixture
def nvim():
    pytest.importorskip("pygls")
    path = shutil.which("nvim")
    version = path and re.match(rb"NVIM v(\d+)\.(\d+)", subprocess.run([path, "--version"], capture_output=True).stdout)
    if not version or tuple(map(int, version.groups())) < (0, 11):
        pytest.skip("needs nvim 0.11 or later")
    return path


def test_editing_in_neovim(nvim, tmp_path):
    (setup,) = re.findall(r"^```lua\n(.*?)^```", (ROOT / "docs/editors.md").read_text("utf-8"), re.M | re.S)
    folder = tmp_path / "mes programmes"
    folder.mkdir()
    for name, text in {**FILES, "init.lua": setup}.items():
        (folder / name).write_bytes(text.encode())
    shutil.copy(Path(__file__).with_name("neovim.lua"), folder)
    environment = {
        **os.environ,
        **{f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "STATE", "CACHE")},
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
    }
    command = [nvim, "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S", "neovim.lua"]
    subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, timeout=300, check=True)

    seen = json.loads((folder / "seen.json").read_text("utf-8"))
    assert "failure" not in seen, seen["failure"]
    assert "bell : circ  // width 2" in seen.pop("hover")
    assert {"bell", "CNOT", "qft", "let"} <= set(seen.pop("completions"))
    assert seen == {
        "opened": [["E0201", "oops"]],
        "typed": [["E0201", "wrong"]],
        "definition": ["bell é.iqu", "bell = H || Id :: CNOT"],
        "unsaved": [["E0201", "bell"]],
        "deleted": [["E0209", '"bell é.iqu"']],
        "qasm": [["E0821", "hh"]],
        "exit": [0, 0],
    }
