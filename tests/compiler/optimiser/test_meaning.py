"""Cases too long or too endless for the reference evaluator. Costs are bounded in steps and bytes, not in time."""

import pytest

import iquvm

LOG = "def log x = when x < 2 then 0 else log (x / 2) + 1\n"
LOOP = "def loop x = loop (x + 1)\n"


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("def f n a = if n a (f (pred n) (a + n))  def main n = f n 0", 20000 * 20001 // 2),
        ("def f n a = if n a (f (n - 1) ((a * a + 1) % 7))  def main n = f n 0", 5),
        (LOG + "def f n a = if n a (f (n - 1) (a + log (n % 4)))  def main n = f n 0", 10000),
        ("def even n = if n 1 (odd (n - 1))  def odd n = if n 0 (even (n - 1))  def main n = even n", 1),
        ("def main n = Y (\\f k a. if k a (f (pred k) (succ a))) n 0", 20000),
        ("def main n = qnew r[1] in for i in 0..n do r <| Rz (real i) :: T; measure r", 0),
        ("def main n = cnew x := pow 2 300 in for i in 0..n do x := !x + 1; !x - pow 2 300", 20000),
        ("def main n = qnew r[2] in for i in 0..n / 20 do r <| phase_oracle 2 (\\x. x == i % 4); measure r", 0),
    ],
)
def test_linear_time_and_constant_space(source, value):
    assert (
        iquvm.compile(source)
        .run(20000, max_steps=60 * 20000, max_memory=(2 << 20) if "pow" in source else "200K")
        .value
        == value
    )


def test_recursion_on_pred_is_linear_without_the_optimiser():
    program = iquvm.compile("def f n = if n 0 (succ (f (pred n)))  def main = f 5000", optimise=False)
    assert program.run(max_steps=20 * 5000).value == 5000


def test_ackermann_takes_the_steps_of_call_by_value():
    source = "def a m n = if m (n + 1) (if n (a (m - 1) 1) (a (m - 1) (a m (n - 1))))  def main = a 3 4"
    assert iquvm.compile(source).run(max_steps=100_000).value == 125


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize(
    "argument",
    ["loop a + a", "1 / (log n - log n) + a", "deep 0 + a", "pow 9 (pow 9 (99 + log n)) + a"],
    ids=["endless", "failing", "overflowing the stack", "too large"],
)
def test_an_argument_run_ahead_does_not_hide_an_earlier_failure(argument, jit):
    source = f"def deep x = 1 + deep x  def f n a = when n == 9 then a else f (pred n) ({argument})  def main = f 3 0"
    program = iquvm.compile(LOG + LOOP + source)
    with pytest.raises(iquvm.RunError, match="`pred 0`"):
        program.run(jit=jit, max_memory="300K")


def test_a_failure_ahead_of_time_is_still_reported():
    source = LOG + "def f n a = if n a (f (n - 1) (a + 6 / log n))  def main = f 5 0"
    with pytest.raises(iquvm.RunError, match="division by zero"):
        iquvm.compile(source).run()


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize("source", ["csize (chain 0 (\\i. H))", "def f n = chain n (\\i. H)\ndef main = f 0"])
def test_an_error_in_the_prelude_points_at_the_call(source, optimise):
    with pytest.raises(iquvm.RunError, match="needs at least one") as caught:
        iquvm.compile(source, optimise=optimise).run()
    span = caught.value.diagnostics[0].span
    assert source[span.start : span.end].lstrip("(").startswith("chain")
