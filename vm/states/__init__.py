"""Quantum states: the one interface, and a folder for each method of holding one."""
