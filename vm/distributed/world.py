"""Starting MPI, with a clear message where that cannot be done."""

from __future__ import annotations

import os
from typing import Any

from ..diagnostics.errors import UsageError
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
            raise UsageError(messages.MISSING_EXTRA.at(None)) from None
        raise UsageError(messages.NO_LIBRARY.at(None, reason=str(error).partition("\n")[0])) from None
    if not MPI.Is_initialized() or MPI.Is_finalized():
        raise UsageError(messages.NO_LIBRARY.at(None, reason="it is not initialised, or is finalised already"))
    ranks, launched = MPI.COMM_WORLD.Get_size(), _launcher_says(_SIZE_VARIABLES, 1)
    if ranks == 1 < launched:
        raise UsageError(messages.FOREIGN_LAUNCHER.at(None, launched=launched, library=MPI.get_vendor()[0]))
    if ranks & ranks - 1:
        more = 1 << ranks.bit_length()
        raise UsageError(messages.RANK_COUNT.at(None, ranks=ranks, fewer=more // 2, more=more))
    return MPI
