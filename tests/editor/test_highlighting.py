import json

import pytest

from iquvm.compiler.syntax.lexer import tokenise
from iquvm.editor import textmate
from iquvm.vm.diagnostics.source import Source
from tests import ROOT
from tests.generated import check_up_to_date

GRAMMAR = ROOT / "iquvm/editor/vscode/iqu.tmLanguage.json"
PROGRAMS = [path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("tests/corpus/*/*.iqu"))]

# A token, its Pygments type and its TextMate scope.
SAMPLE = [
    ("def", "Keyword", "keyword.control"),
    ("é'", "Name.Function", "entity.name.function"),
    ("λ", "Operator", "keyword.operator"),
    ("define", "Name", "variable.other"),
    ("Nat", "Keyword.Type", "support.type"),
    ("H", "Name.Constant", "constant.language.gate"),
    ("H'", "Name", "variable.other"),
    ("qft", "Name.Builtin", "support.function"),
    ("not", "Operator.Word", "keyword.operator.logical"),
    ("1e-3", "Literal.Number.Float", "constant.numeric.float"),
    ("0xff", "Literal.Number.Integer", "constant.numeric.integer"),
    ("<|", "Operator", "keyword.operator"),
    ('"a \\" // b"', "Literal.String", "string.quoted.double"),
    ("// H", "Comment.Single", "comment.line.double-slash"),
]
SAMPLE_TEXT = " ".join(token for token, _, _ in SAMPLE)


def by_pygments(text):
    lexer = pytest.importorskip("iquvm.editor.highlighting", exc_type=ImportError).IQuLexer()
    return [(token, str(kind).removeprefix("Token.")) for kind, token in lexer.get_tokens(text) if token.strip()]


def by_textmate(text):
    """Scans as TextMate does, with its own regular expressions: the leftmost match, and of those the first rule."""
    oniguruma = pytest.importorskip("onigurumacffi")
    rules = [rule for rule in json.loads(GRAMMAR.read_text())["patterns"] if "match" in rule]
    expressions = oniguruma.compile_regset(*(rule["match"] for rule in rules))
    found = []
    for line in text.split("\n"):
        at = 0
        while (hit := expressions.search(line, at))[1]:
            rule, match = rules[hit[0]], hit[1]
            for group, capture in rule.get("captures", {"0": rule}).items():
                found.append((match[int(group)], capture["name"].removesuffix(".iqu")))
            at = match.end()
    return found


def test_the_grammar_file_is_up_to_date():
    check_up_to_date(GRAMMAR, textmate.grammar() + "\n")


def test_pygments_tells_the_kinds_apart():
    assert by_pygments(SAMPLE_TEXT) == [(token, kind) for token, kind, _ in SAMPLE]


def test_textmate_tells_the_kinds_apart():
    assert by_textmate(SAMPLE_TEXT) == [(token, scope) for token, _, scope in SAMPLE]


@pytest.mark.parametrize("scan", [by_pygments, by_textmate])
def test_tokens_are_those_of_the_compiler(scan):
    text = "\n".join(program for program in PROGRAMS if "/*" not in program)
    code = [token for token, kind in scan(text) if not kind.lower().startswith("comment")]
    assert code == tokenise(Source("", text)).texts[:-1]
