import pytest

from iquvm.compiler.frontend import elaborate
from iquvm.vm.diagnostics.errors import Error
from iquvm.vm.diagnostics.source import Source


def unit_of(text, folder=None):
    return elaborate(Source("test.iqu", text), folder)


def refusal(text, folder=None):
    with pytest.raises(Error) as caught:
        unit_of(text, folder)
    return caught.value


def codes(diagnostics):
    return [diagnostic.code for diagnostic in diagnostics]


def marked(diagnostic):
    source, start, end = diagnostic.span
    return source.text[start:end]
