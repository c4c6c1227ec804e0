"""Messages between the ranks of one run. No wait is blind: each ends when any rank fails or is interrupted.

MPI's collectives cannot be taken back once begun, so sums and gathers are made of trades between pairs.
"""

from __future__ import annotations

import os
import pickle
import time
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from . import world

T = TypeVar("T")

MESSAGE_BYTES = 1 << 26
# MPI promises no more tags than these.
_TAGS = 1 << 15
_ALARM = -1

_SECONDS_BETWEEN_LOOKS = 0.01
_SPIN_SECONDS, _LONGEST_NAP, _NAP_SHARE = 0.002, 0.005, 0.02
# A rank that waits for a trade heeds an alarm this old, even if it has not caught up with the rank that raised it.
_CATCH_UP_SECONDS = 2.0


class Recalled(KeyboardInterrupt):
    """The run must end because of another rank. Like Ctrl-C, this is caught by nothing that would go on."""


def wait_until(is_done: Callable[[], bool]) -> None:
    """Spins at first, for a quick answer, and then sleeps, for the sake of ranks that share the core."""
    start = time.monotonic()
    while not is_done():
        waited = time.monotonic() - start
        if waited > _SPIN_SECONDS:
            time.sleep(min(waited * _NAP_SHARE, _LONGEST_NAP))
        elif hasattr(os, "sched_yield"):
            os.sched_yield()


