"""Tuples that stay in slots, against the same programs without the optimiser."""

import pytest

import iquvm

from .test_instructions import used_opcodes

VECTORS = "def add (a, b) (c, d) = (a + c, b + d)  def scaled k (a, b) = (k * a, k * b)  "


@pytest.mark.parametrize(
    "source",
    [
        VECTORS + "def main n = fst (fold (\\total i. add total (scaled i (1, n))) (0, 0) (range 0 n))",
        "def main n = cnew p := (0, 1) in for i in 0..n do (val (a, b) = !p in p := (b, a + b)); snd !p",
        "def main n = cnew p := (0, 1) in for i in 0..n do p := (when i % 2 then !p else (snd !p, i)); fst !p",
        "def main n = val ((a, _), b) = ((n, n + 1), n * n) in a + b",
    ],
)
def test_a_tuple_that_is_only_taken_apart_is_not_built(source):
    assert not used_opcodes(source) & {"TUPLE", "UNPACK"}
    assert iquvm.compile(source).run(9).value == iquvm.compile(source, optimise=False).run(9).value


@pytest.mark.parametrize(
    "statement",
    [
        "p := (snd !p, fst !p + 1)",
        "val (a, b) = !p in p := (b + 1, a)",
        "val (a, b) = !p in (p := (a + 1, b + 2); p := (fst !p + a, b + snd !p))",
        "val (a, b) = !p in p := (a + 1, (p := (5, b + 3); fst !p + a))",
        "val (a, b) = !p in p := (a + (p := (7, 8); a), b + 1)",
        "let bump = (p := (fst !p + 1, 2)) in val (a, b) = !p in (bump; bump; print a, b)",
        "let first = fst !p in p := (first + 1, first + first)",
        "val (a, b) = !p in (when i % 2 then p := (a + 2, b)); print a; p := (fst !p + 1, b)",
        "val (a, b) = !p in for j in 0..3 do p := (a + fst !p, b + j)",
        "val (a, b) = !p in cnew j := 0 in while !j < a % 3 + 1 do (j := !j + 1; p := (fst !p + 1, b))",
        "val whole = !p in (p := (fst whole + 1, 0); print whole, {whole} == {!p})",
        "val q = (print 1; i, (print 2; i + 1)) in (print 3; p := (snd q, fst !p))",
        "p := (when i < 3 then (i, snd !p + 1) else {(4, 5), !p}[i % 2])",
        "val (a, _) = (i, 1 / (3 - i)) in p := (a, a)",
        "val (a, b) = !p in let k = a + 1 in (p := (k, 2); p := (k * k, fst !p + b))",
        "val (a, b) = !p in let k = fst !p + 1 in (p := (k + k, k + a))",
        "val (a, b) = !p in p := (a + coin, b + coin * a)",
    ],
)
def test_effects_keep_their_order(statement):
    source = f"""def coin = qnew q[1] in q <| H; measure q
      def main n = cnew p := (1, 2) in for i in 0..n do ({statement}); !p"""

    def outcome(optimise):
        try:
            result = iquvm.compile(source, optimise=optimise).run(5, seed=3)
        except iquvm.RunError as error:
            return str(error)
        return result.value, result.output

    assert outcome(True) == outcome(False)
