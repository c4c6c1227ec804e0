"""Each code is declared once and used, and docs/errors.md is made from the declarations."""

import ast
import re
from collections import Counter
from importlib import import_module
from importlib.util import resolve_name
from itertools import groupby
from string import Formatter

import pytest
from markdown_it import MarkdownIt

from iquvm.vm.diagnostics import faults
from iquvm.vm.diagnostics.errors import SEE_HINT, WARNING, Error, LimitError
from tests import ROOT
from tests.generated import check_up_to_date

PAGE = ROOT / "docs/errors.md"
MARK = "<!-- generated from the Message declarations by tests/vm/diagnostics/test_errors_page.py -->\n"
CODE = r"\b[EW]\d{4}\b"

# Each area runs from its number up to the next one's.
AREAS = {
    100: "Source text and syntax",
    200: "Names and imports",
    300: "Types",
    400: "Compiler warnings",
    500: "Run-time failures",
    600: "Memory and size",
    700: "Bytecode",
    800: "Reading OpenQASM",
    900: "Circuits",
    910: "Export",
    940: "Equivalence",
    1000: "Options, files and arguments",
    1030: "The process",
    1040: "REPL and notebooks",
    1046: "Data as arguments",
    1050: "Debugger",
    1070: "Circuits from matrices, states and Pauli strings",
    1100: "Noise models",
    1200: "MPI",
}


def parsed_modules():
    for folder, package in ("iquvm", ()), ("compiler", ("iquvm",)), ("vm", ("iquvm",)):
        for path in sorted((ROOT / folder).rglob("*.py")):
            yield ".".join([*package, *path.relative_to(ROOT).with_suffix("").parts]), ast.parse(path.read_bytes())


def is_call(node, name):
    return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == name


@pytest.fixture(scope="module")
def modules():
    return dict(parsed_modules())


@pytest.fixture(scope="module")
def declared(modules):
    """By full name. Only modules that declare are imported, since others need optional packages."""
    return {
        f"{module}.{node.targets[0].id}": getattr(import_module(module), node.targets[0].id)
        for module, tree in modules.items()
        for node in tree.body
        if isinstance(node, ast.Assign) and is_call(node.value, "Message")
    }


def names_read(module, tree):
    """In full, because several modules have a message of the same name."""
    package = module.rpartition(".")[0]
    homes = {
        each.asname or each.name: f"{resolve_name('.' * node.level + (node.module or ''), package)}.{each.name}"
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for each in node.names
    }
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            yield homes.get(node.id, f"{module}.{node.id}")
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield f"{homes.get(node.value.id)}.{node.attr}"


def test_codes_are_unique(declared):
    assert [code for code, count in Counter(each.code for each in declared.values()).items() if count > 1] == []


def test_each_code_is_used(modules, declared):
    read = {name for module, tree in modules.items() for name in names_read(module, tree)}
    assert {message.code for name, message in declared.items() if name not in read} == set()


def test_no_code_is_spelt_outside_its_declaration(modules, declared):
    spelt = [
        node.value
        for tree in modules.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and re.fullmatch(CODE, node.value)
    ]
    assert sorted(spelt) == sorted(each.code for each in declared.values())


def test_the_letter_of_a_code_agrees_with_its_kind(declared):
    for each in declared.values():
        assert each.kind == WARNING if each.code.startswith("W") else issubclass(each.kind, Error), each.code


def test_causes_and_remedies_are_sentences(declared):
    for each in declared.values():
        assert each.cause.endswith(".") and each.remedy.endswith("."), each.code
        if each.remedy == SEE_HINT:
            assert each.hint and readable(each.hint) == each.hint, each.code


def test_an_error_has_the_declared_kind():
    error = faults.STEP_LIMIT.error(None, limit=5)
    assert type(error) is LimitError and error.diagnostics == [faults.STEP_LIMIT.at(None, limit=5)]
    with pytest.raises(TypeError, match="W0520"):
        faults.WRONG_WIDTH.error(None, width=1, qubits=2)


def test_each_code_in_the_docs_is_declared(declared):
    codes = {each.code for each in declared.values()}
    for page in ROOT / "README.md", ROOT / "examples/README.md", *ROOT.glob("docs/**/*.md"):
        assert set(re.findall(CODE, page.read_text("utf-8"))) <= codes, page.name


def readable(template):
    return "".join(text + (f"<{field}>" if field else "") for text, field, _, _ in Formatter().parse(template))


def entry(message):
    is_warning = message.kind == WARNING
    remedy = f"{message.hint[0].upper()}{message.hint[1:]}." if message.remedy == SEE_HINT else message.remedy
    return [
        f"### {message.code}",
        f"```text\n{readable(message.text)}\n```",
        f"- **Exit status:** {'0, without `--strict`' if is_warning else message.kind.exit_status}\n"
        f"- **Cause:** {message.cause}\n"
        f"- **Remedy:** {remedy}",
    ]


def number(message):
    return int(message.code[1:])


def area(message):
    return AREAS[max(start for start in AREAS if start <= number(message))]


def generated(messages):
    rows, blocks = ["| Area | Codes |", "|---|---|"], []
    for title, group in groupby(sorted(messages, key=number), area):
        members = list(group)
        anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        rows.append(f"| [{title}](#{anchor}) | {members[0].code} to {members[-1].code} |")
        blocks += [f"## {title}", *(block for each in members for block in entry(each))]
    return "\n" + "\n\n".join(["\n".join(rows), *blocks]) + "\n"


def test_the_page_is_up_to_date(declared):
    check_up_to_date(PAGE, generated(declared.values()), after=MARK)


def test_no_text_is_taken_for_markup(declared):
    """Outside backticks, a bracket could start HTML, a star emphasis, and a backslash an escape."""
    for message in declared.values():
        for line in (token for token in MarkdownIt().parse("\n\n".join(entry(message))) if token.type == "inline"):
            assert not {"html_inline", "em_open"} & {each.type for each in line.children}, message.code
            assert not re.search(r"[`<>*\\|]", re.sub(r"^\*\*.*?\*\*|`[^`]+`", "", line.content)), message.code
