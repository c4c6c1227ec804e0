import pytest

from iquvm.vm.states.mps.factor import MatrixProductFactor
from tests.vm.states.factors.suite import CHECKS, subject_of


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_the_shared_suite(check, jit):
    check(subject_of(MatrixProductFactor, jit=jit))
