"""Quantum statements as OpenQASM text, in standard gates."""
