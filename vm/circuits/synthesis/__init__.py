"""Circuits of standard gates for a matrix, a state or a Pauli string, global phase included.

`unitary_circuit` and `state_circuit` take what `operands.py` has checked. Wire 0 is the most significant.
"""
