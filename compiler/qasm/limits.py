"""The limits on OpenQASM files, beside the front end's on size, nesting and depth. docs/limits.md states them."""

from ...vm.bytecode import qubits

QUBITS = qubits.DECLARED_QUBITS
TYPE_BITS = 1 << 16
ARRAY_DIMENSIONS = 7
INCLUDES = 10_000
# Gates that are built to evaluate one call of a gate with angles.
GATE_EXPANSION = 1 << 26
# Characters of unrolled loops, and members of wide registers and slices, that are spelled out while compiling.
EXPANSION = 1 << 22
