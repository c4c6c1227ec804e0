"""Ways to run OpenQASM text in a test."""

import numpy as np
import pytest

import iquvm
from iquvm.compiler import core, pipeline
from iquvm.compiler.qasm.reading import Reading
from iquvm.compiler.terms import subterms
from iquvm.vm.diagnostics.source import Source

V2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
V3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def unit(text, **reading):
    lowered = pipeline.analyse(Source("test.qasm", text), qasm=True, reading=Reading(**reading))
    names = list(binders(lowered.term))
    assert len(names) == len(set(names)), "two binders share a name"
    return lowered


def binders(term):
    for part in subterms(term):
        if isinstance(part, core.Lam):
            yield from part.params
        elif isinstance(part, core.For):
            yield part.name
        elif isinstance(part, core.Block):
            for step in part.steps:
                if isinstance(step, core.Rec):
                    yield from (name for name, _ in step.bindings)
                elif not isinstance(step, core.Do):
                    yield step.name


def program(text, optimise=True, **reading):
    return iquvm.Program(pipeline.assemble(unit(text, **reading), optimise=optimise))


def distribution(text, *arguments):
    return dict(program(text).exact(*arguments))


def certain(text, *arguments, **reading):
    """The one value that the program gives, with the optimiser and without."""
    found = [dict(program(text, optimise, **reading).exact(*arguments)) for optimise in (True, False)]
    (value,) = found[0]
    assert found == [{value: pytest.approx(1)}] * 2
    return value


def unitary(text, *arguments):
    return program(text).run(*arguments).value.unitary()


def assert_close(found, expected, *, up_to_phase=False, tolerance=1e-9):
    if up_to_phase:
        overlap = np.vdot(found, expected)
        found = found * overlap / abs(overlap)
    np.testing.assert_allclose(found, expected, atol=tolerance)


def refusal(text, kind=iquvm.InputError):
    with pytest.raises(kind) as caught:
        unit(text)
    return caught.value.diagnostics[0]


def underlined(diagnostic):
    source, start, end = diagnostic.span
    return source.text[start:end]
