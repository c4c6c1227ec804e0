"""Plants each fault in turn, and fails unless the tests' random programs catch them all."""

import argparse
import sys

from ..generator import KINDS
from ..sample import MULTIPLES, trials
from .faults import FAULTS
from .search import caught_by


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.reference.planted", description=__doc__)
    parser.add_argument("text", nargs="?", default="", help="plant only the faults whose names contain this")
    text = parser.parse_args().text
    chosen = [fault for fault in FAULTS if text in fault.name]
    if not chosen:
        parser.error(f"no fault's name contains '{text}'")
    left = list(chosen)
    for kind, number, trial in in_turns():
        for fault, error in caught_by(trial, left):
            left.remove(fault)
            print(f"caught  {fault.name}: {type(error).__name__} in {kind} program {number}", flush=True)
        if not left:
            break
    for fault in left:
        print(f"MISSED  {fault.name}")
    print(f"{len(chosen) - len(left)} of {len(chosen)} planted faults caught")
    return bool(left)


def in_turns():
    """Tiny programs come first, and their kinds alternate, so that few faults are left to plant in large ones."""
    small = [kind for kind in MULTIPLES if MULTIPLES[kind] > 1]
    tiny = [(kind, number, trial) for kind in small for number, trial in enumerate(trials(kind))]
    yield from sorted(tiny, key=lambda each: each[1])
    for kind in KINDS:
        if kind not in small:
            yield from ((kind, number, trial) for number, trial in enumerate(trials(kind)))


sys.exit(main())
