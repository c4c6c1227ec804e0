"""Partial evaluation: runs a program's classical part ahead of time, and leaves its quantum statements."""
