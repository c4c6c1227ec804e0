"""The TextMate grammar. `python -m iquvm.editor.textmate` prints it, for vscode/iqu.tmLanguage.json."""

from __future__ import annotations

import json

from . import patterns

_SCOPES = (
    (patterns.WORD_OPERATOR, "keyword.operator.logical"),
    (patterns.KEYWORD, "keyword.control"),
    (patterns.TYPE, "support.type"),
    (patterns.GATE, "constant.language.gate"),
    (patterns.FUNCTION, "support.function"),
    (patterns.REAL, "constant.numeric.float"),
    (patterns.NATURAL, "constant.numeric.integer"),
    (patterns.NAME, "variable.other"),
    (patterns.OPERATOR, "keyword.operator"),
    (patterns.PUNCTUATION, "punctuation.separator"),
)


def grammar() -> str:
    rules = [
        {"name": "comment.line.shebang.iqu", "match": patterns.SHEBANG},
        {"name": "comment.line.double-slash.iqu", "match": patterns.LINE_COMMENT},
        {"name": "comment.block.iqu", "begin": r"/\*", "end": r"\*/"},
        {"name": "string.quoted.double.iqu", "match": patterns.STRING},
        {
            "match": patterns.DEFINITION,
            "captures": {"1": {"name": "keyword.control.iqu"}, "3": {"name": "entity.name.function.iqu"}},
        },
        *({"name": f"{scope}.iqu", "match": pattern} for pattern, scope in _SCOPES),
    ]
    return json.dumps({"name": "IQu", "scopeName": "source.iqu", "fileTypes": ["iqu"], "patterns": rules}, indent=2)


if __name__ == "__main__":
    print(grammar())
