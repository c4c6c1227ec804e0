import numpy as np
import pytest

from iquvm.vm.circuits.graph import Table
from iquvm.vm.states.product.candidates import BY_METHOD
from iquvm.vm.states.sparse.factor import SparseFactor
from tests.vm.states.dense.circuits import after_table
from tests.vm.states.factors.suite import Pair, subject_of, wires_of

from .circuits import TIERS, factor_after, layer, random_layer, terms_of


def random_table(rng, kind, inputs):
    if kind == "permutation":
        return Table(kind, inputs, 0, rng.permutation(1 << inputs).astype(np.uint8))
    outputs = int(rng.integers(4)) if kind == "oracle" else 0
    return Table(
        kind, inputs, outputs, rng.integers(1 << outputs if kind == "oracle" else 2, size=1 << inputs, dtype="u1")
    )


@pytest.mark.parametrize("kind", BY_METHOD["sparse"].tables)
@pytest.mark.parametrize(("jit", "width", "count"), [("never", 9, 20), ("always", 9, 20), ("always", 19, 2)])
def test_tables_act_as_the_reference_has_it(kind, jit, width, count):
    rng = np.random.default_rng(0)
    pair = Pair.new(subject_of(SparseFactor, jit=jit), width).run(random_layer(rng, range(width - 1)))
    pair.run([("H", [width - 1], [0])])
    for turn in range(count):
        table, order = random_table(rng, kind, (turn + 3) % 5), rng.permutation(width)
        wires, controls, inverse = order[: table.width], order[table.width :][: turn % 3], bool(turn % 2)
        pair.factor.run_table(table, wires, controls, inverse)
        bits, mask = (width - 1 - wires).tolist(), sum(1 << width - 1 - wire for wire in controls.tolist())
        pair.tensor = after_table(pair.tensor.ravel(), table, bits, mask, inverse).reshape([2] * width)
        assert pair.agrees()


@pytest.mark.parametrize("jit", TIERS)
def test_an_oracle_with_the_most_outputs(jit):
    values = np.array([(1 << 62) - 1, 1 << 61 | 5], np.uint64)
    factor = factor_after(70, layer("H", [0]), jit)
    factor.run_table(Table("oracle", 1, 62, values), wires_of(0, *range(8, 70)), wires_of(), False)
    assert terms_of(factor) == pytest.approx({int(values[0]): 0.5**0.5, 1 << 69 | int(values[1]): 0.5**0.5})
