"""`place` on many wires in no order, whose check for a repeated wire sorts them."""

from random import Random

import pytest

import iquvm
from iquvm.vm.circuits.flattening import operations

pytestmark = pytest.mark.parametrize("jit", ["never", "always"])


def shuffled_spans(count, seed):
    """Spans of one to three wires that cover all the wires, and how many those are."""
    random, spans, width = Random(seed), [], 0
    for _ in range(count):
        spans.append(range(width, width := width + random.choice((1, 1, 2, 3))))
    random.shuffle(spans)
    return spans, width


def texts(spans):
    return [f"{span.start}..{span.stop}" if len(span) > 1 else str(span.start) for span in spans]


def placed(wires, width, body):
    return f"place^{width} [{', '.join(wires)}] ({body})"


@pytest.mark.parametrize("count", [2, 3, 4, 5, 10, 23, 3000])
def test_wires_keep_their_order(count, jit):
    spans, width = shuffled_spans(count, count)
    circuit = iquvm.compile(placed(texts(spans), width, f"copies {width} X")).run(jit=jit).value
    assert [step.wires for step in operations(circuit.node)] == [(wire,) for span in spans for wire in span]


def test_gates_reach_their_qubits(jit):
    spans, width = shuffled_spans(8, 1)
    wires = [wire for span in spans for wire in span]
    circuit = placed(texts(spans), width, f"copies 5 X || idle {width - 5}")
    value = iquvm.compile(f"qnew r[{width}] in r <| {circuit}; measure r").run(jit=jit).value
    assert value == sum(1 << width - 1 - wire for wire in wires[:5])


@pytest.mark.parametrize("count", [3, 4, 10, 23, 1000])
def test_a_repeated_wire_is_found_wherever_it_stands(count, jit):
    spans, width = shuffled_spans(count, count)
    for position in (0, count // 2, count):
        wires = [*texts(spans[:position]), "n", *texts(spans[position:])]
        program = iquvm.compile("\\n. " + placed(wires, width + 1, f"idle {width + 1}"))
        assert program.run(width, jit=jit).value.node.width == width + 1
        for wire in {0, width - 1, *Random(position).choices(range(width), k=8)}:
            with pytest.raises(iquvm.RunError, match=rf"E0512.*wire {wire}\b"):
                program.run(wire, jit=jit)
