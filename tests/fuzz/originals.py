"""The sound programs that the fuzz targets change."""

from functools import cache
from pathlib import Path

from iquvm.compiler.pipeline import translate
from iquvm.vm.diagnostics.source import Source

from ..expectations import read_expectations

HERE = Path(__file__).parent


def _texts(*patterns):
    return [path.read_text("utf-8") for pattern in patterns for path in sorted(HERE.parent.glob(pattern))]


OWN = _texts("fuzz/seeds/*.iqu")
IQU = OWN + _texts("corpus/*/*.iqu")
QASM = _texts("fuzz/seeds/*.qasm", "compiler/qasm/cases/*.qasm")
_COMPILABLE = [text for text in IQU if read_expectations(text).exit_status != 3]


@cache
def compiled(text, optimise):
    return translate(Source("seed.iqu", text), optimise=optimise)[0], read_expectations(text).args


def program(draws):
    """Bytecode and its arguments. Half are from seeds/, which lean on the machine's rarer paths."""
    return compiled(draws.pick(draws.pick([OWN, _COMPILABLE])), bool(draws.below(2)))
