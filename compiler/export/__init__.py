"""OpenQASM 2 and 3 from circuits and programs."""
