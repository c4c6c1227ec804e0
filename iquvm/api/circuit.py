"""The public face of a circuit value."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..vm.circuits.graph import MATRIX_KINDS, Node, Table
from ..vm.circuits.text import circuit_text
from ..vm.diagnostics.source import Source
from ..vm.diagnostics.wording import shortened
from .messages import NOT_A_CIRCUIT

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike

_REPR_LENGTH = 200


class Circuit:
    """An immutable circuit. `str` gives its source text, and two circuits are equal when their texts are."""

    def __init__(self, node: Node) -> None:
        self.node = node

    @property
    def wires(self) -> int:
        return self.node.width

    def statevector(self) -> np.ndarray:
        """The amplitudes that the circuit makes of |0...0>, wire 0 most significant."""
        from ..vm.states.simulation import statevector

        return statevector(self.node)

    def unitary(self) -> np.ndarray:
        """The matrix, wire 0 most significant."""
        from ..vm.states.simulation import unitary

        return unitary(self.node)

    def gate_counts(self) -> dict[str, int]:
        """How often each gate and channel is applied, commonest first. `Id` is not counted."""
        from ..vm.circuits.flattening import gate_counts

        return gate_counts(self.node)

    def depth(self) -> int:
        """The longest chain of gates and channels in which each shares a wire with the one before."""
        from ..vm.circuits.depth import depth

        return depth(self.node)

    def to_qasm(self, version: int = 3) -> str:
        """OpenQASM 2 or 3, in standard gates. Version 2 cannot state a global phase."""
        from ..compiler.export.exporter import circuit_qasm

        return circuit_qasm(self.node, version)

    @classmethod
    def from_qasm(cls, text: str) -> Circuit:
        """The circuit of an OpenQASM 2 or 3 text that never measures or resets."""
        from ..compiler.text import decode

        return _evaluate(decode(text.encode(errors="surrogatepass"), "<qasm>"), qasm=True)

    @classmethod
    def from_unitary(cls, matrix: ArrayLike) -> Circuit:
        """IQu's `unitary` of this matrix, global phase included. Wire 0 is the most significant."""
        from ..vm.circuits.matrices import matrix_leaf
        from ..vm.circuits.synthesis.operands import as_unitary

        return cls(matrix_leaf("unitary", as_unitary(matrix)))

    @classmethod
    def from_state(cls, amplitudes: ArrayLike) -> Circuit:
        """IQu's `prepare`, which takes |0...0> to this vector, normalised. Wire 0 is the most significant."""
        from ..vm.circuits.matrices import matrix_leaf
        from ..vm.circuits.synthesis.operands import as_state

        return cls(matrix_leaf("prepare", as_state(amplitudes)))

    @classmethod
    def from_pauli(cls, letters: str) -> Circuit:
        """The Pauli product with one of `IXYZ` for each wire, wire 0 first."""
        from ..vm.circuits.synthesis.paulis import pauli_circuit

        return cls(pauli_circuit(letters))

    def draw(self, width: int = 100) -> str:
        """A picture in text, folded to `width` columns."""
        from ..drawing.diagram import circuit_diagram
        from ..drawing.text import draw_text

        return draw_text(circuit_diagram(self.node), width)

    def _repr_svg_(self) -> str:
        from ..drawing.diagram import circuit_diagram
        from ..drawing.svg import draw_svg

        return draw_svg(circuit_diagram(self.node))

    @cached_property
    def _text(self) -> str:
        return circuit_text(self.node)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Circuit {shortened(self._text, _REPR_LENGTH)}>"

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, Circuit) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(leaf := self.node, Table) and leaf.kind in MATRIX_KINDS:
            # A million entries would take long to compile.
            return Circuit.from_unitary if leaf.kind == "unitary" else Circuit.from_state, (leaf.values,)
        # The text is flat, and means the same to every release.
        return _from_text, (self._text,)

    def __copy__(self) -> Circuit:
        return self

    def __deepcopy__(self, memo: object) -> Circuit:
        return self


def _from_text(text: str) -> Circuit:
    circuit = _evaluate(Source("<circuit>", text), qasm=False)
    circuit._text = text
    return circuit


def _evaluate(source: Source, qasm: bool) -> Circuit:
    from ..compiler.pipeline import translate
    from ..vm.options import Options
    from ..vm.runs import Host, run_once

    bytecode, _ = translate(source, qasm=qasm)
    if str(bytecode.signature) != "circ":
        raise NOT_A_CIRCUIT.error(None, type=bytecode.signature)
    node = run_once(bytecode, (), Options(), Host(), 0).value
    assert isinstance(node, Node)
    return Circuit(node)
