"""Rules and kinds of program for joined views, functors, Pauli products and matrices."""

from . import rules  # noqa: F401
