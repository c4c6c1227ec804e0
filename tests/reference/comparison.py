"""Holds the product against the reference evaluator, on one program."""

import re
from collections import Counter
from contextlib import nullcontext, suppress
from random import Random

import numpy as np
from scipy.stats import chi2

from iquvm import Circuit, LimitError, RunError
from iquvm.compiler import pipeline
from iquvm.vm import runs
from iquvm.vm.bytecode import iqub
from iquvm.vm.bytecode import opcodes as op
from iquvm.vm.diagnostics import faults
from iquvm.vm.diagnostics.source import Source
from iquvm.vm.options import Options

from . import circuits
from .data import ANY_TEXT
from .evaluator import LEAST_PROBABILITY, derivations
from .numbers import Int
from .thresholds import lowered_thresholds

ROUNDING = 1e-9
WIDE_METHODS = "stabiliser", "sparse", "mps"
# Far more than any program that the evaluator finishes can need, so that a hang becomes an error.
MOST_STEPS = 20_000_000
CRAMPED_BYTES = range(340_000, 480_000)
# Correct shots fail the chi-squared test this rarely.
FALSE_ALARMS = 1e-7

ERRORS = {
    "pred 0": [faults.PRED_OF_ZERO],
    "negative": [faults.NEGATIVE, faults.NEGATIVE_FLOOR],
    "division by zero": [faults.DIVISION_BY_ZERO],
    "not finite": [faults.NOT_FINITE],
    "index": [faults.INDEX_PAST_END],
    "past the list": [faults.PAST_END_OF_LIST],
    "unequal lengths": [faults.UNEQUAL_LENGTHS],
    "not a Nat": [faults.NOT_A_NAT],
    "negative exponent": [faults.NEGATIVE_EXPONENT],
    "not a probability": [faults.NOT_A_PROBABILITY],
    "uniform 0": [faults.NOTHING_TO_PICK],
    "escape": [faults.ESCAPE],
    "unequal widths": [faults.UNEQUAL_WIDTHS],
    "wires": [faults.WIRE_OUT_OF_RANGE, faults.WIRE_TWICE, faults.PLACE_MISMATCH],
    "oracle too wide": [faults.ORACLE_OVERFLOW],
    "not a bijection": [faults.PERMUTATION_OVERFLOW, faults.NOT_A_BIJECTION],
    "empty chain": [faults.FAILED],
    "joined twice": [faults.QUBIT_TWICE],
    "measures": [faults.MEASURED_IN_FUNCTOR],
    "touches a control": [faults.CONTROL_TOUCHED],
    "other register": [faults.FOREIGN_REGISTER],
    "dirty": [faults.DIRTY_SCRATCH],
    "not a Pauli product": [faults.NOT_PAULI],
    "product's width": [faults.PAULI_WIDTH],
    "not a unitary": [faults.NOT_A_POWER_OF_TWO, faults.NOT_SQUARE, faults.NOT_UNITARY],
    "not a state": [faults.NOT_A_POWER_OF_TWO, faults.ZERO_AMPLITUDES],
    "not a channel's probability": [faults.NOT_A_CHANNELS_PROBABILITY],
    "more than certain": [faults.PROBABILITIES_PAST_ONE],
    "misshapen operators": [faults.MISSHAPEN_KRAUS, faults.MATRIX_TOO_WIDE],
    "loses the trace": [faults.TRACE_NOT_KEPT],
    "noisy": [faults.NEEDS_GATES],
    "noise in a functor": [faults.NOISE_IN_FUNCTOR],
}
WARNINGS = {faults.WRONG_WIDTH.code: "wrong width", faults.WRAPPED.code: "wraps"}
WIDTH_CHECKER_CODES = ("W0402", "W0403", "W0404")


class Recorder(runs.Host):
    def __init__(self):
        self.lines = []
        self.warnings = set()

    def print(self, line):
        self.lines.append(line)

    def warn(self, diagnostic):
        self.warnings.add(WARNINGS[diagnostic.code])


def analysed(program):
    return pipeline.analyse(Source("random.iqu", repr(program)), None, qasm=False, strict=False)


def assembled(unit, optimise):
    return iqub.dumps(pipeline.assemble(unit, optimise=optimise))


