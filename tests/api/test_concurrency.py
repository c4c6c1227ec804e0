import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

import iquvm

# Wide enough for the kernels to use their threads.
TEXT = "qnew r[17] in r <| qft 17 :: copies 17 (Ry 1); val m = measure r[0] in r[1] <| Rx (real m); measure r[1..5]"
SEEDS = range(4)


def counts(program, seed):
    return (program or iquvm.compile(TEXT)).sample(shots=100, seed=seed, jit="always", threads=2)


@pytest.fixture(scope="module")
def program():
    return iquvm.compile(TEXT)


@pytest.fixture(scope="module")
def expected(program):
    return [counts(program, seed) for seed in SEEDS]


def jobs(program):
    """Half of them share the program, and half compile their own."""
    return [(program if seed % 2 else None, seed) for seed in SEEDS]


def test_threads(program, expected):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: counts(*job), jobs(program) * 3, timeout=300)) == expected * 3


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_after_the_parent_has_run(program, expected, method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.starmap_async(counts, jobs(program)).get(timeout=300) == expected
