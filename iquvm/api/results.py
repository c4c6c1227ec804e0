"""What runs give back."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from ..vm.bytecode.signature import Signature
from ..vm.circuits.graph import Node
from ..vm.datatypes import DataType, data_type
from ..vm.options import Options, Precision
from ..vm.values import Value, value_text

if TYPE_CHECKING:
    from ..vm.runs import Run, Tally
    from ..vm.states.ledger import Ledger
    from .means import Average

W = TypeVar("W", int, float)
# For each method that ran: its peak "qubits", "size" in "unit"s and "bytes", and the "reason" for it.
Stats = dict[str, dict[str, Any]]

# The digits of a probability that rounding errors leave alone.
_DIGITS = {"double": ".13g", "single": ".6g"}
# Six digits would not give a rare outcome to a millionth of itself.
_RARE, _RARE_DIGITS = 1e-4, {"double": ".13g", "single": ".7g"}
_ITEMS_IN_REPR = 32
_BATCH = 1 << 14


def rounded(probability: float, precision: Precision) -> float:
    return min(float(format(probability, _digits(probability, precision))), 1.0)


def _digits(probability: float, precision: Precision) -> str:
    return (_RARE_DIGITS if probability < _RARE else _DIGITS)[precision]


def public_value(value: Value) -> Any:
    if isinstance(value, tuple):
        return value if not any(isinstance(part, tuple | Node) for part in value) else tuple(map(public_value, value))
    if not isinstance(value, Node):
        return value

    from .circuit import Circuit

    return Circuit(value)


def _inner_value(value: Any) -> Value:
    return tuple(map(_inner_value, value)) if isinstance(value, tuple) else getattr(value, "node", value)


def text_of(value: Any, kind: str) -> str:
    """The source text of a public value of this type."""
    return _part_text(value, data_type(kind))


def _part_text(value: Any, type_: DataType | None) -> str:
    return value_text(_inner_value(value) if type_ and type_.has_circuits else value, type_)


def _python_text(value: object) -> str:
    # Python refuses to write an int of more than a few thousand digits.
    if isinstance(value, tuple):
        return f"({', '.join(map(_python_text, value))}{',' * (len(value) == 1)})"
    return value_text(value) if isinstance(value, int) else repr(value)


def _with_texts(value: Value) -> Any:
    """With each circuit as its text, by which circuits are equal and can be ordered."""
    if isinstance(value, tuple):
        return tuple(map(_with_texts, value))
    return value_text(value) if isinstance(value, Node) else value


def _as_list(sequence: Any) -> list[Any]:
    return sequence.tolist() if hasattr(sequence, "tolist") else list(sequence)


@dataclass(frozen=True, repr=False)
class Result:
    """One run. `value` is None for `skip`; `probability` is that of the measurement outcomes that the run saw."""

    value: Any
    probability: float
    output: list[str]
    seed: int
    fidelity: float = 1.0
    stats: Stats | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        rest = f"probability={self.probability}, output={self.output}, seed={self.seed}{_fidelity_text(self.fidelity)}"
        return f"Result(value={_python_text(self.value)}, {rest})"


def result_of(run: Run, options: Options, seed: int, ledger: Ledger | None) -> Result:
    probability = rounded(run.probability, options.precision)
    return Result(public_value(run.value), probability, [], seed, *accounts(ledger, options))


def accounts(ledger: Ledger | None, options: Options) -> tuple[float, Stats | None]:
    """A result's `fidelity` and `stats`."""
    if ledger is None:
        return 1.0, None
    stats = {
        method: {"qubits": use.qubits, "size": use.extent, "unit": use.unit, "bytes": use.size, "reason": use.reason}
        for method, use in sorted(ledger.methods.items())
    }
    return float(ledger.fidelity), stats if options.stats else None


def _fidelity_text(fidelity: float) -> str:
    return f", fidelity={fidelity}" if fidelity < 1 else ""


