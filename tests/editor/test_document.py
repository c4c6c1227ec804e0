import random

from iquvm.compiler.text import read_source
from iquvm.editor.document import Document, remarks, type_text
from iquvm.vm.diagnostics.source import Source
from tests import ROOT

EXAMPLES = sorted((ROOT / "examples").rglob("*.iqu"))


def test_half_typed_programs_answer_every_question():
    chance = random.Random(1)
    typed = 0
    for path in EXAMPLES * 4:
        text = path.read_text(encoding="utf-8")
        cut = chance.randrange(len(text))
        text = text[:cut] + text[cut + chance.choice([1, 3, 20, len(text)]) :]
        document = Document(Source(path.name, text), path, False, read_source, lambda path: False)
        for diagnostic in document.errors + document.warnings:
            assert document.place_of(diagnostic).end <= len(text)
        for offset in chance.sample(range(len(text)), min(len(text), 25)):
            if found := document.name_at(offset):
                binding, span = found
                assert span.start <= offset <= span.end
                assert document.width(binding) is None or type_text(binding).endswith(("circ", "qVar"))
                assert all(line.startswith("//") for line in remarks(binding))
                typed += type_text(binding) is not None
    assert typed > len(EXAMPLES)
