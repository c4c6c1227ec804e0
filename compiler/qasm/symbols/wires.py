"""Which qubits get a wire. A device has more than can be simulated, so a file that measures holds those it uses."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import fields
from itertools import count

from ....vm.bytecode.qubits import PHYSICAL, Declared
from ...core import Const
from ..syntax import tree
from . import positions
from .positions import Positions

# A register up to this wide costs little, and keeps its idle qubits for drawings and the debugger.
_ALWAYS_WHOLE = 10
_NO_WIRE = -1
_WITHOUT_WIRES = (tree.Pause, tree.GateDefinition)


class Wires:
    def __init__(self, file: tree.File) -> None:
        self._file = file
        self.declared: list[Declared] = []
        self.qubits = 0  # that are declared
        # What stands anywhere but in a pause, in the part of the file that has been searched.
        self._whole: set[str] = set()  # names alone, or with an index that is no literal
        self._members: defaultdict[str, set[int]] = defaultdict(set)
        # Measurements come first: they often cover a register, and so no angle has to be searched for one.
        self._unsearched: list[object] = [*reversed(file.statements), *file.measurements]
        used = file.physical_qubits
        self.physical = {number: wire if file.measures else number for wire, number in enumerate(sorted(used))}
        if used:
            size = max(used) + 1
            self.declared.append(Declared(PHYSICAL, size, False, tuple(n for n in range(size) if n not in used)))
        # Qubits may be declared after the first gates, so this one constant grows until lowering ends.
        self.width = Const(max(self.physical.values(), default=-1) + 1)

    def declare(self, name: str, size: int, lone: bool) -> Positions:
        first = int(self.width.value)
        idle = self._idle(name, size) if self._file.measures and size > _ALWAYS_WHOLE else ()
        self.declared.append(Declared(name, size, lone, idle))
        self.qubits += size
        self.width.value = end = first + size - len(idle)
        if not idle:
            return positions.constant(range(first, end), lone)
        wires, used = count(first), self._members[name]
        return positions.constant([next(wires) if index in used else _NO_WIRE for index in range(size)])

    def _idle(self, name: str, size: int) -> tuple[int, ...]:
        """Searches on only until each qubit is found, which in most files is soon."""
        whole, members, pending, delays = self._whole, self._members, self._unsearched, self._file.delays
        used = members[name]
        while pending and len(used) < size and name not in whole:
            node = pending.pop()
            if type(node) is tree.GateCall and node.qubits and not node.modifiers and node not in self._file.calling:
                for operand in node.qubits if node.name.text not in delays else ():
                    if type(operand) is tree.Member:
                        members[operand.register].add(operand.index)
                    else:
                        pending.append(operand)
            elif type(node) is tree.Member:
                members[node.register].add(node.index)
            elif type(node) is tree.Name:
                whole.add(node.text)
            elif type(node) is tree.Declaration:
                pending.append(node.value)
            elif type(node) is tree.Unitary:
                pending += node.qubits
            elif type(node) is tree.Noise:
                pending += node.probabilities + node.qubits
            elif isinstance(node, (list, tuple)):
                pending += node
            elif isinstance(node, tree.Node) and (type(node) not in _WITHOUT_WIRES or node in self._file.calling):
                pending += [getattr(node, name) for name in _PARTS[type(node)]]
        # A literal that is out of range may have ended the search.
        return () if pending or name in whole else tuple(index for index in range(size) if index not in used)


_PARTS = {kind: [each.name for each in fields(kind) if each.name != "span"] for kind in tree.Node.__subclasses__()}
