"""`version1.pickle` was written by the release of format version 1, whose modules had other names."""

import pickle
from pathlib import Path

import iquvm


def test_what_a_release_pickled_is_the_same_as_what_is_made_today():
    saved = pickle.loads(Path(__file__).with_name("version1.pickle").read_bytes())
    program = saved["program"]
    assert saved["result"] == program.run(seed=1)
    for old, new in (saved["counts"], program.sample(shots=10, seed=1)), (saved["distribution"], program.exact()):
        assert (old, str(old), repr(old), old._repr_svg_()) == (new, str(new), repr(new), new._repr_svg_())
    assert saved["circuit"] == iquvm.compile("H || X").run().value
    assert isinstance(saved["error"], iquvm.RunError) and 'fail "no"' in str(saved["error"])
