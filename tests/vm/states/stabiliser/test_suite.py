import pytest

from iquvm.vm.states.stabiliser.factor import StabiliserFactor

from ..factors.suite import CHECKS, subject_of


@pytest.mark.parametrize("keeps_phase", [True, False])
@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_the_shared_suite(check, jit, keeps_phase):
    check(subject_of(StabiliserFactor, keeps_phase=keeps_phase, jit=jit))
