"""The refusals of a cluster that cannot be held."""

from ...diagnostics.errors import LimitError, Message

NOTHING_FITS = Message(
    "E0617",
    LimitError,
    "no method can hold the state of {qubits} entangled qubits",
    hint="entangle fewer qubits, or measure some sooner. `--method mps --max-bond N` gives an approximation.{more}",
    cause="The gates make a cluster that is too wide for a statevector, and it has too many gates that are not "
    "Clifford, too many terms and too much entanglement for [the other methods](wide.md). The notes say what grew.",
    remedy="Use fewer qubits or fewer layers, or raise `--max-memory`. `--method sparse` or `mps` goes on for as long "
    "as memory lasts, where `auto` gives up. `--max-bond` trades exactness for memory.",
)
METHOD_OUTGROWN = Message(
    "E0618",
    LimitError,
    "the {method} method cannot hold the state of {qubits} entangled qubits",
    hint="{advice}",
    cause="The method that `--method` names [does not suit the program](wide.md). The note says what grew.",
    remedy="Leave the choice to `auto`, or raise `--max-memory`.",
)
DENSITY_TOO_LARGE = Message(
    "E0630",
    LimitError,
    "a density matrix of {qubits} qubits needs {needed}, but only {free} can be had",
    hint="{advice}",
    cause="An exact run with noise, like `--method density`, holds n qubits that gates have joined as 4^n numbers.",
    remedy="Take `--shots` under `--method auto`, which needs no density matrix. Otherwise join fewer qubits, measure "
    "some sooner, or raise `--max-memory`.",
)

LOST = Message(
    "E0619",
    LimitError,
    "the state of this register was lost when work on it was interrupted",
    cause="In the REPL or the debugger, work on a wide register was stopped, with no memory for a copy of it.",
    remedy="Declare the register again, or restart the run. Raise `--max-memory` if the machine has more.",
)

TRY_SHOTS = "each qubit takes four times the memory; try --shots, which needs no density matrix"
ADVICE = {
    "density": "each qubit takes four times the memory; try --shots without --method, which needs no density matrix",
    "dense": "each qubit doubles the memory; without --method, a method is chosen to fit",
    "stabiliser": "each gate that is not Clifford may double the memory; without --method, a method is chosen to fit",
    "sparse": "each gate such as H may double the terms; without --method, a method is chosen to fit",
    "mps": "entanglement makes the bonds grow; --max-bond N caps them, and gives an approximation",
}
