"""The amplitudes of a view as text. Showing them changes nothing, and makes no choice."""

from __future__ import annotations

from collections.abc import Iterator

from ..diagnostics.wording import counted, listed
from ..states.kets import MOST_ROWS, WIDE_QUBITS, Terms, ket_lines
from .cluster_traps import register_text
from .core import layout as at
from .execution import Execution


def dump_lines(machine: Execution, view: list[int], register: int) -> Iterator[str]:
    """All the clusters that the view touches, or that of `register` if it is empty."""
    registers = machine.registers
    asked = list(map(registers.in_cluster, view))
    hosts = sorted({qubit >> at.WIRE_BITS for qubit in asked}) or [registers.field(register, at.HOST)]
    members = sorted(member for host in hosts for member in registers.members(host))
    live = [qubit for member in members for qubit in registers.own_qubits(member)]
    dead = [qubit for host in hosts for qubit in _entangled_dead(machine, host)]
    shown = asked if len(members) > 1 and len(asked) == len(live) else live
    if shown != asked or dead:
        names = [register_text(machine, member) for member in members]
        names += [counted(len(dead), "discarded qubit")] * bool(dead)
        places = {qubit: place for place, qubit in enumerate(shown)}
        whole = "the whole register" if len(names) == 1 else f"{listed(names)} together"
        yield f"{whole}, of which this is the view {[places[qubit] for qubit in asked]}:"
    for host in hosts:
        if len(registers.qubits(host)) > WIDE_QUBITS:
            if len(members) > 1:
                places = {each: registers.own_qubits(each).start & at.WIRE_MASK for each in registers.members(host)}
                yield listed(
                    [f"{register_text(machine, member)} starts at {place}" for member, place in places.items()]
                )
            yield from registers.to_read(host).outline()
    yield from ket_lines(_product(machine, hosts, shown + dead))


def _entangled_dead(machine: Execution, host: int) -> list[int]:
    """The dead qubits of a cluster, unless they are sure of their bits."""
    dead = machine.registers.dead_qubits(host)
    return dead if dead and machine.registers.sure_outcome(host, dead) is None else []


def _product(machine: Execution, hosts: list[int], shown: list[int]) -> Terms:
    """The largest terms of a product are products of largest terms."""
    bit_of = {qubit: len(shown) - 1 - place for place, qubit in enumerate(shown)}
    terms = [(0, 1 + 0j)]
    present: int | None = 1
    purity: float | None = None
    for host in hosts:
        qubits, own = machine.registers.qubits(host), machine.registers.to_read(host).largest(MOST_ROWS)
        moves = [(qubits.stop - 1 - qubit, bit_of[qubit]) for qubit in qubits if qubit in bit_of]
        factors = [(sum((index >> old & 1) << new for old, new in moves), each) for index, each in own.amplitudes]
        terms = [(index | more, amplitude * factor) for index, amplitude in terms for more, factor in factors]
        terms = sorted(terms, key=lambda term: (-float(f"{abs(term[1]):.9g}"), term[0]))[:MOST_ROWS]
        present = present and own.present and present * own.present
        if own.purity is not None:
            purity = own.purity * (1 if purity is None else purity)
    return Terms(len(shown), sorted(terms), present, purity)
