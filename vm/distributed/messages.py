"""What can go wrong with a run on several ranks."""

from ..diagnostics.errors import Message

MISSING_EXTRA = Message(
    "E1201", "a distributed run needs the package mpi4py", "in iquvm's checkout: pip install '.[mpi]'"
)
NO_LIBRARY = Message(
    "E1202",
    "mpi4py cannot start MPI: {reason}",
    "load the cluster's MPI module; on a single machine, `pip install mpich` will do",
)
FOREIGN_LAUNCHER = Message(
    "E1203",
    "{launched} ranks were started, but MPI finds each of them alone",
    "start them with the mpiexec of the MPI library that mpi4py uses, which is {library}",
)
RANK_COUNT = Message(
    "E1204", "{ranks} ranks cannot share a run: their number must be a power of two", "use {fewer} or {more}"
)
DIFFERENT_RUNS = Message(
    "E1205",
    "rank {rank} was given a different run from rank 0",
    "every rank must make the same call, with the same program, arguments and options",
)
OUT_OF_STEP = Message(
    "E1206",
    "the ranks no longer take the same steps",
    "all hosts need the same kind of processor and the same packages, and the memory that --max-memory promises",
)
SHARD_TOO_LARGE = Message(
    "E1207",
    "a register of {qubits} qubits needs {needed} on each rank, and {free} can be had",
    "twice the ranks, or --precision single, halve that; --max-memory sets each rank's limit",
)
