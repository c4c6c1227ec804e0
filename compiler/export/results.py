"""A program's value as registers of bits, and the comment that says how to read it from them."""

from __future__ import annotations

from textwrap import wrap
from typing import Any

from ...vm.bytecode.signature import Signature
from ...vm.circuits.text import real_text
from ...vm.datatypes import LIST, DataType, data_type
from . import messages
from .decisions import FALSE, TRUE
from .unfolding.run import Run
from .unfolding.values import Scaled, Word, bits_of, complement_of, diagrams_of, may_be_negative
from .unfolding.words import Bits
from .writing.layout import Layout

_REMARK_WIDTH = 110


class Result:
    """`bits` has a condition for each bit of the value, and `widths` cuts them into a register for each number.

    There are none if the `value` is None or no data.
    """

    def __init__(self, run: Run, signature: Signature, value: Any) -> None:
        self._run = run
        self._value = value
        self.bits: list[int] = []
        self.widths: list[int] = []
        # The value as an expression, in which a range stands for the number in those bits.
        self._pieces: list[str | range] = []
        type_ = data_type(signature.result)
        if value is None or type_ is None:
            return
        if type_.has_circuits:
            raise messages.CIRCUITS_IN_VALUE.error(run.span, type=type_)
        if type_.name == "Real" and not isinstance(value, Scaled):
            run.warn(messages.REAL_VALUE)
            return
        self._add(value, type_, TRUE)
        self.widths = [width for _, width in signature.bit_registers if width] or self.widths
        self.bits += [FALSE] * (max(1, sum(self.widths)) - len(self.bits))

    def _add(self, value: Any, type_: DataType, present: int) -> None:
        """Where the value is not `present`, being past the end of its list, its bits are 0."""
        run = self._run
        if type_.parts:
            self._add_parts(value, type_, present)
        elif isinstance(value, Scaled):
            offset = value.of(0)
            after = f" + {real_text(offset)}" * bool(offset)
            self._number(f"{real_text(value.of(1) - offset)} * ", value.diagrams, after, present)
        elif type_.name == "Real" and not diagrams_of(value):
            self._pieces.append(real_text(value))
        elif type_.name == "Real":
            table: dict[float, int] = {}
            care = run.care(*value.diagrams)
            index = run.tabulate(lambda real: table.setdefault(real, len(table)), [value], care)
            self._number(f"{{{', '.join(map(real_text, table))}}}[", bits_of(index), "]", present)
        elif may_be_negative(value):
            bits = complement_of(value)
            self._number(f"int[{len(bits)}](", bits, ")", present)
        else:
            self._number("", bits_of(value), "", present)

    def _add_parts(self, value: Any, type_: DataType, present: int) -> None:
        run, is_list = self._run, type_.name == LIST
        self._pieces.append("{" if is_list else "(")
        for at, item in enumerate(value.items):
            self._pieces.append(", " * bool(at))
            self._add(item, type_.parts[0 if is_list else at], run.logic.both(present, run.has_item(value, at)))
        self._pieces.append("}" if is_list else ")")
        if isinstance(value.length, Word):
            self._number("[0..", value.length.diagrams, "]", present)

    def _number(self, before: str, bits: Bits, after: str, present: int) -> None:
        start = len(self.bits)
        if start > messages.STATEMENTS:
            raise messages.TOO_LONG.error(self._run.span, limit=messages.STATEMENTS)
        self.bits += [self._run.logic.both(present, bit) for bit in bits or [FALSE]]
        self.widths.append(len(self.bits) - start)
        self._pieces += [before, range(start, len(self.bits)), after]

    def remarks(self, layout: Layout) -> list[str]:
        if not self.bits:
            return []
        value, names = self._value, layout.value_registers
        if isinstance(value, int | Word | Scaled) and not may_be_negative(value):
            number = f"the number in {names[0] if len(names) == 1 else f'{names[0]} to {names[-1]}'}"
            if isinstance(value, Scaled):
                offset = value.of(0)
                number = f"{real_text(value.of(1) - offset)} times {number}"
                number += f", plus {real_text(offset)}" * bool(offset)
            remarks = [f"The program's value is {number}; {names[0]}[0] is the least significant bit."]
        else:
            text = "".join(each if isinstance(each, str) else layout.bits_text(each) for each in self._pieces)
            remark = f"The program's value is {text}; bit 0 of a register is its least significant."
            remarks = wrap(remark, _REMARK_WIDTH, break_long_words=False, break_on_hyphens=False)
        return remarks + ["All other bits are cleared at the end."] * (len(layout.registers) > len(names))
