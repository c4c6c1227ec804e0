"""The part of the loop that works on qubits."""
