import pytest

from iquvm.vm.diagnostics.errors import Diagnostic
from iquvm.vm.diagnostics.source import Source, Span


def excerpt(before, place, after=""):
    span = Span(Source("a.iqu", before + place + after), len(before), len(before + place))
    *_, line, underline = Diagnostic("E0000", "wrong", span).render().split("\n")
    return line.partition("| ")[2], underline.partition("| ")[2]


@pytest.mark.parametrize(
    ("before", "place", "line", "underline"),
    [
        ("\t1 +\t", "x", "    1 +    x", "           ^"),
        ("量子 ", "回路", "量子 回路", "     ^^^^"),
        ("e\u0301 ", "x", "e\u0301 x", "  ^"),
        ("😀\u00a0", "x", "😀 x", "   ^"),
        ("\x1b[2J\u202e", "x", "<U+001B>[2J<U+202E>x", " " * 19 + "^"),
        ("1\n", "(a\nb)", "(a", "^^"),
        ("1 +", "", "1 +", "   ^"),
    ],
)
def test_the_underline_stands_below_its_place(before, place, line, underline):
    assert excerpt(before, place) == (line, underline)


def test_a_long_line_is_cut_around_the_place():
    line, underline = excerpt("a" * 10_000, "HERE", "b" * 10_000)
    assert len(line) < 130
    assert (underline.index("^"), underline.strip()) == (line.index("HERE"), "^^^^")
