"""Whether two programs are the same operator, once their final measurements are left out."""

from __future__ import annotations

from ...vm.circuits.graph import Idle, Node, Parallel
from ...vm.diagnostics.errors import LimitError
from ..circuits import compare_circuits
from ..criteria import Criteria
from ..messages import NO_PHASE
from ..verdict import Verdict
from .layouts import LAYOUT_WIRES, find_layout, used_part
from .stripping import Stripped


def compare_operators(first: Stripped, second: Stripped, criteria: Criteria) -> Verdict:
    """Wires are matched by number. The bits that they are measured into, and any layout, get only a remark."""
    phaseless = [name for name, each in zip("AB", (first, second), strict=True) if not each.has_phase]
    if phaseless and criteria.phase:
        raise NO_PHASE.error(None, name=phaseless[0])
    width = max(first.circuit.width, second.circuit.width)
    verdict = compare_circuits(_widened(first, width), _widened(second, width), criteria)
    if phaseless and verdict.equal:
        verdict.lines[0] = "probably " * verdict.randomised + "equal up to a global phase, which bytecode does not keep"
    notes = []
    if measuring := [name for name, each in zip("AB", (first, second), strict=True) if each.measures]:
        notes.append(f"The final measurements of {' and '.join(measuring)} were left out.")
    if first.readout and second.readout and first.readout != second.readout:
        notes.append(_readout_text(first.readout, second.readout))
    if not verdict.equal:
        notes.append(_layout_text(first, second, criteria))
    return verdict._replace(lines=verdict.lines + notes)


def _widened(program: Stripped, width: int) -> Node:
    missing = width - program.circuit.width
    return Parallel(program.circuit, Idle(missing)) if missing and program.on_device else program.circuit


def _readout_text(first: dict[int, int], second: dict[int, int]) -> str:
    bit = min(bit for bit in first.keys() | second.keys() if first.get(bit) != second.get(bit))
    one, other = (f"wire {each[bit]}" if bit in each else "no single wire" for each in (first, second))
    return f"They measure differently: bit {bit} of the value comes from {one} in A, and from {other} in B."


def _layout_text(first: Stripped, second: Stripped, criteria: Criteria) -> str:
    try:
        sides = [("A", used_part(first)), ("B", used_part(second))]
        (name, source), (other, routed) = sorted(sides, key=lambda side: len(side[1].wires))
        if len(routed.wires) > LAYOUT_WIRES:
            return f"With over {LAYOUT_WIRES} wires in use, no other layout of them was tried."
        layout = find_layout(source, routed, criteria)
    except LimitError:
        return "The circuits are too large to try another layout of the wires."
    if not layout:
        return "No layout of the wires was found under which they are within the tolerance."
    how = "probably equal" if layout.randomised else "equal"
    places = f"{name}'s wires {source.wires} start on {other}'s {layout.start}, and end on {layout.end}"
    return f"They are {how} under a layout: {places}."
