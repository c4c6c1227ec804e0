"""Any gate under any number of controls, in standard gates and with its exact phase.

No wire is added. A NOT under n controls takes O(n) gates if a wire can be borrowed, and O(n^2) if none can
(Barenco and others, "Elementary gates for quantum computation", section 7).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ....vm.circuits.gates import GATE_BY_NAME, Gate, Step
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


class Controls:
    """Version 2 has only the gates of the first `qelib1.inc`, and drops a phase that nothing controls."""

    def __init__(self, version: int, define: Define) -> None:
        self._version = version
        self._define = define
        self._p = "p" if version == 3 else "u1"

    def gate(self, gate: Gate, angles: Sequence[float], controls: Wires, wires: Wires, width: int) -> list[Call]:
        """Any other of the first `width` wires may be borrowed, and is given back unchanged."""
        return self.named(gate.name, [real_text(angle) for angle in angles], controls, wires, width)

    def named(self, name: str, angles: Sequence[str], controls: Wires, wires: Wires, width: int) -> list[Call]:
        gate = GATE_BY_NAME[name]
        if standard := _STANDARD[self._version].get("c" * len(controls) + gate.qasm):
            return [Call(f"{standard}({', '.join(angles)})" if angles else standard, controls + wires)]
        controls, targets = controls + wires[: gate.controls], wires[gate.controls :]
        match name:
            case "Not":
                return [self._flip(controls, targets[0], width)]
            case "Z" if len(controls) == 2 or width > len(controls) + 1:
                return [Call("h", targets), self._flip(controls, targets[0], width), Call("h", targets)]
            case "Z":
                return self._phase("pi", controls + targets)
            case "Rz":
                return [self._rz(angles[0], controls, targets[0])]
            case "Phase" | "GlobalPhase":
                return self._phase(angles[0], controls + targets)

        def calls(steps: Sequence[Step], under: Wires) -> Iterator[Call]:
            for step in steps:
                on = tuple([targets[wire] for wire in step.wires])
                yield from self.named(step.gate, step.angles_from(angles, real_text), under, on, width)

        parts = gate.decomposition
        assert parts is not None, f"{name} needs a decomposition"
        return [*calls(parts.around, ()), *calls(parts.inner, controls), *calls(parts.undone, ())]

    def _phase(self, angle: str, wires: Wires) -> list[Call]:
        """Turns the phase where all of `wires` are 1."""
        if len(wires) > 2:
            name = f"c{len(wires) - 1}_phase"
            self._define(f"{name}(theta)", len(wires), lambda: self._phase_body(len(wires)))
            return [Call(f"{name}({angle})", wires)]
        name = ["gphase", self._p, "cp" if self._version == 3 else "cu1"][len(wires)]
        return [Call(f"{name}({angle})", wires)] if wires or self._version == 3 else []

    def _phase_body(self, width: int) -> Iterator[Call]:
        # Phase is Rz times half the phase, which goes on the controls.
        for last in range(width - 1, 1, -1):
            yield self._rz(_halved(width - 1 - last), tuple(range(last)), last)
        yield from self._phase(_halved(width - 2), (0, 1))

    def _rz(self, angle: str, controls: Wires, target: int) -> Call:
        count = len(controls)

        def body() -> Iterator[Call]:
            # Unless both halves of the controls hold, the four quarter turns cancel.
            halves = tuple(range(count // 2)), tuple(range(count // 2, count))
            for half, sign in zip(halves * 2, ["", "-"] * 2, strict=True):
                yield Call(f"rz({sign}theta/4)", (count,))
                yield self._flip(half, count, count + 1)

        self._define(f"c{count}_rz(theta)", count + 1, body)
        return Call(f"c{count}_rz({angle})", (*controls, target))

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
    if times > 30:
        return f"theta*{real_text(0.5**times)}"
    return f"theta/{1 << times}" if times else "theta"
