"""What an export calls its qubits and registers. Those of an OpenQASM file keep their names."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ....vm.bytecode.qubits import PHYSICAL, Declared, every_qubit, held_qubits
from ...qasm.numbers.functions import BUILT_IN, CONSTANTS
from ...qasm.symbols.standard import LIBRARY
from ...qasm.syntax.lexer import KEYWORDS

# Qiskit has one space of names for gates and registers.
_RESERVED = {*KEYWORDS[3], *LIBRARY[3], *CONSTANTS, *BUILT_IN, "pragma", "nop", "im", "void"}
_HELPER_GATE = re.compile(r"c\d+_(x|rz|phase).*(?<!_)")
_NAME_IN_VERSION_2 = re.compile(r"[a-z]\w*", re.ASCII)


class Names:
    """With `all_wires`, the file's idle qubits have wires too, as in a circuit."""

    def __init__(
        self, version: int, qubits: Sequence[Declared] = (), bits: Sequence[str] = (), *, all_wires: bool = False
    ) -> None:
        self._version = version
        given = [each.name for each in qubits if each.name != PHYSICAL] + list(bits)
        self.taken = set(filter(self._is_allowed, given))
        self._kept = {name: name if name in self.taken else self.fresh(name) for name in given}
        self.is_physical = version == 3 and any(each.name == PHYSICAL for each in qubits)
        self._declared = [self._renamed(each) for each in qubits if each.size]
        wires = every_qubit(self._declared) if all_wires else held_qubits(self._declared)
        self._labels = [qubit.label for qubit in wires]
        # What the file did not have: all the qubits of an IQu program, or the one that sets bits.
        self._others = PHYSICAL if self.is_physical else self.fresh("ancilla" if self._declared else "q")

    def _is_allowed(self, name: str) -> bool:
        is_name = self._version == 3 or _NAME_IN_VERSION_2.fullmatch(name)
        return bool(is_name) and name not in _RESERVED and not _HELPER_GATE.fullmatch(name)

    def _renamed(self, register: Declared) -> Declared:
        if register.name == PHYSICAL:
            return register if self.is_physical else register._replace(name=self.fresh("q"))
        return register._replace(name=self._kept[register.name], lone=register.lone and self._version == 3)

    def fresh(self, wanted: str) -> str:
        """That name, or one like it, which nothing else has."""
        name = wanted
        if self._version == 2:
            name = re.sub(r"^(?![a-z])", "r_", re.sub(r"\W", "_", name, flags=re.ASCII))
        while name in self.taken or not self._is_allowed(name):
            name += "_"
        self.taken.add(name)
        return name

    def of_bits(self, given: str) -> str:
        return self._kept[given]

    def qubit(self, wire: int) -> str:
        if wire < len(self._labels):
            return self._labels[wire]
        past = wire - len(self._labels)
        if not self.is_physical:
            return f"{self._others}[{past}]"
        (device,) = self._declared
        return f"${device.idle[past] if past < len(device.idle) else device.size + past - len(device.idle)}"

    def declarations(self, wires: int) -> list[str]:
        registers = [*self._declared, Declared(self._others, max(wires - len(self._labels), 0))]
        if self._version == 2:
            return [f"qreg {each.name}[{each.size}];" for each in registers if each.size]
        shown = (each for each in registers if each.size and each.name != PHYSICAL)
        return [f"qubit {each.name};" if each.lone else f"qubit[{each.size}] {each.name};" for each in shown]
