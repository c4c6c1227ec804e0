"""The one suite, on each kind of state. A new method adds a row to SUBJECTS."""

import numpy as np
import pytest

from iquvm.vm.options import Options
from iquvm.vm.resources.budget import Budget
from iquvm.vm.states.dense.small_state import SmallState
from iquvm.vm.states.dense.state import DenseMethod
from iquvm.vm.states.ledger import Ledger
from iquvm.vm.states.methods import ProductMethod
from iquvm.vm.states.state import Context

from .sparse_example import DictionaryMethod
from .suite import CHECKS, subject_of


def context(*, fuse=True, **options):
    return Context(Options(**options), Budget(1 << 30), fuse, lambda: None, Ledger(), True)


def small(qubits):
    return SmallState(qubits, np.eye(1, 2 << len(qubits))[0].data)


def product(method, jit):
    return subject_of(ProductMethod(Options(method=method), DenseMethod(), 0), context(method=method, jit=jit))


SUBJECTS = {
    "dense on NumPy": subject_of(DenseMethod(), context(jit="never")),
    "dense on the kernels": subject_of(DenseMethod(), context(jit="always")),
    "dense without fusion": subject_of(DenseMethod(), context(jit="always", fuse=False)),
    "dense in single precision": subject_of(DenseMethod(), context(jit="always", precision="single")),
    "small": subject_of(DenseMethod(), context(jit="never"), small),
    "dictionary": subject_of(DictionaryMethod(), context()),
    "auto, plain": product("auto", "never"),
    **{method: product(method, "always") for method in ("auto", "dense", "stabiliser", "sparse", "mps")},
}


@pytest.mark.parametrize("subject", SUBJECTS)
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_state(check, subject):
    check(SUBJECTS[subject])
