"""The Python API and the sharded state under `mpiexec`, against one process and the plain reference."""

import json
import sys
from functools import cache

import pytest

from . import cases
from .launching import launch, needs_mpi

pytestmark = needs_mpi


@cache
def outcome(ranks):
    return launch(ranks, [sys.executable, "-m", cases.__name__])


@pytest.mark.parametrize(("ranks", "name"), [(ranks, name) for ranks in (1, 2, 4) for name in cases.names(ranks)])
def test_case(ranks, name):
    status, out, err = outcome(ranks)
    assert status == 0, out + err
    failure = json.loads(out)[name]
    assert failure is None, failure
