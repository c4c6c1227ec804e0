"""`iquvm equiv` on programs."""

import pytest

COIN = "qnew r[1] in r <| H; measure r"
GEOMETRIC = f"cnew n := 0 in while ({COIN}) do n := !n + 1; !n"


@pytest.mark.parametrize(
    ("first", "second", "status", "said"),
    [
        (COIN, "qnew r[2] in r <| H || Id :: CNOT; measure r[1]", 0, "same distribution"),
        (COIN, "qnew r[1] in r <| Ry (pi / 3); measure r", 1, "value: 0\nA gives it with probability 0.5\n"),
        (GEOMETRIC, f"let rec f = when ({COIN}) then 1 + f else 0 in f", 0, "is unresolved"),
        (GEOMETRIC, f"min 20 ({GEOMETRIC})", 1, "value: 20"),
        ("pow 2 64", "pow 2 64 + 1", 1, "value: 18446744073709551616"),
        ("0.5", "1.0 / 2", 0, "same distribution"),
        ("1", "1.0", 1, "type Nat and B has type Real"),
        ("print 1", "print 2", 0, "print is not compared"),
        (f"when ({COIN}) then X else Id", f"when ({COIN}) then H :: H else Rx pi", 0, "up to a global phase"),
        (f"when ({COIN}) then X else Id", "X", 1, "different"),
    ],
)
def test_verdicts(cli, first, second, status, said):
    outcome = cli("equiv", "-e", first, "-e", second)
    assert outcome.status == status
    assert said in outcome.out


def test_a_difference_spread_thinly_over_many_values_counts(cli):
    first, second = (f"qnew r[12] in r <| Ry {angle} || copies 11 H; measure r" for angle in ("1.0", "1.0000001"))
    assert cli("equiv", "-e", first, "-e", second).status == 1


def test_unresolved_probability_gives_no_verdict_unless_the_difference_exceeds_it(cli):
    endless = f"when ({COIN}) then (cnew n := 0 in while 1 do n := !n + 1; 0) else 0"
    outcome = cli("equiv", "-e", endless, "-e", "0", "--max-steps", 10_000)
    assert (outcome.status, outcome.out) == (4, "")
    assert "no verdict" in outcome.err
    outcome = cli("equiv", "-e", endless, "-e", "1", "--max-steps", 10_000)
    assert outcome.status == 1
    assert "up to 0.5 more that is unresolved" in outcome.out


def test_a_failing_program_is_reported_as_such(cli):
    outcome = cli("equiv", "-e", "pred 0", "-e", "0")
    assert (outcome.status, outcome.out) == (1, "")
    assert "<term A>" in outcome.err


def test_files_and_arguments(cli, tmp_path):
    (tmp_path / "a.iqu").write_text("def main n = copies n H")
    (tmp_path / "b.iqu").write_text("qft")
    cli("compile", tmp_path / "b.iqu")
    assert cli("equiv", tmp_path / "a.iqu", tmp_path / "b.iqub", 1).status == 0
    assert cli("equiv", tmp_path / "a.iqu", tmp_path / "b.iqub", 2).status == 1
    assert cli("equiv", tmp_path / "a.iqu", 2, "-e", "H || H").status == 0
    for words in ([], [tmp_path / "a.iqu"], [tmp_path / "a.iqu", tmp_path / "b.iqu"], ["-e", "H", "-e", "H", "3"]):
        assert cli("equiv", *words).status == 2


def biased(probability):
    return f"qnew r[1] in r <| Ry (2 * asin (sqrt {probability})); measure r"


@pytest.mark.parametrize(("gap", "status"), [(0.009, 0), (0.0099, 0), (0.0101, 1), (0.011, 1)])
def test_unresolved_probability_counts_towards_the_tolerance(cli, gap, status):
    shifted = f"val k = {GEOMETRIC} in when ({biased(gap)}) then 1000 else k"
    assert cli("equiv", "-e", shifted, "-e", GEOMETRIC, "--tolerance", 0.01).status == status


def test_a_difference_and_a_stopped_branch_add_up(cli):
    endless = "(cnew n := 0 in while 1 do n := !n + 1; 0)"
    first = f"when ({biased(0.08)}) then {endless} else ({biased(0.08)})"
    outcome = cli("equiv", "-e", first, "-e", "0", "--tolerance", 0.1, "--max-steps", 10_000)
    assert (outcome.status, outcome.out) == (4, "")


@pytest.mark.parametrize(
    ("gap", "tolerance", "status"), [(1.5e-12, 1e-12, 4), (1e-13, 1e-12, 0), (1e-13, 0, 0), (0, 1e-18, 4)]
)
def test_rounding_is_not_added_to_the_tolerance(cli, gap, tolerance, status):
    assert cli("equiv", "-e", biased(0.25 + gap), "-e", biased(0.25), "--tolerance", tolerance).status == status


def one_of(first, second, chance=0.5):
    return f"when ({biased(chance)}) then Rz ({first}) else Rz ({second})"


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        # Two circuits that are near a third need not be near each other.
        (one_of(-1.9e-9, 0.0, 0.99), one_of(1.9e-9, 0.0, 0.99), 4),
        (one_of(0.0, 3e-9), one_of(1.5e-9, 1.6e-9), 0),
        (one_of(0.0, 1.5e-9), one_of(1.5e-9, 0.0), 0),
        (one_of(0.0, 1.0), one_of(1e-9, 1.0, 0.6), 1),
    ],
)
def test_circuits_as_values_are_matched_in_pairs(cli, first, second, status):
    assert cli("equiv", "-e", first, "-e", second).status == status


@pytest.mark.parametrize(
    ("first", "second", "witness"),
    [
        ("(chance 0.5, {1.5, -2.0})", "(uniform 2, {1.5, -2.0})", None),
        ("range 0 (uniform 2)", "range 0 (chance 0.5)", None),
        ("qnew r[1] in r <| H; 1 - 2 * int (measure r)", "2 * int (chance 0.5) - 1", None),
        ("(chance 0.5, {H :: H, X})", "(uniform 2, {Id, H :: Z :: H})", None),
        ("(0.5, {-1})", "(0.5, {-1, 2})", "(0.5, {-1})"),
        ("(1, 0.1 + 0.2)", "(1, 0.3)", "(1, 0.3)"),
        ("(1, {H, T})", "(1, {T, H})", "(1, {H, T})"),
        ("(1, H :: H)", "(2, Id)", "(1, H :: H)"),
    ],
)
def test_data_are_compared_part_by_part(cli, first, second, witness):
    outcome = cli("equiv", "-e", first, "-e", second)
    assert outcome.status == bool(witness)
    assert witness is None or f"value: {witness}\n" in outcome.out
    assert ("--operators" in outcome.out) == ("measure" in first)
