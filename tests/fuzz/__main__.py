"""Runs one fuzz target, with atheris or on seeded cases. README.md says how."""

import argparse
import json
import os
import sys
from collections import Counter
from importlib import import_module

from .draws import seeded

_COMPILED = ("compiled", "kernels")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", epilog="Other arguments go to libFuzzer.")
    parser.add_argument("target")
    parser.add_argument("--seeded", nargs=2, type=int, metavar=("FIRST", "END"), help="run these cases without atheris")
    arguments, for_libfuzzer = parser.parse_known_args()
    # numba reads this when it is imported.
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    if arguments.seeded:
        run_seeded(_target(arguments.target), range(*arguments.seeded))
    else:
        run_atheris(arguments.target, for_libfuzzer)


def _target(name):
    targets = import_module(".targets", __package__).TARGETS
    return targets.get(name) or sys.exit(f"the targets are {', '.join(targets)}")


def run_seeded(target, numbers):
    outcomes = Counter()
    for number in numbers:
        try:
            outcomes[target(seeded(number))] += 1
        except Exception as error:
            error.add_note(f"in seeded case {number}")
            raise
    print(json.dumps(outcomes))


def run_atheris(name, flags):
    import atheris

    if name not in _COMPILED:
        os.environ["NUMBA_DISABLE_JIT"] = "1"
    # The product imports much of itself late, so the hook stays for the whole run.
    with atheris.instrument_imports(include=["iquvm"]):
        target = _target(name)
        atheris.Setup([sys.argv[0], "-max_len=256", "-len_control=0", "-timeout=120", *flags], target)
        atheris.Fuzz()


main()
