import pytest

import iquvm

from ...reference.thresholds import lowered_thresholds

each_tier = pytest.mark.parametrize("jit", ["never", "always"])


@each_tier
@pytest.mark.parametrize("seed", range(4))
def test_wide_views_are_right_across_collections_and_registers(seed, jit):
    source = """
    def flip v i = v[i] <| X
    def round w = qnew a[w] in qnew b[40 - w] in
      for i in 0..w - 10 do (flip a[i..i + 10] 0; flip a[i..i + 10] 0);
      flip (a ++ b) w; flip (b ++ a) 1; flip (a ++ b)[2..30] 0;
      measure (a ++ b)
    def main = tabulate 12 (\\i. round (14 + i))
    """
    with lowered_thresholds(seed):
        values = iquvm.compile(source, optimise=bool(seed % 2)).run(jit=jit).value
    assert values == tuple(2**37 + 2 ** (39 - w) + 2 ** (38 - w) for w in range(14, 26))


@each_tier
def test_a_view_that_fitted_an_earlier_register_is_checked_again(jit):
    program = iquvm.compile("def f w = qnew r[w] in val v = r[0..20] in rsize v\ndef main w = f 20 + f w")
    assert program.run(21, jit=jit).value == 40
    with pytest.raises(iquvm.RunError, match="wire 19"):
        program.run(19, jit=jit)
