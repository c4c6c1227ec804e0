"""Rules that put the constructs on several registers among any other terms."""

from dataclasses import replace

from ...terms import bind, call, form
from ..context import rule
from ..quantum import angle, computed, dump, measure, new_register, reset, some_wires, spans
from ..types import CMD, circ, qvar
from . import matrices


@rule("circ", 2, "circuits")
def controls(c, type):
    count = c.random.randint(0, type.width)
    return call("controls", computed(c, count), c.body(circ(type.width - count)))


@rule("circ", 3, "circuits", leaf=True)
def rotation(c, type):
    product = matrices.pauli_product(c.random, type.width)
    return c.pick(product, *[call("rotation", angle(c), product)] * 4)


@rule("circ", 1.5, "circuits", leaf=True)
def unitary(c, type):
    return matrices.unitary(c.random, type.width) if type.width <= 2 else None


@rule("Nat", 2, "registers", leaf=True)
def measure_pauli(c, _):
    if wires := some_wires(c):
        return call("measure_pauli", matrices.pauli_product(c.random, wires.width), c.term(wires))


@rule("qVar", 8, "functors", leaf=True)
def joined(c, type):
    """Two names may stand for the same wires, and then it fails."""
    registers = list({each.term: each for each in c.names_of("qVar")}.values())
    if len(registers) < 2:
        return None
    first, second = c.random.sample(registers, 2)
    width = first.type.width + second.type.width
    if width < type.width:
        return None
    bounds, shape = spans(c, type.width, width)
    return form("view", call("++", first.term, second.term), *bounds, detail=shape)


def in_a_functor(c, hidden=()):
    """A context whose own terms neither measure nor name the hidden registers. What it knows may still do so."""
    measuring = (measure, measure_pauli, reset, dump, new_register)
    weights = {each: weight * (each.build not in measuring) for each, weight in c.weights.items()}
    return replace(c, weights=weights, known=tuple(each for each in c.known if each not in hidden))


rule("cmd", 2, "functors")(lambda c, _: call("adjoint", in_a_functor(c).body(CMD)))
rule("cmd", 2, "functors")(lambda c, _: call("within", in_a_functor(c).term(CMD), c.term(CMD)))


@rule("cmd", 2, "functors")
def controlled(c, _):
    if registers := c.names_of("qVar"):
        register = c.pick(*registers)
        bounds, shape = spans(c, min(c.pick(0, 1, 1, 1, 2), register.type.width), register.type.width)
        return call(
            "controlled", form("view", register.term, *bounds, detail=shape), in_a_functor(c, [register]).body(CMD)
        )


@rule("circ", 2, "functors")
def procedure_as_circuit(c, type):
    name, inner = in_a_functor(c, c.names_of("qVar")).declare(qvar(type.width))
    return call("circuit", computed(c, type.width), bind("lambda", name, inner.body(CMD)))