class Outcomes(Mapping[Any, W]):
    """A weight for each value. The machine's arrays become a dictionary only when a value is looked up."""

    unresolved: W
    fidelity = 1.0
    stats: Stats | None = None

    def __init__(self, tally: Tally, signature: Signature) -> None:
        self._signature = signature
        self._values: Sequence[Any] = tally.values
        self._weights: Sequence[Any] = tally.weights
        if "circ" in signature.result:
            self._merge_equal_circuits()

    def _merge_equal_circuits(self) -> None:
        merged: dict[Any, tuple[Value, Any]] = {}
        for value, weight in zip(self._values, self._weights, strict=True):
            key = _with_texts(value) if len(self._values) > 1 else ""
            merged[key] = value, merged.get(key, (value, 0))[1] + weight
        rising = [merged[key] for key in sorted(merged)]
        self._values = [public_value(value) for value, _ in rising]
        self._weights = [weight for _, weight in rising]

    _text = staticmethod(_part_text)

    def _reported(self, weight: Any) -> W:
        raise NotImplementedError

    def _weight_format(self, weight: Any) -> str:
        raise NotImplementedError

    def _batches(self) -> Iterator[tuple[list[Any], list[Any]]]:
        """Values and unrounded weights, a few at a time, so that printing millions takes little memory."""
        for start in range(0, len(self), _BATCH):
            yield _as_list(self._values[start : start + _BATCH]), _as_list(self._weights[start : start + _BATCH])

    def _pairs(self) -> Iterator[tuple[Any, W]]:
        for values, weights in self._batches():
            yield from zip(values, map(self._reported, weights), strict=True)

    @cached_property
    def _table(self) -> dict[Any, W]:
        return dict(self._pairs())

    def __getitem__(self, value: Any) -> W:
        return self._table[value]

    def __iter__(self) -> Iterator[Any]:
        return iter(_as_list(self._values))

    def __len__(self) -> int:
        return len(self._values)

    def _pair(self, position: int) -> tuple[Any, W]:
        return _as_list(self._values[position : position + 1])[0], self._reported(self._weights[position])

    def _likeliest(self, count: int) -> list[int]:
        """Positions, by falling weight. Of weights that differ only by rounding, the earlier comes first."""
        if len(self) <= 1000 or not count:
            return heapq.nlargest(count, range(len(self)), key=lambda at: self._reported(self._weights[at]))

        import numpy as np

        weights = np.asarray(self._weights)
        keys = weights.astype(np.float32) if weights.dtype.kind == "f" and count < len(self) else weights
        least = np.partition(keys, -min(count, len(self)))[-min(count, len(self))]
        chosen = np.concatenate([np.flatnonzero(keys > least), np.flatnonzero(keys == least)[:count]])[:count]
        return sorted(chosen.tolist(), key=lambda at: (-self._reported(weights[at]), at))

    def most_common(self, count: int | None = None) -> list[tuple[Any, W]]:
        """The `count` likeliest values, or all, with their weights, likeliest first."""
        return [self._pair(at) for at in self._likeliest(len(self) if count is None else max(count, 0))]

    def mean(self) -> Any:
        """The mean of the values, part by part, over the runs that finished. One too large for a float is an int."""
        return self._average().mean

    def _average(self) -> Average:
        from .means import average

        return average(self._signature.result, self._values, self._weights, self._sure_digits())

    def _sure_digits(self) -> int | None:
        return None

    def _items_text(self) -> str:
        first = islice(map(self._pair, range(len(self))), _ITEMS_IN_REPR)
        items = [f"{_python_text(value)}: {weight}" for value, weight in first]
        return "{" + ", ".join(items + ["..."] * (len(self) > len(items))) + "}"

    def __str__(self) -> str:
        from ..histogram.text import lines

        return "\n".join(lines(self))

    @property
    def _shots(self) -> int | None:
        return self.shots if isinstance(self, Counts) else None

    def _repr_svg_(self) -> str:
        from ..histogram.picture import svg

        return svg(self)


class Counts(Outcomes[int]):
    """How many of `shots` runs gave each value. `unresolved` counts those that a limit or an interrupt cut short."""

    def __init__(self, tally: Tally, signature: Signature, shots: int, seed: int) -> None:
        super().__init__(tally, signature)
        self.shots = shots
        self.seed = seed
        self.unresolved = int(tally.unresolved)

    def _reported(self, weight: Any) -> int:
        return int(weight)

    def _weight_format(self, weight: Any) -> str:
        return "d"

    def standard_error(self) -> Any:
        """That of the mean, part by part: the sample's standard deviation over √shots. NaN for a single shot."""
        return self._average().standard_error

    def __repr__(self) -> str:
        unresolved = f", unresolved={self.unresolved}" * bool(self.unresolved)
        return f"Counts({self._items_text()}, seed={self.seed}{unresolved}{_fidelity_text(self.fidelity)})"


class Distribution(Outcomes[float]):
    """The probability of each value. `unresolved` is that of the runs that were not followed to their end."""

    def __init__(self, tally: Tally, signature: Signature, precision: Precision) -> None:
        super().__init__(tally, signature)
        self._precision = precision
        self.unresolved = rounded(tally.unresolved, precision)

    def _reported(self, weight: Any) -> float:
        return rounded(weight, self._precision)

    def _weight_format(self, weight: Any) -> str:
        return _digits(weight, self._precision)

    def _sure_digits(self) -> int | None:
        return int(_DIGITS[self._precision].strip(".g"))

    def __repr__(self) -> str:
        return f"Distribution({self._items_text()}, unresolved={self.unresolved}{_fidelity_text(self.fidelity)})"