class Link:
    """All ranks make one together, and must `close` it together. Only the thread that made it may use it.

    `said` counts the lines and warnings of the run so far. `notices` has the least number announced for each topic.
    While `is_shielded`, a Ctrl-C must only set `interrupt`, or else a request could be lost.
    """

    bytes_sent = closed = 0  # by this process, in all its runs

    def __init__(self) -> None:
        self._mpi = mpi = world.start()
        (self._data, first), (self._signals, second) = mpi.COMM_WORLD.Idup(), mpi.COMM_WORLD.Idup()
        wait_until(lambda: mpi.Request.Testall([first, second]))
        self.rank: int = self._data.Get_rank()
        self.size: int = self._data.Get_size()
        self.bits = self.size.bit_length() - 1
        self.said = 0
        self.notices: dict[int, int] = {}
        self.is_shielded = False
        self.interrupt: KeyboardInterrupt | None = None
        self._history = 0
        self._sends: list[Any] = []
        self._receive = mpi.REQUEST_NULL
        self._next_look = 0.0
        self._alarmed_at = float("inf")

    def note(self, *decisions: object) -> None:
        """Adds to the history of the run. Messages are tagged with it, so ranks that part ways find out."""
        for each in decisions:
            data = each.tobytes() if isinstance(each, np.ndarray) else repr(each).encode()
            self._history = zlib.crc32(data, self._history)

    def trade(self, partner: int, outgoing: np.ndarray, incoming: np.ndarray) -> None:
        """Sends one contiguous array, and fills another."""
        outgoing, incoming = outgoing.view(np.uint8), incoming.view(np.uint8)
        was_shielded, self.is_shielded = self.is_shielded, True
        for start in range(0, max(len(outgoing), len(incoming)), MESSAGE_BYTES):
            self._trade_message(partner, outgoing[start:][:MESSAGE_BYTES], incoming[start:][:MESSAGE_BYTES])
        self.is_shielded = was_shielded

    def _trade_message(self, partner: int, outgoing: np.ndarray, incoming: np.ndarray) -> None:
        mpi, tag, status = self._mpi, self._history % _TAGS, self._mpi.Status()
        receive = self._receive = self._data.Irecv([incoming, mpi.BYTE], partner, mpi.ANY_TAG)
        # Synchronous, so that `close` can tell when nothing is under way.
        send = self._data.Issend([outgoing, mpi.BYTE], partner, tag)
        self._sends.append(send)
        Link.bytes_sent += len(outgoing)

        def is_done() -> bool:
            try:
                is_astray = receive and receive.Test(status) and status.Get_tag() != tag
            except mpi.Exception as error:
                if error.Get_error_class() != mpi.ERR_TRUNCATE:
                    raise
                is_astray = True
            if is_astray or time.monotonic() > self._alarmed_at + _CATCH_UP_SECONDS:
                raise Recalled
            self.poll()
            return send.Test() and not receive

        wait_until(is_done)
        self._sends.pop()

    def total(self, part: np.ndarray) -> np.ndarray:
        """The sum of every rank's array, the same to the last bit on all of them. `part` is used up."""
        self.note(part.nbytes)
        other = np.empty_like(part)
        for bit in range(self.bits):
            self.trade(self.rank ^ 1 << bit, part, other)
            part += other
        return part

    def meet(self) -> None:
        """Starts any other pattern of trades: ranks that are out of step would not find each other in one."""
        self.total(np.zeros(1, np.int64))

    def gather(self, own: T) -> list[T]:
        """Every rank's object, in order."""
        parts = [pickle.dumps(own)]
        for bit in range(self.bits):
            partner, outgoing = self.rank ^ 1 << bit, np.frombuffer(pickle.dumps(parts), np.uint8)
            length = np.zeros(1, np.int64)
            self.trade(partner, np.array([len(outgoing)], np.int64), length)
            incoming = np.empty(length[0], np.uint8)
            self.trade(partner, outgoing, incoming)
            theirs = pickle.loads(incoming.data)
            parts = parts + theirs if self.rank < partner else theirs + parts
        return [pickle.loads(part) for part in parts]

    def announce(self, topic: int, number: int) -> None:
        """Tells the other ranks, who learn of it when they next poll."""
        was_shielded, self.is_shielded = self.is_shielded, True
        words = np.array([topic, number], np.int64)
        self._sends += [self._signals.Issend(words, rank) for rank in range(self.size) if rank != self.rank]
        self.is_shielded = was_shielded

    def raise_alarm(self, *, at_once: bool) -> None:
        """Recalls the others; unless `at_once`, only when they have said as much as this rank."""
        self.announce(_ALARM, 0 if at_once else self.said)

    @property
    def is_alarmed(self) -> bool:
        return _ALARM in self.notices

    def poll(self) -> None:
        """Not a collective: each rank calls it as often as it likes."""
        if self.interrupt:
            raise type(self.interrupt)
        if (now := time.monotonic()) > self._next_look:
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
            self._read_signals()
            if self.is_alarmed:
                self._alarmed_at = min(self._alarmed_at, now)
                if self.said >= self.notices[_ALARM]:
                    raise Recalled

    def _read_signals(self) -> None:
        words = np.zeros(2, np.int64)
        while self._signals.Iprobe():
            self._signals.Recv(words)
            topic, number = words.tolist()
            self.notices[topic] = min(self.notices.get(topic, number), number)

    def close(self, last_word: T) -> list[T]:
        """Waits for all ranks, and clears away whatever was under way. Gives every rank's `last_word`."""
        mpi = self._mpi
        self.is_shielded = True
        if self._receive:
            self._receive.Cancel()
        unfinished = [self._receive, *self._sends]

        def have_ended(requests: list[Any]) -> bool:
            self._read_signals()
            status = mpi.Status()
            while message := self._data.Improbe(status=status):
                unfinished.append(message.Irecv([np.empty(status.Get_count(mpi.BYTE), np.uint8), mpi.BYTE]))
            return all([_has_ended(request, mpi) for request in requests])

        wait_until(lambda: have_ended(unfinished))
        unfinished.append(self._signals.Ibarrier())
        wait_until(lambda: have_ended(unfinished))
        words = self._signals.allgather(last_word)
        self._data.Free()
        self._signals.Free()
        Link.closed += 1
        return words


def _has_ended(request: Any, mpi: Any) -> bool:
    try:
        return not request or request.Test()
    except mpi.Exception:
        return True
