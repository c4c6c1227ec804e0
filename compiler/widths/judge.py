"""Decides whether two widths are certain to differ, and says so once for each place."""

from __future__ import annotations

from contextlib import suppress

from ...vm.diagnostics.errors import Diagnostic, Message
from ...vm.diagnostics.source import Span
from .arithmetic import Arithmetic
from .messages import UNEQUAL_SERIES
from .polynomials import Form, TooComplex, bare_symbol, never_zero, variable
from .values import NEVER, Amount, Value, combined, recomputed

_RECOMPUTED_STEPS = 200


class Judge:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.warnings: dict[Span, Diagnostic] = {}
        self.muted = False
        # When the innermost test that could go either way was passed, or 0 outside all such tests.
        self.guard = 0
        self.call: Span | None = None

    def differ(self, message: Message, span: Span, left: Value, right: Value) -> bool:
        if type(left) is not Amount or type(right) is not Amount or not _never_equal(left.form, right.form):
            return False
        # The standard library checks its own widths, and says what is wrong in the caller's terms.
        is_news = not self.muted and not span.source.is_shipped and span not in self.warnings
        if is_news and (not self.guard or self._always_differ(left, right)):
            warning = message.at(span, left=_shown(left.form), right=_shown(right.form))
            call = self.call
            self.warnings[span] = warning._replace(notes=(f"in the call at {call}",)) if call else warning
        return True

    def series(self, span: Span, left: Value, right: Value) -> Value:
        """The width of `left :: right`. If it has one, it is that of either side, so take the one that says more."""
        if left is NEVER or right is NEVER:
            return NEVER
        if type(left) is not Amount or type(right) is not Amount:
            return left or right
        if left.form == right.form:
            return left
        return None if self.differ(UNEQUAL_SERIES, span, left, right) else combined(_plainer, left, right)

    def _always_differ(self, left: Amount, right: Amount) -> bool:
        """Even for other parameters and named constants, as the test may be there to keep these ones away."""

        def stand_in(amount: Amount) -> Form | None:
            is_outside = amount.named is not None and amount.named < self.guard
            return variable(self.arithmetic.symbol("")) if is_outside else None

        one, other = recomputed((left, right), stand_in, _RECOMPUTED_STEPS)
        return one is not None and other is not None and _never_equal(one, other)


def _never_equal(one: Form, other: Form) -> bool:
    if one != other and not any(isinstance(form, int) and form < 0 for form in (one, other)):
        with suppress(TooComplex):
            return never_zero(one - other)
    return False


def _plainer(one: Form, other: Form) -> Form:
    return min(one, other, key=lambda form: 0 if isinstance(form, int) else 2 if bare_symbol(form) else 1)


def _shown(form: Form) -> str:
    return str(form) if isinstance(form, int) else f"`{form}`"
