"""Any gate under any number of controls, in standard gates and with its exact phase.

No wire is added. A NOT under n controls takes O(n) gates if a wire can be borrowed, and O(n^2) if none can
(Barenco and others, "Elementary gates for quantum computation", section 7).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from math import isfinite
from typing import NamedTuple

from ....vm.circuits.gates import GATE_BY_NAME, Step
from ....vm.circuits.text import real_text

Wires = tuple[int, ...]


class Call(NamedTuple):
    """One gate statement. `gate` includes its parameters."""

    gate: str
    wires: Wires


# Takes a gate's heading, its width and a maker of its body; defines it unless that is done.
Define = Callable[[str, int, Callable[[], Iterable[Call]]], None]

# The gates that each version's standard library has, and that all its readers agree on. Version 3's `U` and `u3` are
# left out, because they disagree on the phase.
_IN_BOTH = "y z h s sdg t tdg rx ry rz cy cz ch crz".split()
_STANDARD = {
    2: {name: name for name in _IN_BOTH} | {"U": "u3"},
    3: {name: name for name in [*_IN_BOTH, "sx", "swap", "cswap", "crx", "cry"]},
}

# QDK keeps an angle modulo 2π. That changes the sign of a rotation, which shows under a control.
_PERIOD_OF_4_PI = ("crx", "cry", "crz")
_BELOW_2_PI = 6.283
_LONGEST_DIVISOR_BITS = 30


class Controls:
    """Version 2 has only the gates of the first `qelib1.inc`. A phase that nothing controls is dropped, unless it is
    to be kept: by gates `on_a_wire`, which Cirq reads too, or else by `gphase`.
    """

    def __init__(self, version: int, define: Define, *, keep_phase: bool, on_a_wire: bool) -> None:
        self._keep_phase = keep_phase
        self._on_a_wire = on_a_wire
        self._version = version
        self._define = define
        self._p = "p" if version == 3 else "u1"

    def named(self, name: str, angles: Sequence[float], controls: Wires, wires: Wires, width: int) -> list[Call]:
        """Any other of the first `width` wires may be borrowed, and is given back unchanged."""
        gate = GATE_BY_NAME[name]
        standard = _STANDARD[self._version].get("c" * len(controls) + gate.qasm)
        if standard and (standard not in _PERIOD_OF_4_PI or 0 <= angles[0] < _BELOW_2_PI):
            return [Call(f"{standard}({', '.join(map(real_text, angles))})" if angles else standard, controls + wires)]
        controls, targets = controls + wires[: gate.controls], wires[gate.controls :]
        match name:
            case "Not":
                return [self._flip(controls, targets[0], width)]
            case "Z" if len(controls) == 2 or width > len(controls) + 1:
                return [Call("h", targets), self._flip(controls, targets[0], width), Call("h", targets)]
            case "Z":
                return self._phase("pi", controls + targets)
            case "Rz" if len(controls) == 1:
                turns = [Call(f"rz({real_text(angles[0] / each)})", targets) for each in (2, -2)]
                return [call for turn in turns for call in (turn, Call("cx", controls + targets))]
            case "Rz":
                return [self._rz(real_text(angles[0] / 4), controls, targets[0])]
            case "GlobalPhase" if not controls:
                return self._global_phase(angles[0], width)
            case "Phase" | "GlobalPhase":
                return self._phase(real_text(angles[0]), controls + targets)

        def calls(steps: Sequence[Step], under: Wires) -> Iterator[Call]:
            for step in steps:
                on = tuple([targets[wire] for wire in step.wires])
                yield from self.named(step.gate, step.angles_from(angles, float), under, on, width)

        parts = gate.decomposition
        assert parts is not None, f"{name} needs a decomposition"
        return [*calls(parts.around, ()), *calls(parts.inner, controls), *calls(parts.undone, ())]

    def _global_phase(self, angle: float, width: int) -> list[Call]:
        if not self._keep_phase:
            return []
        if not (self._on_a_wire and width and isfinite(2 * angle)):
            return [Call(f"gphase({real_text(angle)})", ())]
        return [Call(f"p({real_text(2 * angle)})", (0,)), Call(f"rz({real_text(-2 * angle)})", (0,))]

    def _phase(self, angle: str, wires: Wires) -> list[Call]:
        """Turns the phase where all of `wires` are 1."""
        if len(wires) > 2:
            name = f"c{len(wires) - 1}_phase"
            self._define(f"{name}(theta)", len(wires), lambda: self._phase_body(len(wires)))
            return [Call(f"{name}({angle})", wires)]
        name = self._p if len(wires) == 1 else "cp" if self._version == 3 else "cu1"
        return [Call(f"{name}({angle})", wires)]

    def _phase_body(self, width: int) -> Iterator[Call]:
        # Phase is Rz times half the phase, which goes on the controls.
        for last in range(width - 1, 1, -1):
            yield self._rz(_halved(width + 1 - last), tuple(range(last)), last)
        yield from self._phase(_halved(width - 2), (0, 1))

    def _rz(self, quarter: str, controls: Wires, target: int) -> Call:
        """It takes a quarter of its angle, so that it is the same gate if that is kept modulo 2π."""
        count = len(controls)

        def body() -> Iterator[Call]:
            # Unless both halves of the controls hold, the four quarter turns cancel.
            halves = tuple(range(count // 2)), tuple(range(count // 2, count))
            for half, sign in zip(halves * 2, ["", "-"] * 2, strict=True):
                yield Call(f"rz({sign}quarter)", (count,))
                yield self._flip(half, count, count + 1)

        self._define(f"c{count}_rz(quarter)", count + 1, body)
        return Call(f"c{count}_rz({quarter})", (*controls, target))

    def _flip(self, controls: Wires, target: int, width: int) -> Call:
        count = len(controls)
        if count < 3:
            return Call("c" * count + "x", (*controls, target))
        taken = {*controls, target}
        borrowed = tuple(islice((wire for wire in range(width) if wire not in taken), count - 2))
        if len(borrowed) < count - 2:
            borrowed = borrowed[:1]
        name = f"c{count}_x" + f"_borrow{len(borrowed)}" * bool(borrowed)
        self._define(name, count + 1 + len(borrowed), lambda: self._flip_body(count, len(borrowed)))
        return Call(name, (*controls, target, *borrowed))

    def _flip_body(self, count: int, borrowed: int) -> list[Call]:
        controls, target = tuple(range(count)), count
        if not borrowed:
            return [Call("h", (target,)), *self._phase("pi", (*controls, target)), Call("h", (target,))]
        if borrowed < count - 2:
            half, spare = (count + 1) // 2, count + 1
            first = self._flip(controls[:half], spare, count + 2)
            return [first, self._flip((*controls[half:], spare), target, count + 2)] * 2
        rungs = [*range(count + 1, 2 * count - 1), target]
        ladder = [Call("ccx", (wire, rungs[wire - 2], rungs[wire - 1])) for wire in range(2, count)]
        there_and_back = [*ladder[-2::-1], Call("ccx", (0, 1, rungs[0])), *ladder[:-1]]
        return [ladder[-1], *there_and_back] * 2


def _halved(times: int) -> str:
    divisions, rest = divmod(times, _LONGEST_DIVISOR_BITS)
    return "theta" + f"/{1 << _LONGEST_DIVISOR_BITS}" * divisions + f"/{1 << rest}" * bool(rest)
