"""Qiskit Aer's noise models, read from their dictionaries."""
