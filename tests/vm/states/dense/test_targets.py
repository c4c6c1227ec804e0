"""The kernels on other processors: each is run where this one can, and its code is inspected either way."""

import os
import platform
import re
import subprocess
import sys

import pytest
from llvmlite import binding

from iquvm.vm.states.dense.kernels.simd import VECTOR_BYTES
from tests import ROOT

pytestmark = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="the targets are x86")

# The processor's name, its features, the bytes of a vector, and the arithmetic that must appear.
TARGETS = {
    "generic": ("generic", "", 16, r"mulps\s.*%xmm"),
    "avx2": ("haswell", "+avx,+avx2,+fma,+bmi,+bmi2,+sse2", 32, r"vfmadd\d+ps\s.*%ymm"),
    "avx512": ("skylake-avx512", "+avx,+avx2,+fma,+bmi,+bmi2,+sse2,+avx512f", 64, r"vfmadd\d+ps\s.*%zmm"),
}

ASSEMBLY = """
import numpy as np
from iquvm.vm.jit import backend, kinds
from iquvm.vm.states.dense.kernels.sweeps import run_tiles
arguments = *[np.zeros(1, np.float32)] * 2, *[np.zeros((1, 1), np.int64)] * 2, *[0] * 3
print(backend.built("run", run_tiles.__wrapped__, list(map(kinds.kind_of, arguments)), is_part=False).get_asm_str())
"""


def python(*arguments, **variables):
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | variables,
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("target", TARGETS)
def test_the_loops_use_whole_registers(target):
    name, features, _, arithmetic = TARGETS[target]
    assembly = python("-c", ASSEMBLY, NUMBA_CPU_NAME=name, NUMBA_CPU_FEATURES=features)
    assert len(re.findall(arithmetic, assembly)) > 300
    assert not re.search(r"(mul|fmadd\d+)ss\s|maskmov", assembly)


@pytest.mark.parametrize("target", TARGETS)
def test_random_histories(target):
    name, features, width, _ = TARGETS[target]
    if width == VECTOR_BYTES:
        pytest.skip("the other tests run at this width")
    host = binding.get_host_cpu_features()
    if all(host.get(feature[1:]) for feature in features.split(",") if feature):
        variables = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    else:
        variables = {"IQUVM_VECTOR_BYTES": str(width)}
    assert python("-m", "tests.vm.states.dense.histories", "60", **variables).split() == [str(width)]
