"""Rules and kinds of program for tuples, lists, Ints and draws."""

from . import compound, signed  # noqa: F401
