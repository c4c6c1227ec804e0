"""Core terms to bytecode."""
