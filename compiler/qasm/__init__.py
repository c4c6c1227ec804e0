"""OpenQASM, in and out."""
