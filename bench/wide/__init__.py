"""Circuits of up to hundreds of qubits, and the simulators that can run some of them."""
