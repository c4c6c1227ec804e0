"""The machine's registers as `State`s. Outside the loop, only this module knows where each one lives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate

import numpy as np

from ...diagnostics import faults
from ...resources.budget import Claim
from ...states.bits import digits_of, outcome_of
from ...states.dense.small_state import SmallState
from ...states.gate_queue import GateQueue
from ...states.state import Context, Method, Qubits, State
from ..core import layout as at
from ..core.qubits import clusters
from .copy_on_write import Held, Share, make_own
from .memory import Memory

_QUEUE_WORDS = 1 << 14
MOST_QUBITS = 1 << at.WIRE_BITS
_DIRTY_MASS = {"double": 1e-16, "single": 1e-8}

# What a cluster holds, apart from any machine.
Content = SmallState | Share


class Registers:
    """A register is its offset in REGISTERS, and a cluster goes by its host. See `core.qubits.clusters`.

    `shares` has the state of each cluster that is not resident. Qubits are numbered as their clusters have them.
    """

    def __init__(self, memory: Memory, method: Method, context: Context) -> None:
        self.shares: dict[int, Share] = {}
        self._memory = memory
        self._counters = memory.words(at.COUNTERS)
        self._context = context
        # By host, a state's serial and its dead qubits. To ask again would be another pass over it.
        self._found_unsure: dict[int, tuple[int, list[int]]] = {}
        self.dirty_mass = memory.views[at.COUNTERS][1][at.DIRTY_MASS] = _DIRTY_MASS[context.options.precision]
        self._are_united = False
        self.watch: Callable[[GateQueue], None] | None = None  # it sees gates before their state does
        self.use(method)

    def use(self, method: Method) -> None:
        """For the states that are made from now on."""
        self.method = method
        self._counters[at.RESIDENT_QUBITS] = method.resident_qubits
        self._counters[at.WITH_CHANNELS] = method.with_channels

    def unite(self) -> None:
        """From now on they are one cluster, oldest first, so that any two runs' states can be mixed."""
        self._are_united = True
        for host in self.hosts()[1:]:
            self.join(0, host)
        if self.hosts() and self.field(0, at.HELD):
            # A join leaves a lent state as the method would have made it.
            self.add(0, 0)
            clusters.end_register(self._memory.views)

    def trace_out(self, host: int, qubits: Qubits) -> bool:
        """Leaves the qubits as 0 with no choice, if the run mixes states and this one allows it."""
        if not self._are_united or self._counters[at.CHOICE] != at.NOTHING:
            return False
        with self.changing(host, ()) as state:
            if is_done := state.discard(qubits):
                self.learn(host, qubits, 0)
        return is_done

    def __iter__(self) -> Iterator[int]:
        return iter(range(0, self._counters[at.REGISTERS_TOP], at.REGISTER_WORDS))

    @property
    def newest(self) -> int:
        return self._counters[at.REGISTERS_TOP] - at.REGISTER_WORDS

    def field(self, register: int, field: int) -> int:
        return self._memory.words(at.REGISTERS)[register + field]

    def width(self, register: int) -> int:
        return self.field(register, at.WIDTH)

    def hosts(self) -> list[int]:
        return [register for register in self if self.field(register, at.HOST) == register]

    def members(self, host: int) -> list[int]:
        newer = range(host, self._counters[at.REGISTERS_TOP], at.REGISTER_WORDS)
        return [register for register in newer if self.field(register, at.HOST) == host]

    def qubits(self, host: int) -> range:
        """Of the whole cluster."""
        first = host << at.WIRE_BITS
        return range(first, first + self.field(host, at.HELD))

    def own_qubits(self, register: int) -> range:
        first = self.in_cluster(register << at.WIRE_BITS)
        return range(first, first + self.width(register))

    def dead_qubits(self, host: int) -> list[int]:
        if not self.field(host, at.DEAD):
            return []
        whole, live = self.qubits(host), sorted(map(self.own_qubits, self.members(host)), key=lambda own: own.start)
        starts, stops = [whole.start, *(own.stop for own in live)], [*(own.start for own in live), whole.stop]
        return [qubit for gap in map(range, accumulate(starts, max), stops) for qubit in gap]

    def in_cluster(self, qubit: int) -> int:
        """From its number in a view."""
        return clusters.in_cluster(self._memory.words(at.REGISTERS), qubit)

    def make_room(self, width: int, words: int) -> None:
        """For another register of that width, and so many more words of CONTENTS."""
        counters, memory = self._counters, self._memory
        memory.grow(at.REGISTERS, counters[at.REGISTERS_TOP] + at.REGISTER_WORDS, "a register")
        memory.grow(at.CONTENTS, counters[at.CONTENTS_TOP] + words, "a register")
        qubits = clusters.live_qubits(memory.views) + width
        # The loop looks only at the second, so the first is never the shorter.
        memory.grow(at.SELECTED, 2 * qubits if qubits > len(memory.arrays[at.STAMPS]) else 0, "a register")
        memory.grow(at.WALK, len(memory.arrays[at.SELECTED]), "a register")  # for the bits of a measurement
        memory.grow(at.STAMPS, qubits, "a register", len(memory.arrays[at.SELECTED]))

    def add(self, width: int, born: int, content: Content | None = None) -> int:
        """A new register, which holds `content` or else zeros."""
        register = self._counters[at.REGISTERS_TOP]
        qubits = range(register << at.WIRE_BITS, (register << at.WIRE_BITS) + width)
        if content is None and width <= self.method.resident_qubits:
            content = SmallState(qubits, np.eye(1, 2 << width)[0].data)
        elif content is None:
            self.method.check_width(width, self._context)
            if width > MOST_QUBITS:
                raise faults.REGISTER_TOO_WIDE.error(None, limit=MOST_QUBITS)
            self._give_back_memory()
            content = Share(Held(self.method.create(qubits, self._context), self._memory.budget))
        elif isinstance(content, Share):
            content.held.claim = Claim(self._memory.budget, content.held.claim.count)
            content.held.state.enter(self._context)
            content = content.another()
            if (state := self.method.adopted(content.held.state, self._context)) is not content.held.state:
                content = Share(Held(state, self._memory.budget), content.qubits, content.outcome)
        if isinstance(content, Share):
            self._memory.grow(at.QUEUE, _QUEUE_WORDS, "the queue of gates")
        self.make_room(width, _words_for(content))
        clusters.push_register(self._memory.views, width, born, 0)
        self._memory.words(at.REGISTERS)[register + at.HOST] = register
        self._hold(register, content)
        self._memory.words(at.REGISTERS)[register + at.DEAD] = self.field(register, at.HELD) - width
        if isinstance(content, Share):
            self._known(register)[:] = at.NOTHING if content.held.shares > 1 else 0
        if self._are_united and register:
            self.join(0, register)
        return register

    def add_member(self, width: int, born: int, host: int) -> int:
        """A register whose qubits a cluster has already, and has counted as dead."""
        self.make_room(width, 0)
        clusters.push_register(self._memory.views, width, born, 0)
        self._memory.words(at.REGISTERS)[self.newest + at.HOST] = host
        self._memory.words(at.REGISTERS)[host + at.DEAD] -= width
        return self.newest

    def _hold(self, host: int, content: Content) -> None:
        """Gives a cluster its state, for which there is room. Unless that is resident, its bits are yet to be set."""
        memory, first = self._memory, host << at.WIRE_BITS
        count = len(_state_of(content).qubits)
        clusters.resize(memory.views, host, _words_for(content))
        records = memory.words(at.REGISTERS)
        records[host + at.HELD], records[host + at.IS_RESIDENT] = count, isinstance(content, SmallState)
        if isinstance(content, SmallState):
            self.shares.pop(host, None)
            self.resident(host).amplitudes[:] = content.amplitudes
        else:
            content.held.state.rename(range(first, first + count))
            self.shares[host] = content

    def free_newest(self) -> None:
        """It is a host that is not resident."""
        counters, register = self._counters, self.newest
        clusters.pop_register(self._memory.views)
        if counters[at.QUEUED_REGISTER] == register:
            counters[at.QUEUE_TOP] = counters[at.QUEUED_GATES] = 0
        del self.shares[register]

    def join(self, one: int, other: int) -> None:
        """Makes one cluster of two, which will not be resident."""
        self.flush()
        self._give_back_memory()
        # The wider comes first, so that a method can let it grow in place.
        one, other = sorted((one, other), key=lambda host: host if self._are_united else -self.field(host, at.HELD))
        host, counts = min(one, other), [self.field(each, at.HELD) for each in (one, other)]
        if sum(counts) <= self.method.resident_qubits and not self.shares.keys() & {one, other}:
            return
        self.method.check_width(sum(counts), self._context)
        self._memory.grow(at.QUEUE, _QUEUE_WORDS, "the queue of gates")
        self.make_room(0, sum(counts))
        bits = np.concatenate([self._known(each) for each in (one, other)])
        first, second = (self._own(each) for each in (one, other))
        qubits = range(host << at.WIRE_BITS, (host << at.WIRE_BITS) + sum(counts))
        first.rename(qubits[: counts[0]])
        second.rename(qubits[counts[0] :])
        joined = self.method.join(first, second, self._context)
        self.shares.pop(max(one, other), None)
        clusters.merge(self._memory.views, one, other)
        self._hold(host, Share(Held(joined, self._memory.budget)))
        self._known(host)[:] = bits

    def drop(self, host: int, qubits: Qubits) -> None:
        """Takes dead qubits, which are known, out of a cluster that is not resident."""
        self.flush()
        count = self.field(host, at.HELD) - len(qubits)
        is_resident = count <= self.method.resident_qubits and not self.shares[host].held.state.has_undrawn
        self.make_room(0, 2 << count if is_resident else 0)
        places = [qubit & at.WIRE_MASK for qubit in qubits]
        bits = np.delete(self._known(host), places)
        state = self.method.drop(self._own(host), qubits, self.known_value(host, qubits), self._context)
        for place in reversed(places):
            clusters.cut_out(self._memory.views, host, place, 1)
        if is_resident:
            self._hold(host, SmallState(state.qubits, state.as_vector().view(np.float64).data))
        else:
            self._hold(host, Share(Held(state, self._memory.budget)))
            self._known(host)[:] = bits

    def _give_back_memory(self) -> None:
        """Before a state is made: drops the dead qubits that need no choice."""
        for host in [host for host in self.shares if self.field(host, at.DEAD) and not self._are_united]:
            if self.to_read(host).has_undrawn:
                continue
            dead = self.dead_qubits(host)
            if self._found_unsure.get(host) == (asked := (self.shares[host].held.serial, dead)):
                continue
            if (outcome := self.sure_outcome(host, dead)) is None:
                self._found_unsure[host] = asked
            else:
                self.decide(host, dead, outcome)
                self.drop(host, dead)

    def sure_outcome(self, host: int, qubits: Qubits) -> int | None:
        """The only one that measuring these qubits could have, if there is just one."""
        with suppress(MemoryError):
            outcomes, _ = self.to_read(host).marginal(qubits, most=1)
            if len(outcomes) == 1:
                return int(outcomes[0])
        return None

    def clear(self) -> None:
        """Lets go of every state, and of the gates that wait for one."""
        self.shares = {}
        self._counters[at.QUEUE_TOP] = self._counters[at.QUEUED_GATES] = 0

    def content(self, host: int) -> Content:
        """What the cluster holds now, whatever the run goes on to do."""
        self.flush()
        return self.shares[host].another() if host in self.shares else self.resident(host).copy()

    def flush(self) -> None:
        counters = self._counters
        if counters[at.QUEUE_TOP]:
            held = make_own(self.shares, counters[at.QUEUED_REGISTER], self._memory.budget)
            gates = GateQueue(self._memory.arrays[at.QUEUE][: counters[at.QUEUE_TOP]], counters[at.QUEUED_GATES])
            if self.watch:
                self.watch(gates)
            held.state.apply(gates)
            counters[at.QUEUE_TOP] = counters[at.QUEUED_GATES] = 0
            held.recount(self._memory.budget)

    def resident(self, host: int) -> SmallState:
        """It lies in the machine's arrays, and so holds only until the machine next runs."""
        records, first = self._memory.words(at.REGISTERS), host << at.WIRE_BITS
        count, base = records[host + at.HELD], records[host + at.OFFSET]
        return SmallState(range(first, first + count), self._memory.views[at.CONTENTS][1][base : base + (2 << count)])

    def _own(self, host: int) -> State:
        return make_own(self.shares, host, self._memory.budget).state if host in self.shares else self.resident(host)

    def _known(self, host: int) -> np.ndarray:
        """For each of the cluster's qubits, the bit that it is sure to be, or NOTHING."""
        count, base = self.field(host, at.HELD), self.field(host, at.OFFSET)
        if self.field(host, at.IS_RESIDENT):
            return np.full(count, at.NOTHING)
        return self._memory.arrays[at.CONTENTS][base : base + count]

    def unknown(self, host: int, qubits: Qubits) -> list[int]:
        known = self._known(host)
        return [qubit for qubit in qubits if known[qubit & at.WIRE_MASK] == at.NOTHING]

    def to_read(self, host: int) -> State:
        """It holds until the machine next runs."""
        self.flush()
        share = self.shares.get(host)
        if share is None:
            return self.resident(host)
        return (make_own(self.shares, host, self._memory.budget) if share.qubits else share.held).state

    @contextmanager
    def changing(self, host: int, unknown: Qubits) -> Iterator[State]:
        """The state, for work after which the qubits `unknown` may no longer be sure of their bits."""
        self.flush()
        # A sampled run leaves the share of a register that has ended, and a resident one may have taken its place.
        if self.field(host, at.IS_RESIDENT):
            yield self.resident(host)
            return
        held = make_own(self.shares, host, self._memory.budget)
        yield held.state
        self._know(host, unknown, [at.NOTHING] * len(unknown))
        held.recount(self._memory.budget)

    def measure(self, host: int, qubits: Qubits, draw: int) -> float:
        """Makes the qubits known, and gives the probability of their outcome."""
        self.flush()
        held = make_own(self.shares, host, self._memory.budget)
        outcome, probability = held.state.measure(qubits, draw)
        held.recount(self._memory.budget)
        self._know(host, qubits, digits_of(outcome, len(qubits)))
        return probability

    def decide(self, host: int, qubits: Qubits, outcome: int) -> None:
        """Makes the qubits known to have this outcome."""
        self.to_read(host)
        self.shares[host] = Share(self.shares[host].held, qubits, outcome)
        self._know(host, qubits, digits_of(outcome, len(qubits)))

    def learn(self, host: int, qubits: Qubits, outcome: int) -> None:
        """The state is sure to give this outcome."""
        self._know(host, qubits, digits_of(outcome, len(qubits)))

    def known_value(self, host: int, qubits: Qubits) -> int:
        contents, base = self._memory.words(at.CONTENTS), self._memory.words(at.REGISTERS)[host + at.OFFSET]
        return outcome_of([contents[base + (qubit & at.WIRE_MASK)] for qubit in qubits])

    def _know(self, host: int, qubits: Qubits, bits: list[int]) -> None:
        contents, base = self._memory.words(at.CONTENTS), self._memory.words(at.REGISTERS)[host + at.OFFSET]
        for qubit, bit in zip(qubits, bits, strict=True):
            contents[base + (qubit & at.WIRE_MASK)] = bit


def _state_of(content: Content) -> State:
    return content.held.state if isinstance(content, Share) else content


def _words_for(content: Content) -> int:
    count = len(_state_of(content).qubits)
    return count if isinstance(content, Share) else 2 << count
