"""Our trials and the peers', of which those that are on record need not be made again."""

from __future__ import annotations

import hashlib
import json
import math
import multiprocessing
import os
from collections import defaultdict
from importlib.util import find_spec
from typing import Any

from ..agreement import Frequencies, agree
from ..report import Settings, duration, processor, progress
from ..timing import CPU_TIME
from .simulators import PEERS, Simulator
from .trials import TIMED_OUT, Trial, Worker

SECONDS = 10.0


def is_installed(kind: type[Simulator]) -> bool:
    return all(find_spec(module.partition(".")[0]) and find_spec(module) for module in kind.modules)


def is_right(trial: Trial, ours: Trial) -> bool:
    """Whether it has a result, and ours does not contradict that."""
    return trial.seen is not None and (ours.seen is None or agree(ours.seen, trial.seen))


class Contest:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.peers = {name: kind for name, kind in PEERS.items() if is_installed(kind)}
        multiprocessing.set_forkserver_preload([module for kind in self.peers.values() for module in kind.modules])
        self._ours = Worker("spawn")
        self._theirs: dict[str, Worker] = defaultdict(lambda: Worker("forkserver"))
        self._file = settings.out / "wide-peers.json"
        self._record = json.loads(self._file.read_text("utf-8")) if self._file.exists() else {}
        # By family and peer: its latest time, and the longest limit that it has overrun.
        self._latest: dict[tuple[str, str], float] = {}
        self._overran: dict[tuple[str, str], float] = {}

    def ours(self, title: str, kind: type[Simulator], task: Any, limit: float = SECONDS) -> Trial:
        return _told(title, "iquvm", self._ours.trial(kind, task, self._settings.threads, limit))

    def peer(self, title: str, name: str, kind: type[Simulator], task: Any, limit: float) -> Trial:
        """With no time at all, it is not tried."""
        conditions = name, task, self._settings.threads, CPU_TIME in os.environ, processor()
        key = hashlib.sha256(repr(conditions).encode()).hexdigest()
        if self._settings.reuse_peers and key in self._record:
            trial = Trial(*self._record[key])
            return trial._replace(seen=trial.seen and Frequencies(*trial.seen))
        trial = self._theirs[name].trial(kind, task, self._settings.threads, limit) if limit else Trial("skipped")
        self._record[key] = trial
        return _told(title, name, trial)

    def all_peers(self, title: str, family: str, text: str, ours: Trial) -> dict[str, Trial]:
        """A family's sizes come in rising order. Only the best peer counts, so one that is far behind is stopped."""
        trials, limit = {}, SECONDS
        for name in sorted(self.peers, key=lambda name: self._latest.get((family, name), math.inf)):
            is_hopeless = limit <= 2 * self._overran.get((family, name), 0)
            trial = trials[name] = self.peer(title, name, self.peers[name], text, 0 if is_hopeless else limit)
            self._latest[family, name] = math.inf if trial.failure else trial.seconds
            if trial.failure in (TIMED_OUT, "crashed"):
                self._overran[family, name] = limit
            if is_right(trial, ours):
                limit = min(limit, 0.5 + 2 * trial.seconds)
        return trials

    def close(self) -> None:
        for worker in self._ours, *self._theirs.values():
            worker.close()
        self._file.write_text(json.dumps(self._record), encoding="utf-8")


def _told(title: str, name: str, trial: Trial) -> Trial:
    progress(f"{title}, {name}: {trial.failure or duration(trial.seconds)}")
    return trial
