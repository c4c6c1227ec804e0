"""How a run holds its registers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from ..jit.routines import Routine
from ..options import Options
from .dense.state import DenseMethod, DenseState
from .rounding import LISTED_QUBITS
from .state import DEFERS, DEFERS_FOR_SHOTS, Context, Method, Qubits, State

if TYPE_CHECKING:
    from .dense.factor import DenseFactor
    from .product.candidates import Candidate
    from .product.state import ProductState

# Up to this width, the choice of a method would take a noticeable share of a dense run.
_DENSEST_QUBITS = 20


def method_for(options: Options, dense: DenseMethod | None = None, *, is_noisy: bool = False) -> Method:
    dense = dense or DenseMethod()
    if options.method == "density":
        return MixedMethod(options, dense)
    if is_noisy:
        return TrajectoryMethod(options, dense)
    return dense if options.method == "dense" else ProductMethod(options, dense, _DENSEST_QUBITS)


class ProductMethod(Method):
    """Holds a register as a product of clusters, each in the method that is asked for or that suits it.

    Under `auto`, one of up to `densest` qubits is a plain statevector, since a choice would take longer than it saves.
    """

    def __init__(self, options: Options, dense: DenseMethod, densest: int) -> None:
        self._options = options
        self._dense = dense
        self._densest = densest
        self.resident_qubits = dense.resident_qubits if options.method == "auto" else 0

    def for_one_process(self) -> Method:
        return ProductMethod(self._options, self._dense.for_one_process(), self._densest)

    def for_exact_runs(self) -> Method:
        return ProductMethod(self._options, self._dense, LISTED_QUBITS)

    def for_mixed_states(self) -> Method:
        return MixedMethod(self._options, self._dense)

    @cached_property
    def _dense_factor(self) -> type[DenseFactor]:
        from .dense.factor import DenseFactor

        return DenseFactor if type(self._dense) is DenseMethod else DenseFactor.made_by(self._dense)

    def _is_dense(self, count: int, context: Context) -> bool:
        if self._options.method != "auto" or count > self._densest:
            return False
        return context.budget.make_room(self._dense.bytes_needed(count, context.options.precision))

    def check_width(self, count: int, context: Context) -> None:
        pass

    def create(self, qubits: Qubits, context: Context) -> State:
        return (
            self._dense.create(qubits, context) if self._is_dense(len(qubits), context) else self._new(qubits, context)
        )

    def _candidates(self) -> Sequence[Candidate]:
        from .product.candidates import BY_METHOD, CANDIDATES

        return CANDIDATES if self._options.method == "auto" else [BY_METHOD[self._options.method]]

    def _new(self, qubits: Qubits, context: Context) -> ProductState:
        from .product.product import Product
        from .product.state import ProductState

        Routine.has_met_a_wide_state |= len(qubits) > _DENSEST_QUBITS
        with context.budget.room_for(Product.BYTES_PER_WIRE * len(qubits), what=f"a register of {len(qubits)} qubits"):
            return ProductState(qubits, self._candidates(), self._dense_factor, context)

    def _as_product(self, state: State, context: Context) -> ProductState:
        from .product.intake import load
        from .product.state import ProductState

        if isinstance(state, ProductState):
            return state
        load(product := self._new(state.qubits, context), state.as_vector(), self._dense_factor)
        return product

    def join(self, one: State, other: State, context: Context) -> State:
        if not (one.pays_by_qubit or other.pays_by_qubit) and self._is_dense(
            len(one.qubits) + len(other.qubits), context
        ):
            return self._dense.join(one, other, context)
        joined, guest = self._as_product(one, context), self._as_product(other, context)
        joined.add(guest)
        return joined

    def drop(self, state: State, qubits: Qubits, outcome: int, context: Context) -> State:
        if isinstance(state, DenseState):
            return self._dense.drop(state, qubits, outcome, context)
        (state := self._as_product(state, context)).remove(qubits, outcome)
        return state


class TrajectoryMethod(ProductMethod):
    """For a noisy run whose states stay pure. Every one that is not resident is a `NoisyState`."""

    with_channels = DEFERS_FOR_SHOTS

    def __init__(self, options: Options, dense: DenseMethod) -> None:
        super().__init__(options, dense, -1)
        self.resident_qubits = dense.resident_qubits if options.method in ("auto", "dense") else 0

    def for_one_process(self) -> Method:
        return TrajectoryMethod(self._options, self._dense.for_one_process())

    def _new(self, qubits: Qubits, context: Context) -> ProductState:
        from .trajectories.state import NoisyState

        return NoisyState.of(super()._new(qubits, context))

    def adopted(self, state: State, context: Context) -> State:
        from .product.state import ProductState
        from .trajectories.state import NoisyState

        if isinstance(state, NoisyState):
            return state
        return NoisyState.of(state.copy()) if isinstance(state, ProductState) else self._as_product(state, context)


class MixedMethod(ProductMethod):
    """Holds by density each cluster that a channel touches, or under `--method density` every cluster."""

    with_channels = DEFERS

    def __init__(self, options: Options, dense: DenseMethod) -> None:
        super().__init__(options, dense, -1)
        self.resident_qubits = 0

    def for_one_process(self) -> Method:
        return MixedMethod(self._options, self._dense.for_one_process())

    def for_exact_runs(self) -> Method:
        return self

    def _candidates(self) -> Sequence[Candidate]:
        from .product.candidates import DENSITY

        return [DENSITY] if self._options.method == DENSITY.method else [*super()._candidates(), DENSITY]

    def _as_product(self, state: State, context: Context) -> ProductState:
        """One that was lent may have been made for pure states."""
        product = super()._as_product(state, context)
        if not product.product.may_mix:
            product.settle()
            pure, product = product, self._new(state.qubits[:0], context)
            product.add(pure)
        return product
