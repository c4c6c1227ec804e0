"""`back` retraces exactly the stops that `step` made."""

import math
import re
import shlex
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from random import Random

import pytest

import iquvm
from iquvm.api.calls import Python, bind
from iquvm.interactive.debugger import timeline as timeline_module
from iquvm.interactive.debugger.commands import Debugger
from iquvm.vm import runs
from iquvm.vm.options import Options
from tests import ROOT, python_arguments

from ..expectations import read_expectations
from ..reference.data import printed
from ..reference.generator import KINDS
from ..reference.sample import COUNT, drawn

ADDER = Path(__file__).with_name("adder_search.iqu")
EXAMPLES = sorted((ROOT / "examples").rglob("*.iqu"))
CORPUS = [
    path
    for path in sorted((ROOT / "tests/corpus").rglob("*.iqu"))
    if read_expectations(path.read_text("utf-8")).exit_status != 3
]
# A longer run fails at this limit, which is one more place to go back from.
MOST_STEPS = 800

pytestmark = pytest.mark.filterwarnings("ignore::iquvm.ProgramWarning")
both_levels = pytest.mark.parametrize("optimise", [False, True], ids=["O0", "optimised"])


class Walker:
    def __init__(self, machine):
        self.machine = machine
        self.debugger = Debugger(machine, None, repeats=False)
        self.has_failed = False

    def do(self, command):
        """Gives the place that the command leads to. Only going forwards may fail."""
        try:
            self.debugger.act(command)
        except (iquvm.RunError, iquvm.LimitError):
            if command.startswith("back"):
                raise
            self.has_failed = True
        return self.debugger._timeline.now, tuple(self.machine.frames()), self.machine.probability

    def stops(self):
        """Those of `step`, from the start to the end or an error."""
        found = [self.do("restart")]
        while not self.has_failed and (place := self.do("step")) != found[-1]:
            found.append(place)
        return found


@contextmanager
def walking(program, arguments, seed, most_steps):
    given = [Python(each) if isinstance(each, list) else printed(each) for each in arguments]
    call, _ = bind(program._bytecode, given, strict=False)
    with runs.started(*call, Options(jit="never", max_steps=most_steps), runs.Host(), seed) as machine:
        yield Walker(machine)


def assert_retraces(program, arguments=(), seed=1, most_steps=MOST_STEPS, singly=5):
    with walking(program, arguments, seed, most_steps) as walker:
        stops = walker.stops()
        last = len(stops) - 1
        index = max(last - singly, 0)
        assert [walker.do("back") for _ in range(last - index)] == stops[index:last][::-1]
        for move in Random(f"{seed} {last}").choices([-4, -2, -1, 1, 2, 3], k=5):
            index = min(max(index + move, 0), last)
            assert walker.do(f"step {move}" if move > 0 else f"back {-move}") == stops[index]
        assert walker.do("restart") == stops[0]
        index = min(last, 6)
        assert walker.do(f"step {max(index, 1)}") == stops[index]
        assert walker.do(f"back {index + 1}") == stops[0]
    # A first pass at full speed must count time as one by lines does.
    with walking(program, arguments, seed, most_steps) as walker:
        assert walker.do("continue") == stops[last]
        assert walker.do("back 2") == stops[max(last - 2, 0)]


@pytest.fixture(autouse=True)
def no_checkpoints(monkeypatch):
    """Or else the clock would choose where a replay starts."""
    monkeypatch.setattr(timeline_module, "_CHECKPOINT_SECONDS", math.inf)


@pytest.fixture
def many_checkpoints(monkeypatch, no_checkpoints):
    monkeypatch.setattr(timeline_module, "_CHECKPOINT_SECONDS", -1)
    monkeypatch.setattr(timeline_module.Timeline, "_state_bytes", lambda timeline: -1)
    monkeypatch.setattr(timeline_module, "_MOST_CHECKPOINTS", 5)


def test_back_after_a_register_that_made_the_machine_grow(cli):
    out = cli("debug", ADDER, 9, 1, stdin="step 6\n" + "back\n" * 7).out
    numbers = [int(line.removeprefix(f"{ADDER}:").split()[0]) for line in out.splitlines()]
    assert numbers == [15, 2, 6, 12, 18, 17, 16, 15, 15]


@both_levels
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_example(path, optimise):
    line = next(line for line in path.read_text("utf-8").splitlines() if line.startswith("//   iquvm "))
    assert_retraces(iquvm.load(path, optimise=optimise), python_arguments(shlex.split(line.partition(" --")[0])[4:]))


@both_levels
@pytest.mark.parametrize("path", CORPUS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_corpus(path, optimise):
    assert_retraces(iquvm.load(path, optimise=optimise), read_expectations(path.read_text("utf-8")).args)


@both_levels
@pytest.mark.parametrize("kind", KINDS)
def test_random_programs(kind, optimise):
    for program, seed in islice(drawn(kind), COUNT // 8):
        # With a word on each line, nearly every instruction is a stop.
        text = re.sub(r'(//.*|"[^"]*")| ', lambda found: found[1] or "\n", repr(program))
        try:
            assert_retraces(iquvm.compile(text, optimise=optimise), program.arguments, seed)
        except Exception as error:
            error.add_note(f"with {seed=} and the program\n{program}")
            raise


@both_levels
def test_a_whole_run_from_checkpoints(many_checkpoints, optimise):
    assert_retraces(iquvm.load(ADDER, optimise=optimise), (9, 1), most_steps=None, singly=30)


@pytest.mark.parametrize("most_steps", range(1, 60, 3))
def test_from_the_step_limit_in_and_between_instructions(most_steps):
    text = "qnew r[3] in\nr <| copies 3 H;\nskip;\nr <| qft 3;\nmeasure r"
    assert_retraces(iquvm.compile(text, optimise=False), most_steps=most_steps)


def test_from_an_error_in_an_argument_that_the_optimiser_evaluates_early():
    text = "def f n x =\nwhen n == 0 then\nx\nelse f (n - 1) (\nx\n+ 1)\ndef main k =\nf 3 (\n10\n/\nk)"
    assert_retraces(iquvm.compile(text), [0])


@pytest.mark.parametrize("qubits", [2, 3, 8, 10, 11])
def test_a_register_takes_the_same_steps_whether_or_not_the_machine_has_room_for_it(qubits):
    with walking(iquvm.compile(f"qnew r[{qubits}] in\nmeasure r", optimise=False), (), 1, None) as walker:
        assert walker.stops() == walker.stops()
