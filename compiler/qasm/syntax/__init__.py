"""OpenQASM text to a syntax tree."""
