"""What a running program can say to the outside."""

from __future__ import annotations

from ..diagnostics.errors import Diagnostic


class Host:
    """This one listens to nothing. One that `keeps_lines` has them count against the run's memory."""

    keeps_lines = False

    def print(self, line: str) -> None:
        pass

    def warn(self, diagnostic: Diagnostic) -> None:
        pass

    def progress(self, fraction: float) -> None:
        pass
