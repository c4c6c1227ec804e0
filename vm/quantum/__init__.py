"""Statevectors of large registers."""
