"""A Python callable as a function from data to data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ...vm.datatypes import DataType
from ...vm.diagnostics.errors import Error
from ...vm.diagnostics.wording import shortened
from ...vm.machine.arguments import PythonFunction
from ...vm.values import value_text
from ..results import public_value
from .fitting import Fitter
from .messages import FUNCTION_FAILED
from .misfits import Misfit

_LONGEST_REASON = 200


def python_function(
    name: str, function: Callable[..., Any], takes: Sequence[DataType], gives: DataType, fitter: Fitter
) -> PythonFunction:
    """Its failures are the program's, so that the machine treats them as it does those of any other function."""

    def failure(values: Sequence[Any], reason: str, hint: str = "") -> Error:
        texts = [shortened(value_text(value, type_)) for value, type_ in zip(values, takes, strict=True)]
        return FUNCTION_FAILED.error(None, call=f"{name}({', '.join(texts)})", reason=reason, hint=hint)

    def call(*values: Any) -> Any:
        try:
            result = function(*map(public_value, values))
        except Exception as error:
            reason = shortened(f"{type(error).__name__}: {error}".removesuffix(": "), _LONGEST_REASON)
            raise failure(values, reason) from error
        try:
            return fitter.fit(result, gives)
        except Misfit as misfit:
            place = misfit.place("result")
            if misfit.error:
                raise failure(values, f"`{place}`: {misfit.error.diagnostics[0].message}") from misfit.error
            reason = f"`{place}` must have type `{misfit.wanted}`, not {misfit.found()}"
            raise failure(values, reason, misfit.hint()) from None

    return PythonFunction(tuple(takes), gives, call)
