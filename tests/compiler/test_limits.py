import pytest

import iquvm
from iquvm.compiler import core, limits
from iquvm.compiler.text import decode
from iquvm.vm.diagnostics.errors import LimitError
from iquvm.vm.resources.limits import NAT_BITS

from .helpers import codes, refusal, unit_of

LINKS = limits.NESTING + 100


def numbered(line, count):
    return "".join(line.format(this=i + 1, last=i) for i in range(count))


def mixtures(depth):
    """Each function is used at `Nat` and at `Real` within each copy of the one around it."""
    body = "skip"
    for i in range(depth):
        body = f"let f{i} x = (print x + 1; {body}) in f{i} 1; f{i} 0.5"
    return body


PAST_A_LIMIT = {
    "parentheses": ("(" * 1_000_000, "E0151"),
    "functions": ("\\x. " * LINKS + "x", "E0151"),
    "negations": ("- " * LINKS + "1", "E0151"),
    "views": ("\\r. r" + "[0]" * LINKS, "E0151"),
    "annotation": ("\\(f : " + "Nat -> " * LINKS + "Nat). 0", "E0151"),
    "decimal": ("9" * (NAT_BITS // 3), "E0152"),
    "hexadecimal": ("0x1" + "0" * (NAT_BITS // 4), "E0152"),
    "doubling type": (
        "let f0 x k = k x x in " + numbered("let f{this} x = f{last} (f{last} x) in ", 99) + "0",
        "E0350",
    ),
    "doubling value": ("let x0 = 0 in " + numbered("let x{this} k = k x{last} x{last} in ", 99) + "0", "E0350"),
    "mixtures": (mixtures(3).replace("skip", f'print "{"." * limits.SPECIALISED_CHARACTERS}"'), "E0351"),
}
CHAINS = {
    "statements": "skip; " * LINKS + "0",
    "series": "H" + " :: T" * LINKS,
    "lets": "let x0 = H in " + numbered("let x{this} = x{last} :: T in ", LINKS) + f"x{LINKS}",
    "variables": "cnew x := 0 in " * LINKS + "!x",
    "defs": numbered("def f{this} = f{last}\n", LINKS) + f"def f0 = H\ndef main = f{LINKS}",
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit(name):
    program, code = PAST_A_LIMIT[name]
    error = refusal(program)
    assert (type(error), codes(error.diagnostics)) == (LimitError, [code])
    assert len(str(error)) < 600


def test_a_source_that_is_too_large():
    with pytest.raises(LimitError, match="E0150"):
        decode(bytes(limits.SOURCE_BYTES + 1), "a.iqu")


@pytest.mark.parametrize("name", CHAINS)
def test_a_chain_is_one_flat_block_and_no_nesting(name):
    term = unit_of(CHAINS[name]).term
    assert isinstance(term, core.Block) and len(term.steps) > 100
    assert not isinstance(term.result, core.Block)


def test_deep_nesting_within_the_limit_runs():
    depth = 2000
    assert iquvm.compile("succ (" * depth + "0" + ")" * depth).run().value == depth
    table = "\\x. " + numbered("when x == {last} then {this} else ", depth) + "0"
    assert iquvm.compile(table).run(depth - 1).value == depth


def test_a_numeral_may_be_longer_than_pythons_own_limit():
    assert unit_of("1" + "0" * 9999).term.value == 10**9999


def test_checking_stops_after_so_many_errors_and_says_so():
    errors = refusal(numbered("print nothing{this};", 100)).diagnostics
    assert len(errors) == limits.REPORTED_ERRORS
    assert errors[-1].notes == (f"checking stops after {limits.REPORTED_ERRORS} errors",)


def test_warnings_past_the_first_are_counted():
    warnings = unit_of("qnew r[1] in " + "r <| CNOT; " * 100).warnings
    assert len(warnings) == limits.REPORTED_ERRORS
    assert warnings[-1].notes == (f"warnings that are not shown: {100 - limits.REPORTED_ERRORS}",)
