import pickle
from collections.abc import Mapping

import numpy as np
import pytest

import iquvm

from ..cli.programs import BELL, BIASED, HALF_ENDLESS, TWO_REGISTERS_QASM, UNIFORM, WRONG_WIDTH


def test_one_run():
    result = iquvm.compile(f'print "hello"; {BELL}').run(seed=7)
    assert result.value in (0, 3)
    assert (result.probability, result.output, result.seed) == (0.5, ["hello"], 7)
    assert iquvm.compile("skip").run().value is None


def test_counts_and_distributions_are_mappings_of_python_numbers():
    program = iquvm.compile(BIASED)
    counts, distribution = program.sample(shots=1000, seed=7), program.exact()
    assert isinstance(counts, Mapping) and isinstance(distribution, Mapping)
    assert (sum(counts.values()), counts.shots, counts.seed) == (1000, 1000, 7)
    assert {type(number) for pair in counts.items() for number in pair} == {int}
    assert repr(distribution) == "Distribution({0: 0.75, 1: 0.25}, unresolved=0.0)"
    assert distribution.most_common() == [(0, 0.75), (1, 0.25)]
    assert distribution.get(2) is None


@pytest.mark.parametrize("count", [0, 1, 40, None, 10**6])
def test_most_common_of_many(count):
    counts = iquvm.compile(UNIFORM).sample(11, shots=20_000, seed=1)
    assert counts.most_common(count) == sorted(counts.items(), key=lambda pair: -pair[1])[:count]


def test_a_drawn_seed_repeats_the_run():
    program = iquvm.compile(UNIFORM)
    result, counts = program.run(10), program.sample(10, shots=50)
    assert program.run(10, seed=result.seed) == result
    assert program.sample(10, shots=50, seed=counts.seed) == counts


def test_circuits_are_values_and_arguments():
    circuit = iquvm.compile("qft").run(np.int64(3)).value
    assert circuit.wires == 3
    assert np.allclose(circuit.unitary(), np.fft.ifft(np.eye(8), norm="ortho"))
    assert iquvm.compile(r"\c x. real (csize c) * x").run(circuit, 0.5).value == 1.5
    assert iquvm.compile(r"\f c. csize (f (reverse c))").run("control", circuit).value == 4


def test_equal_circuits_from_different_branches_are_one_key():
    distribution = iquvm.compile(f"if ({BIASED}) (H :: T) (H :: T)").exact()
    assert distribution == {iquvm.compile("H :: T").run().value: 1.0}


def test_each_kind_of_file_loads(folder):
    (folder / "a.iqu").write_text("5")
    (folder / "b.qasm").write_text(TWO_REGISTERS_QASM)
    iquvm.compile(TWO_REGISTERS_QASM).save(folder / "c.iqub")
    assert [iquvm.load(path).run().value for path in folder.iterdir()] == [5, 5, 5]


def test_save_writes_what_the_command_writes_and_never_over_the_source(cli, folder):
    source = folder / "bell.txt"
    source.write_text(BELL)
    cli("compile", source.name)
    iquvm.load(source).save("saved.iqub")
    assert (folder / "saved.iqub").read_bytes() == (folder / "bell.iqub").read_bytes()
    with pytest.raises(iquvm.UsageError, match="overwritten"):
        iquvm.load(source).save(source.name)


def test_warnings_point_at_the_caller():
    with pytest.warns(iquvm.ProgramWarning, match="does nothing") as caught:
        iquvm.compile(WRONG_WIDTH).run(2)
    assert [each.filename for each in caught] == [__file__]
    with pytest.raises(iquvm.RunError):
        iquvm.compile(WRONG_WIDTH).run(2, strict=True)


def test_a_limit_carries_what_is_known():
    with pytest.raises(iquvm.LimitError) as caught:
        iquvm.compile(HALF_ENDLESS).exact(max_steps=5000)
    assert (caught.value.partial, caught.value.partial.unresolved) == ({7: 0.5}, 0.5)


@pytest.mark.parametrize(
    ("mistake", "kind", "cause"),
    [
        (lambda: iquvm.compile("succ H"), iquvm.InputError, "<string>:1:6"),
        (lambda: iquvm.compile(b"1"), iquvm.UsageError, "not bytes"),
        (lambda: iquvm.load("absent.iqu"), iquvm.UsageError, "cannot read"),
        (lambda: iquvm.compile("pred").run(0), iquvm.RunError, "pred 0"),
        (lambda: iquvm.compile("pred").run(), iquvm.UsageError, "1 argument"),
        (lambda: iquvm.compile("pred").run(-1), iquvm.UsageError, "never negative"),
        (lambda: iquvm.compile("pred").run(0.5), iquvm.InputError, "Real"),
        (lambda: iquvm.compile("sin").run(float("inf")), iquvm.UsageError, "finite"),
        (lambda: iquvm.compile("pred").run([1]), iquvm.UsageError, "not list"),
        (lambda: iquvm.compile("1").run(shots=5), iquvm.UsageError, "no option `shots`"),
        (lambda: iquvm.compile("1").run(precision="half"), iquvm.UsageError, "'double' or 'single'"),
        (lambda: iquvm.compile("1").sample(shots=1.5), iquvm.UsageError, "whole number"),
        (lambda: iquvm.compile(UNIFORM).run(24, max_memory="1M", method="dense"), iquvm.LimitError, "256 MiB"),
    ],
)
def test_errors_name_their_cause_and_survive_pickling(mistake, kind, cause):
    with pytest.raises(kind, match=cause) as caught:
        mistake()
    assert isinstance(caught.value, iquvm.Error)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_every_public_name_resolves():
    assert [getattr(iquvm, name).__name__ for name in iquvm.__all__] == iquvm.__all__
