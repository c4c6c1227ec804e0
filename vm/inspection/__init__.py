"""Watching a run from outside: stepping, names in scope, and what happens to registers."""
