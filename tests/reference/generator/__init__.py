"""Random well-typed programs. Importing the modules of rules fills their table in `context`."""

from . import classical, control, data, quantum, registers  # noqa: F401
from .programs import KINDS

__all__ = ["KINDS"]
