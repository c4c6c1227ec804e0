"""What can go wrong with a run on several ranks."""

from ..diagnostics.errors import LimitError, Message, RunError, UsageError

MISSING_EXTRA = Message(
    "E1201",
    UsageError,
    "a distributed run needs the package mpi4py",
    hint="in iquvm's checkout: pip install '.[mpi]'",
    cause="`--distributed` talks to MPI through mpi4py, which is optional and is not installed.",
    remedy="In iquvm's checkout, run `pip install '.[mpi]'`.",
)
NO_LIBRARY = Message(
    "E1202",
    UsageError,
    "mpi4py cannot start MPI: {reason}",
    hint="load the cluster's MPI module; on a single machine, `pip install mpich` will do",
    cause="mpi4py found no MPI library that it can load, or the calling Python program has not initialised MPI or "
    "has finalised it.",
    remedy="Load the cluster's MPI module; on a single machine, `pip install mpich` will do. "
    "In Python, run while MPI is initialised.",
)
FOREIGN_LAUNCHER = Message(
    "E1203",
    UsageError,
    "{launched} ranks were started, but MPI finds each of them alone",
    hint="start them with the mpiexec of the MPI library that mpi4py uses, which is {library}",
    cause="The launcher belongs to another MPI implementation than the library that mpi4py loaded, so the ranks "
    "did not join.",
    remedy="Start them with the `mpiexec` of the library that the hint names.",
)
RANK_COUNT = Message(
    "E1204",
    UsageError,
    "{ranks} ranks cannot share a run: their number must be a power of two",
    hint="use {fewer} or {more}",
    cause="A register is split among the ranks by the values of some of its qubits, which gives 2, 4, 8 or more "
    "equal parts.",
    remedy="Give `mpiexec -n` a power of two.",
)
DIFFERENT_RUNS = Message(
    "E1205",
    UsageError,
    "rank {rank} was given a different run from rank 0",
    hint="every rank must make the same call, with the same program, arguments and options",
    cause="The ranks differ in their bytecode, arguments or options. "
    "A host may have another copy of the file, or another release of iquvm.",
    remedy="Make the same call on every rank, with the same program, arguments and options.",
)
OUT_OF_STEP = Message(
    "E1206",
    RunError,
    "the ranks no longer take the same steps",
    hint="all hosts need the same kind of processor and the same packages, and the memory that --max-memory promises",
    cause="Every rank runs the same classical code, but they reached different exchanges. "
    "Their arithmetic or their free memory may differ.",
    remedy="Give all hosts the same kind of processor and the same packages, and set `--max-memory` to what each "
    "rank really has.",
)
SHARD_TOO_LARGE = Message(
    "E1207",
    LimitError,
    "a register of {qubits} qubits needs {needed} on each rank, and {free} can be had",
    hint="twice the ranks, or --precision single, halve that; --max-memory sets each rank's limit",
    cause="One rank's share of the statevector does not fit in that rank's memory limit. "
    "Ranks on one host divide its memory.",
    remedy="Use more hosts, fewer qubits or `--precision single`, or raise `--max-memory`, which is for each rank.",
)
