"""The bytecode format and everything that runs it."""
