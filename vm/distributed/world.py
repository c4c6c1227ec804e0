"""Starting MPI, with a clear message where that cannot be done."""

from __future__ import annotations

import os
from typing import Any

from . import messages

# As set by MPICH and its kin, Open MPI, and srun.
_RANK_VARIABLES = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "PMIX_RANK", "SLURM_PROCID")
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")


def _launcher_says(variables: tuple[str, ...], default: int) -> int:
    values = (os.environ.get(name, "") for name in variables)
    return next((int(value) for value in values if value.isdecimal()), default)


def launched_rank() -> int:
    """This process's rank as far as it can be told without MPI."""
    return _launcher_says(_RANK_VARIABLES, 0)


def start() -> Any:
    """mpi4py's module `MPI`, whose first import waits for every rank."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "mpi4py":
            raise messages.MISSING_EXTRA.error(None) from None
        raise messages.NO_LIBRARY.error(None, reason=str(error).partition("\n")[0]) from None
    if not MPI.Is_initialized() or MPI.Is_finalized():
        raise messages.NO_LIBRARY.error(None, reason="it is not initialised, or is finalised already")
    ranks, launched = MPI.COMM_WORLD.Get_size(), _launcher_says(_SIZE_VARIABLES, 1)
    if ranks == 1 < launched:
        raise messages.FOREIGN_LAUNCHER.error(None, launched=launched, library=MPI.get_vendor()[0])
    if ranks & ranks - 1:
        more = 1 << ranks.bit_length()
        raise messages.RANK_COUNT.error(None, ranks=ranks, fewer=more // 2, more=more)
    return MPI
