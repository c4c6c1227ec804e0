import pytest

from iquvm.vm.states.dense.factor import DenseFactor

from ..factors.suite import CHECKS, subject_of


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_factor(check, jit):
    check(subject_of(DenseFactor, jit=jit))
