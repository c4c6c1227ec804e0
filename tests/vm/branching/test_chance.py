"""`chance` and `uniform`, and the merging of branches that hold data."""

import math

import pytest

import iquvm

LEVELS = pytest.mark.parametrize("optimise", [True, False])


def is_near(count, shots, probability):
    return abs(count - shots * probability) <= 5 * math.sqrt(shots * probability * (1 - probability))


@pytest.mark.parametrize("count", [1, 3, 256, 257, 512, 1001])
def test_uniform_gives_each_value_equally(count):
    program = iquvm.compile("\\n. uniform n")
    assert dict(program.exact(count)) == pytest.approx(dict.fromkeys(range(count), 1 / count), rel=1e-9)
    assert program.run(count, seed=1).probability == pytest.approx(1 / count)


@pytest.mark.parametrize("count", [3, 300, 65_793, 3 * 2**64 + 3, 3**700])
def test_shots_of_uniform_fill_each_third_and_each_remainder(count):
    counts = iquvm.compile("\\n. val x = uniform n in (3 * x / n, x % 3)").sample(
        count, shots=9000, seed=2, jit="always"
    )
    for part in (0, 1):
        thirds = [sum(weight for value, weight in counts.items() if value[part] == each) for each in range(3)]
        assert sum(thirds) == 9000 and all(is_near(each, 9000, 1 / 3) for each in thirds)


@LEVELS
@pytest.mark.parametrize(
    "draw", ["chance 0.5", "uniform 2", "fst (chance 0.5, 0)", "sum (tabulate 1 (\\i. uniform 2))"]
)
@pytest.mark.parametrize(
    "use", ["let twice x = x + x in twice ({})", "cnew n := 0 in for i in 0..2 do n := !n + {}; !n"]
)
def test_a_draw_is_not_shared(draw, use, optimise):
    assert dict(iquvm.compile(use.format(draw), optimise=optimise).exact()) == {0: 0.25, 1: 0.5, 2: 0.25}


@LEVELS
def test_a_draw_that_nothing_uses_still_counts(optimise):
    assert iquvm.compile("val x = uniform 4 in fst (1, chance 0.5)", optimise=optimise).run().probability == 1 / 8


def test_both_tiers_draw_alike():
    program = iquvm.compile("tabulate 300 (\\i. (chance 0.3, uniform (i * i * i + 1)))")
    assert program.run(seed=5, jit="never").value == program.run(seed=5, jit="always").value


@LEVELS
@pytest.mark.parametrize(
    "walk",
    [
        "cnew x := 0 in for i in 0..60 do x := !x + 2 * int (chance 0.5) - 1; (!x, {})",
        "fold (\\(x, rest) i. (x + 2 * int (chance 0.5) - 1, rest ++ {})) (0, {}) (range 0 60)",
        "cnew a[2] := {(0, 0.0)} in for i in 0..60 do "
        "a[1] := map (\\(x, z). when uniform 2 then (x + 1, -z) else (x - 1, z)) !a[1];"
        "(fst (!a[1])[0] + int 0, {})",
    ],
)
def test_a_walk_costs_its_positions(walk, optimise):
    """`max_steps` also bounds the forks that an exact run passes."""
    found = iquvm.compile(walk, optimise=optimise).exact(max_steps=8000)
    for heads in range(15, 46):
        assert found[2 * heads - 60, ()] == pytest.approx(math.comb(60, heads) / 2**60, abs=1e-9)


def test_branches_that_extend_one_list_keep_their_own_items():
    text = "cnew xs := range 0 9 ++ {9} in for i in 0..4 do xs := !xs ++ {uniform 3}; (!xs)[10..14]"
    found = iquvm.compile(text).exact()
    assert len(found) == 81 and dict(found) == pytest.approx(dict.fromkeys(found, 1 / 81))


@pytest.mark.parametrize("threads", [1, 2])
def test_shots_that_run_alone_count_equal_data_together(threads):
    text = "val bits = tabulate 40 (\\i. chance 0.5) in (bits[0..2], int bits[39] - 1)"
    counts = iquvm.compile(text).sample(shots=40_000, seed=3, threads=threads, jit="always")
    assert list(counts) == [((a, b), c) for a in (0, 1) for b in (0, 1) for c in (-1, 0)]
    assert all(is_near(count, 40_000, 1 / 8) for count in counts.values())
