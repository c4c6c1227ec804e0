"""Many runs from one saved state, without leaving the loop between them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext, suppress

import numpy as np

from ..diagnostics.errors import Error
from ..machine.core import layout as at
from ..machine.core.batch import RESTART
from ..machine.machine import UNLIMITED, Machine

_EMPTY = np.zeros(0, np.int64)


class Batch:
    """`image` is laid out as a snapshot's words are, and `inputs` has a row of words for each run.

    `stopped` is the error of a run that reached the step limit. `unfinished` lists those that only reached `last_step`.
    """

    def __init__(self, machine: Machine, image: np.ndarray, stack_words: int, inputs: np.ndarray) -> None:
        self._machine = machine
        self._stack_words = stack_words
        self.results = np.full(len(inputs), at.NOTHING, np.int64)
        self.observed: np.ndarray = np.zeros(inputs.shape, np.int64)
        self._arrays = {at.IMAGE: image, at.INPUTS: inputs, at.RESULTS: self.results, at.OBSERVED: self.observed}
        self.stopped: Error | None = None
        self.unfinished: list[int] = []

    def run(
        self,
        *,
        sampled: int = at.NOTHING,
        last_step: int = UNLIMITED,
        declines: Callable[[int], bool] | None = None,
        readout: int = at.CHOSEN,
    ) -> None:
        """A run that does not end leaves NOTHING. With a `sampled` register, so does one that fails."""
        machine, counters = self._machine, self._machine.counters
        is_sampled = sampled != at.NOTHING
        for which, array in self._arrays.items():
            machine.memory.put(which, array.reshape(-1))
        counters[at.IMAGE_STACK], counters[at.INDEX_WORDS] = self._stack_words, self.observed.shape[1]
        counters[at.SAMPLED_REGISTER], counters[at.ASKING] = sampled, is_sampled
        counters[at.TAIL_READOUT] = readout
        most = machine.options.max_steps or UNLIMITED
        counters[at.STEP_LIMIT] = min(last_step, most)
        counters[at.BATCH_NEXT], counters[at.BATCH_END] = 0, len(self.results)
        try:
            while counters[at.BATCH_NEXT] < counters[at.BATCH_END]:
                if not is_sampled:
                    machine.registers.clear()
                with suppress(Error) if is_sampled else nullcontext():
                    if machine.serve(RESTART, declines) == at.HALTED:
                        continue
                if not is_sampled and counters[at.STEPS] < most:
                    self.unfinished.append(counters[at.BATCH_NEXT])
                elif not is_sampled:
                    self.stopped = self.stopped or machine.step_limit()
                counters[at.BATCH_NEXT] += 1
                machine.poll()
        finally:
            counters[at.SAMPLED_REGISTER], counters[at.BATCH_END] = at.NOTHING, 0
            counters[at.TAIL_READOUT] = at.CHOSEN
            for which in self._arrays:
                machine.memory.put(which, _EMPTY)
