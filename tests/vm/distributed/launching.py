"""Starting jobs under the real `mpiexec`, on this host."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests import ROOT

from ...conftest import COMMAND, Outcome

MPIEXEC = shutil.which("mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
# Long enough to fill a cold numba cache on a busy machine.
TIMEOUT = 600

needs_mpi = pytest.mark.skipif(not (MPIEXEC and find_spec("mpi4py")), reason="needs mpi4py and mpiexec")


@contextmanager
def job(ranks, words, env=None):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [MPIEXEC, "-n", str(ranks), *map(str, words)]
    with subprocess.Popen(command, cwd=ROOT, env={**os.environ, **(env or {})}, text=True, **pipes) as process:
        try:
            yield process
        finally:
            # mpiexec passes this signal on to its ranks.
            process.terminate()


def finish(process, stdin=None, timeout=60):
    out, err = process.communicate(stdin, timeout)
    return Outcome(process.returncode, out, err)


def distributed(*words):
    return [*COMMAND, *words, "--distributed"]


def launch(ranks, words, stdin="", env=None):
    with job(ranks, words, env) as process:
        return finish(process, stdin, TIMEOUT)
