"""The manual's programs, terminal sessions and Python sessions run as written, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from iquvm.compiler.builtins import NAMED, PRELUDE
from tests import ROOT

from .expectations import check_program

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]

# It depends on what earlier runs left in the cache of machine code.
COMPILING_NOTICE = re.compile(r"^iquvm: compiling .*\n", re.MULTILINE)


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text("utf-8"))


def fences(page, language):
    return [token for token in tokens(page) if token.type == "fence" and token.info.strip() == language]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A stand-in for the checkout's root, so that the files which a page writes do not litter the real one."""
    for folder in ("examples", "docs", "tests/corpus"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "text",
    [pytest.param(f.content, id=f"{name_of(page)}:{f.map[0] + 1}") for page in PAGES for f in fences(page, "iqu")],
)
def test_program(cli, checkout, text):
    path = checkout / "program.iqu"
    path.write_text(text, "utf-8")
    check_program(cli, path, checkout)


def commands(session):
    """Each command of a session, with the output that is shown for it."""
    _, *parts = re.split(r"^\$ ((?:.*\\\n)*.*)\n", session, flags=re.MULTILINE)
    return zip((command.replace("\\\n", "") for command in parts[::2]), parts[1::2], strict=True)


def shows(shown, output):
    """A line `...` stands for any lines."""
    lines = (
        r"(?:.*\n)*" if line.strip() == "..." else re.escape(line.rstrip()) + r" *\n" for line in shown.splitlines()
    )
    return re.fullmatch("".join(lines).removesuffix(r" *\n") + r"\s*", output) is not None


def test_an_ellipsis_matches_only_whole_lines():
    assert shows("a\n...\nd\n", "a\nb\nc\nd\n") and shows("a\n...\n", "a\n") and shows("", "")
    assert not shows("a\n...\nd\n", "a\nb\ncd\n") and not shows("a\n", "a\nb\n") and not shows("", "a\n")


@pytest.mark.parametrize("page", [page for page in PAGES if fences(page, "console")], ids=name_of)
def test_terminal_sessions(cli, checkout, page):
    """A page's commands share one folder, so a later one may read what an earlier one wrote."""
    for fence in fences(page, "console"):
        for command, shown in commands(fence.content):
            program, *words = shlex.split(command, comments=True)
            if program == "iquvm":
                done = cli(*words)
                messages = COMPILING_NOTICE.sub("", done.err)
                # A terminal mixes the two streams; warnings come before the output, and errors after it.
                assert shows(shown, messages + done.out) or shows(shown, done.out + messages), (
                    f"line {fence.map[0] + 1}: $ {command}\n{messages}{done.out}"
                )


@pytest.mark.parametrize("page", [page for page in PAGES if fences(page, "pycon")], ids=name_of)
def test_python_sessions(checkout, page):
    """A page's sessions share their names."""
    names, report = {}, []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for fence in fences(page, "pycon"):
        session = doctest.DocTestParser().get_doctest(fence.content, names, page.name, str(page), fence.map[0] + 1)
        runner.run(session, out=report.append, clear_globs=False)
        names = session.globs
    assert runner.tries and not runner.failures, "".join(report)


def anchors(page):
    """As GitHub makes them from headings."""
    found = tokens(page)
    titles = [title.content for opening, title in zip(found, found[1:], strict=False) if opening.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_resolve(page):
    broken = []
    for child in (child for token in tokens(page) for child in token.children or ()):
        link = child.attrGet("href") or child.attrGet("src")
        if link and not (parts := urlsplit(link)).scheme:
            target = (page.parent / unquote(parts.path)).resolve() if parts.path else page.resolve()
            exists = target.exists() and target.is_relative_to(ROOT.resolve())
            if (
                not exists
                or parts.fragment
                and target.suffix == ".md"
                and unquote(parts.fragment) not in anchors(target)
            ):
                broken.append(link)
    assert not broken


def test_the_language_page_names_every_built_in():
    page = tokens(ROOT / "docs/language.md")
    code = [child.content for token in page for child in token.children or [token] if "code" in child.type]
    assert {*NAMED, *PRELUDE} - set(re.findall(r"\w+", " ".join(code))) == set()
