"""What a running program can say to the outside."""

from __future__ import annotations

from ..diagnostics import faults
from ..diagnostics.errors import Diagnostic
from ..diagnostics.wording import near_one_text
from ..states.ledger import Ledger


class Host:
    """This one listens to nothing. One that `keeps_lines` has them count against the run's memory."""

    keeps_lines = False
    is_of_an_entry = False  # the run is one entry at a prompt, so a noise model may well match nothing in it
    ledger: Ledger | None = None

    def print(self, line: str) -> None:
        pass

    def warn(self, diagnostic: Diagnostic) -> None:
        pass

    def progress(self, fraction: float) -> None:
        pass

    def account(self, ledger: Ledger) -> None:
        """Under `stats` or `max_bond`, this comes at the end of a run, however it ends."""
        self.ledger = ledger
        if ledger.fidelity < 1:
            self.warn(faults.TRUNCATED.at(None, fidelity=near_one_text(ledger.fidelity)))