def thresholds(seed):
    """An odd seed lowers the product's thresholds."""
    return lowered_thresholds(seed) if seed % 2 else nullcontext()


def compare(program, seed=0, found=None, jits=("never", "always")):
    """Raises `NoVerdict` if the evaluator cannot tell what is right. `found` are its derivations, if known."""
    expected = Expected(found or derivations(program))
    with thresholds(seed):
        unit = analysed(program)
        if program.widths_fit:
            assert not [warning.message for warning in unit.warnings if warning.code in WIDTH_CHECKER_CODES]
        for optimise in (False, True):
            try:
                bytecode = iqub.loads(assembled(unit, optimise), "random.iqub")
                results = [expected.check(bytecode, program.arguments, Options(jit=jit), seed) for jit in jits]
                assert results[0] == results[-1], "the jit mode changes a seed's result"
                if bytecode.uses(op.NEW_REGISTER) and optimise == bool(seed & 2):
                    options = Options(jit=jits[-1], method=Random(seed).choice(WIDE_METHODS))
                    expected.check(bytecode, program.arguments, options, seed, shots=100)
            except Exception as error:
                error.add_note(f"with {optimise=} and {seed=}")
                raise


class Expected:
    """The evaluator's derivations, gathered into classes of equal value."""

    def __init__(self, derivations):
        self.all = derivations
        self.failing = [each for each in derivations if each.failure]
        self.unknown = sum(each.probability for each in derivations if not each.finished)
        self.values, self.classes, self.probabilities = [], {}, Counter()
        for each in derivations:
            if each.finished and not each.failure:
                self.classes[each] = self.class_of(each.value)
                self.probabilities[self.classes[each]] += each.probability
        self.known = len(self.values)

    def check(self, bytecode, arguments, options, seed, shots=2000):
        """Gives the results that depend on the seed."""
        bounded = bytecode, arguments, options._replace(max_steps=MOST_STEPS)
        results = [self.check_run(bounded, seed + offset) for offset in range(min(len(self.all), 2))]
        self.check_exact(bounded)
        results.append(self.check_shots(bounded, 7, seed))
        if len(self.all) > 1:
            # Shots merge more states when they need not count steps.
            results.append(self.check_shots((bytecode, arguments, options), shots, seed))
            if seed % 3 == 0:
                # With room for only a state or two of a large register, the others are made again by replay.
                cramped = bytecode, arguments, options._replace(max_memory=Random(seed).choice(CRAMPED_BYTES))
                with suppress(LimitError):
                    self.check_exact(cramped)
                    self.check_shots(cramped, shots // 10, seed)
        return results

    def class_of(self, value):
        value = comparable(value)
        for position, known in enumerate(self.values):
            if same(value, known):
                return position
        self.values.append(value)
        return len(self.values) - 1

    def weights(self, tally):
        if tally.stopped_by is not None:
            raise tally.stopped_by
        found = Counter()
        values = tally.values.tolist() if isinstance(tally.values, np.ndarray) else tally.values
        for value, weight in zip(values, tally.weights, strict=True):
            found[self.class_of(value)] += weight
        strays = [self.values[position] for position in found if position >= self.known]
        assert self.unknown or not strays, f"impossible values {strays}; possible are {self.values[: self.known]}"
        return found

    def check_error(self, error):
        assert self.unknown or any(is_cause(each.failure, error) for each in self.failing), f"unexpected {error}"

    def check_run(self, call, seed):
        """One run is one of the derivations: its value or failure, probability, output and warnings."""
        host = Recorder()
        try:
            run = runs.run_once(*call, host, seed)
        except RunError as error:
            self.check_error(error)
            ending, candidates = error.diagnostics[0].code, [e for e in self.failing if is_cause(e.failure, error)]
        else:
            if run.probability < LEAST_PROBABILITY and self.unknown:
                return None
            ending = self.class_of(run.value)
            candidates = [each for each, position in self.classes.items() if position == ending]
            assert candidates, f"impossible value {self.values[ending]}; possible are {self.values[: self.known]}"
            candidates = [each for each in candidates if may_have_probability(each, run.probability)]
            assert candidates, f"no run that gives {run.value} has probability {run.probability}"
        candidates = candidates or [each for each in self.all if not each.finished]
        matching = [each for each in candidates if is_output(each, host.lines)]
        assert matching, f"printed {host.lines}, not {candidates[0].output}"
        assert any(each.warnings == host.warnings or not each.finished for each in matching), f"warned {host.warnings}"
        return ending

    def check_exact(self, call):
        tolerance = LEAST_PROBABILITY / 10 if self.unknown else 1e-12
        try:
            tally = runs.exact(*call, Recorder(), tolerance)
        except RunError as error:
            return self.check_error(error)
        assert not self.failing, "an exact run missed a failing branch"
        found = self.weights(tally)
        assert tally.unresolved <= tolerance + ROUNDING
        assert abs(sum(found.values()) + tally.unresolved - 1) < ROUNDING, "probability was lost"
        for position in {*found, *self.probabilities}:
            excess = found[position] - self.probabilities[position]
            assert -tally.unresolved - ROUNDING < excess < self.unknown + ROUNDING, (
                f"exact gives {self.values[position]} probability {found[position]}, not {self.probabilities[position]}"
            )

    def check_shots(self, call, shots, seed):
        try:
            tally = runs.sample(*call, Recorder(), shots, seed)
        except RunError as error:
            return self.check_error(error)
        assert (1 - min(sum(each.probability for each in self.failing), 1)) ** shots > FALSE_ALARMS, "no shot failed"
        found = self.weights(tally)
        assert sum(found.values()) == shots
        if not self.failing and self.unknown * shots < 1:
            assert_plausible(found, self.probabilities)
        return found


def may_have_probability(derivation, probability):
    """After noise, that of what a run saw depends on which of a channel's many sets of operators it drew from."""
    if derivation.store.has_noise:
        return 0 < probability < 1 + ROUNDING
    return abs(derivation.seen_probability - probability) < ROUNDING


def assert_plausible(counts, probabilities):
    """Pearson's chi-squared test. The rarest values are pooled until the test is sound for them."""
    shots = sum(counts.values())
    cells, seen, due = [], 0, 0.0
    for value in sorted({*counts, *probabilities}, key=lambda value: probabilities.get(value, 0)):
        seen, due = seen + counts.get(value, 0), due + shots * probabilities.get(value, 0)
        if due >= 30:
            cells.append((seen, due))
            seen, due = 0, 0.0
    if len(cells) > 1:
        statistic = sum((seen - due) ** 2 / due for seen, due in cells)
        assert chi2.sf(statistic, len(cells) - 1) > FALSE_ALARMS, f"implausible counts (seen, due): {cells}"


def comparable(value):
    """Circuits are equal when their matrices are, global phase included."""
    if isinstance(value, tuple):
        return tuple(map(comparable, value))
    if isinstance(value, circuits.Circuit):
        return circuits.unitary(value)
    if hasattr(value, "width"):
        return Circuit(value).unitary()
    return int(value) if isinstance(value, Int) else value


def same(value, other):
    if isinstance(value, tuple):
        return len(value) == len(other) and all(map(same, value, other))
    if isinstance(value, np.ndarray):
        return value.shape == other.shape and np.allclose(value, other, rtol=0, atol=ROUNDING)
    return type(value) is type(other) and value == other


def is_cause(failure, error):
    (diagnostic,) = error.diagnostics
    if failure in ERRORS:
        return diagnostic.code in [message.code for message in ERRORS[failure]]
    return diagnostic.code == faults.FAILED.code and diagnostic.message == failure


def is_output(derivation, lines):
    expected, found = ("".join(line + "\n" for line in each) for each in (derivation.output, lines))
    pieces = (expected + ("" if derivation.finished else ANY_TEXT)).split(ANY_TEXT)
    # Atomic groups take each piece at its first place, so that a mismatch is found without backtracking.
    middle = "".join(f"(?>.*?{re.escape(piece)})" for piece in pieces[1:-1])
    ending = f".*{re.escape(pieces[-1])}" if len(pieces) > 1 else ""
    return re.fullmatch(re.escape(pieces[0]) + middle + ending, found, re.DOTALL) is not None
