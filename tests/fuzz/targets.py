"""The fuzz targets. Each takes bytes, and raises nothing. It gives how far its case got, for tests to count."""

import io
import math
import struct
import sys
import warnings
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import iquvm
from iquvm.api import inputs
from iquvm.api.calls import bind
from iquvm.cli.process import INTERNAL_FAULT, status_of
from iquvm.commands.group import dispatch
from iquvm.vm.bytecode import iqub
from iquvm.vm.bytecode.disassembler import disassemble
from iquvm.vm.circuits.channels import CHANNEL_BY_NAME, named_channel
from iquvm.vm.inspection import events as trace
from iquvm.vm.machine.core.data.parts import BIG_NUMBERS
from iquvm.vm.machine.host import Host
from iquvm.vm.machine.storage.tiers import LINKS, LOOP, link
from iquvm.vm.noise.uniform import UniformModel
from iquvm.vm.options import Options

from ..reference.thresholds import lowered_thresholds
from . import originals
from .changes import changed_bytecode, changed_tokens, changed_words
from .checked import checked_arrays
from .draws import Draws

REFUSED, STOPPED, FINISHED = "refused", "stopped", "finished"

_PLAIN_STEPS = 1500
_COMPILED_STEPS = 200_000
_LENGTH = struct.Struct("<Q")


@contextmanager
def _only_our_errors():
    """NumPy warns when a NaN or an infinity turns up, so a warning is a finding too."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            yield
        except iquvm.Error as error:
            assert str(error).startswith("error[")


class _Host(Host):
    def warn(self, diagnostic):
        assert diagnostic.render("warning")


class _EveryError(UniformModel):
    def names(self, gate):
        return len(gate) % 2 == 0

    def before_measurement(self, qubit):
        return named_channel(CHANNEL_BY_NAME["AmplitudeDamping"], [0.1]) if qubit == 1 else None

    def after_reset(self, qubit):
        return self.after_gate("reset", (qubit,))


def _run(draws, bytecode, arguments, steps, jit="never"):
    options = Options(
        precision=draws.pick(("double", "single")),
        threads=draws.pick((1, 2)),
        max_steps=steps,
        max_memory=draws.pick((1 << 22, 1 << 22, 1 << 20, 400_000, 300_000, 100_000, 60_000)),
        strict=draws.rarely(8),
        jit=jit,
        noise=_EveryError(0.01, 0.05, 0.1) if draws.rarely(4) else None,
        method=draws.pick(("auto", "auto", "auto", "dense", "stabiliser", "sparse", "mps", "density")),
    )
    way, seed = draws.pick(("once", "shots", "shots", "exact", "exact", "trace")), draws.below(4)
    with _only_our_errors(), lowered_thresholds(draws.below(1 << 16)):
        call, _ = bind(bytecode, arguments, strict=False)
        if way == "once":
            result = call.once(options, _Host(), seed)
            assert 0 <= result.probability <= 1 and repr(result)
        elif way == "trace":
            assert isinstance(list(trace.trace_run(*call, options, _Host(), seed))[-1], trace.Finished)
        else:
            # An exact run may pass as many measurements as it may take steps.
            few = options._replace(max_steps=min(steps, 2000))
            shots = draws.pick((1, 7, 40))
            outcomes, stop = (
                call.exact(few, _Host(), 0.01) if way == "exact" else call.sample(options, _Host(), shots, seed)
            )
            assert all(math.isfinite(weight) for _, weight in outcomes.most_common()) and str(outcomes) is not None
            if stop:
                raise stop
        return FINISHED
    return STOPPED


def _load_and_run(draws, data, arguments, steps=_PLAIN_STEPS, jit="never"):
    with _only_our_errors():
        bytecode = iqub.loads(data, "fuzz.iqub")
        assert all(line.isprintable() for line in disassemble(bytecode))
        return _run(draws, bytecode, arguments, steps, jit)
    return REFUSED


def loader(data):
    """Changes the file's tables as text, or its bytes, mostly under a fresh checksum."""
    draws = Draws(data)
    bytecode, arguments = originals.program(draws)
    file = iqub.dumps(bytecode)
    body = iqub.unseal(file, "")
    if draws.rarely(4):
        is_sealed = not draws.rarely(4)
        whole = body if is_sealed else file
        start = draws.below(draws.pick((12, len(whole))))
        whole = whole[:start] + draws.take(draws.below(9)) + whole[start + draws.pick((0, 1, 4, 8, len(whole))) :]
        file = iqub.seal(whole) if is_sealed else whole
    else:
        end = _LENGTH.size + _LENGTH.unpack_from(body)[0]
        tables = changed_tokens(draws, body[_LENGTH.size : end], body[_LENGTH.size : end])
        file = iqub.seal(_LENGTH.pack(len(tables)) + tables + body[end:])
    with checked_arrays():
        return _load_and_run(draws, file, arguments)


