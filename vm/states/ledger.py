"""What a run's states cost, for `--stats` and `--max-bond`."""

from __future__ import annotations

from dataclasses import dataclass

from ..options import Options

ASKED_FOR = "it was asked for"
FEW_QUBITS = "so few qubits are quickest held whole"


@dataclass
class Usage:
    """The peaks of one method. `extent` is counted in `unit`s, and `reason` says why its largest state had it."""

    unit: str
    reason: str
    qubits: int
    extent: int
    size: int


class Ledger:
    def __init__(self) -> None:
        self.methods: dict[str, Usage] = {}
        self.fidelity = 1.0  # the lowest of any state
        self.remark = ""  # on the run as a whole, to go after the reason of its largest state

    def note(self, method: str, unit: str, reason: str, qubits: int, extent: int, size: int) -> None:
        usage = self.methods.get(method)
        if usage is None:
            self.methods[method] = Usage(unit, reason, qubits, extent, size)
            return
        if size > usage.size:
            usage.reason, usage.size = reason, size
        usage.qubits, usage.extent = max(usage.qubits, qubits), max(usage.extent, extent)

    def note_dense(self, options: Options, qubits: int, size: int) -> None:
        """For a register that is held whole."""
        self.note(
            "dense", "amplitudes", FEW_QUBITS if options.method == "auto" else ASKED_FOR, qubits, 1 << qubits, size
        )
