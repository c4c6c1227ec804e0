"""Exact runs in which branches that the program cannot tell apart become one, with a mixed state."""
