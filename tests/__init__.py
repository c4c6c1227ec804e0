import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def python_arguments(words):
    """The words of an example's command, with each `@file.json` as what it holds."""
    return [json.loads((ROOT / word[1:]).read_text("utf-8")) if word.startswith("@") else word for word in words]