def verifier(data):
    """Puts edge values in any word. What the verifier lets through must run within bounds."""
    draws = Draws(data)
    bytecode, arguments = originals.program(draws)
    with checked_arrays():
        return _load_and_run(draws, iqub.dumps(changed_words(draws, bytecode)), arguments)


def _changed_file(draws):
    bytecode, arguments = originals.program(draws)
    bytecode = changed_bytecode(draws, bytecode)
    return iqub.dumps(bytecode), (arguments + ["1"])[: len(bytecode.signature.parameters)]


def machine(data):
    """Runs changed code in the plain loop, on checked arrays."""
    draws = Draws(data)
    with checked_arrays():
        return _load_and_run(draws, *_changed_file(draws))


def compiled(data):
    """Runs changed code in the compiled loop. Large registers stay with NumPy."""
    draws = Draws(data)
    # No case is long enough to ask for this part by itself.
    if not LINKS[BIG_NUMBERS]:
        link(BIG_NUMBERS)
    with patch.object(LOOP, "_pays", return_value=True):
        return _load_and_run(draws, *_changed_file(draws), _COMPILED_STEPS // draws.pick((1, 100, 100)))


def kernels(data):
    """As `compiled`, with the vector kernels too."""
    draws = Draws(data)
    return _load_and_run(draws, *_changed_file(draws), _PLAIN_STEPS, "always")


_DEBUGGER_LINES = (
    *("step", "step 5", "next", "next 3", "finish", "stepi 7", "back", "backi 3", "continue", "rewind", "restart"),
    *("break 2", "break main", "choose", "choose 0", "choose 1", "vars", "vars 1", "print r", "state", "state r"),
    *("stack", "list", "code"),
)


def commands(data):
    """Gives changed code to each command that takes bytecode."""
    draws = Draws(data)
    file, arguments = _changed_file(draws)
    limits = ["--max-steps", "400", "--max-memory", "4M", "--jit", "never", "--seed", "1"]
    running = [*limits, "--", *arguments]
    command, *words = draws.pick(
        (
            *[["debug", *running]] * 4,
            ["exec", "--trace", *running],
            ["exec", "--exact", "--json", *running],
            ["exec", "--shots", "9", "--plot", "out.svg", *running],
            ["draw", *running],
            ["draw", "-o", "out.svg", *running],
            ["export", "--to", "qasm3", "--", *arguments],
            ["check"],
        )
    )
    typed = "".join(draws.pick(_DEBUGGER_LINES) + "\n" for _ in range(12))
    errors = io.StringIO()
    with ExitStack() as stack:
        stack.enter_context(chdir(stack.enter_context(TemporaryDirectory())))
        stack.enter_context(redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace")))
        stack.enter_context(redirect_stderr(errors))
        stack.enter_context(patch.object(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(typed.encode())))))
        stack.enter_context(patch.dict("os.environ", IQUVM_TRACEBACK="1"))
        stack.enter_context(checked_arrays())
        Path("fuzz.iqub").write_bytes(file)
        status = status_of(lambda: dispatch([command, "fuzz.iqub", *words]))
    assert status != INTERNAL_FAULT and "E1032" not in errors.getvalue(), errors.getvalue()
    return {0: FINISHED, 3: REFUSED}.get(status, STOPPED)


def _compile_and_run(data, texts, name):
    draws = Draws(data)
    text = changed_tokens(draws, draws.pick(texts).encode(), draws.pick(texts).encode())
    with _only_our_errors():
        program = inputs.from_stream(io.BytesIO(text), name, originals.HERE / "seeds")
        bytecode, found = inputs.to_bytecode(program, optimise=bool(draws.below(2)), strict=False)
        assert all(warning.render("warning") for warning in found)
        with checked_arrays():
            outcome = _load_and_run(draws, iqub.dumps(bytecode), ["1"] * len(bytecode.signature.parameters))
        assert outcome != REFUSED, "the compiler wrote bytecode that the loader refuses"
        return outcome
    return REFUSED


def iqu(data):
    """Changes IQu source, and takes it through to bytecode and a run."""
    return _compile_and_run(data, originals.IQU, "fuzz.iqu")


def qasm(data):
    """Changes OpenQASM source, and takes it through to bytecode and a run."""
    return _compile_and_run(data, originals.QASM, "fuzz.qasm")


TARGETS = {each.__name__: each for each in (loader, verifier, machine, compiled, kernels, commands, iqu, qasm)}
