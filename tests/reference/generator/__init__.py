"""Random well-typed programs. Importing `classical`, `control` and `quantum` fills the table of rules in `context`."""

from . import classical, control, quantum  # noqa: F401
from .programs import KINDS

__all__ = ["KINDS"]
