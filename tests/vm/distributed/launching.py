"""Starting jobs under the real `mpiexec`, on this host."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests import ROOT

from ...conftest import COMMAND, Outcome

OPEN_MPI = os.environ.get("IQUVM_TEST_OPEN_MPI")
if OPEN_MPI:
    MPIEXEC = f"{OPEN_MPI}/bin/mpiexec"
    SETTINGS = {
        "MPI4PY_LIBMPI": f"{OPEN_MPI}/lib/libmpi.so",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_btl": "self,sm",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    }
else:
    MPIEXEC = shutil.which("mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
    SETTINGS = {}
# Long enough to fill a cold numba cache on a busy machine.
TIMEOUT = 600
# Open MPI remarks on each job that ends with a status other than 0.
LAUNCHER_NOTICE = re.compile(r"^-{70,}\n.*?^-{70,}\n", re.DOTALL | re.MULTILINE)

needs_mpi = pytest.mark.skipif(not (MPIEXEC and find_spec("mpi4py")), reason="needs mpi4py and mpiexec")


@contextmanager
def job(ranks, words, env=None):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [MPIEXEC, "-n", str(ranks), *map(str, words)]
    environment = {**os.environ, **SETTINGS, **(env or {})}
    with subprocess.Popen(command, cwd=ROOT, env=environment, text=True, **pipes) as process:
        try:
            yield process
        finally:
            # mpiexec passes this signal on to its ranks.
            process.terminate()


def finish(process, stdin=None, timeout=60):
    out, err = process.communicate(stdin, timeout)
    return Outcome(process.returncode, out, LAUNCHER_NOTICE.sub("", err))


def distributed(*words):
    return [*COMMAND, *words, "--distributed"]


def launch(ranks, words, stdin="", env=None):
    with job(ranks, words, env) as process:
        return finish(process, stdin, TIMEOUT)
