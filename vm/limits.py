"""The limits of the machine. docs/limits.md states them."""

NAT_BITS = 1 << 22
STACK_WORDS = 1 << 28
ARRAY_CELLS = 1 << 31
PENDING_ARGUMENTS = 1 << 12
INSTRUCTIONS = 1 << 24
REGISTER_QUBITS = 48
CIRCUIT_WIRES = 1 << 24
CIRCUIT_GATES = 1 << 36
ORACLE_INPUTS = 28
