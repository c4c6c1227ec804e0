"""One case for each kind of work in the machine's loop."""

import pytest

from bench.languages import programs
from bench.languages.runners import compiled

SIZES = {"fibonacci": 24, "ackermann": 6, "arithmetic": 10**6, "sieve": 10**5, "tail": 10**6, "iteration": 10**5}


@pytest.mark.parametrize("name", SIZES)
def test_classical(benchmark, name):
    result = benchmark(compiled(name).run, SIZES[name], jit="always")
    assert result.value == getattr(programs, name)(SIZES[name])


def test_feedback(benchmark):
    result = benchmark(compiled("feedback").run, 10**5, seed=1, jit="always")
    assert result.value == pytest.approx(50_000, abs=1000)
