"""Planted faults in the machine's clusters, functors and Pauli rotations."""

from iquvm.vm.bytecode import opcodes

from .planting import Fault


def fault(name, place, *edits, needs):
    return Fault(f"registers: {name}", f"vm.machine.{place}", *edits, needs=[needs])


def in_functors(name, place, *edits):
    return fault(name, f"core.qubits.{place}", *edits, needs=opcodes.BEGIN)


def in_clusters(name, place, *edits):
    return fault(name, place, *edits, needs=opcodes.JOIN_VIEWS)


REGISTERS = [
    in_functors("`within` keeps the controls", "functors.begin", ("  controls = NOTHING", "  pass")),
    in_functors("a control may be touched", "functors._admit", ("touched != NOTHING", "False")),
    in_functors("`circuit` may use an older register", "functors._admit", ("oldest == newest == own", "newest <= own")),
    in_functors("a recording loses a nested inverse", "functors.play", ("word, inverse, 0, 0)", "word, 0, 0, 0)")),
    in_functors("`circuit` loses an inverse", "functors._play_into_circuit", ("if inverse and", "if False and")),
    in_functors(
        "steps are undone in their own order",
        "circuit_walk._play_step",
        ("earlier and not backwards and", "earlier and"),
        ("earlier - OBJECT, 0, NOTHING, 0)", "earlier - OBJECT, 0, NOTHING, backwards)"),
        ("if earlier and backwards else", "if False else"),
    ),
    in_functors("a little dirt is none", "clusters.end_scratch", ("if dirt >", "if dirt - 1e-6 >")),
    in_functors("a rotation is its own inverse", "rotations.apply_rotation", (" * (1 - 2 * inverse)", "")),
    in_functors("a queued rotation has no phase", "rotations._queue_rotation", ("= -angle / 2", "= 0.0")),
    in_clusters("a view may have a qubit twice", "core.qubits.views.join_views", ("twice != NOTHING", "False")),
    in_clusters(
        "a join conjugates",
        "core.qubits.clusters.join",
        ("yi = amplitudes[factors + part], ", "yi = amplitudes[factors + part], -"),
    ),
    in_clusters(
        "a join moves only the host", "core.qubits.clusters.merge", ("HOST] == second", "HOST] == second == member")
    ),
    in_clusters(
        "a discard gives 0 if it can",
        "core.qubits.clusters.discard_dead",
        ("outcome = choose_unseen", "outcome = 0 if reals(arrays, at.WEIGHTS)[0] > 1e-9 else choose_unseen"),
    ),
    in_clusters(
        "a state forgets where its bits went", "storage.registers.Registers.join", ("[:] = bits", "[:] = bits[::-1]")
    ),
    in_clusters("a dropped qubit keeps its place", "core.qubits.clusters.cut_out", ("START] -= count", "START] -= 0")),
]
