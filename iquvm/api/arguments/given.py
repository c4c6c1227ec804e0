"""An argument that is not a term, and so goes to the machine beside the bytecode."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...vm.datatypes import DataType
from ...vm.diagnostics.errors import Error
from ...vm.diagnostics.source import Source
from .fitting import Fitter
from .functions import python_function
from .json_files import read_json, span_at
from .messages import BAD_JSON_VALUE, BAD_VALUE, NUMBERS_AS_PAIRS, WRONG_SORT
from .misfits import Misfit
from .numbers import unboxed

if TYPE_CHECKING:
    from ...compiler.types import Type


_HOW_TO_GIVE = "write an IQu term; or, if the parameter is data, annotate it, as in `(xs : List Real)`"


class Given:
    """A Python value or function, or the value of the JSON in `source`. `name` is its parameter's."""

    def __init__(self, name: str, value: Any, source: Source | None, fitter: Fitter) -> None:
        self._name = name
        self._value = read_json(source) if source else value
        self._source = source
        self._fitter = fitter

    def _is_function(self, is_wanted: bool) -> bool:
        """An array that can be called, like Qiskit's `Operator` or NumPy's `poly1d`, is whichever is wanted."""
        is_array = hasattr(self._value, "__array__") and not isinstance(self._value, type)
        return callable(self._value) and (is_wanted or not is_array)

    def narrow(self, type_: Type) -> None:
        """Refuses a type that it could never have, and decides what it can of the rest."""
        from ...compiler import types
        from .shapes import narrow

        text = types.Namer().text(type_)
        takes, gives = types.uncurried(type_)
        is_function = self._is_function(bool(takes))
        try:
            if is_function != bool(takes):
                raise types.Mismatch
            for part in (*takes, gives):
                types.restrict(part, types.DATA)
        except types.Mismatch:
            raise self._wrong_sort(text, is_function) from None
        if not is_function:
            narrow(type_, [unboxed(self._value)], self._fitter)

    def fitted(self, takes: Sequence[DataType], gives: DataType) -> Any:
        """As the machine takes it. Data take nothing."""
        if self._is_function(bool(takes)):
            if not takes:
                raise self._wrong_sort(str(gives), is_function=True)
            return python_function(self._name, self._value, takes, gives, self._fitter)
        try:
            fitted = self._fitter.fit(self._value, gives)
        except Misfit as misfit:
            raise self._refusal(misfit, gives) from None
        if self._fitter.took_reals_as_pairs:
            self._fitter.warn(NUMBERS_AS_PAIRS.at(None, name=self._name))
        return fitted

    def _wrong_sort(self, type_: str, is_function: bool) -> Error:
        if is_function:
            given, hint = "a Python function", "one stands only for a function from data to data; write an IQu term"
        else:
            given, hint = "JSON" if self._source else type(self._value).__name__, _HOW_TO_GIVE
        return WRONG_SORT.error(None, name=self._name, type=type_, given=given, hint=hint)

    def _refusal(self, misfit: Misfit, type_: DataType) -> Error:
        place, in_json = misfit.place(self._name), bool(self._source)
        span = span_at(self._source, misfit.path[1:]) if self._source else None
        if error := misfit.error:
            first = error.diagnostics[0]
            note = f"this is `{place}`, of type `{misfit.wanted}`" + (f", at {span}" if span and first.span else "")
            return type(error)(first._replace(span=first.span or span, notes=(note,)))
        fields = {"place": place, "wanted": misfit.wanted, "found": misfit.found(in_json=in_json)}
        error = (BAD_JSON_VALUE if in_json else BAD_VALUE).error(span, **fields, hint=misfit.hint(in_json=in_json))
        notes = (f"the parameter `{self._name}` has type `{type_}`",) * (len(misfit.path) > 1)
        return type(error)(error.diagnostics[0]._replace(notes=notes))
