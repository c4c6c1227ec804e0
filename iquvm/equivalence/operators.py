"""Whether two programs are the same operator, once their final measurements are left out."""

from __future__ import annotations

from contextlib import suppress

from ..vm.circuits.gates import GATE_BY_NAME
from ..vm.circuits.graph import Idle, Node, Parallel, Place, Series, Single
from ..vm.diagnostics.errors import LimitError
from .circuits import compare_circuits
from .criteria import Criteria
from .stripping import Stripped
from .verdict import Verdict

_SWAP = Single(GATE_BY_NAME["SWAP"])


def compare_operators(first: Stripped, second: Stripped, criteria: Criteria) -> Verdict:
    """Wires are matched by number. What is measured into which bit gets a remark, and has no part in the verdict."""
    width = max(first.circuit.width, second.circuit.width)
    one, other = (_widened(each, width) for each in (first, second))
    verdict = compare_circuits(one, other, criteria)
    notes = []
    if measuring := [name for name, each in zip("AB", (first, second), strict=True) if each.measures]:
        notes.append(f"The final measurements of {' and '.join(measuring)} were left out.")
    if first.readout and second.readout and first.readout != second.readout:
        notes.append(_readout_text(first.readout, second.readout))
        if not verdict.equal and one.width == other.width and (moved := _rerouted(other, second, first)):
            with suppress(LimitError):
                if (again := compare_circuits(one, moved, criteria)).equal:
                    how = "probably equal" if again.randomised else "equal"
                    notes.append(f"They are {how} once B's outputs are moved to the wires where A measures them.")
    return verdict._replace(lines=verdict.lines + notes)


def _widened(program: Stripped, width: int) -> Node:
    missing = width - program.circuit.width
    return Parallel(program.circuit, Idle(missing)) if missing and program.on_device else program.circuit


def _readout_text(first: dict[int, int], second: dict[int, int]) -> str:
    bit = min(bit for bit in first.keys() | second.keys() if first.get(bit) != second.get(bit))
    one, other = (f"wire {each[bit]}" if bit in each else "no single wire" for each in (first, second))
    return f"They measure differently: bit {bit} of the value comes from {one} in A, and from {other} in B."


def _rerouted(circuit: Node, own: Stripped, wanted: Stripped) -> Node | None:
    """`circuit`, then swaps that bring each measured wire to where `wanted` reads the same bit."""
    if own.readout.keys() != wanted.readout.keys():
        return None
    if any(len(set(each.readout.values())) < len(each.readout) for each in (own, wanted)):
        return None
    holds = list(range(circuit.width))
    for bit, wire in own.readout.items():
        here, there = holds.index(wire), wanted.readout[bit]
        if here != there:
            holds[here], holds[there] = holds[there], holds[here]
            circuit = Series(circuit, Place(circuit.width, (here, there), _SWAP))
    return circuit
