import pytest

from iquvm.vm.branching.mixed.exact import MixedExact


@pytest.fixture
def mixed_runs(monkeypatch):
    """The runs that have been begun by density."""
    runs, real = [], MixedExact.tally
    monkeypatch.setattr(MixedExact, "tally", lambda self: runs.append(self) or real(self))
    return runs
