"""Finds which planted faults a random program shows up."""

from iquvm.vm.bytecode import iqub
from iquvm.vm.options import Options

from ..comparison import Expected, analysed, assembled, thresholds

# Compiled, a run that a fault makes endless comes to the step limit quickly.
OPTIONS = Options(jit="always")
# A fault in the machine must never be compiled, since the cache would keep it.
PLAIN = Options(jit="never")


def caught_by(trial, faults):
    """Pairs of a fault and the error that `compare` would raise for it. Raises if the sound product fails."""
    program, seed, found = trial
    expected = Expected(found)

    def check(code, options=OPTIONS):
        expected.check(iqub.loads(code, "random.iqub"), program.arguments, options, seed)

    def check_with(fault):
        if fault.is_in_machine:
            return bytecode.uses(*fault.needs) and check(sound[True], PLAIN)
        changed = unit if fault.place.startswith(("optimiser", "codegen")) else analysed(program)
        for optimise in [True] if fault.place.startswith("optimiser") else sound:
            # Most faults leave most programs' code as it is, which then need not run.
            if (code := assembled(changed, optimise)) != sound[optimise]:
                check(code)

    caught = []
    with thresholds(seed):
        unit = analysed(program)
        sound = {optimise: assembled(unit, optimise) for optimise in (True, False)}
        bytecode = iqub.loads(sound[True], "random.iqub")
        for fault in faults:
            # A fault that no longer applies raises here, and so does not count as caught.
            with fault.planted():
                try:
                    check_with(fault)
                except (NameError, AttributeError):
                    raise  # the fault's own text is out of date
                except Exception as error:
                    caught.append((fault, error))
        if caught:
            for code in sound.values():
                check(code)
    return caught
