"""The standard library: modules that are written in IQu, and how an `import` names them."""

from __future__ import annotations

import posixpath
import re
from pathlib import Path

ROOT = "std"
MODULES = {
    f"{ROOT}/{name}": Path(__file__).resolve().with_name(f"{name}.iqu")
    for name in ("bits", "arithmetic", "modular", "amplification", "estimation", "evolution")
}


def modules_at(path: str) -> list[str]:
    """What `import "path"` brings in, where there is no such file."""
    return [module for module in MODULES if path in (ROOT, module)]


def is_public(name: str) -> bool:
    return not name.startswith("_")


def home_of(name: str) -> str | None:
    """The module that exports `name`."""
    for module, path in MODULES.items():
        if is_public(name) and name in re.findall(r"^def (\w+)", path.read_text("utf-8"), re.MULTILINE):
            return module
    return None


def resembles_a_module(path: str) -> bool:
    from difflib import get_close_matches

    written = posixpath.normpath(path).casefold().removesuffix(".iqu")
    names = [*MODULES, *map(posixpath.basename, MODULES)]
    return written.split("/")[0] in (ROOT, "stdlib") or bool(get_close_matches(written[:100], names, 1, 0.8))
